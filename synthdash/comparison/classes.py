"""Put households and persons into the classes of Lenormand and Deffuant's Tables 4 and 5."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.assembly.inputs.ranges import spans
from synthdash.core.arrays import IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column, natural

AGE_STARTS = (0, 5, 15, 25, 35, 45, 55, 65, 75, 85)
LARGEST_SIZE = 6
"""It stands for all larger sizes too."""

Population = tuple[pd.DataFrame, pd.DataFrame]
"""Households and persons, laid out as `synthdash tabulate` reads them."""


class Classified(NamedTuple):
    """A population in categorical columns, with each person's `home` as a position.

    `households`: zone, type, size. `persons`: zone, age, activity, status. An age class is
    labelled by its first year, which is one of `starts`.
    """

    households: pd.DataFrame
    persons: pd.DataFrame
    home: IntArray
    starts: Sequence[int]

    @property
    def levels(self) -> dict[str, pd.DataFrame]:
        """Both tables, by name."""
        return {"households": self.households, "persons": self.persons}


def classify(population: Population, starts: Sequence[int] | None = None) -> Classified:
    """Without `starts`, single years go into ten classes, and age classes stay as they are.

    A family status is a role, which for heads and children goes with the household's type.
    """
    households, persons = map(Input, ("households", "persons"), population)
    home = _homes(households, persons)
    zone, kind = _column(households, "zone", "all"), _column(households, "type")
    size = np.bincount(home, minlength=len(kind)).clip(max=LARGEST_SIZE)
    ages, _, ends = spans(persons, "age")
    low, high = ends.reshape(-1, 2).T
    if starts is None:
        starts = AGE_STARTS if np.count_nonzero(low < high) <= 1 else np.unique(low).tolist()
    age = (np.searchsorted(starts, low, side="right") - 1).clip(min=0)
    roles, names = persons.coded("role")
    statuses = [
        f"{role} of {label}" if role in ("head", "child") else role
        for role in map(str.casefold, names)
        for label in kind.categories
    ]
    sizes = [*map(str, range(LARGEST_SIZE + 1))]
    homes = {"zone": zone, "type": kind, "size": _categorical(size, sizes)}
    people = {
        "zone": zone.take(home),
        "age": _categorical(ages, [str(starts[at]) for at in age]),
        "activity": _column(persons, "activity", "unknown"),
        "status": _categorical(roles * len(kind.categories) + kind.codes[home], statuses),
    }
    return Classified(pd.DataFrame(homes), pd.DataFrame(people), home, starts)


def _homes(households: Input, persons: Input) -> IntArray:
    own, theirs = (table.cells[table.column("household_id")] for table in (households, persons))
    home = pd.Index(own).get_indexer(theirs)
    if (home < 0).any():  # as when one table has 7 and the other "7"
        home = pd.Index(households.labels("household_id")).get_indexer(
            persons.labels("household_id")
        )
    if (home < 0).any():
        raise InputError(
            f"{persons.row(int(home.argmin()))}: this person's household is missing. Add it."
        )
    return home


def _column(table: Input, name: str, otherwise: str = "") -> pd.Categorical:
    """`otherwise` stands in for an empty cell, or for the whole column."""
    if otherwise and not find_column(table.cells, name):
        return _categorical(np.zeros(len(table.cells), dtype=np.int64), [otherwise])
    codes, labels = table.coded(name)
    return _categorical(codes, [label or otherwise for label in labels])


def _categorical(codes: IntArray, labels: list[str]) -> pd.Categorical:
    """Codes that have the same label become one category."""
    ordered = pd.Index(sorted(set(labels), key=natural), dtype=str)
    return pd.Categorical.from_codes(ordered.get_indexer(labels).astype(np.int32)[codes], ordered)
