"""A table of counts, coded, and how records are matched to its cells."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray, IntArray


class Records(NamedTuple):
    """Persons or households, counted: a row has a finest zone, and a code per attribute."""

    zone: IntArray
    codes: dict[str, IntArray]
    number: np.ndarray

    def take(self, rows: IntArray | BoolArray) -> Self:
        """Some of the rows."""
        codes = {name: values[rows] for name, values in self.codes.items()}
        return self._replace(zone=self.zone[rows], codes=codes, number=self.number[rows])

    def merged(self) -> Self:
        """One row for each set of equal rows, in their order of appearance."""
        alike = combine([self.zone, *self.codes.values()])
        first = np.flatnonzero(np.diff(np.maximum.accumulate(alike), prepend=-1))
        return self.take(first)._replace(number=sums(alike, self.number, len(first)))


class Column(NamedTuple):
    """An attribute in one table: its own `labels`, and each row's as a position among them.

    `of` gives that position for each of the problem's codes, or -1. A table may have wider age
    classes than the problem, or leave some ages out.
    """

    labels: list[str]
    codes: IntArray
    of: IntArray


class Table(NamedTuple):
    """Counts by `area` and by `columns`.

    `tier` is its geography, where 0 is the finest and one past the last is the whole region.
    `within` is the area that holds each of the finest zones.
    """

    name: str
    kind: str
    reliability: float
    tier: int
    within: IntArray
    area: IntArray
    columns: dict[str, Column]
    counts: FloatArray
    is_shares: bool = False

    @property
    def totals(self) -> FloatArray:
        """The sum of each area."""
        return sums(self.area, self.counts, self.within.max() + 1)

    def covers(self, records: Records) -> BoolArray:
        """The records whose ages the table speaks of. It need not list what nobody is."""
        if self.kind == "persons" and "age" in self.columns and "age" in records.codes:
            return self.columns["age"].of[records.codes["age"]] >= 0
        return np.ones(len(records.zone), dtype=bool)

    def match(self, records: Records) -> tuple[FloatArray, IntArray, IntArray]:
        """Add the table up over the attributes that the records lack.

        Gives the count of each cell, the cell of each of the table's rows, and that of each
        record. The cells that only records have come last, with a count of 0.
        """
        shared = [(c, records.codes[n]) for n, c in self.columns.items() if n in records.codes]
        own = [self.area, *(column.codes for column, _ in shared)]
        theirs = [self.within[records.zone], *(column.of[codes] for column, codes in shared)]
        cells = combine([np.concatenate(pair) for pair in zip(own, theirs, strict=True)])
        rows = len(self.area)
        return sums(cells[:rows], self.counts, cells.max() + 1), cells[:rows], cells[rows:]

    def widened(self, keep: Iterable[str]) -> Self:
        """The same counts for the whole region, by some of the columns."""
        columns = {name: self.columns[name] for name in keep if name in self.columns}
        return self._replace(within=0 * self.within, area=0 * self.area, columns=columns)


def by_rank(tables: Iterable[Table]) -> list[Table]:
    """From the least trusted to the most: by reliability, then fineness, then the fewest columns.

    Of two equal tables, the one whose name comes first is trusted more.
    """

    def rank(table: Table) -> tuple[float, int, int, int]:
        basic = len(table.columns.keys() & {"age", "sex", "type", "size"})
        return table.reliability, -table.tier, basic, -len(table.columns)

    return sorted(tables, key=rank, reverse=True)[::-1]


def grid(zones: int, codes: Mapping[str, IntArray]) -> Records:
    """The same rows in every zone, one zone after another."""
    rows = len(next(iter(codes.values())))
    tiled = {name: np.tile(values, zones) for name, values in codes.items()}
    return Records(np.arange(zones).repeat(rows), tiled, np.ones(zones * rows))


def combine(columns: Sequence[IntArray]) -> IntArray:
    """Number the distinct rows of some columns of codes from -1 up, in order of appearance."""
    key, size = np.zeros(len(columns[0]), dtype=np.int64), 1
    for column in columns:
        base = int(column.max(initial=0)) + 2
        if size * base > 2**62:
            key, size = pd.factorize(key)[0], len(key)
        key, size = key * base + column + 1, size * base
    return pd.factorize(key)[0]


def sums(groups: IntArray, values: np.ndarray, length: int) -> FloatArray:
    """Add values up by group."""
    return np.bincount(groups.ravel(), values.ravel(), length).astype(float, copy=False)


def ratio(top: np.ndarray, bottom: np.ndarray, otherwise: float = 1.0) -> FloatArray:
    """Divide, with a stand-in where `bottom` is 0."""
    if bottom.size and bottom.min() > 0:  # as is usual, and far quicker
        return np.divide(top, bottom, dtype=float)
    out = np.full(np.broadcast_shapes(top.shape, bottom.shape), float(otherwise))
    return np.divide(top, bottom, out=out, where=bottom > 0)
