"""Which category each of the sample's values is in: the same text, or a range that holds it."""

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, IntArray
from synthdash.core.errors import InputError
from synthdash.core.ranges import ends, numbers_of, parse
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
    if (found >= 0).all() and len(values) == len(categories):
        return found
    joint = ":" in attribute or any(":" in category for category in categories)
    wanted = [category.split(":") if joint else [category] for category in categories]
    split = [value.split(":") if joint else [value] for value in values]
    widths, as_text = np.array([*map(len, split)]), found.copy()
    columns = [
        _Part(
            [parts[at] if len(parts) > at else "" for parts in split],
            {parts[at] for parts in wanted if len(parts) > at},
        )
        for at in range(widths.max(initial=0))
    ]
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
    """One column of an attribute, and the parts of categories that are set against it.

    Its numbers count only if some category is a range, or a number in words.
    """

    def __init__(self, values: list[str], parts: set[str]) -> None:
        self._codes, self._labels = pd.factorize(np.array(values, dtype=object))
        self._folded = np.array([label.strip().casefold() for label in self._labels], dtype=object)
        self._parts, present = parts, set(self._labels)
        # "+15" is a signed number if the sample spells it so, and otherwise 15 and over.
        texts = {part: part.removeprefix("+") if part in present else part for part in parts}
        ranges = {part: found for part, text in texts.items() if (found := parse(text))}
        worded = any(part not in present and not part.isdecimal() for part in ranges)
        self._ranged = any(own.low < own.high for own in ranges.values())
        self._ranges = ranges if worded or self._ranged else {}
        self._numbers = numbers_of(self._labels if self._ranges else self._labels[:0])
        others = np.flatnonzero(np.isnan(self._numbers))
        self._classes = {at: found for at in others if (found := parse(self._labels[at]))}
        self._masks = {part: self._mask(part, part in present) for part in parts}

    def within(self, part: str) -> BoolArray:
        return self._masks[part][self._codes]

    def _mask(self, part: str, is_present: bool) -> BoolArray:
        """A category that no value spells alike takes those that differ in letter case alone."""
        mask = self._labels == part if is_present else self._folded == part.strip().casefold()
        mask &= is_present | ~np.isin(self._labels, [*self._parts])
        if own := self._ranges.get(part):
            mask |= own.holds(self._numbers)
            mask[[at for at, found in self._classes.items() if own.contains(found)]] = True
        return mask

    def doubts(self) -> list[str]:
        counted, notes = np.any([*self._masks.values(), self._labels == ""], axis=0), []
        alike = np.isin(self._folded, [part.casefold() for part in self._parts])
        alike &= ~np.isin(self._labels, [*self._parts])
        for own, outcome in (
            (alike & counted, "and counts towards it."),
            (alike & ~counted, "and is not counted towards it. Spell both alike."),
        ):
            if own.any():
                labels = quoted(self._labels[own])
                notes.append(f"{labels} differs from a category in letter case alone, {outcome}")
        if not self._ranged:
            return notes
        tops = [own.high for own in self._ranges.values() if own.whole and own.with_high]
        whole = np.floor(self._numbers)
        if (between := np.isin(whole, tops) & (self._numbers > whole)).any():
            notes.append(
                f"{quoted(self._labels[between])} lies just above a range, and counts by its "
                "whole part."
            )
        low = min(own.low for own in self._ranges.values())
        high = max(own.high for own in self._ranges.values())
        if (skipped := ~counted & (self._numbers > low) & (self._numbers < high)).any():
            notes.append(
                f"{quoted(self._labels[skipped])} lies between two ranges, and counts towards none."
            )
        unread = self._labels[np.isnan(self._numbers) & ~counted & ~alike]
        if lost := [label for label in unread if not self._is_other_class(label)]:
            notes.append(
                f"{quoted(lost)} is neither a number nor a category, and counts towards none."
            )
        return notes

    def _is_other_class(self, label: str) -> bool:
        """Whether it is a range that the controls simply leave out."""
        own, others = ends(label), filter(None, map(ends, self._parts))
        return own is not None and all(own[1] < low or high < own[0] for low, high in others)
