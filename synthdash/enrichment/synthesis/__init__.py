"""From fitted distributions to values.

`draw` gives each household a value from its cell's distribution, and `exact_means` removes the
noise from the means. `measures` and `inequality` describe those values, by group.
"""
