"""Rounding by largest remainders."""

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.numerics.integerize.remainders import split


def largest_remainders(weights: FloatArray, total: int, _rng: object = None) -> IntArray:
    """Keep each whole part, and round up the largest remainders until the sum is `total`.

    >>> largest_remainders(np.array([1.2, 2.5, 0.3]), 4).tolist()
    [1, 3, 0]
    """
    counts, remainders = split(weights)
    counts[np.argsort(-remainders, kind="stable")[: total - counts.sum()]] += 1
    return counts
