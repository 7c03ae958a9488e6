"""From fitted distributions to values.

`draw` gives each household a value from its cell's distribution. `measures` takes the quantiles and
shares of those values, by group.
"""
