"""Find the columns that simulators ask for under their usual names, and read their labels."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.labels import name_key
from synthdash.core.ranges import OPEN, span
from synthdash.core.vocabulary import SUPPRESSED, folded, words
from synthdash.core.wording import quoted
from synthdash.io.export.columns import Layout, floats
from synthdash.io.export.population import by_label, is_filled, labels_of

Columns = Mapping[str, pd.Series]
"""Enough of each column to tell what it holds, as `values` gives it."""

WORK = re.compile("work|job|employ|travail|arbeit|trabajo", re.IGNORECASE)
SCHOOL = re.compile("school|educ|study|univ|college|[eé]cole|schule|escuela", re.IGNORECASE)
"""What the name of an activity says of it."""

PERIODS = {"year": 1, "month": 12, "week": 52}
"""The periods of an income, and how many of each make a year."""


def _meanings(alternatives: Mapping[Any, str]) -> dict[str, Any]:
    return {word: meaning for meaning, own in alternatives.items() for word in own.split("|")}


_YES_NO = _meanings({True: "yes|y|true|t|1|oui|ja|si", False: "no|n|false|f|0|non|nein"})
_STATUS_WORDS = _meanings(
    {
        "full time": "employed|working|worker|employee|self employed|in work|in employment"
        "|full time|fulltime|employed full time|full time employed|full time worker|actif occupe"
        "|en emploi|erwerbstatig|vollzeit|ocupado",
        "part time": "part time|parttime|employed part time|part time employed|part time worker"
        "|temps partiel|teilzeit",
        "student": "student|pupil|school|in education|full time student|etudiant|eleve|schuler"
        "|estudiante",
        "no job": "unemployed|inactive|economically inactive|retired|child|homemaker|not employed"
        "|not working|non worker|not in labor force|not in labour force|none|other|chomeur|inactif"
        "|retraite|erwerbslos|arbeitslos|rentner|parado|inactivo|jubilado",
    }
)
_ANSWERS = {word: "full time" if yes else "no job" for word, yes in _YES_NO.items()}
_STATUS_COLUMNS = {
    "employed|is_employed|worker|is_worker": _ANSWERS | _STATUS_WORDS,
    # The codes of ActivitySim, of the US census's PUMS and of INSEE's census.
    "pemploy": _meanings({"full time": "1", "part time": "2", "no job": "3|4"}),
    "ESR": _meanings({"full time": "1|2|4|5", "no job": "|0|3|6"}),
    "TACT": _meanings({"full time": "11", "student": "22", "no job": "12|21|23|24|25"}),
    "employment|employment_status|work_status|labour_force_status|labor_force_status|activity"
    "|economic_activity|status|occupation": _STATUS_WORDS,
}
_INCOME = re.compile(
    r"(household|hh|person|personal|annual|yearly|monthly|weekly|net|gross|disposable)*"
    r"income((per)?(year|month|week)(ly)?)?|hincp|pincp"
)


class Found(NamedTuple):
    """A column, and the function that gives the meaning of each of its labels, or None."""

    column: str
    meaning: Callable[[str], Any]

    def of(self, table: pd.DataFrame) -> pd.Series:
        """The meaning of each row's cell."""
        return by_label(table[self.column], self.meaning)


def named(columns: Iterable[str], names: str) -> list[str]:
    """The columns that have one of these names, however it is spelled, in the order of the names.

    >>> named(["Gender", "age", "SEX"], "sex|gender")
    ['SEX', 'Gender']
    """
    own = [column for column in columns if isinstance(column, str)]
    return [c for name in names.split("|") for c in own if name_key(c) == name_key(name)]


def _word(label: str) -> str:
    return re.sub(r"[\W_]+", " ", folded(label)).strip()


def _find(columns: Columns, names: str, meaning: Callable[[str], Any]) -> Found | None:
    """The first of the columns so named in which every label has a meaning."""
    for name in named(columns, names):
        labels = labels_of(columns[name])
        if labels and all(meaning(one) is not None or _is_missing(one) for one in labels):
            return Found(name, meaning)
    return None


def _is_missing(label: str) -> bool:
    return label.casefold() in SUPPRESSED


def _lookup(meanings: Mapping[str, Any]) -> Callable[[str], Any]:
    return lambda label: meanings.get(_word(label))


def find_age(persons: Columns) -> Found | None:
    """Ages as completed years. A last class such as "85+" gives its first year."""

    def years(label: str) -> int | None:
        if re.fullmatch(r"[0-9]{1,3}(\.\d+)?", label):
            return int(label.partition(".")[0])
        return found[0] if (found := span(label)) and 0 < found[0] < found[1] == OPEN else None

    return _find(persons, "age|AGEP|AGED", years)


def is_whole(column: pd.Series) -> bool:
    """Whether every cell is a whole number from 0 up, or missing."""
    return all(label.isdecimal() or _is_missing(label) for label in labels_of(column))


def is_yes_or_no(column: pd.Series) -> bool:
    """Whether every cell is one of the two, or missing."""
    return all(_word(label) in _YES_NO or _is_missing(label) for label in labels_of(column))


