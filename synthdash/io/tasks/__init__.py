"""Each task's files: tidy tables to its problem, and its result to named tables.

There is a module for each task. `populationsim` reads another program's project as a fit, and
`examples` finds the files that ship in `data/`.
"""
