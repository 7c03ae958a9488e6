"""What a calibration wants of each control, and which controls give way first."""

from typing import NamedTuple, Self

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray, IntArray

_MOST_RANKS = 8
"""Each rank in conflict costs a solve, so beyond this the closest importances share a rank."""


class Goals(NamedTuple):
    """One entry per control.

    A control of a lower `rank` is served first, and those of rank 0 always hold. Within a rank,
    each `table` pays the square of its absolute misses' sum, over the sum of its controls'
    `scale`. An estimate pays its own squared miss over its `ridge`, which is its variance over φ,
    and so gives way to the prior even without a conflict.

    `tried_first` are the counts that the solver first tries to meet all at once. They are those
    that are wanted, unless an earlier fit has already settled some conflicts.
    """

    wanted: FloatArray
    tried_first: FloatArray
    rank: IntArray
    table: IntArray
    scale: FloatArray
    ridge: FloatArray

    @classmethod
    def of(
        cls,
        wanted: FloatArray,
        importance: FloatArray,
        precedence: IntArray,
        table: IntArray,
        units: FloatArray,
        ridge: FloatArray,
    ) -> Self:
        """Rank the controls by `precedence`, then by importance. Estimates come last, together.

        A precedence of 0 marks the controls that always hold. `units` is the size of each
        control's zone: a table that covers only a part of it is still scaled to the whole.
        """
        rank, scale = np.zeros(len(wanted), dtype=np.int64), np.maximum(wanted, 1.0)
        whole = np.maximum(units, sums := np.bincount(table, scale)[table])
        scale = np.maximum(scale * whole / sums, 1e-4 * whole)
        ranked = (precedence > 0) & (ridge == 0) & (importance > 0)
        for step in np.unique(precedence[ranked]):
            own = ranked & (precedence == step)
            below, ratio = _ranks(importance[own])
            rank[own], scale[own] = rank.max() + 1 + below, scale[own] / ratio
        rank[ridge > 0] = rank.max(initial=0) + 1
        return cls(wanted, wanted, rank, table, scale, ridge)

    def take(self, controls: IntArray) -> Self:
        """The goals of some controls."""
        return type(self)._make(values[controls] for values in self)

    def squared_misses(self, obtained: FloatArray) -> tuple[float, ...]:
        """The sum of each rank's squared misses, the first rank first. Less is better."""
        squares = (obtained - self.wanted) ** 2 / self.scale
        return tuple(np.bincount(self.rank, squares).round(3))

    @property
    def estimated(self) -> BoolArray:
        """The controls that have a margin of error above 0."""
        return self.ridge > 0


def _ranks(importance: FloatArray) -> tuple[IntArray, FloatArray]:
    """Ranks from 0 for the most important, and each one's ratio to the least of its own rank.

    >>> _ranks(np.array([1.0, 9, 1, 2]))[0].tolist()
    [2, 0, 2, 1]
    """
    levels, level = np.unique(importance, return_inverse=True)
    gaps = np.argsort(levels[:-1] / levels[1:], kind="stable")
    starts = np.sort(np.append(0, gaps[: _MOST_RANKS - 1] + 1))
    run = np.searchsorted(starts, level, side="right") - 1
    return len(starts) - 1 - run, np.minimum(importance / levels[starts[run]], 1e3)
