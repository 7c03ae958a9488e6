"""Share one zone's homes among its sites."""

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.numerics.integerize.remainders import split, systematic


def allocate(total: int, weights: FloatArray, capacities: FloatArray, rng: Generator) -> IntArray:
    """Whole counts in proportion to the weights, each within one of its share and its capacity.

    Only when every site is full do the sites take more, again in proportion to their weights.

    >>> rng = np.random.default_rng(0)
    >>> allocate(10, np.array([8.0, 1, 1]), np.array([4, 9, np.inf]), rng).tolist()
    [4, 3, 3]
    """
    if (overflow := total - capacities.sum()) >= 0:
        return capacities.astype(np.int64) + _rounded(overflow * weights / weights.sum(), rng)
    full = np.zeros(len(weights), dtype=bool)
    while True:
        shares = weights * (total - capacities[full].sum()) / weights[~full].sum()
        if not (filled := ~full & (shares >= capacities)).any():
            return _rounded(np.where(full, capacities, shares), rng)
        full |= filled


def _rounded(shares: FloatArray, rng: Generator) -> IntArray:
    """Round shares whose sum is whole, each up with the chance of its remainder."""
    counts, remainders = split(shares)
    if missing := round(shares.sum()) - int(counts.sum()):
        order = rng.permutation(len(shares))
        counts[order] += systematic(remainders[order], missing, rng)
    return counts
