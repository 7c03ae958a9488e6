"""Send persons to workplaces or schools.

`participants` finds who takes part and where they start from, and `capacity` which places are open
to them. Their trips then follow given `flows`, or a `gravity` model that is calibrated to the
`targets`. `rounding` gives whole persons, and `swaps` removes what rounding left of the error.
`solve` runs these steps.
"""
