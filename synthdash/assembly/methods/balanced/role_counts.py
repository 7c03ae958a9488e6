"""Count how many of each class in a zone are heads of each type, children, or neither."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.tables import ratio
from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.numerics.integerize.two_way import round_two_way
from synthdash.numerics.ipf import TINY, scale_two_way

_NEGLIGIBLE = 2e-4


class RoleCounts(NamedTuple):
    """`counts` by part and class. The parts: heads by type, children by type, and the rest.

    A part is `exact` if its table could be followed to the person.
    """

    counts: IntArray
    exact: BoolArray


def count_roles(
    wanted: FloatArray, slots: IntArray, persons: IntArray, adult: BoolArray, rng: Generator
) -> RoleCounts:
    """Bring the table nearest in entropy to `wanted` to both sets of totals, and round it.

    Each class keeps its number of persons exactly, and each part nearly its `slots`.
    """
    parts = wanted * ratio(slots, wanted.sum(axis=1))[:, None]
    rest = persons - parts.sum(axis=0)
    table, totals = np.vstack([parts, rest]), np.append(slots, persons.sum() - slots.sum())
    exact = (np.abs(table - table.round()) < 1e-6).all(axis=1)
    if exact.all() and rest.min() > -1e-6:
        return RoleCounts(table.round().astype(np.int64), exact)
    table[-1] = np.maximum(rest, persons * np.where(adult, 0.02, 1e-6))
    scale_two_way(table, totals, persons, passes=100)
    return RoleCounts(round_counts(table, rng), np.zeros(len(table), dtype=bool))


def round_counts(table: FloatArray, rng: Generator) -> IntArray:
    """Round a table whose columns are classes. Each column keeps its sum of persons."""
    rows = np.broadcast_to(np.arange(len(table)), table.T.shape)
    kept = np.where(table > _NEGLIGIBLE, table, 0)  # tiny cells are many, and slow to round
    kept *= table.sum(axis=0) / (kept.sum(axis=0) + TINY)
    return round_two_way(kept.T.copy(), rows, rng).T
