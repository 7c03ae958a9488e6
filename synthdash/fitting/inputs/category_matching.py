"""Which category each of the sample's values is in: the same text, or a range that holds it."""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, IntArray
from synthdash.core.errors import InputError
from synthdash.core.ranges import ends
from synthdash.core.wording import quoted


def match(
    values: list[str], categories: list[str], attribute: str, place: str, notes: list[str]
) -> IntArray:
    """Each value's position among the categories, or -1. Parts are joined by ":" in both.

    >>> match(["f:7", "m:70", "f:65+", "f:40"], ["f:0-17", "f:65+", "m:65+"], "sex:age", "", [])
    array([ 0,  2,  1, -1])
    """
    position = {category: at for at, category in enumerate(categories)}
    found = np.array([position.get(value, -1) for value in values], dtype=np.int64)
    folded = {category.casefold() for category in categories}
    if alike := [text for text in values if text not in position and text.casefold() in folded]:
        notes.append(
            f"{place}: the sample's {attribute} {quoted(alike)} differs from a category in "
            "letter case alone, and is not counted towards it. Spell both alike."
        )
    wanted = [category.split(":") for category in categories]
    if not any(_is_range(part) for parts in wanted for part in parts):
        return found
    given = pd.Series(values).str.split(":", expand=True)
    columns = [
        _Part(given[at], {parts[at] for parts in wanted if len(parts) > at}) for at in given.columns
    ]
    widths, as_text = given.notna().sum(axis=1).to_numpy(), found.copy()
    for at, parts in enumerate(wanted):
        inside = (widths == len(parts)) & (as_text != at)
        for column, part in zip(columns, parts, strict=False):
            inside &= column.within(part)
        if (twice := inside & (found >= 0)).any():
            first = int(twice.argmax())
            raise InputError(
                f"{place}: the categories {quoted([categories[found[first]], categories[at]])} of "
                f'{attribute} overlap, and the sample\'s "{values[first]}" is in both. Both ends '
                'belong to a range, so write ranges such as "0-4" and "5-9".'
            )
        found[inside] = at
    for column in columns:
        notes += [f"{place}: the sample's {attribute} {doubt}" for doubt in column.doubts()]
    return found


class _Part:
    """One column of an attribute. Its numbers count only if some category makes a range of it."""

    def __init__(self, values: pd.Series, parts: set[str]) -> None:
        self._codes, labels = pd.factorize(values.fillna(""))
        self._labels, self._parts = np.array(labels, dtype=object), parts
        self._numbers = np.full(len(labels), np.nan)
        if any(map(_is_range, parts)):
            pointed = labels.str.replace(r"^(-?\d+),(\d{1,2})$", r"\1.\2", regex=True)
            self._numbers = np.array(pd.to_numeric(pointed, errors="coerce"), dtype=float)
        self._masks = {part: self._mask(part) for part in parts}

    def within(self, part: str) -> BoolArray:
        return self._masks[part][self._codes]

    def _mask(self, part: str) -> BoolArray:
        (low, high), whole = _ends(part) or (np.nan, np.nan), np.floor(self._numbers)
        return (self._labels == part) | ((low <= whole) & (whole <= high))

    def doubts(self) -> list[str]:
        if not any(map(_is_range, self._parts)):
            return []
        counted, notes = np.any([*self._masks.values()], axis=0), []
        tops = [found[1] for found in map(_ends, self._parts) if found]
        whole = np.floor(self._numbers)
        if (between := np.isin(whole, tops) & (self._numbers > whole)).any():
            notes.append(
                f"{quoted(self._labels[between])} lies just above a range, and counts by its "
                "whole part."
            )
        unread = self._labels[np.isnan(self._numbers) & ~counted & (self._labels != "")]
        if lost := [label for label in unread if not self._is_other_class(label)]:
            notes.append(
                f"{quoted(lost)} is neither a number nor a category, and counts towards none."
            )
        return notes

    def _is_other_class(self, label: str) -> bool:
        """Whether it is a range that the controls simply leave out."""
        own, others = _ends(label), filter(None, map(_ends, self._parts))
        return own is not None and all(own[1] < low or high < own[0] for low, high in others)


@lru_cache(maxsize=4096)
def _ends(label: str) -> tuple[float, float] | None:
    return ends(re.sub(r"(?<=\d)[, \u00a0\u202f](?=\d{3}(?!\d))", "", label))


def _is_range(label: str) -> bool:
    found = _ends(label)
    return found is not None and found[0] < found[1]
