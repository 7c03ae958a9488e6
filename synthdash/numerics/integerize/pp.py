"""Proportional probabilities."""

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import FloatArray, IntArray


def proportional_probabilities(weights: FloatArray, total: int, rng: Generator) -> IntArray:
    """Draw `total` units with replacement, each in proportion to the weights (p = w / Σw).

    >>> proportional_probabilities(np.array([2.5, 0.0]), 3, np.random.default_rng(0)).tolist()
    [3, 0]
    """
    counts, used = np.zeros(len(weights), dtype=np.int64), weights > 0
    if total:
        counts[used] = rng.multinomial(total, weights[used] / weights.sum())
    return counts