def find_sex(persons: Columns) -> Found | None:
    """Sexes as 1 for men and 2 for women."""
    codes = dict.fromkeys(words("men"), 1) | dict.fromkeys(words("women"), 2)
    return _find(persons, "sex|gender|sexe", _lookup(codes))


def find_licence(persons: Columns) -> Found | None:
    """Whether each person may drive, as "yes" or "no"."""
    names = "hasLicense|has_licence|license|licence|driving_license|driving_licence|drivers_license"
    return _find(persons, names, _lookup({w: "yes" if yes else "no" for w, yes in _YES_NO.items()}))


def find_car_availability(persons: Columns) -> Found | None:
    """Whether each person has the use of a car: "always", "sometimes" or "never"."""
    meanings = {word: "always" if yes else "never" for word, yes in _YES_NO.items()}
    meanings |= _meanings({"always": "always|all", "sometimes": "sometimes|some"})
    meanings |= _meanings({"never": "never|none"})
    return _find(persons, "carAvail|car_availability|car_available", _lookup(meanings))


def find_cars(households: Columns) -> Found | None:
    """Each household's number of cars. A class such as "2+" gives its least number."""

    def least(label: str) -> int | None:
        return max(found[0], 0) if (found := span(label)) else None

    return _find(households, "auto_ownership|VEHICL|cars|vehicles|autos|VEH", least)


class Status(NamedTuple):
    """Who works or studies, by a column if one is `found`, and else by where they go."""

    found: Found | None
    jobs: list[str]
    schools: list[str]

    @property
    def sources(self) -> list[str]:
        """The columns that it reads."""
        return [self.found.column] if self.found else self.jobs

    def of(self, persons: pd.DataFrame) -> pd.Series:
        """Each person's "full time", "part time", "student" or "no job", or None if unknown."""
        status = np.full(len(persons), "no job", dtype=object)
        if self.found:
            status = self.found.of(persons).to_numpy(copy=True)
        unknown = pd.isna(status) | (self.found is None)
        for name in self.schools:
            status[is_filled(persons[name]) & (unknown | (status == "no job"))] = "student"
        for name in self.jobs:
            status[is_filled(persons[name]) & unknown] = "full time"
        return pd.Series(status, persons.index, dtype=object)


def find_status(persons: Columns, layout: Layout, file: str, notes: list[str]) -> Status | None:
    """A column of statuses counts if some label in it means work. The note names any unknown."""
    activities = [name for name in layout.activities if name in persons]
    jobs, schools = ([*filter(kind.search, activities)] for kind in (WORK, SCHOOL))
    for names, meanings in _STATUS_COLUMNS.items():
        for name in named((column for column in persons if column not in activities), names):
            meaning = _lookup(meanings)
            read = {label: meaning(label) for label in labels_of(persons[name])}
            unknown = [label for label, own in read.items() if not (own or _is_missing(label))]
            works = any(own in ("full time", "part time") for own in read.values())
            if not read or (not works and (unknown or meanings is _STATUS_WORDS)):
                continue  # it is about something else
            if unknown and all(map(str.isdecimal, unknown)):
                continue  # it has codes of its own
            if unknown:
                notes.append(
                    f'{file}: it is not known whether {quoted(unknown, 3)} in "{name}" means a '
                    'job. To say who has one, add a column "employed" of yes and no.'
                )
            return Status(Found(name, meaning), jobs, schools)
    return Status(None, jobs, schools) if jobs else None


class Income(NamedTuple):
    """A column of amounts of money, and their `period` if its name states one."""

    column: str
    period: str | None

    def of(self, table: pd.DataFrame) -> FloatArray:
        """Each row's amount, or NaN."""
        return floats(table[self.column])

    def summed(self, persons: pd.DataFrame, rows: IntArray, households: int) -> FloatArray:
        """The sum over the members of each household, or NaN where none has an income."""
        amounts = self.of(persons)
        known = (rows >= 0) & ~np.isnan(amounts)
        sums = np.bincount(rows[known], amounts[known], households).round(6)
        return np.where(np.bincount(rows[known], minlength=households) > 0, sums, np.nan)


def find_income(columns: Columns, layout: Layout, file: str, notes: list[str]) -> Income | None:
    """Brackets are no amounts, and neither are the categories 1, 2 and so on of a control."""
    names = [name for name in columns if _INCOME.fullmatch(name_key(str(name)))]
    for name in sorted(names, key=lambda name: name != "income"):
        amounts = floats(columns[name])
        others, known = labels_of(columns[name][np.isnan(amounts)]), amounts[~np.isnan(amounts)]
        are_codes = name in layout.labels and np.isin(known, range(100)).all()
        if len(known) and not are_codes and all(map(_is_missing, others)):
            if others:
                notes.append(f'{file}: took {quoted(others, 3)} in "{name}" for no income.')
            stated = re.search("year|month|week", re.sub("annual|incp", "year", name.casefold()))
            return Income(name, stated[0] if stated else None)
    return None
