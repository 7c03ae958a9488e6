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
    """The classes' `labels`. Bins of numbers also have `edges`, which may be infinite."""

    labels: list[str]
    edges: FloatArray | None = None

    def of(self, column: Column) -> IntArray:
        """Each record's class. A record that is in none comes one past the last."""
        found = self._by_label(column) if self.edges is None else _by_bin(column, self.edges)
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
    ['0–9', '10–19', '20–29', '30–39']
    >>> classify(ages, np.ones(40), 8, 4, ["18+", "0-17"]).labels
    ['0-17', '18+']
    """
    held = np.bincount(column.codes, minlength=len(column.values))
    is_number = (held > 0) & ~np.isnan(column.numbers)
    numeric = is_number.sum() > max(min(most, _MOST_NUMBERS), 0.9 * (held > 0).sum() - 1)
    ranged = any((own := parse(label)) and own.low < own.high for label in published)
    published = _without_overlaps(published) if ranged else published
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


def _without_overlaps(labels: Sequence[str]) -> list[str]:
    """A joint table may cut an attribute in two ways, as when women retire earlier than men.

    >>> _without_overlaps(["60+", "0-59", "65+", "0-64", "unknown"])
    ['0-59', '65+', 'unknown']
    """
    ends = {label: own.ends for label in labels if (own := parse(label)) and own.whole}
    reach, dropped = -math.inf, set()
    for label in sorted(ends, key=lambda label: (ends[label][1], -ends[label][0])):
        if ends[label][0] > reach or reach == -math.inf:
            reach = ends[label][1]
        else:
            dropped.add(label)
    return [label for label in labels if label not in dropped]


def _order(label: str) -> tuple[bool, float, tuple[str, str]]:
    """Ranges by their start, then words, and the blank last."""
    own = parse(label)
    return not label, own.low if own else math.inf, natural(label)


def _bins(numbers: FloatArray, held: IntArray, count: int) -> Classes:
    """Bins of one round width. An outer one is open where there is a tail, to save room."""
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
    edges = (width * np.arange(first, max(math.floor(high / width), first + 1) + 2)).round(12)
    spelled = ",.12g" if abs(edges).max() >= 10_000 else ".12g"  # a year has no comma
    if ranked[0] < edges[0]:
        edges[0] = -math.inf
    if ranked[-1] >= edges[-1]:
        edges[-1] = math.inf
    return Classes([_between(*ends, whole, spelled) for ends in pairwise(edges.tolist())], edges)


def _between(start: float, end: float, whole: bool, spelled: str) -> str:
    if math.isinf(end - start):
        return f"under {end:{spelled}}" if math.isinf(start) else f"{start:{spelled}}+"
    if not whole or start < 0:
        return f"{start:{spelled}} to <{end:{spelled}}"
    return f"{start:{spelled}}" + f"–{end - 1:{spelled}}" * (end - start > 1)


def _by_bin(column: Column, edges: FloatArray) -> IntArray:
    """A label such as "100+" is in a bin if all its numbers are."""
    found = np.searchsorted(edges, column.numbers, "right") - 1
    others = np.flatnonzero(np.isnan(column.numbers))
    for value, label in zip(others.tolist(), column.labels(others), strict=True):
        found[value] = -1
        if own := parse(label):
            low, high = own.ends
            if low == -math.inf and edges[0] == 0 <= high:  # "under 1" starts at 0
                low = 0
            at = np.searchsorted(edges, low, "right") - 1
            if 0 <= at < len(edges) - 1 and (high < edges[at + 1] or edges[at + 1] == math.inf):
                found[value] = at
    return np.where(found < len(edges) - 1, found, -1)
