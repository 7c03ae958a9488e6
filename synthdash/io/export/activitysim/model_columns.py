"""Make the columns that ActivitySim's example models read, where a population has other ones.

The codes are those of constants.yaml in ActivitySim's example prototype_mtc.
"""

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.wording import listing, quoted
from synthdash.io.export import usual_columns as usual
from synthdash.io.export.activitysim.housing import GROUP_QUARTERS
from synthdash.io.export.columns import Layout, floats
from synthdash.io.export.population import by_label, labels_of

NEEDED = {
    "households.csv": ("income", "HHT", "auto_ownership", "num_workers"),
    "persons.csv": ("age", "sex", "pemploy", "pstudent", "ptype"),
}
"""What the example reads, apart from the ids, the home zone, hhsize and PNUM."""

Made = dict[str, FloatArray]


class ModelColumns:
    """Decides once what can be made, and then makes it for each part of the population.

    `sources` has the columns from which each is made.
    """

    def __init__(
        self, homes: usual.Columns, people: usual.Columns, layout: Layout, notes: list[str]
    ) -> None:
        self._age, self._sex = usual.find_age(people), usual.find_sex(people)
        self._cars = usual.find_cars(homes)
        self._income = usual.find_income(homes, layout, "households.csv", notes)
        self._earnings = self._status = None
        if not (self._income or "income" in homes):
            self._earnings = usual.find_income(people, layout, "persons.csv", notes)
        if not {"pemploy", "pstudent"} <= people.keys():
            self._status = usual.find_status(people, layout, "persons.csv", notes)
        self.sources = self._person_sources(people)
        self.sources |= self._household_sources(homes, people)

    def _person_sources(self, people: usual.Columns) -> dict[str, list[str]]:
        sources = {}
        if self._age and not ("age" in people and usual.is_whole(people["age"])):
            sources["age"] = [self._age.column]
        if self._sex and not ("sex" in people and {*labels_of(people["sex"])} <= {"1", "2"}):
            sources["sex"] = [self._sex.column]
        if self._age and (self._status or {"pemploy", "pstudent"} <= people.keys()):
            status = self._status.sources if self._status else ["pemploy", "pstudent"]
            lacking = (name for name in ("pemploy", "pstudent", "ptype") if name not in people)
            sources |= {name: [self._age.column, *status] for name in lacking}
        return sources

    def _household_sources(
        self, homes: usual.Columns, people: usual.Columns
    ) -> dict[str, list[str]]:
        sources = {}
        if (income := self._income or self._earnings) and "income" not in homes:
            sources["income"] = [income.column]
        if self._sex and "HHT" not in homes:
            sources["HHT"] = [self._sex.column, *usual.named(people, "role")[:1]]
        if self._cars and self._cars.column not in ("auto_ownership", "VEHICL"):
            sources["auto_ownership"] = [self._cars.column]
        if "pemploy" in {*people, *self.sources} and not {"num_workers", "workers"} & homes.keys():
            sources["num_workers"] = ["pemploy"]
        return sources

    def of_persons(self, people: pd.DataFrame) -> Made:
        """The persons' columns among `sources`."""
        made = {}
        if "sex" in self.sources and self._sex:
            made["sex"] = self._sex.of(people).to_numpy(float)
        if self._age and self.sources.keys() & {"age", "pemploy", "pstudent", "ptype"}:
            made["age"] = self._age.of(people).to_numpy(float)
            if self._status:
                made |= _occupations(made["age"], self._status.of(people).to_numpy())
            made |= {
                name: floats(people[name]) for name in ("pemploy", "pstudent") if name in people
            }
            if "ptype" in self.sources:
                made["ptype"] = _person_types(made["age"], made["pemploy"], made["pstudent"])
        return {name: made[name] for name in NEEDED["persons.csv"] if name in self.sources}

    def of_households(
        self, homes: pd.DataFrame, people: pd.DataFrame, rows: IntArray, of_persons: Made
    ) -> Made:
        """The households' columns among `sources`. `rows` has each person's household."""
        made = {}
        if "income" in self.sources and (income := self._income or self._earnings):
            amounts = income.of(homes) if self._income else income.summed(people, rows, len(homes))
            made["income"] = amounts * usual.PERIODS[income.period or "year"]
        if "HHT" in self.sources and self._sex:
            made["HHT"] = _household_types(people, self._sex.of(people).to_numpy(float), rows)
            if GROUP_QUARTERS in homes:
                made["HHT"][floats(homes[GROUP_QUARTERS]) == 1] = 0
        if "auto_ownership" in self.sources and self._cars:
            made["auto_ownership"] = self._cars.of(homes).to_numpy(float)
        if "num_workers" in self.sources:
            codes = of_persons["pemploy"] if "pemploy" in of_persons else floats(people["pemploy"])
            workers = rows[np.isin(codes, (1, 2))]
            made["num_workers"] = np.bincount(workers, minlength=len(homes)).astype(float)
        return made


def _occupations(age: FloatArray, status: np.ndarray) -> Made:
    """Children of 6 to 15 go to school, and a student over 18 to a university."""
    child, student = age < 16, status == "student"
    pemploy = np.select([child, status == "full time", status == "part time"], [4, 1, 2], 3)
    pstudent = np.select([(child & (age >= 6)) | (student & (age <= 18)), student], [1, 2], 3)
    return {"pemploy": pemploy.astype(float), "pstudent": pstudent.astype(float)}


def _person_types(age: FloatArray, pemploy: FloatArray, pstudent: FloatArray) -> FloatArray:
    """The first type that fits. Anyone left is of type 4, an adult with no job."""
    types = {
        8: age < 6,
        7: age < 16,
        1: pemploy == 1,
        6: (pstudent == 1) & (age < 20),
        3: pstudent < 3,
        2: pemploy == 2,
        5: age >= 65,
    }
    return np.select([*types.values()], [*types], 4).astype(float)


def _household_types(people: pd.DataFrame, sex: FloatArray, rows: IntArray) -> FloatArray:
    """The US census's types, by the first member's sex. With no roles, any two are a family."""
    first = np.unique(rows, return_index=True)[1]
    size, woman = np.bincount(rows), sex[first] == 2
    couple, family = np.zeros(len(size), dtype=bool), size > 1
    if column := usual.named(people.columns, "role"):
        roles = by_label(people[column[0]], str.casefold).to_numpy()
        couple, family = (np.bincount(rows, roles == role) > 0 for role in ("partner", "child"))
    alone = size == 1
    return np.select([alone, couple, family], [4 + 2 * woman, 1, 2 + woman], 5.0 + 2 * woman)


def made_from(sources: dict[str, list[str]]) -> str:
    """Say from which of the user's columns each of ActivitySim's was made.

    >>> print(made_from({"sex": ["gender"], "pemploy": ["age", "job"], "ptype": ["age", "job"]}))
    sex from "gender"; pemploy and ptype from "age" and "job"
    """
    alike: dict[str, list[str]] = {}
    for name, own in sources.items():
        alike.setdefault(quoted(own), []).append(name)
    return "; ".join(f"{listing(names)} from {own}" for own, names in alike.items())
