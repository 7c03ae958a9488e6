"""A pairing's inputs as tables of counts; docs/formats.md gives their layout.

`cells` makes one file a long table, `classes` matches its labels to a side's classes, and `shares`
tells shares from counts. `sides`, `links` and `zone_counts` each read one kind of table. `reading`
makes a problem of them, and `writing` does the reverse. `roles` tells which table a file is when
its name does not.
"""
