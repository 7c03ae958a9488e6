"""The age classes of a problem: the finest that its tables' own classes can all be built from."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from synthdash.assembly.inputs.ranges import Classes
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.ranges import OPEN

OLDEST = 130
ADULT = 18
CHILDHOOD = 15
"""Nearly everyone under this age is somebody's child."""


class Ages(NamedTuple):
    """Age classes in rising order, both ends included."""

    labels: list[str]
    low: IntArray
    high: IntArray

    @classmethod
    def of(cls, columns: Iterable[Classes]) -> Self:
        """Cut the classes wherever any table does. An open class ends at 99, or after 15 years."""
        given = {
            (low, high): label
            for column in reversed([*columns])
            for low, high, label in zip(column.low, column.high, column.labels, strict=True)
        }
        cuts = np.unique([(low, high + 1) for low, high in given])
        ends = [
            (low, high)
            for low, high in zip(cuts[:-1], cuts[1:] - 1, strict=True)
            if any(start <= low <= end for start, end in given)
        ]
        low, high = np.array(ends).T
        labels = [given.get(pair, _label(*pair)) for pair in ends]
        return cls(labels, low, np.where(high == OPEN, np.maximum(low + 14, 99), high))

    @property
    def width(self) -> FloatArray:
        """How many years each class stands for, where the years from 80 on count ever less."""
        return self.by_year().sum(axis=1)

    def gaps(self) -> tuple[IntArray, IntArray]:
        """The least and the most by which someone of each class is older than one of each other."""
        return self.low[:, None] - self.high, self.high[:, None] - self.low

    def chance_within(self, low: int, high: int) -> FloatArray:
        """For each pair of classes, the chance that two of their ages have such a gap."""
        gaps = np.arange(-2 * OLDEST, 2 * OLDEST)
        return self.averaged(gaps, ((low <= gaps) & (gaps <= high)).astype(float))

    def averaged(self, gaps: IntArray, values: FloatArray) -> FloatArray:
        """For each pair of classes, the mean of a function of the gap; 0 outside `gaps`."""
        years = self.by_year() / self.width[:, None]
        between = np.subtract.outer(*[np.arange(years.shape[1])] * 2)
        return years @ np.interp(between, gaps, values, left=0, right=0) @ years.T

    def by_year(self) -> FloatArray:
        """The weight of each year in each class."""
        years = np.arange(self.high[-1] + 1)
        inside = (self.low[:, None] <= years) & (years <= self.high[:, None])
        return inside * np.exp(-np.maximum(years - 80, 0) / 7)


def _label(low: int, high: int) -> str:
    return f"{low}+" if high == OPEN else str(low) if low == high else f"{low}-{high}"
