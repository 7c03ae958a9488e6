"""Maximum entropy under any mix of quantiles, brackets and means, on a fine grid of values."""

from typing import Any

import numpy as np
from scipy.special import ndtr

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.progress import Progress
from synthdash.enrichment.inputs.brackets import Brackets, Edges
from synthdash.enrichment.methods.conflicts import hold
from synthdash.enrichment.methods.interface import Conflict, Curves, OutOfReach, Task
from synthdash.enrichment.methods.prior import CEILING, SPREAD, Points, Prior, prior_through
from synthdash.enrichment.methods.quantile_cuts import quantile_atoms, quantile_cuts
from synthdash.enrichment.methods.shaping import Intervals, intervals_of, shape
from synthdash.enrichment.methods.softmax import Constraints, Gridded

CEILING_WITH_MEANS = 50
"""In place of `CEILING` where there is a mean, which may need a long tail."""


def maxent_mixed(task: Task, levels: FloatArray, brackets: Brackets, progress: Progress) -> Curves:
    """A bracket's edge is a constraint as a quantile is. A mean is one on E[x]."""
    floor, means = task.lowest, task.means
    quantiles = task._replace(values=task.values[:, : brackets.start], floor=floor, brackets=None)
    edges = [brackets.edges(row) for row in task.values]
    single_values = [own.value[own.inclusive] for own in edges]
    atoms = np.unique(np.r_[quantile_atoms(quantiles), means[means == floor], *single_values])
    prior = _prior(task, levels, quantiles.values, edges, atoms)
    grid, centres = prior.values, (prior.values[:-1] + prior.values[1:]) / 2
    of_edges = [_edge_cuts(row, own, grid) for row, own in enumerate(edges)]
    cuts = _joined([quantile_cuts(quantiles.values, levels, grid, atoms), *of_edges])
    rows = [
        intervals_of(grid, cuts.cut[own], cuts.target[own])
        for own in (cuts.row == row for row in range(len(means)))
    ]
    beyond = _out_of_reach(rows, means)
    means = np.where(np.isin(np.arange(len(means)), [one.row for one in beyond]), np.nan, means)
    start = np.diff(prior.cdf) * _allowed(task, grid, of_edges, means)
    shaped = shape(task, grid, start, rows, means, progress)
    probabilities, conflict = _fit(task, cuts, means, grid, shaped, progress)
    by_cell = np.repeat(task.mass * (probabilities @ centres), task.member.shape[1])
    fitted = np.bincount(task.member.ravel() + 1, by_cell, len(means) + 1)[1:] / task.shares
    cdf, scale = (
        np.pad(probabilities.cumsum(axis=1), ((0, 0), (1, 0))),
        np.linspace(0, 1, len(grid)),
    )
    return Curves(
        cdf,
        np.broadcast_to(scale, cdf.shape),
        scale,
        grid,
        conflict=conflict,
        notes=prior.notes,
        means=np.where(np.isnan(means), np.nan, fitted),
        out_of_reach=beyond,
    )


def _prior(
    task: Task, levels: FloatArray, quantiles: FloatArray, edges: list[Edges], atoms: FloatArray
) -> Prior:
    """The prior follows the quantiles and the edges, or else takes what is known as means."""
    floor, ceiling, amounts = task.lowest, task.ceiling, task.amounts
    origin = min(floor, 0.0)
    if ceiling is None:
        times = CEILING if np.isnan(task.means).all() else CEILING_WITH_MEANS
        ceiling = origin + times * (np.nanmax(amounts) - origin or 1)
    row, column = np.nonzero(~np.isnan(quantiles))
    value = np.concatenate([quantiles[row, column], *(own.value for own in edges)])
    level = np.concatenate([levels[column], *(own.level for own in edges)])
    row = np.r_[row, np.repeat(np.arange(len(edges)), [len(own.value) for own in edges])]
    telling = (value > origin) & (level > 1e-9) & (level < 1 - 1e-9)
    points = Points(value[telling], level[telling], task.shares[row[telling]])
    if not telling.any():
        row, column = np.nonzero(amounts > origin)
        points = Points(amounts[row, column], np.full(len(row), ndtr(SPREAD / 2)), task.shares[row])
    has_brackets = any(len(own.value) for own in edges)
    atoms = atoms[(atoms >= floor) & (atoms <= ceiling)]
    return prior_through(points, floor, ceiling, value.clip(floor, ceiling), atoms, has_brackets)


