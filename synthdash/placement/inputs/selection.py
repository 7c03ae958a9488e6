"""Choose persons by their attributes, as in activity=employed or age=6-10."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray
from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, name_key, natural
from synthdash.core.ranges import Range, numbers_of, parse
from synthdash.core.wording import quoted
from synthdash.placement.inputs.people import People

_CONDITION = re.compile(r"([^=<>]+?)\s*(!=|==?|(?=[<>]))(.*)", re.DOTALL)
_STATUS = re.compile("activity|employ|status|occupation", re.IGNORECASE)


class Condition(NamedTuple):
    """The `sign` is "=", "!=", or "" where the `values` are a comparison such as ">=18"."""

    column: str
    sign: str
    values: str


def conditions(where: Sequence[str]) -> list[Condition]:
    """Take each condition apart.

    >>> [tuple(one) for one in conditions(["activity=employed", "age>=18"])]
    [('activity', '=', 'employed'), ('age', '', '>=18')]
    """
    found = []
    for text in where:
        parts = _CONDITION.fullmatch(text.strip())
        if not parts or (not parts[2] and re.search(r"[<>].*[<>]", parts[3])):
            raise InputError(
                f'where: "{text}" is no condition. Write COLUMN=VALUE, as in activity=employed, '
                "age=6-10 or age=0-17,65+."
            )
        found.append(Condition(parts[1], parts[2].replace("==", "="), parts[3].strip()))
    return found


def selected(people: People, where: Sequence[str]) -> BoolArray:
    """The records that meet every condition. Those with "=" on one column are alternatives."""
    met: dict[str | int, BoolArray] = {}
    for at, (column, sign, text) in enumerate(conditions(where)):
        codes, labels = people.coded(column, "where")
        place = f'where, column "{column}"'
        chosen = matching(text, labels, place, exactly=not sign)
        for value in () if chosen.any() else text.split(",") if sign else [text]:
            if not (own := matching(value, labels, place, exactly=not sign)).any():
                raise InputError(
                    f'{place}: nobody has the value "{value.strip()}". Its values are '
                    f"{values_in(labels)}."
                )
            chosen |= own
        key = name_key(column) if sign == "=" else at
        met[key] = met.get(key, False) | (~chosen if sign == "!=" else chosen)[codes]
    kept = np.logical_and.reduce([np.ones(len(people.home), dtype=bool), *met.values()])
    if not kept.any():
        raise InputError(f"where: nobody meets all of {quoted(where)} at once. Remove one.")
    return kept


def matching(value: str, labels: Sequence[str], place: str, exactly: bool = False) -> BoolArray:
    """The labels that a value stands for: itself, or else the numbers and classes in its range.

    A number counts by its whole part, as an age does, unless it is compared `exactly`.

    >>> matching("6-14", ["5", "6", "7-14", "15+"], "age").tolist()
    [False, True, True, False]
    """
    for key in (str, str.casefold):
        wanted = key(as_label(value))
        if (same := np.array([key(label) == wanted for label in labels], dtype=bool)).any():
            return same
    # A comma parts values, so that 1,2 is not 1.2.
    if re.fullmatch(r"[\d,]*,\d*", value.strip()) or (span := parse(value.strip())) is None:
        return same
    numbers = numbers_of(np.array(labels, dtype=object))
    is_whole = span.whole and not exactly and span.low < span.high
    held = span._replace(whole=is_whole).holds(numbers)
    for at in np.flatnonzero(np.isnan(numbers)).tolist():
        if own := parse(labels[at]):
            held[at] = span.contains(own)
            if not held[at] and _overlap(span, own):
                raise InputError(
                    f'{place}: "{value}" cuts through the class "{labels[at]}". Choose ends that '
                    f"suit the classes {values_in(labels)}."
                )
    return held


def values_in(labels: Sequence[str]) -> str:
    """A column's values, for a message."""
    known = sorted(filter(None, labels), key=natural)
    numbers = numbers_of(np.array(known, dtype=object))
    if len(known) > 30 and np.isfinite(numbers).all():
        return f"numbers from {numbers.min():,.10g} to {numbers.max():,.10g}"
    return quoted(known, most=30) or "all empty"


def _overlap(one: Range, other: Range) -> bool:
    return max(one.ends[0], other.ends[0]) <= min(one.ends[1], other.ends[1])


def likely_workers(people: People) -> list[str]:
    """A condition that picks the employed, if a column evidently says who they are."""
    for column in filter(_STATUS.search, people.records.cells):
        labels = people.records.coded(column)[1]
        words = ("employed", *("yes", "true", "1") * (column.casefold() == "employed"))
        if found := [label for label in labels if label.casefold() in words]:
            return [f"{column}={found[0]}"]
    return []
