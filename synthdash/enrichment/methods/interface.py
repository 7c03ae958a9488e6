"""What a method is given for one zone, and what it gives back."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.progress import Progress
from synthdash.enrichment.inputs.brackets import Brackets
from synthdash.enrichment.methods.prior_shifts import Shifts


class Task(NamedTuple):
    """A zone's cells, which are its crossed modalities, and the rows that they are fitted to.

    `member[c, a]` is the row of cell `c` for attribute `a`, or -1. `mass` is each cell's share of
    the zone, and `households` the number in each row. `values` has the rows' quantiles at
    `levels`, or else their shares, and NaN where there is nothing to fit. `everyone` marks the
    row of the whole population. With `brackets`, their shares and any mean follow the quantiles.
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
    brackets: Brackets | None = None

    @property
    def shares(self) -> FloatArray:
        """Each row's share of the zone."""
        mass = np.repeat(self.mass, self.member.shape[1])
        return np.bincount(self.member.ravel() + 1, mass, len(self.values) + 1)[1:].astype(float)

    @property
    def means(self) -> FloatArray:
        """Each row's mean, or NaN."""
        if self.brackets is None or self.brackets.columns.stop == self.values.shape[1]:
            return np.full(len(self.values), np.nan)
        return self.values[:, -1]

    @property
    def thresholds(self) -> FloatArray:
        """Each row's quantiles and the finite edges of its brackets, padded with NaN."""
        if self.brackets is None:
            return self.values
        start, low, high = self.brackets
        filled = ~np.isnan(self.values[:, self.brackets.columns])
        edges = np.unique(np.r_[low, high])
        edges = edges[np.isfinite(edges)]
        used = filled @ ((low[:, None] == edges) | (high[:, None] == edges))
        return np.hstack([self.values[:, :start], np.where(used, edges, np.nan)])

    @property
    def amounts(self) -> FloatArray:
        """Each row's thresholds and its mean, which are all in the new attribute's unit."""
        return np.column_stack([self.thresholds, self.means])

    @property
    def lowest(self) -> float:
        """The floor: as given, or 0, or as far below negative amounts as the amounts span.

        A bracket of losses that is open below is as wide as the narrowest of the others.
        """
        if self.floor is not None:
            return self.floor
        low, high = float(np.nanmin(self.amounts)), float(np.nanmax(self.amounts))
        if (own := self.brackets) is not None and (own.high[own.low == -np.inf] <= 0).any():
            widths = (own.high - own.low)[(own.high > own.low) & np.isfinite(own.high - own.low)]
            return min(low, own.high.min()) - float(widths.min() if len(widths) else high or 1)
        return 0.0 if low >= 0 else low - (high - low or -low)


class Conflict(NamedTuple):
    """The `rows` that gave way, and the others that they clash with, the worst first.

    In the rows `only_means`, nothing but the mean gave way.
    """

    rows: IntArray
    against: IntArray
    only_means: IntArray = np.empty(0, np.int64)


class OutOfReach(NamedTuple):
    """A row whose mean was not fitted, as its other figures put it from `least` to `most`."""

    row: int
    least: float
    most: float


class Curves(NamedTuple):
    """Each cell's distribution function, piecewise linear in a scale from 0 to 1.

    A share `cdf[c, s]` of cell `c` lies below `at[c, s]` on that scale, on which `scale[i]` stands
    for `values[i]`. With `shifts`, each cell has a scale of its own, which they turn into that one.
    For a category, `cdf` has the cumulated shares, and the scale is not used. `means` has the
    rows' fitted means, which the drawn values must have too, and NaN for the other rows.
    """

    cdf: FloatArray
    at: FloatArray = np.empty(0)
    scale: FloatArray = np.empty(0)
    values: FloatArray = np.empty(0)
    shifts: Shifts | None = None
    conflict: Conflict | None = None
    notes: tuple[str, ...] = ()
    means: FloatArray = np.empty(0)
    out_of_reach: tuple[OutOfReach, ...] = ()


Method = Callable[[Task, Progress], Curves]
