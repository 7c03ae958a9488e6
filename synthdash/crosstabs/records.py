"""A table of households or persons, whose columns are coded when they are first counted."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.labels import as_label
from synthdash.core.ranges import numbers_of

_MOST_REMEMBERED = 200
"""The same few labels come back with every move of a slider, and are read only once."""


class Column(NamedTuple):
    """Each record's position among the distinct `values`, and each value's number or NaN."""

    codes: IntArray
    values: np.ndarray
    numbers: FloatArray

    @classmethod
    def of(cls, cells: Any) -> Self:
        """Code a Series or an Index. One leading zero makes all its numbers labels.

        >>> [Column.of(pd.Series(["7", other])).numbers.tolist() for other in ("1001", "01001")]
        [[7.0, 1001.0], [nan, nan]]
        """
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        if distinct.dtype.kind in "iuf":
            numbers = distinct.to_numpy(float, na_value=np.nan)
            values = distinct.to_numpy()
        else:
            labels = tuple(map(as_label, distinct.tolist()))
            values = np.array(labels, dtype=object)
            numbers = (_numbers if len(labels) > _MOST_REMEMBERED else _known_numbers)(labels)
        return cls(codes, values, np.where(np.isfinite(numbers), numbers, np.nan))

    def labels(self, which: Any = slice(None)) -> list[str]:
        """Some of the distinct values as text, or all of them."""
        return [*map(as_label, self.values[which].tolist())]

    def present(self) -> list[str]:
        """The distinct labels that some record has."""
        return [*dict.fromkeys(self.labels(np.flatnonzero(np.bincount(self.codes))))]

    def as_labels(self) -> Self:
        """The column with no value taken for a number, as suits the ids of zones."""
        return self._replace(numbers=np.full(len(self.values), np.nan))

    def as_numbers(self) -> Self:
        """The column with its numbers read in spite of leading zeros, as in an age of "007"."""
        if not np.isnan(self.numbers).all():
            return self
        numbers = [float(label) if label.isdecimal() else np.nan for label in self.labels()]
        return self._replace(numbers=np.array(numbers, float))

    def through(self, rows: IntArray) -> Self:
        """The column as other records see it, each through its row. The row -1 is blank."""
        values = np.append(self.values.astype(object), "")
        codes = np.append(self.codes, len(self.values))[rows]
        return self._replace(codes=codes, values=values, numbers=np.append(self.numbers, np.nan))


def _numbers(labels: tuple[str, ...]) -> FloatArray:
    if any(label[:1] == "0" and label[1:].isdigit() for label in labels):
        return np.full(len(labels), np.nan)
    return numbers_of(np.array(labels, dtype=object))


_known_numbers = lru_cache(maxsize=256)(_numbers)


class Lookup(NamedTuple):
    """A column that is stored as `cells`, which a record reaches through each of `steps`."""

    cells: Any
    steps: tuple[np.ndarray, ...] = ()


class Records:
    """`length` records, with a `Lookup` for each of their columns."""

    def __init__(self, length: int, columns: Mapping[str, Lookup]) -> None:
        self.length, self.columns = length, dict(columns)
        self._coded: dict[str, Column] = {}

    @classmethod
    def of(cls, table: pd.DataFrame) -> Self:
        """The rows of a table."""
        return cls(len(table), {str(name): Lookup(cells) for name, cells in table.items()})

    def repeated(self, rows: np.ndarray) -> dict[str, Lookup]:
        """The columns as other records see them, each through its row."""
        return {
            name: Lookup(cells, (rows, *steps)) for name, (cells, steps) in self.columns.items()
        }

    def coded(self, name: str) -> Column:
        """One column, for all the records."""
        if name not in self._coded:
            cells, steps = self.columns[name]
            column = Column.of(cells)
            for step in reversed(steps):
                column = column._replace(codes=column.codes[step])
            self._coded[name] = column
        return self._coded[name]

    def take(self, rows: IntArray) -> pd.DataFrame:
        """Some of the records, as a table."""
        table = {}
        for name, (cells, steps) in self.columns.items():
            at = rows
            for step in steps:
                at = step[at]
            table[name] = cells.array.take(at)
        return pd.DataFrame(table, pd.RangeIndex(len(rows)))
