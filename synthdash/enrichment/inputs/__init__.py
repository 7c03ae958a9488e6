"""From two DataFrames to coded figures and households.

`published` checks the table of figures, whose columns are quantiles (`quantile_headers`),
`shares`, or `mixed_figures` with `brackets` and means. `modalities` finds each household's
published group, and `areas` its zone and the wider areas around it.
"""
