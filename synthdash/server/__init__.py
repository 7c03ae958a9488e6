"""Serve the pages to many visitors at once.

A request flows through these modules:

1. `serve` listens, asks for the `password`, and accepts only the origins that `addresses` allows.
2. `admission` has the pages built one at a time, and turns a visitor away when the room is full.
   `studies` gives the page its visitor's study, by the cookie of `study_keys`, and holds the
   studies of a room to their `data_size`.
3. The page's view asks its host for a result. `shared_host` is that host, and calls the rest.
4. `solve_queue` makes the solves take turns, so that a quick one does not wait for a long one.
5. `visitor_limits` refuses what is too large for a room, by the measures in `task_limits`.
6. `example_cache` gives the result if anyone has solved that example with those settings. If not,
   the example goes to one of the `solver_processes`, which know its tables by `example_parts`.
   A visitor's own files are solved in the server's process, and are never cached.
7. `figure_cache` copies the figures that the page opens on, instead of drawing them again.
8. `open_pages` notices that the tab is closed, and frees its memory.

`warm_up` fills both caches as the server starts.
"""
