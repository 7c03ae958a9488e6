"""Solve each zone, and draw its households' values."""

from collections.abc import Collection

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.core.checks import choice, number, whole
from synthdash.core.progress import Progress, part, silent
from synthdash.core.streams import stream
from synthdash.core.threads import one_thread
from synthdash.enrichment.methods import METHODS
from synthdash.enrichment.methods.interface import Task
from synthdash.enrichment.preparation.wider_areas import Library
from synthdash.enrichment.preparation.zone_notes import Ledger
from synthdash.enrichment.preparation.zone_targets import Limits, NothingToFit, set_up
from synthdash.enrichment.problem import Problem
from synthdash.enrichment.result import Result
from synthdash.enrichment.settings import (
    check_limits,
    check_name,
    fitted_figures,
    household_weights,
)
from synthdash.enrichment.synthesis.draw import draw

RELAXATION = 0.1

_DIGITS = 7


def enrich(
    problem: Problem,
    name: str = "income",
    method: str = "maxent",
    *,
    weight: str | None = None,
    floor: float | None = None,
    ceiling: float | None = None,
    decimals: int | None = None,
    relaxation: float = RELAXATION,
    held_out: Collection[str] = (),
    sample_size: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Result:
    """Give every household a value of the attribute `name`, so that the published figures hold.

    `weight` is the column by which households count in those figures. `relaxation` says how far
    rows in conflict give way. The attributes and quantiles in `held_out` are scored but not
    fitted. With a `sample_size`, only that many households are enriched.

    >>> import pandas as pd
    >>> homes = pd.DataFrame({"tenure": ["own", "rent"] * 500})
    >>> quartiles = pd.DataFrame(
    ...     [["tenure", "own", 20, 30, 45], ["tenure", "rent", 10, 15, 25]],
    ...     columns=["attribute", "modality", "Q1", "median", "Q3"],
    ... )
    >>> enriched = enrich(Problem(homes, quartiles), "income").population
    >>> enriched.groupby("tenure")["income"].median().round().tolist()
    [30.0, 15.0]
    """
    solver, coded = choice(METHODS, method, "method"), problem._coded
    notes, seed = list(coded.warnings), whole(seed, "seed", 0, 2**53)
    check_name(problem, name)
    check_limits(problem, floor, ceiling, notes)
    limits = Limits(floor, ceiling, number(relaxation, "relaxation"))
    decimals = None if decimals is None else whole(decimals, "decimals", 0, 15)
    weights = household_weights(problem, weight)
    fitted = fitted_figures(problem, [held_out] if isinstance(held_out, str) else held_out)
    rows = np.arange(len(weights))
    if sample_size is not None and whole(sample_size, "sample_size", 1, 2**53) < len(rows):
        rows = np.sort(stream(seed, "sample").permutation(len(rows))[: int(sample_size)])
    library = Library(coded, fitted)
    ledger = Ledger(coded, library, fitted, weighted=weight is not None)
    zones, values = coded.areas.zone[rows], np.empty(len(weights))
    sizes = np.bincount(zones)
    order = rows[np.argsort(zones.astype(np.min_scalar_type(len(sizes))), kind="stable")]
    matched = False
    with one_thread():
        for at, members in enumerate(np.split(order, np.cumsum(sizes)[:-1])):
            if not len(members):
                continue
            own = weights[members] if weights[members].any() else np.ones(len(members))
            zone = set_up(coded, library, at, members, own, limits)
            matched |= zone.keys[0] in zone.households
            curves = solver(zone.task, part(progress, at / len(sizes), (at + 1) / len(sizes)))
            rng = stream(seed, "enrich", name, coded.areas.names[at])
            values[members] = _rounded(
                draw(zone.task, curves, zone.cell, own, rng), zone.task, decimals
            )
            ledger.record(at, zone, curves, own if len(rows) == len(weights) else None)
    if not matched:
        raise NothingToFit(coded)
    notes = [*ledger.notes(), *notes]
    drawn = (rows, values[rows], weights[rows])
    return Result(problem, name, method, tuple(notes), *drawn, ledger.targets())


def _rounded(values: FloatArray, task: Task, decimals: int | None) -> FloatArray:
    """Round to `decimals`, or to seven digits of a usual quantile. Limits still hold."""
    if task.levels is None:
        return values
    if decimals is None:
        sizes = np.abs(task.values[np.abs(task.values) > 0])
        usual = np.median(sizes) if len(sizes) else 1
        decimals = max(0, _DIGITS - 1 - int(np.floor(np.log10(usual))))
    return values.round(decimals).clip(task.lowest, task.ceiling) + 0.0
