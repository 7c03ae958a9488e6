"""Gini indices and Lorenz curves of drawn values, for many groups at once."""

from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray


class Ranked(NamedTuple):
    """Households in order of their group, and within it of their value."""

    values: FloatArray
    weights: FloatArray
    group: IntArray
    groups: int

    def sums(self, of: np.ndarray | float) -> FloatArray:
        """Each group's weighted sum."""
        return np.bincount(self.group, self.weights * of, self.groups).astype(float)

    def mean(self, of: np.ndarray) -> FloatArray:
        """Each group's weighted mean, or NaN if it has no weight."""
        return self.sums(of) / _positive(self.sums(1))


def gini(ranked: Ranked) -> FloatArray:
    """Half the mean difference between two households of a group, over the group's mean.

    It is NaN for a group whose values do not add up to more than 0.

    >>> gini(Ranked(np.array([0.0, 0, 0, 8]), np.ones(4), np.zeros(4, int), 1)).tolist()
    [0.75]
    """
    sizes = ranked.sums(1)
    below = np.cumsum(ranked.weights) - ranked.weights / 2 - _starts(sizes)[ranked.group]
    ranks = below / _positive(sizes)[ranked.group]
    return ranked.sums((2 * ranks - 1) * ranked.values) / _positive(ranked.sums(ranked.values))


def lorenz(ranked: Ranked, levels: FloatArray) -> FloatArray:
    """The share of each group's total that its lowest `levels` of households have."""
    sizes, totals = ranked.sums(1), ranked.sums(ranked.values)
    reached = np.interp(
        _starts(sizes)[:, None] + sizes[:, None] * levels,
        np.append(0, np.cumsum(ranked.weights)),
        np.append(0, np.cumsum(ranked.weights * ranked.values)),
    )
    return (reached - _starts(totals)[:, None]) / _positive(totals)[:, None]


def _starts(sums: FloatArray) -> FloatArray:
    return np.cumsum(sums) - sums


def _positive(sums: FloatArray) -> FloatArray:
    return np.where(sums > 0, sums, np.nan)
