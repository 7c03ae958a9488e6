"""The attributes of persons and households, in the classes to which MATSim casts them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, IntArray
from synthdash.core.frames import as_text
from synthdash.core.wording import quoted
from synthdash.io.export import usual_columns as usual
from synthdash.io.export.columns import Layout, cast, floats, number_types
from synthdash.io.export.markup import escaped
from synthdash.io.export.population import is_numbered, labels_of, unused_name
from synthdash.io.output.files import Table, values

_FILE = "population.xml.gz"
_JAVA = {"inf": "Infinity", "-inf": "-Infinity", "True": "true", "False": "false"}
_TEXTS = ("sex", "hasLicense", "carAvail", "subpopulation")
"""MATSim casts these to String."""

_NEEDS = {
    "age": "in whole years",
    "income": "in amounts of money",
    "employed": "yes or no",
    "vehicles": "a list of MATSim's vehicles",
}
"""MATSim casts these to other classes, and would stop at anything else of the same name."""

_DRIVING_AGE = 18


class Attributes:
    """Decides once what the columns mean, and then gives the attributes of each part."""

    def __init__(
        self, households: Table | None, persons: Table | None, layout: Layout, notes: list[str]
    ) -> None:
        homes, people = ({} if table is None else values(table) for table in (households, persons))
        self._layout = layout
        self._age, self._sex = usual.find_age(people), usual.find_sex(people)
        self._licence = usual.find_licence(people)
        self._car, self._cars = usual.find_car_availability(people), usual.find_cars(homes)
        self._status = usual.find_status(people, layout, _FILE, notes)
        self._earnings = usual.find_income(people, layout, _FILE, notes)
        self._income = usual.find_income(homes, layout, "households.xml.gz", notes)
        self.period = self._period(notes) if homes else "year"
        if self._status and self._status.found is None:
            notes.append(
                f'{_FILE}: "employed" is true for those who have a destination in '
                f"{quoted(self._status.jobs)}, since no column says who has a job."
            )
        texts = layout._replace(labels={*layout.labels, *_TEXTS})
        self._types = [{} if t is None else number_types(t, texts) for t in (households, persons)]
        linked = households if households is not None else persons
        self._numbered = (
            linked is not None and "household_id" in people and is_numbered(linked, "household_id")
        )
        self._kept = self._set_aside(people, notes)
        if people and self._income and not self._earnings:
            notes.append(
                f"{_FILE}: each person's \"income\" is an equal share of their household's "
                f'"{self._income.column}", since they have none of their own.'
            )

    def _period(self, notes: list[str]) -> str:
        if (income := self._income or self._earnings) is None:
            return "year"
        if self._income is None:
            notes.append(
                f'households.xml.gz: each income is the sum of the members\' "{income.column}".'
            )
        if income.period is None:
            notes.append(
                f'households.xml.gz: took "{income.column}" for a yearly income. If it is not, '
                "name the column monthly_income or weekly_income."
            )
        return income.period or "year"

    def _set_aside(self, people: usual.Columns, notes: list[str]) -> dict[str, str]:
        """New names for the columns that have one of MATSim's, and hold something else."""
        fits = {
            "age": self._age and self._age.column == "age" and usual.is_whole(people["age"]),
            "income": self._earnings and self._earnings.column == "income",
            "employed": "employed" in people and usual.is_yes_or_no(people["employed"]),
        }
        kept = {}
        for name, need in _NEEDS.items():
            if name in people and not fits.get(name) and labels_of(people[name]):
                kept[name] = unused_name(name, people.keys())
                notes.append(
                    f'{_FILE}: "{name}" is not {need}, which MATSim expects, so yours is kept as '
                    f'"{kept[name]}".'
                )
        return kept

    def of_persons(
        self, people: pd.DataFrame, homes: pd.DataFrame | None, rows: IntArray
    ) -> pd.DataFrame:
        """Their own columns, their home's zones, and MATSim's. `rows` has their households."""
        made: dict[str, Any] = {}
        if homes is not None:
            zones = (zone for zone in self._layout.zones if zone in homes and zone not in people)
            made |= {zone: homes[zone].array.take(rows, allow_fill=True) for zone in zones}
            if self._income:
                made["householdIncome"] = np.append(self._income.of(homes), np.nan)[rows]
                made["income"] = made["householdIncome"] / np.bincount(rows + 1)[rows + 1]
        if "household_id" in people:
            ids = people["household_id"]
            as_they_are = ids.dtype.kind in "iu" or not self._numbered
            made["householdId"] = ids if as_they_are else pd.array(floats(ids), "Int64")
        made |= {name: as_text(people[name]) for name in _TEXTS if name in people}
        if self._age:
            made["age"] = pd.array(self._age.of(people).to_numpy(float), "Int64")
        if self._sex and "sex" not in people:
            made["sex"] = as_text(people[self._sex.column])
        for name, found in (("hasLicense", self._licence), ("carAvail", self._car)):
            if found:
                made[name] = found.of(people)
        if self._status:
            status = self._status.of(people)
            works = status.isin(["full time", "part time"]).to_numpy()
            made["employed"] = pd.arrays.BooleanArray(works, status.isna().to_numpy())
        if self._earnings:
            made["income"] = self._earnings.of(people)
        own = cast(people, self._types[1]).drop(columns=self._layout.coordinates, errors="ignore")
        return own.rename(columns=self._kept).assign(**made)

    def of_households(self, homes: pd.DataFrame) -> pd.DataFrame:
        """Their own columns, with an income as a Double."""
        own = cast(homes, self._types[0])
        return own.assign(**{self._income.column: self._income.of(homes)}) if self._income else own

    def incomes(
        self, homes: pd.DataFrame, people: pd.DataFrame | None, rows: IntArray
    ) -> pd.Series:
        """Each household's own income, or else that of its members."""
        if self._income:
            return pd.Series(self._income.of(homes))
        if self._earnings and people is not None:
            return pd.Series(self._earnings.summed(people, rows, len(homes)))
        return pd.Series(np.full(len(homes), np.nan))

    def drives(self, people: pd.DataFrame, homes: pd.DataFrame | None, rows: IntArray) -> BoolArray:
        """Everyone does, unless they are known to lack a licence or a car, or to be too young."""
        drives = np.ones(len(people), dtype=bool)
        if self._age:
            drives &= ~(self._age.of(people).to_numpy(float) < _DRIVING_AGE)
        if self._licence:
            licence = self._licence.of(people).to_numpy()
            drives = (licence == "yes") | (drives & (licence != "no"))
        if self._car:
            drives &= self._car.of(people).to_numpy() != "never"
        elif self._cars and homes is not None:
            drives &= np.append(self._cars.of(homes).to_numpy(float), np.nan)[rows] != 0
        return drives


def attribute_line(name: str, column: pd.Series) -> Callable[[Any], str]:
    """The function that writes a cell of this column, with its Java class."""
    kind = {"i": "Integer", "u": "Integer", "f": "Double", "b": "Boolean"}.get(column.dtype.kind)
    if kind == "Integer" and (column.dropna().astype(float).abs() >= 2**31).any():
        kind = "Long"
    start = f'\t\t\t<attribute name="{escaped(name)}" class="java.lang.{kind or "String"}">'
    if kind is None:
        return lambda value: f"{start}{escaped(value)}</attribute>\n"
    if kind in ("Integer", "Long"):
        return lambda value: f"{start}{value}</attribute>\n"
    return lambda value: f"{start}{_JAVA.get(text := str(value), text)}</attribute>\n"
