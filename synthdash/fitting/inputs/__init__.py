"""From a problem's DataFrames to checked arrays of codes.

`control_tables` makes one long table of the controls, with the help of `wide`.
`geography` nests the zones, and `sample` and `controls` check their tables against it. `incidence`
then counts each record towards each category, with the help of `category_matching`. `totals` adds
the controls up by zone. `resynthesis` sets aside what stays of an earlier population.
All of it is gathered in `coded`.
"""
