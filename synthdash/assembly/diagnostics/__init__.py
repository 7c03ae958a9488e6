"""The scores and summaries of a `Result`.

`scoring` counts the population in the cells of each input table. `summaries` counts it for the
charts, in any chosen zones.
"""
