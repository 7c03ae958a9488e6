"""Columns of ranges, such as classes of age."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.ranges import OPEN, span


class Classes(NamedTuple):
    """A column's ranges in rising order, both ends included, and the one that each row is in."""

    labels: list[str]
    low: IntArray
    high: IntArray
    codes: IntArray

    def of(self, values: IntArray) -> IntArray:
        """The class of each value, or -1."""
        at = np.searchsorted(self.high, values).clip(max=len(self.high) - 1)
        return np.where((self.low[at] <= values) & (values <= self.high[at]), at, -1)


def spans(table: Input, column: str, signed: bool = False) -> tuple[IntArray, list[str], IntArray]:
    """Each row's label as a position, the labels, and their ends."""
    codes, labels = table.coded(column)
    ends = []
    for code, label in enumerate(labels):
        found = span(label.removeprefix("+") if signed else label)
        if found is None or (not signed and (found[1] < 0 or -OPEN < found[0] < 0)):
            raise InputError(
                f'{table.row(int((codes == code).argmax()))}, column "{column}": "{label}" is '
                'not a whole number or a range. Write it as "7", "5-9" or "65+", and leave out '
                "rows of totals."
            )
        ends.append((found[0] if signed else max(found[0], 0), found[1]))
    return codes, labels, np.array(ends)


def classes(table: Input, column: str, signed: bool = False) -> Classes:
    """Read a column of ranges that must not overlap."""
    codes, labels, ends = spans(table, column, signed)
    order = np.argsort(ends[:, 0], kind="stable")
    for one, other in pairwise(order):
        if ends[other, 0] <= ends[one, 1]:
            raise InputError(
                f'{table.row(int((codes == other).argmax()))}, column "{column}": the classes '
                f'"{labels[one]}" and "{labels[other]}" overlap. Both ends belong to a class, so '
                'write them as "0-4" and "5-9".'
            )
    low, high = ends[order].T
    return Classes([labels[at] for at in order], low, high, np.argsort(order)[codes])
