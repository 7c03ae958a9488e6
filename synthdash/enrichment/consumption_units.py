"""Count each household's consumption units, by the OECD-modified scale."""

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.ranges import parse
from synthdash.enrichment.problem import Problem
from synthdash.enrichment.settings import check_name, column_numbers

_CONVERT = (
    " For each household's whole income, give --consumption-units (consumption_units in Python)."
)
_WEIGHT = " The deciles count persons, so --weight should name the household's size."

PER_UNIT_NOTE = (
    "INSEE's figures are incomes per consumption unit, and so are the values drawn from them."
    f"{_CONVERT}{_WEIGHT}"
)

PERSONS = "persons."
"""What marks a column as one of the table of persons."""

_UNITS = "consumption_units"
_KEY = "household_id"
_ADULT_AGE = 14
_CURE = (
    "Name a column of units, or the two that count persons of 14 or over and children under 14, "
    'as in "adults,children", or the ages in a table of persons, as in "persons.age".'
)


def without_advice_taken(notes: list[str], converted: bool, weighted: bool) -> list[str]:
    """The notes, less what the one on INSEE's figures asks for and the run already does."""
    kept = []
    for note in notes:
        if note.endswith(PER_UNIT_NOTE):
            if converted and weighted:
                continue
            note = note.replace(_CONVERT, "") if converted else note
            note = note.removesuffix(_WEIGHT) if weighted else note
        kept.append(note)
    return kept


def added_columns(name: str, source: str | None) -> list[str]:
    """The columns that a run adds: the drawn values, then any units and household's total.

    >>> added_columns("income", "adults,children")
    ['income_per_unit', 'consumption_units', 'household_income']
    """
    if source is None:
        return [name]
    units = [] if str(source).strip().casefold() == _UNITS else [_UNITS]
    return [f"{name}_per_unit", *units, f"household_{name}"]


def check_names(problem: Problem, name: str, source: str | None) -> None:
    """Refuse a blank name, and one that gives a column which the population has."""
    if source is None or not isinstance(name, str) or not name.strip():
        check_name(problem, name)
    for column in added_columns(name, source):
        if source is not None and column == _UNITS and find_column(problem.population, _UNITS):
            raise InputError(
                f"{problem._coded.population.name}, header row: there is already a column "
                f'"{_UNITS}". Take the units from it, or remove it.'
            )
        check_name(problem, column)


def source_columns(
    population: Input, persons: Input | None, source: str
) -> tuple[Input, list[str]]:
    """The table and the columns that `source` names. Only the headers are read."""
    if not isinstance(source, str):
        raise InputError(f"consumption units: {source!r} is not text. {_CURE}")
    table, names = population, [source.strip()]
    if find_column(population.cells, names[0]):
        return table, names
    if names[0].startswith(PERSONS):
        if persons is None:
            raise InputError(
                f'consumption units: "{source}" needs a table of persons. Give one with --persons '
                "(persons in Python and in a scenario), or name columns of the population."
            )
        population.column(_KEY)
        persons.column(_KEY)
        table, names = persons, [names[0].removeprefix(PERSONS)]
    else:
        names = [name.strip() for name in source.split(",")]
    if len(names) > 2 or not all(names) or len({*map(str.casefold, names)}) < len(names):
        raise InputError(f'consumption units: "{source}" is not one column or two. {_CURE}')
    for name in names:
        if find_column(table.cells, name) is None:
            raise InputError(f'{table.name}, header: there is no column "{name}". {_CURE}')
    return table, names


def household_units(problem: Problem, source: str | None) -> FloatArray | None:
    """Each household's consumption units from the columns that `source` names, if it is given."""
    if source is None:
        return None
    if problem.categorical:
        raise InputError(
            f"{problem._coded.published.name}: these figures are categories, which cannot be "
            "multiplied by consumption units. Give quantiles, or leave the units out."
        )
    population = problem._coded.population
    table, names = source_columns(population, problem._coded.persons, source)
    if table is not population:
        adults, children = _members(population, table, names[0])
        cause = f"{table.name} has nobody in this household. Add its persons, or remove the row."
    elif len(names) == 2:
        adults, children = (column_numbers(problem, name) for name in names)
        cause = f'"{names[0]}" and "{names[1]}" are both 0. Correct them, or remove the row.'
        broken = (adults % 1 > 0) | (children % 1 > 0)
        _refuse(population, broken, f'"{source}" must count whole persons. Correct the row.')
    else:
        units = column_numbers(problem, names[0])
        cause = f'"{names[0]}" is under 1, but the first person counts for 1 unit. {_CURE}'
        _refuse(population, units < 1, cause)
        return units
    _refuse(population, adults + children == 0, cause)
    return oecd_modified(adults, children)


def oecd_modified(adults: FloatArray, children: FloatArray) -> FloatArray:
    """1 for the first adult, 0.5 for each other person of 14 or over, and 0.3 for each child.

    In a household of children alone, the first of them counts for 1.

    >>> oecd_modified(np.array([1, 2, 0]), np.array([0, 2, 2])).tolist()
    [1.0, 2.1, 1.3]
    """
    return (5 * adults + 3 * children + np.where(adults > 0, 5, 7)) / 10


def _members(population: Input, persons: Input, column: str) -> tuple[FloatArray, FloatArray]:
    """Each household's number of persons of 14 or over, and of children under 14."""
    ids = pd.DataFrame({_KEY: population.labels(_KEY)})
    population.refuse_repeats(ids, "Give each household its own id.")
    home = pd.Index(ids[_KEY]).get_indexer(pd.Index(persons.labels(_KEY)))
    known = home >= 0  # the population may be a part of the one that the persons belong to
    codes, labels = persons.coded(column)
    is_child = np.zeros(len(labels), bool)
    for at in np.unique(codes[known]):
        ages = parse(labels[at])
        if ages is None or ages.high < 0 or (ages.low < _ADULT_AGE <= ages.ends[1]):
            cause = (
                f'"{labels[at]}" in column "{column}" does not tell whether the person is under '
                "14. Give ages in years, or in classes of which one starts at 14."
            )
            _refuse(persons, known & (codes == at), cause)
        else:
            is_child[at] = ages.low < _ADULT_AGE
    child = is_child[codes[known]]
    adults, children = (np.bincount(home[known], who, len(ids)) for who in (~child, child))
    return adults.astype(float), children.astype(float)


def _refuse(table: Input, wrong: BoolArray, cause: str) -> None:
    if wrong.any():
        raise InputError(f"{table.row(int(wrong.argmax()))}: {cause}")
