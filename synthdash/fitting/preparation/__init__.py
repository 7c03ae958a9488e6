"""From coded inputs and settings to blocks that a fitter can work on.

`prepare` runs the steps in order. `table_scaling` scales complete tables to their totals.
`sample_cells` merges the records that count alike, with any `borrowing` between zones. `zone_sizes`
finds how many units each zone holds. `grouping` and `partition` make the blocks, and `resources`
checks that they fit in memory. `seed_bounds` adds a project's caps.
"""
