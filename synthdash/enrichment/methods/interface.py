"""What a method is given for one zone, and what it gives back."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.progress import Progress
from synthdash.enrichment.methods.prior_shifts import Shifts


class Task(NamedTuple):
    """A zone's cells, which are its crossed modalities, and the rows that they are fitted to.

    `member[c, a]` is the row of cell `c` for attribute `a`, or -1. `mass` is each cell's share of
    the zone, and `households` the number in each row. `values` has the rows' quantiles at
    `levels`, or else their shares, and NaN where there is nothing to fit. `everyone` marks the
    row of the whole population.
    """

    mass: FloatArray
    member: IntArray
    households: FloatArray
    values: FloatArray
    borrowed: BoolArray
    everyone: BoolArray
    levels: FloatArray | None
    rounding: float
    floor: float | None
    ceiling: float | None
    relaxation: float

    @property
    def shares(self) -> FloatArray:
        """Each row's share of the zone."""
        mass = np.repeat(self.mass, self.member.shape[1])
        return np.bincount(self.member.ravel() + 1, mass, len(self.values) + 1)[1:].astype(float)

    @property
    def lowest(self) -> float:
        """The floor: as given, or 0, or as far below negative quantiles as they span."""
        low, high = float(np.nanmin(self.values)), float(np.nanmax(self.values))
        if self.floor is not None:
            return self.floor
        return 0.0 if low >= 0 else low - (high - low or -low)


class Conflict(NamedTuple):
    """The `rows` that gave way, and the others that they clash with, the worst first."""

    rows: IntArray
    against: IntArray


class Curves(NamedTuple):
    """Each cell's distribution function, piecewise linear in a scale from 0 to 1.

    A share `cdf[c, s]` of cell `c` lies below `at[c, s]` on that scale, on which `scale[i]` stands
    for `values[i]`. With `shifts`, each cell has a scale of its own, which they turn into that one.
    For a category, `cdf` has the cumulated shares, and the scale is not used.
    """

    cdf: FloatArray
    at: FloatArray = np.empty(0)
    scale: FloatArray = np.empty(0)
    values: FloatArray = np.empty(0)
    shifts: Shifts | None = None
    conflict: Conflict | None = None
    notes: tuple[str, ...] = ()


Method = Callable[[Task, Progress], Curves]
