"""Solve each zone, and draw its households' values."""

from collections.abc import Collection
from functools import partial

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.core.checks import choice, number, whole
from synthdash.core.progress import Progress, part, silent
from synthdash.core.streams import stream
from synthdash.core.threads import one_thread
from synthdash.core.warnings import with_warnings
from synthdash.enrichment.consumption_units import (
    added_columns,
    check_names,
    household_units,
    without_advice_taken,
)
from synthdash.enrichment.methods import METHODS
from synthdash.enrichment.methods.interface import Task
from synthdash.enrichment.preparation.totals import with_totals_as_means
from synthdash.enrichment.preparation.wider_areas import AreaRows
from synthdash.enrichment.preparation.zone_notes import ZoneNotes
from synthdash.enrichment.preparation.zone_targets import Limits, NothingToFit, set_up
from synthdash.enrichment.problem import Problem
from synthdash.enrichment.result import Result
from synthdash.enrichment.settings import check_limits, fitted_figures, household_weights
from synthdash.enrichment.synthesis.draw import draw
from synthdash.enrichment.synthesis.exact_means import rounded_with_means

RELAXATION = 0.1

_DIGITS = 7


@with_warnings
def enrich(
    problem: Problem,
    name: str = "income",
    method: str = "maxent",
    *,
    weight: str | None = None,
    consumption_units: str | None = None,
    floor: float | None = None,
    ceiling: float | None = None,
    decimals: int | None = None,
    relaxation: float = RELAXATION,
    held_out: Collection[str] = (),
    sample_size: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Result:
    """Give every household a value of a new attribute, so that the published figures hold.

    Parameters
    ----------
    problem : Problem
        The population and the published figures.
    name : str, default "income"
        The name of the new column.
    method : str, default "maxent"
        A key of `METHODS`.
    weight : str, optional
        The column by which households count in the figures. By default each counts once.
    consumption_units : str, optional
        For figures per consumption unit: a column of units, two columns such as "adults,children",
        or "persons.age". The new columns are then NAME_per_unit, consumption_units and
        household_NAME.
    floor, ceiling : float, optional
        The least and the greatest value. By default the method chooses them.
    decimals : int, optional
        To which values are rounded. By default a usual quantile keeps seven digits.
    relaxation : float, default 0.1
        How far rows in conflict give way.
    held_out : list of str, optional
        Attributes, quantiles or "mean", which are scored but not fitted.
    sample_size : int, optional
        Enrich only this many households.
    seed : int, default 0
        The same seed gives the same values.
    progress : callable, optional
        Called with the share done, from 0 to 1. It cancels the work by raising.

    Returns
    -------
    Result
        The population with its new column, and the errors.

    Examples
    --------
    >>> import pandas as pd
    >>> import synthdash as sd
    >>> homes = pd.DataFrame({"tenure": ["own", "rent"] * 500})
    >>> quartiles = pd.DataFrame(
    ...     [["tenure", "own", 20, 30, 45], ["tenure", "rent", 10, 15, 25]],
    ...     columns=["attribute", "modality", "Q1", "median", "Q3"],
    ... )
    >>> problem = sd.enrichment.Problem(homes, quartiles)
    >>> enriched = sd.enrichment.enrich(problem, "income").population
    >>> enriched.groupby("tenure")["income"].median().round().tolist()
    [30.0, 15.0]
    """
    solver, coded = choice(METHODS, method, "method"), problem._coded
    notes, seed = list(coded.warnings), whole(seed, "seed", 0, 2**53)
    check_names(problem, name, consumption_units)
    limits = Limits(floor, ceiling, number(relaxation, "relaxation"))
    decimals = None if decimals is None else whole(decimals, "decimals", 0, 15)
    weights = household_weights(problem, weight)
    coded = with_totals_as_means(coded, weights, notes)
    check_limits(coded, floor, ceiling, notes)
    units = household_units(problem, consumption_units)
    notes = without_advice_taken(notes, units is not None, weight is not None)
    fitted = fitted_figures(problem, [held_out] if isinstance(held_out, str) else held_out)
    fitted &= ~np.isnan(coded.published.values)
    rows = np.arange(len(weights))
    if sample_size is not None and whole(sample_size, "sample_size", 1, 2**53) < len(rows):
        rows = np.sort(stream(seed, "sample").permutation(len(rows))[: int(sample_size)])
    area_rows = AreaRows(coded, fitted)
    zone_notes = ZoneNotes(coded, area_rows, fitted, weighted=weight is not None)
    zones, values = coded.areas.zone[rows], np.empty(len(weights))
    sizes = np.bincount(zones)
    order = rows[np.argsort(zones.astype(np.min_scalar_type(len(sizes))), kind="stable")]
    matched = False
    with one_thread():
        for at, members in enumerate(np.split(order, np.cumsum(sizes)[:-1])):
            if not len(members):
                continue
            own = weights[members] if weights[members].any() else np.ones(len(members))
            zone = set_up(coded, area_rows, at, members, own, limits)
            matched |= zone.keys[0] in zone.households
            curves = solver(zone.task, part(progress, at / len(sizes), (at + 1) / len(sizes)))
            rng = stream(seed, "enrich", name, coded.areas.names[at])
            found = draw(zone.task, curves, zone.cell, own, rng)
            rounded = partial(_rounded, task=zone.task, decimals=decimals)
            values[members] = rounded_with_means(zone.task, curves, zone.cell, own, found, rounded)
            zone_notes.record(at, zone, curves, own if len(rows) == len(weights) else None)
    if not matched:
        raise NothingToFit(coded)
    notes = [*zone_notes.notes(), *notes]
    drawn = (rows, values[rows], weights[rows])
    column, *others = added_columns(name, consumption_units)
    converted = {}
    if units is not None:
        totals = values[rows] * units[rows]
        converted = dict.fromkeys(others[:-1], units[rows])
        converted[others[-1]] = totals.round(_decimals(totals) if decimals is None else decimals)
    return Result(problem, column, method, tuple(notes), *drawn, zone_notes.targets(), converted)


def _rounded(values: FloatArray, task: Task, decimals: int | None) -> FloatArray:
    """Round to `decimals`, or to seven digits of a usual quantile. Limits and brackets hold."""
    if task.levels is None:
        return values
    decimals = _decimals(task.amounts) if decimals is None else decimals
    rounded = values.round(decimals)
    if task.brackets is not None:
        edges = np.union1d(task.brackets.low, task.brackets.high)
        crossed = np.searchsorted(edges, rounded, "right") - np.searchsorted(edges, values, "right")
        rounded = (rounded - np.sign(crossed) * 10.0**-decimals).round(decimals)
    return rounded.clip(task.lowest, task.ceiling) + 0.0


def _decimals(values: FloatArray) -> int:
    """The decimals that leave seven digits to a usual one of these values."""
    sizes = np.abs(values[np.abs(values) > 0])
    usual = np.median(sizes) if len(sizes) else 1
    return max(0, _DIGITS - 1 - int(np.floor(np.log10(usual))))
