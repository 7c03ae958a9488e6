"""A result's households and persons, with what they can be compared with."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.labels import Place, find_column, natural
from synthdash.core.vocabulary import folded
from synthdash.crosstabs.records import Column, Records

OF_HOUSEHOLD = " (household)"
"""Ends the name of a person's attribute that is their household's."""

_ID = re.compile(r"(household|hh|person|source|partner|mother|father)?[_ ]?id", re.IGNORECASE)
_ZONE = re.compile(
    r"(zone|taz|maz|block|blockgroup|tract|ward|district|puma|county|region|iris|commune"
    r"|municipality|[lm]soa|sa[1-4])(_?(id|code))?"
)
_AGE = re.compile(r"(age|agep|aged|agerevq?|alter|edad|eta|leeftijd)([_ ].*)?|.*[_ ]age")
_SEX = re.compile(r"sex|sexe|sexo|sesso|gender|geschlecht|geslacht")


class Reference(NamedTuple):
    """Other people to show beside a population, with a weight for each of their records.

    Its `role` is "sample", "controls" or "pinned". A sample is scaled to the population's total.
    """

    role: str
    name: str
    people: "People"
    weights: FloatArray


class Controls(NamedTuple):
    """Published counts, with the labels of each one in a `Column` per attribute.

    `obtained` is what the population has of each count, where the task knows it. A control is
    then shown only for a cell that counts the very same people. `misses` numbers each control
    that is missed, and is -1 for the others.
    """

    name: str
    columns: list[Column]
    wanted: FloatArray
    obtained: FloatArray | None = None
    misses: IntArray | None = None


class Published(NamedTuple):
    """Figures that are no counts, such as deciles, under a `title`.

    `cells` has the obtained and the published number of each figure as text, by name and group.
    """

    title: str
    cells: dict[tuple[str, str], tuple[str, str]]


class Interval(NamedTuple):
    """The ends of each cell's interval, and a `caption` that says what they mean."""

    low: FloatArray
    high: FloatArray
    caption: str

    def map(self, change: Callable[[FloatArray], FloatArray]) -> Self:
        """The same change made to both ends."""
        return self._replace(low=change(self.low), high=change(self.high))


class Page(NamedTuple):
    """Some `rows` out of `total`, and for each the number of its household, or -1."""

    rows: pd.DataFrame
    total: int
    homes: IntArray


