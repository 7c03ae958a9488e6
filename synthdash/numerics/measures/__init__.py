"""Measures of how well a population agrees with what was wanted."""

from synthdash.numerics.measures.controls import agreement

__all__ = ["agreement"]
