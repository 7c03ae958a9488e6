"""Settle which columns are matched on and copied, and what each donor weighs."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.wording import quoted
from synthdash.enrichment.matching.problem import MatchingProblem
from synthdash.enrichment.settings import numbers_in

PREFIX = "survey_"
"""Put before the name of a copied column that the population has too."""

_WEIGHTS = re.compile(r"weight|wgt|(?<![a-z])(?:wt|poids|pond)(?![a-z])", re.IGNORECASE)
_ID = re.compile(r"(?i:(?:^|[\W_])(?:hh|household|person|p|h)?id)$|[a-z]I[Dd]$")


class Choice(NamedTuple):
    """The survey's columns to match `on`, and the population's name for each that is `copied`."""

    on: list[str]
    copied: dict[str, str]
    notes: list[str]


def choose_columns(
    population: Input, survey: Input, on: Sequence[str], copy: Sequence[str], weight: str | None
) -> Choice:
    """Only the headers are read. By default shared columns are matched, and the others copied."""
    weights, notes = _weight_column(survey, weight), []
    others = [name for name in survey.cells if name and name != weights]
    shared = [name for name in others if find_column(population.cells, name)]
    attributes = list(dict.fromkeys(map(survey.column, on)))
    for name in attributes:
        population.column(name)
    if not attributes:
        if not (attributes := [name for name in shared if not is_id(name)]):
            raise InputError(
                f"{survey.name}, header: it shares no attribute with {population.name}. Give the "
                "columns to match on the same name in both."
            )
        notes.append(
            f"No attribute was chosen, so the shared ones were matched: {quoted(attributes, 12)}. "
            "Choose them with --on, the most important first."
        )
    columns = [*map(survey.column, copy)] or [name for name in others if name not in shared]
    if not columns:
        raise InputError(
            f"{survey.name}, header: it has no column that {population.name} lacks. Name the "
            "columns to copy with --copy."
        )
    copied = {name: PREFIX * bool(find_column(population.cells, name)) + name for name in columns}
    for name, new in copied.items():
        if new != name and (find_column(population.cells, new) or new in copied):
            raise InputError(
                f'{survey.name}, header: "{name}" cannot be copied, since both that name and '
                f'"{new}" are taken. Rename it.'
            )
    if not weight:
        notes += _doubts_on_weights(survey, weights, columns)
    return Choice(attributes, copied, notes)


def _doubts_on_weights(survey: Input, default: str | None, copied: list[str]) -> list[str]:
    """Warn if the default passes over the survey's weights, or may take body weights for them."""
    if default and (default in copied or find_column(survey.cells, "height")):
        return [
            f'{survey.name}: donors were weighted by "{default}". If that is a body weight, rename '
            "it, or choose the survey's weights with --weight."
        ]
    if not default and (likely := [name for name in survey.cells if _WEIGHTS.search(name)]):
        return [
            f"{survey.name}: all donors count alike. If {quoted(likely[:1])} has the survey's "
            "weights, choose it with --weight."
        ]
    return []


def _weight_column(survey: Input, chosen: str | None) -> str | None:
    return survey.column(chosen) if chosen else find_column(survey.cells, "weight")


def is_id(column: str) -> bool:
    """Whether a column's name says that it identifies records, as `household_id` and `hhid` do."""
    return bool(_ID.search(column))


def donor_weights(problem: MatchingProblem, column: str | None) -> FloatArray:
    """What each donor counts for."""
    survey = problem._survey
    if not (column := _weight_column(survey, column)):
        return np.ones(len(survey.cells))
    weights = numbers_in(survey, column, problem.decimal_comma)
    if not weights.any():
        raise InputError(
            f'{survey.name}, column "{column}": every weight is 0. Choose another column.'
        )
    return weights
