"""Truncate, replicate, sample."""

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.numerics.integerize.remainders import split, systematic


def truncate_replicate_sample(weights: FloatArray, total: int, rng: Generator) -> IntArray:
    """Round weights to counts that sum to `total` (Lovelace and Ballas 2013).

    Whole parts are kept. The missing units are drawn without replacement and in random order,
    so that a weight of 4.65 becomes 5 with a chance of 0.65.

    >>> int(truncate_replicate_sample(np.array([1.5, 2.5]), 4, np.random.default_rng(0)).sum())
    4
    """
    counts, remainders = split(weights)
    order = rng.permutation(np.flatnonzero(remainders))
    counts[order] += systematic(remainders[order], total - int(counts.sum()), rng)
    return counts