def _edge_cuts(row: int, edges: Edges, grid: FloatArray) -> Constraints:
    inside = edges.value >= grid[0]
    cut = (np.searchsorted(grid, edges.value) + (edges.inclusive & inside)).clip(max=len(grid) - 1)
    return Constraints(np.full(len(cut), row), edges.column, cut, edges.level, np.zeros(len(cut)))


def _joined(parts: list[Constraints]) -> Constraints:
    fields = [np.concatenate(pieces) for pieces in zip(*parts, strict=True)]
    order = np.argsort(fields[0], kind="stable")
    return Constraints(*(field[order] for field in fields))


def _out_of_reach(rows: list[Intervals], means: FloatArray) -> tuple[OutOfReach, ...]:
    """The means that are missed even with everyone at one end of their interval."""
    ranges = (
        OutOfReach(at, float(row.shares @ row.low), float(row.shares @ row.high))
        for at, row in enumerate(rows)
    )
    return tuple(
        one
        for one, mean in zip(ranges, means, strict=True)
        if max(one.least - mean, mean - one.most) > 1e-9 * abs(mean)
    )


def _allowed(
    task: Task, grid: FloatArray, of_edges: list[Constraints], means: FloatArray
) -> BoolArray:
    """The bins that each cell may use: none in an empty bracket, unless that leaves it nothing."""
    by_row = np.ones((len(means) + 1, len(grid) - 1), bool)
    for row, own in enumerate(of_edges):
        intervals = intervals_of(grid, own.cut, own.target)
        by_row[row] = (intervals.shares > 1e-12)[intervals.of_bin]
    by_row[np.flatnonzero(means == grid[0]), 1:] = False
    allowed = np.asarray(by_row[task.member].all(axis=1))
    return allowed | ~allowed.any(axis=1, keepdims=True)


def _fit(
    task: Task,
    cuts: Constraints,
    means: FloatArray,
    grid: FloatArray,
    prior: FloatArray,
    progress: Progress,
) -> tuple[FloatArray, Conflict | None]:
    """Each mean counts in its own unit, and is a row of its own, so that it can give way alone."""
    count, origin = len(means), min(grid[0], 0)
    centres = (grid[:-1] + grid[1:]) / 2 - origin
    row = np.flatnonzero(~np.isnan(means))
    column, zeros = np.full(len(row), task.values.shape[1] - 1), np.zeros(len(row))
    unit = np.where(means > origin, means - origin, centres.mean() or 1)
    of_means = Constraints(row, column, 0 * row - 1, (means - origin)[row] / unit[row], zeros)
    constraints = _joined([cuts, of_means])
    is_mean = constraints.cut < 0
    constraints = constraints._replace(cut=constraints.cut.clip(0))
    factors = is_mean / unit[constraints.row]
    cells = Gridded(task.mass, task.member, constraints, prior, centres, factors)
    overall = task.mass @ prior
    usual = np.r_[0, overall.cumsum()][constraints.cut] + factors * (overall @ centres)
    twice: dict[str, Any] = {
        name: np.concatenate([getattr(task, name)] * 2)
        for name in ("households", "values", "borrowed", "everyone")
    }
    member = np.hstack([task.member, np.where(task.member < 0, -1, task.member + count)])
    probabilities, conflict = hold(
        task._replace(member=member, **twice),
        cells,
        constraints._replace(row=constraints.row + count * is_mean),
        usual,
        progress,
    )
    if conflict is None:
        return probabilities, None
    rows = np.unique(conflict.rows % count)
    against: IntArray = np.array([*dict.fromkeys(conflict.against % count)], np.int64)
    only_means = np.setdiff1d(rows, conflict.rows)
    return probabilities, Conflict(rows, against[~np.isin(against, rows)], only_means)
