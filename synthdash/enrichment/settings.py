"""Check what the caller asks of an enrichment."""

from collections.abc import Collection
from numbers import Real

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.wording import quoted
from synthdash.enrichment.problem import Coded, Problem


def check_name(problem: Problem, name: str) -> None:
    """Refuse a name that is blank or taken."""
    population = problem._coded.population
    if not isinstance(name, str) or not name.strip():
        raise InputError("The new column has no name. Give it one, such as income.")
    if taken := find_column(population.cells, name.strip()):
        raise InputError(
            f'{population.name}, header row: there is already a column "{taken}". '
            "Choose another name, or remove that column."
        )


def column_numbers(problem: Problem, column: str) -> FloatArray:
    """The numbers in a column of the population."""
    return numbers_in(problem._coded.population, column, problem.decimal_comma)


def numbers_in(table: Input, column: str, decimal_comma: bool) -> FloatArray:
    """The numbers in a column, which may be text with a decimal comma."""
    cells = table.cells[[table.column(column)]]
    if decimal_comma:
        cells = cells.replace(r"^\s*(\d+),(\d+)\s*$", r"\1.\2", regex=True)
    return table._replace(cells=cells).numbers(column)


def household_weights(problem: Problem, column: str | None) -> FloatArray:
    """What each household counts for in the published figures."""
    population = problem._coded.population
    if column is None:
        return np.ones(len(population.cells))
    weights = column_numbers(problem, column)
    if not weights.any():
        raise InputError(
            f'{population.name}, column "{column}": every weight is 0. Choose another column.'
        )
    return weights


def fitted_figures(problem: Problem, held_out: Collection[str]) -> BoolArray:
    """Which published figures are fitted, once some attributes or quantiles are held out."""
    published = problem._coded.published
    choices = [*problem._coded.attributes, *published.amount_columns]
    if unknown := [name for name in held_out if name not in choices]:
        raise InputError(
            f"{published.name} has no {quoted(unknown)} to hold out. "
            f"Choose among {quoted(choices, most=20)}."
        )
    rows = ~published.rows["attribute"].isin(list(held_out)).to_numpy()
    columns = published.is_share | [name not in held_out for name in published.columns]
    return ~np.isnan(published.values) & rows[:, None] & columns


def check_limits(
    coded: Coded, floor: float | None, ceiling: float | None, notes: list[str]
) -> None:
    """Refuse a floor or a ceiling that the figures of the population's zones lie beyond."""
    published = coded.published
    rows = np.sort(np.concatenate([np.empty(0, int), *coded.areas.rows.values()]))
    values = published.values[rows]
    if published.is_total is not None:
        values[published.is_total[rows], -1] = np.nan
    for name, limit, sign, cure in (
        ("floor", floor, -1, "Lower"),
        ("ceiling", ceiling, 1, "Raise"),
    ):
        if limit is None:
            continue
        if not isinstance(limit, Real) or not np.isfinite(limit):
            raise InputError(f"{name}: {limit} is not a finite number. Give one, or leave it out.")
        if (brackets := published.brackets) is not None:  # each stands for its nearest value
            is_wide = brackets.low < brackets.high
            ends = brackets.low if sign > 0 else brackets.high
            nearest = ends + sign * is_wide * 1e-12 * np.abs(ends).clip(1, 1e15)
            is_used = published.values[rows][:, brackets.columns] > 0
            values[:, brackets.columns] = np.where(is_used, nearest, np.nan)
        if published.levels is None:
            notes.append(f"A {name} does not apply to categories, and was not used.")
        elif (sign * values > sign * limit).any():
            row, column = np.unravel_index(np.nanargmax(sign * values), values.shape)
            raise InputError(
                f"{published.place(rows[row])}: {published.columns[column]} "
                f"({values[row, column]:.10g}) lies beyond the {name} ({limit:.10g}). "
                f"{cure} the {name}."
            )
