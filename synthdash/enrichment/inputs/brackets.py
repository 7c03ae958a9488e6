"""Brackets of a number, such as "$10,000 to $14,999", and the edges that their shares imply."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.ranges import parse

_TAIL_INDEX = 2
"""Of the Pareto tail with which borrowed brackets are scaled beyond their last edge."""


class Edges(NamedTuple):
    """By the bracket in `column[k]`, a share `level[k]` of a row lies below `value[k]`.

    Where `inclusive[k]`, the bracket is that one value, and the share includes it.
    """

    column: IntArray
    value: FloatArray
    level: FloatArray
    inclusive: BoolArray


class Brackets(NamedTuple):
    """Each runs from `low` to just under `high`, or is one value if those are equal.

    A row of figures has its quantiles, then from `start` the brackets' shares, and then its mean
    if the table has means. The brackets that one row fills do not overlap, and add up to 1.
    """

    start: int
    low: FloatArray
    high: FloatArray

    @property
    def columns(self) -> slice:
        """Where the shares are in a row of figures."""
        return slice(self.start, self.start + len(self.low))

    def edges(self, row: FloatArray) -> Edges:
        """The finite edges of the brackets that a row of figures fills, lowest first."""
        shares = row[self.columns]
        at = np.flatnonzero(~np.isnan(shares))
        low, high, levels = self.low[at], self.high[at], np.append(0, shares[at].cumsum())
        after_gap = low > np.append(-np.inf, high[:-1])
        kept = np.column_stack([after_gap, np.isfinite(high)])
        pairs = [
            (self.start + at, self.start + at),
            (low, high),
            (levels[:-1], levels[1:].clip(max=1)),
            (np.zeros(len(at), bool), low == high),
        ]
        return Edges(*(np.column_stack(pair)[kept] for pair in pairs))

    def scaled(self, row: FloatArray, factor: float) -> FloatArray:
        """A row's figures as they would be if every value were `factor` times as large."""
        scaled, edges = factor * row, self.edges(row)
        scaled[self.columns] = row[self.columns]
        if factor == 1 or not len(edges.value) or (top := edges.value[-1]) <= 0:
            return scaled
        at = np.flatnonzero(~np.isnan(row[self.columns]))
        cuts = self.high[at[:-1]] / factor
        body = np.interp(cuts, np.r_[min(edges.value[0], 0), edges.value], np.r_[0, edges.level])
        tail = 1 - (1 - edges.level[-1]) * (top / cuts.clip(top)) ** _TAIL_INDEX
        scaled[self.start + at] = np.diff(np.r_[0, np.where(cuts > top, tail, body), 1])
        return scaled


def overlaps(low: FloatArray, high: FloatArray) -> BoolArray:
    """For each pair of different brackets, whether they overlap."""
    return (low[:, None] < high) & (low < high[:, None]) & ~np.eye(len(low), dtype=bool)


def bracket_limits(columns: Sequence[str]) -> dict[str, tuple[float, float]]:
    """The columns that are brackets, each with its two ends, lowest first.

    A bracket of whole numbers runs up to the next number, unless it shares an end with a
    neighbour, as "10-20" and "20-50" do. After "11-20" and "21-50", "over 50" starts at 51.

    >>> bracket_limits(["10 to 14", "under 10", "15+", "source"])
    {'under 10': (-inf, 10.0), '10 to 14': (10.0, 15.0), '15+': (15.0, inf)}
    """
    ranges = {column: found for column in columns if (found := parse(column))}
    lasts = {found.high for found in ranges.values() if found.whole and found.with_high}
    is_stepped = any(found.with_low and found.low - 1 in lasts for found in ranges.values())
    for column, found in ranges.items():
        if is_stepped and found.whole and not found.with_low and found.low in lasts - {0}:
            ranges[column] = found._replace(low=found.low + 1)
    wide = [found for found in ranges.values() if found.low < found.high]
    starts, ends = {found.low for found in wide}, {found.high for found in wide if found.with_high}
    limits = {}
    for column, (low, high, _, with_high, whole) in ranges.items():
        shares_end = high in starts or (low in ends and high + 1 not in starts)
        limits[column] = (low, high + (whole and with_high and low < high and not shares_end))
    return dict(sorted(limits.items(), key=lambda item: item[1]))
