"""Measures of how well a population agrees with what was wanted.

`controls` scores a fit against its control totals. `distributions` compares two tables of counts,
as assembly and the comparison do.
"""

from synthdash.numerics.measures.controls import agreement

__all__ = ["agreement"]
