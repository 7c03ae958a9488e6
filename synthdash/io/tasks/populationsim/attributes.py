"""Group a project's controls into attributes, within which no record counts twice."""

from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray

_MOST_TRIES = 500


class Counted(NamedTuple):
    """A control's `name`, the `columns` that it reads, and its `tally` of the records in use."""

    name: str
    columns: list[str]
    tally: np.ndarray
    importance: float

    @property
    def stem(self) -> str:
        """The name of an attribute that has this control alone."""
        return ":".join(sorted(self.columns)) or self.name


def attribute_names(controls: Sequence[Counted]) -> list[str]:
    """Name each control's attribute, for controls of one geography and level.

    Controls that together count every record once are a complete table, in whatever order they
    stand. Any other joins the first of "age", "age (2)" and so on that it does not overlap.
    """
    names: dict[int, str] = {}
    taken: dict[str, BoolArray | None] = {}
    for at in range(len(controls)):
        if at not in names and (table := _complete_table(controls, at, names, [*taken])):
            name = next(name for name in _numbered(controls[at].stem) if name not in taken)
            names |= dict.fromkeys(table, name)
            taken[name] = np.ones(len(controls[at].tally), dtype=bool)
    for at, control in enumerate(controls):
        if at in names:
            continue
        tally = control.tally if control.tally.dtype == bool else None
        for name in _numbered(control.stem):
            if name not in taken:
                taken[name] = tally
                break
            if (others := taken[name]) is None or tally is None or (others & tally).any():
                continue
            if not (others | tally).all() or others.all():  # completing one was turned down above
                taken[name] = others | tally
                break
        names[at] = name
    return [names[at] for at in range(len(controls))]


def _numbered(stem: str) -> Iterator[str]:
    numbers = count(2 if stem.casefold() == "total" else 1)
    return (stem if number == 1 else f"{stem} ({number})" for number in numbers)


def _complete_table(
    controls: Sequence[Counted], first: int, named: dict[int, str], tables: list[str]
) -> list[int]:
    """Controls that share a column with the `first`, and with it count every record once.

    A second table on the same columns may be a chance pair, so it must be of one importance.
    """
    start = controls[first]
    if start.tally.dtype != bool or not start.tally.any() or not start.columns:
        return []
    free = [
        at
        for at, other in enumerate(controls)
        if at not in named
        and other.tally.dtype == bool
        and set(other.columns) & set(start.columns)
        and (start.stem not in tables or other.importance == start.importance)
    ]

    def extended(table: list[int], covered: BoolArray) -> Iterator[list[int]]:
        yield table if covered.all() else []
        record = int(covered.argmin())
        for at in free:
            if (tally := controls[at].tally)[record] and not (tally & covered).any():
                yield from extended([*table, at], covered | tally)

    return next(filter(None, islice(extended([first], start.tally), _MOST_TRIES)), [])
