"""A population as a placement sees it: its homes, and who lives in each."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.wording import quoted
from synthdash.crosstabs.people import zone_columns


class People(NamedTuple):
    """The `records` who can be sent somewhere are the persons, or else the households.

    `homes` has a row for each household, and then one for each person who is in none.
    """

    records: Input
    homes: Input
    home: IntArray
    """Of each record."""
    noun: str
    home_noun: str
    notes: tuple[str, ...] = ()

    def require(self, column: str, place: str) -> None:
        """Refuse a column that neither the records nor their households have."""
        if not any(find_column(table.cells, column) for table in (self.records, self.homes)):
            known = dict.fromkeys([*self.records.cells, *self.homes.cells])
            raise InputError(
                f'{place}: the population has no column "{column}". Choose among '
                f"{quoted(known, most=30)}."
            )

    def require_one_zone(self, column: str) -> None:
        """Refuse a household whose members are in several zones. The records have the column."""
        zone = self.records.coded(column)[0]
        if (apart := zone != zone[np.unique(self.home, return_index=True)[1]][self.home]).any():
            raise InputError(
                f'{self.records.row(int(apart.argmax()))}: "{column}" is not that of the others '
                "with this household_id. Give each household an id of its own, or rename "
                "household_id so that each person gets a home."
            )

    def coded(self, column: str, place: str) -> tuple[IntArray, list[str]]:
        """Each record's position among the labels of its own column, or else its household's."""
        self.require(column, place)
        if find_column(self.records.cells, column):
            return self.records.coded(column)
        codes, labels = self.homes.coded(column)
        return codes[self.home], labels


def people_of(households: Input | None, persons: Input | None) -> People:
    """Link the persons to their households. Those who share a household_id share a home."""
    if persons is None:
        if households is None:
            raise InputError("population: there are no households and no persons. Give either.")
        own = np.arange(len(households.cells))
        return People(households, households, own, "household", "household")
    if households is None and not find_column(persons.cells, "household_id"):
        return People(persons, persons, np.arange(len(persons.cells)), "person", "person")
    codes, ids = persons.coded("household_id")
    is_alone = np.array([not label for label in ids])[codes]
    if households is None:
        return _among(persons, np.where(is_alone, -1 - np.arange(len(codes)), codes))
    known = pd.Index(households.labels("household_id"))
    if known.has_duplicates:
        households.refuse_repeats(pd.DataFrame({"household_id": known}), "Give each its own id.")
    home = known.get_indexer(pd.Index(ids, dtype=object))[codes]
    if (lost := (home < 0) & ~is_alone).any():
        row = int(lost.argmax())
        raise InputError(
            f'{persons.row(row)}: household_id "{ids[codes[row]]}" is not in {households.name}. '
            "Add that household, or leave the cell empty for a person who is in none."
        )
    if is_alone.any():
        home[is_alone] = len(known) + np.arange(is_alone.sum())
        alone = persons.cells[is_alone].reindex(columns=households.cells.columns, fill_value="")
        households = Input(households.name, pd.concat([households.cells, alone]))
    return People(persons, households, home, "person", "household")


def _among(persons: Input, ids: IntArray) -> People:
    """The households that persons name. Their ids may start again in each zone."""
    home, apart = pd.factorize(ids)[0], list[str]()
    points = filter(None, (find_column(persons.cells, axis) for axis in "xy"))
    for column in (*zone_columns(persons.cells), *points):
        codes, labels = persons.coded(column)
        if (finer := pd.factorize(home * len(labels) + codes)[0]).max() > home.max():
            home, apart = finer, [*apart, column]
    note = (
        f"{persons.name}: some persons share a household_id but not their {quoted(apart)}, so "
        "they were taken for different households."
    )
    firsts = Input(persons.name, persons.cells.iloc[np.unique(home, return_index=True)[1]])
    return People(persons, firsts, home, "person", "household", (note,) * bool(apart))
