"""From two DataFrames to coded figures and households.

`published` checks the table of figures, whose columns are quantiles (`quantile_headers`) or
`shares`. `modalities` finds each household's published group, and `areas` its zone and the wider
areas around it.
"""