class People:
    """The records of each level, such as "households" and "persons".

    `home` is each person's position among the households, or -1. `geographies` are the columns of
    zones, finest first. With `weights`, a level's record stands for that many. A task's subclass
    adds its sample, its controls and its intervals.
    """

    opening: tuple[str, ...] = ()
    """The attributes to show first."""

    id_columns: tuple[str, ...] = ()
    """The attributes whose numbers name things, as those of the zones do, and are never binned."""

    share = 1.0
    """How much of the whole population these are, where only a part was drawn."""

    def __init__(
        self,
        levels: Mapping[str, Records],
        home: IntArray | None = None,
        geographies: Sequence[str] = (),
        weights: Mapping[str, FloatArray] | None = None,
    ) -> None:
        self.levels, self.home = dict(levels), home
        self.geographies, self._weights = tuple(geographies), dict(weights or {})

    @classmethod
    def of_tables(
        cls,
        tables: Mapping[str, pd.DataFrame | None],
        geographies: Sequence[str] = (),
        weights: Mapping[str, FloatArray] | None = None,
    ) -> Self:
        """From a table per level. "persons" belong to "households" by their `household_id`."""
        levels = {name: Records.of(table) for name, table in tables.items() if table is not None}
        return cls(levels, homes(levels), geographies, weights)

    def attributes(self, level: str) -> list[str]:
        """What a level can be counted by: no ids or coordinates, and the zones last."""
        names = self.levels[level].columns
        points = [n[:-1] for n in names if f"_{n}".endswith("_x") and f"{n[:-1]}y" in names]
        coordinates = {start + axis for start in points for axis in "xy"}
        own = [name for name in names if name not in coordinates and not _ID.fullmatch(name)]
        if self._is_member(level):
            shared = self.attributes("households")
            own += [name + OF_HOUSEHOLD * (name not in self.geographies) for name in shared]
        return sorted(dict.fromkeys(own), key=lambda name: name in self.geographies)

    def having(self, names: Sequence[str]) -> "People":
        """The same people, in records that have these attributes."""
        return self

    def column(self, level: str, name: str) -> Column | None:
        """An attribute of each record, or None if the level lacks it."""
        if level in self.levels and name in self.levels[level].columns:
            own = self.levels[level].coded(name)
            if name in self.geographies or name in self.id_columns:
                return own.as_labels()
            return own.as_numbers() if _AGE.fullmatch(folded(name)) else own
        if self.home is None or not self._is_member(level):
            return None
        column = self.column("households", name.removesuffix(OF_HOUSEHOLD))
        return column and column.through(self.home)

    def places(self) -> list[Place]:
        """The zones of every geography, the widest first."""
        found = []
        for name in reversed(self.geographies):
            columns = filter(None, (self.column(level, name) for level in self.levels))
            zones = {label for column in columns for label in column.present()} - {""}
            found += [(name, zone) for zone in sorted(zones, key=natural)]
        return found

    def counts(self, level: str, place: Place | None) -> FloatArray:
        """How many each record stands for in a place. A level with no such zones counts whole."""
        counts = self._weights.get(level, np.ones(self.levels[level].length))
        if place is None or (zones := self.column(level, place[0])) is None:
            return counts
        return counts * (np.array(zones.labels(), dtype=object) == place[1])[zones.codes]

    def references(self, level: str, place: Place | None) -> Iterable[Reference]:
        """The sample or the truth, where there is one."""
        return ()

    def controls(self, level: str, names: Sequence[str], place: Place | None) -> Iterator[Controls]:
        """The published tables that count a place by these attributes, the best first."""
        return iter(())

    def published(self, level: str, names: Sequence[str], place: Place | None) -> Published | None:
        """The figures on these attributes that cannot stand in the cells of their table."""
        return None

    def interval(
        self, level: str, cells: IntArray, count: int, place: Place | None
    ) -> Interval | None:
        """The interval of each of `count` cells, given each record's cell, if there is one."""
        return None

    def page(
        self, level: str, place: Place | None, chosen: BoolArray, start: int, size: int
    ) -> Page:
        """Up to `size` rows from `start` on, among those of the `chosen` records in a place."""
        counts = self.counts(level, place)
        found = np.flatnonzero(chosen & (counts != 0))
        at = found[start : start + size]
        rows = self.levels[level].take(at)
        if (counts[found] != 1).any():
            rows.insert(0, "stands for", counts[at].round(3), allow_duplicates=True)
        if self.home is None or level not in ("households", "persons"):
            return Page(rows, len(found), np.full(len(at), -1))
        return Page(rows, len(found), self.home[at] if level == "persons" else at)

    def household(self, number: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The row of one of a page's households, and the rows of its members."""
        members = np.flatnonzero(self.home == number)
        households, persons = self.levels["households"], self.levels["persons"]
        return households.take(np.array([number])), persons.take(members)

    @cached_property
    def age_and_sex(self) -> tuple[str, list[str]] | None:
        """The level for an age pyramid, with its attributes of age and, if it has one, of sex."""
        for level in sorted(self.levels, key=lambda level: level != "persons"):
            names = sorted(self.levels[level].columns, key=len)
            age, sex = ([n for n in names if kind.fullmatch(folded(n))] for kind in (_AGE, _SEX))
            if age and (sex or level == "persons"):
                return level, [age[0], *sex[:1]]
        return None

    def _is_member(self, level: str) -> bool:
        return level == "persons" and self.home is not None


def homes(levels: Mapping[str, Records]) -> IntArray | None:
    """Each person's position among the households, if a `household_id` in both tells it."""
    ids = []
    for level in ("households", "persons"):
        header = pd.DataFrame(columns=[*levels[level].columns] if level in levels else [])
        if (name := find_column(header, "household_id")) is None:
            return None
        ids.append(levels[level].columns[name].cells)
    if ids[0].duplicated().any():
        return None
    if ids[0].dtype != ids[1].dtype:
        own, theirs = map(Column.of, ids)
        row = {label: at for at, label in enumerate(own.labels())}
        return np.array([row.get(label, -1) for label in theirs.labels()], int)[theirs.codes]
    return pd.Index(ids[0]).get_indexer(ids[1])


def zone_columns(table: pd.DataFrame) -> list[str]:
    """The columns that are named like zones, finest first.

    >>> zone_columns(pd.DataFrame({"District": ["A", "A"], "age": [1, 2], "taz_id": [1, 2]}))
    ['taz_id', 'District']
    """
    named = [name for name in table.columns if _ZONE.fullmatch(str(name).casefold())]
    return sorted(named, key=lambda name: -table[name].nunique())
