"""Sort the persons into the groups that the destinations, the flows and the targets name."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.vocabulary import ZONE_WORDS
from synthdash.core.wording import quoted
from synthdash.placement.inputs.people import People
from synthdash.placement.inputs.selection import matching, values_in

_NO_GROUPS = ("id", "name", "person_id", "household_id", "source_id", "weight", "building")


class Grouping(NamedTuple):
    """The population's `column` of groups, which may be "", and each record's value in it."""

    column: str
    codes: IntArray
    labels: list[str]

    def of_rows(self, table: Input) -> tuple[IntArray, list[str]]:
        """The group of each row of a table. The group "" is for everyone."""
        if self.column and (name := _column_in(table, self.column)):
            return table.coded(name)
        return np.zeros(len(table.cells), dtype=np.int64), [""]

    def members(self, groups: Sequence[str], place: str, notes: list[str]) -> BoolArray:
        """Which of the column's values, a row each, belong to which of the groups."""
        everyone = np.ones(len(self.labels), dtype=bool)
        held = np.array([matching(g, self.labels, place) if g else everyone for g in groups]).T
        if empty := [group for group, own in zip(groups, held.T, strict=True) if not own.any()]:
            cause = (
                f'{place}: nobody has the {self.column} {quoted(empty)}. The values of "'
                f'{self.column}" are {values_in(self.labels)}.'
            )
            if len(empty) == len(groups):
                raise InputError(f"{cause} Name the groups by those, or by ranges of them.")
            notes.append(cause)
        return held

    def one_of(self, groups: Sequence[str], place: str, notes: list[str]) -> IntArray:
        """Each record's only group, or else the group "" if that is among them, or else -1."""
        held, names = self.members(groups, place, notes), np.array(groups, dtype=object)
        held[:, names == ""] &= ~held[:, names != ""].any(axis=1, keepdims=True)
        if (twice := held.sum(axis=1) > 1).any():
            at = int(twice.argmax())
            raise InputError(
                f'{place}: the {self.column} "{self.labels[at]}" is in both of the groups '
                f"{quoted(names[held[at]][:2])}. Let the groups not overlap."
            )
        return np.where(held.any(axis=1), held.argmax(axis=1), -1)[self.codes]


def grouping(
    people: People, by: str, tables: Sequence[tuple[Input, Sequence[str]]], notes: list[str]
) -> Grouping:
    """Group by the column `by`, or else by one that the persons share with one of the `tables`.

    Each table comes with the names of its own columns.
    """
    if not by:
        for table, own in tables:
            if not by and (by := _shared_column(people, table, own)):
                notes.append(f'{table.name}: its column "{by}" sorts the persons into groups.')
    if not by:
        for table in (table for table, _ in tables if find_column(table.cells, "group")):
            raise InputError(
                f'{table.name}: it has a column "group". Say which of the population\'s columns '
                "those groups are of, with --by, or rename it."
            )
        return Grouping("", np.zeros(len(people.home), dtype=np.int64), [""])
    return Grouping(by, *people.coded(by, "by"))


def has_groups(table: Input, by: str) -> bool:
    """Whether a table has a column for the groups."""
    return _column_in(table, by) is not None


def _column_in(table: Input, by: str) -> str | None:
    return find_column(table.cells, by) or find_column(table.cells, "group")


def _shared_column(people: People, table: Input, own: Sequence[str]) -> str:
    """A column of the persons, and no zone, in which most of the table's values occur."""
    apart = {find_column(table.cells, name) for name in (*own, *_NO_GROUPS)}
    for name in (n for n in table.cells if n not in apart and not ZONE_WORDS.search(n)):
        if find_column(people.records.cells, name):
            groups = [*filter(None, table.coded(name)[1])]
            labels = people.records.coded(name)[1] if 0 < len(groups) <= 100 else []
            found = pd.Series(
                [matching(g, labels, table.name).any() for g in groups * bool(labels)]
            )
            if len(found) and found.mean() >= 0.5:
                return name
    return ""
