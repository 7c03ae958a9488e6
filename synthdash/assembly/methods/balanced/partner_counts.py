"""Count how many heads of each kind have a partner of each class."""

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.tables import ratio, sums
from synthdash.assembly.methods.balanced.scaling import rounded, scale_to
from synthdash.core.arrays import BoolArray, FloatArray, IntArray

_ROUNDS = 12


def match(
    heads: IntArray,
    free: IntArray,
    bins: IntArray,
    shares: FloatArray,
    allowed: BoolArray,
    rng: Generator,
) -> IntArray:
    """Give a table with a row per kind of head, and a last row for those who stay other adults.

    `free` counts the persons of each class (column) who are neither heads nor children. Each
    cell is in one of the `bins`, whose `shares` the couples should follow. The table is the one
    nearest in entropy to those shares that uses each free person once.
    """
    alike = np.arange(len(heads))[:, None] * len(shares) + bins  # a head's candidates in one bin
    table = (shares[bins] + 1e-9) * free * np.where(allowed, 1, 1e-9)
    table /= sums(alike, np.broadcast_to(free, bins.shape), 0)[alike]
    table *= (heads / table.sum(axis=1))[:, None]
    wanted = sums(bins, table, len(shares))
    totals = np.append(heads, free.sum() - heads.sum())
    table = np.vstack([table, np.maximum(free - table.sum(axis=0), 1e-3 * free)])
    for done in range(_ROUNDS):
        if done < _ROUNDS / 2:  # the shares may be out of reach, so the totals have the last word
            table[:-1] *= (ratio(wanted, sums(bins, table[:-1], len(shares))) ** 0.7)[bins]
        if scale_to(table, totals, free, passes=8) and done > 1:
            break
    return rounded(table, rng)
