"""Put the values of a column into few enough classes to show."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.labels import natural
from synthdash.core.ranges import parse
from synthdash.crosstabs.records import Column

_MOST_NUMBERS = 12
"""A column with no more different numbers than this is not binned."""

_MOST_SPELLED = 1000
"""With more different values, a number is placed in a range without a look at its text."""


class Classes(NamedTuple):
    """The classes' `labels`. Bins of numbers also have `cuts`, where each but the first starts."""

    labels: list[str]
    cuts: FloatArray | None = None

    def of(self, column: Column) -> IntArray:
        """Each record's class. A record that is in none comes one past the last."""
        found = self._by_label(column) if self.cuts is None else _by_bin(column, self.cuts)
        return np.where(found < 0, len(self.labels), found)[column.codes]

    def _by_label(self, column: Column) -> IntArray:
        """As controls count: the same text, else that in another case, else a range around it."""
        exact = {label: at for at, label in enumerate(self.labels)}
        folded = {label.casefold(): at for label, at in exact.items()}
        ranges = {at: own for label, at in exact.items() if (own := parse(label))}
        found = np.full(len(column.values), -1)
        for at, own in ranges.items():
            found[(found < 0) & own.holds(column.numbers)] = at
        wide = {at: own for at, own in ranges.items() if own.low < own.high}
        few = len(column.values) <= _MOST_SPELLED
        as_text = np.flatnonzero(few | np.isnan(column.numbers) | (not wide))
        for value, label in zip(as_text.tolist(), column.labels(as_text), strict=True):
            at = exact.get(label, folded.get(label.casefold(), found[value]))
            if at < 0 and wide and np.isnan(column.numbers[value]) and (inner := parse(label)):
                at = next((at for at, own in wide.items() if own.contains(inner)), -1)
            found[value] = at
        return found


def classify(
    column: Column, weights: FloatArray, most: int, bins: int, published: Sequence[str] = ()
) -> Classes:
    """At most `most` classes, of which the `published` categories come first.

    Many numbers go into about `bins` round bins, unless ranges of them are published. Of many
    labels, those with the most weight are kept.

    >>> import pandas as pd
    >>> ages = Column.of(pd.Series(range(40)))
    >>> classify(ages, np.ones(40), 8, 4).labels
    ['0–9', '10–19', '20–29', '30+']
    >>> classify(ages, np.ones(40), 8, 4, ["18+", "0-17"]).labels
    ['0-17', '18+']
    """
    held = np.bincount(column.codes, minlength=len(column.values))
    is_number = (held > 0) & ~np.isnan(column.numbers)
    numeric = is_number.sum() > max(min(most, _MOST_NUMBERS), 0.9 * (held > 0).sum() - 1)
    ranged = any((own := parse(label)) and own.low < own.high for label in published)
    if numeric and not (ranged and len(published) <= most):
        return _bins(column.numbers[is_number], held[is_number], bins)
    given = Classes([*published])
    distinct = column._replace(codes=np.arange(len(held)))
    weight = np.bincount(column.codes, weights, len(held))
    classes = given.of(distinct) if published else np.zeros_like(held)
    sizes = dict(zip(published, np.bincount(classes, weight, len(published) + 1), strict=False))
    if not numeric:
        left = np.flatnonzero((classes == len(published)) & (held > 0))
        left = left[np.argsort(-weight[left], kind="stable")[: most + 1]]
        sizes |= dict(zip(column.labels(left), weight[left], strict=True))
    kept = sorted(sizes, key=lambda label: (label not in published, -sizes[label]))
    return Classes(sorted(kept if len(kept) <= most else kept[: most - 1], key=_order))


def _order(label: str) -> tuple[bool, float, tuple[str, str]]:
    """Ranges by their start, then words, and the blank last."""
    own = parse(label)
    return not label, own.low if own else math.inf, natural(label)


def _bins(numbers: FloatArray, held: IntArray, count: int) -> Classes:
    """Bins of one round width. The outer ones are open, so that a long tail takes no room."""
    order = np.argsort(numbers)
    ranked, reach = numbers[order], held[order].cumsum() / held.sum()
    low, high = ranked[np.searchsorted(reach, [0.01, 0.98])]
    if low == high:  # nearly all have one value, as with an amount that is mostly 0
        low, high = ranked[0], ranked[-1]
    whole = not (numbers % 1).any()
    least = max((high - low) / count, whole, 1e-12)
    power = 10.0 ** math.floor(math.log10(least))
    width = next(step * power for step in (1, 2, 5, 10) if step * power >= least)
    first = math.floor(low / width)
    edges = (width * np.arange(first, max(math.floor(high / width), first + 1) + 1)).round(12)
    labels = [_between(start, end, whole) for start, end in pairwise(edges.tolist())]
    if ranked[0] < edges[0]:
        labels[0] = f"under {edges[1]:,.12g}"
    return Classes([*labels, f"{edges[-1]:,.12g}+"], edges[1:])


def _between(start: float, end: float, whole: bool) -> str:
    if not whole or start < 0:
        return f"{start:,.12g} to <{end:,.12g}"
    return f"{start:,.0f}" + f"–{end - 1:,.0f}" * (end - start > 1)


def _by_bin(column: Column, cuts: FloatArray) -> IntArray:
    """A label such as "100+" is in a bin if all its numbers are."""
    found = np.searchsorted(cuts, column.numbers, "right")
    others = np.flatnonzero(np.isnan(column.numbers))
    for value, label in zip(others.tolist(), column.labels(others), strict=True):
        ends = np.searchsorted(cuts, own.ends, "right") if (own := parse(label)) else (0, 1)
        found[value] = ends[0] if ends[0] == ends[1] else -1
    return found
