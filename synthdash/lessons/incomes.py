"""Forty households without an income, published quartiles, and how `maxent` joins the two."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.enrichment import Problem, enrich
from synthdash.enrichment.methods.conflicts import RIDGE
from synthdash.enrichment.methods.dual import solve_dual
from synthdash.enrichment.methods.interface import Curves
from synthdash.enrichment.methods.maxent import QuantileFit
from synthdash.enrichment.preparation.wider_areas import AreaRows
from synthdash.enrichment.preparation.zone_targets import Limits, set_up
from synthdash.enrichment.settings import fitted_figures

GROUPS = {
    ("owner", "couple"): 16,
    ("owner", "single"): 8,
    ("tenant", "couple"): 4,
    ("tenant", "single"): 12,
}
"""The households of each tenure and type."""

QUARTILES = {
    "owner": (30, 42, 52),
    "tenant": (14, 22, 32),
    "couple": (34, 44, 56),
    "single": (16, 24, 30),
}
"""Each published row's incomes, in thousands."""

LEVELS = np.array([0.25, 0.5, 0.75])
CEILING = 80
GRID = np.arange(0, CEILING + 1, 2)
"""The incomes at which a distribution is read. Every quartile is among them."""

MET = 0.0005
"""A miss that a percentage with one decimal does not show."""

_SIZES = np.array(list(GROUPS.values()))
_IN_ROW = np.array([[row in group for group in GROUPS] for row in QUARTILES]) * _SIZES
_MOST_STEPS = 20


class Frame(NamedTuple):
    """The share of each group that lies `below` each income of the `GRID`, after a step.

    `action` is "figures", "prior", "shift", "tilt" or "draw". `incomes` are those of the groups
    that have been drawn.
    """

    action: str
    below: FloatArray
    incomes: tuple[FloatArray, ...] = ()

    @property
    def shares(self) -> FloatArray:
        """The share of each published row under each of its quartiles."""
        below = self.below.copy()
        for group, own in enumerate(self.incomes):
            below[group] = (own[:, None] <= GRID).mean(axis=0)
        rows = _IN_ROW @ below / _IN_ROW.sum(axis=1, keepdims=True)
        return np.take_along_axis(rows, np.searchsorted(GRID, list(QUARTILES.values())), axis=1)

    @property
    def worst(self) -> float:
        """The largest miss of any of the `shares`."""
        return float(np.abs(self.shares - LEVELS).max())


@cache
def households() -> Problem:
    """The households and the quartiles, as any other problem of enrichment."""
    population = pd.DataFrame(list(GROUPS), columns=["tenure", "type"])
    published = pd.DataFrame(list(QUARTILES.values()), columns=["Q1", "median", "Q3"]).assign(
        attribute=population.columns.repeat(2), modality=list(QUARTILES)
    )
    return Problem(
        population.loc[population.index.repeat(_SIZES)].reset_index(drop=True), published
    )


@cache
def frames() -> tuple[Frame, ...]:
    """Every step: the prior, its shifts, each of Newton's steps, and each group's draw."""
    problem, everyone = households(), np.arange(_SIZES.sum())
    rows = AreaRows(problem._coded, fitted_figures(problem, ()))
    limits = Limits(None, CEILING, 0)
    zone = set_up(problem._coded, rows, 0, everyone, np.ones(len(everyone)), limits)
    fit, cells = QuantileFit(zone.task, LEVELS), zone.cell[_SIZES.cumsum() - 1]

    def after(iterations: int) -> FloatArray:
        shares = zone.task.shares[fit.constraints.row]
        ridge, start = np.full_like(shares, RIDGE), np.zeros_like(shares)
        solved = solve_dual(
            fit.cells, fit.constraints, shares, ridge, start, ridge, lambda: None, iterations
        )
        return _below(fit.curves(solved.probabilities), fit)[cells]

    prior = np.tile(np.interp(GRID, fit.prior.values, fit.prior.cdf), (len(GROUPS), 1))
    steps = [Frame("figures", prior), Frame("prior", prior), Frame("shift", after(0))]
    for iterations in range(1, _MOST_STEPS):
        steps.append(Frame("tilt", after(iterations)))
        if steps[-1].worst < MET:
            break
    drawn = enrich(problem, ceiling=CEILING).population["income"].to_numpy(float)
    incomes = tuple(np.split(drawn, _SIZES.cumsum()[:-1]))
    draws = [Frame("draw", steps[-1].below, incomes[: at + 1]) for at in range(len(GROUPS))]
    return (*steps, *draws)


def _below(curves: Curves, fit: QuantileFit) -> FloatArray:
    places = fit.shifts.to_cell(np.interp(GRID, curves.values, curves.scale)[None])
    return np.array([np.interp(*own) for own in zip(places, curves.at, curves.cdf, strict=True)])
