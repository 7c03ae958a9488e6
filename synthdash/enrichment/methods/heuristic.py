"""The heuristic of Yaméogo et al. (2021), section 4.2."""

import numpy as np
from scipy import sparse

from synthdash.core.arrays import FloatArray
from synthdash.core.progress import Progress
from synthdash.enrichment.methods.interface import Curves, Task

REACH = 1.5
"""Without a ceiling, a row's greatest value is this many times its ninth decile."""

MOST_INTERVALS = 400
SWEEPS = 30


def heuristic(task: Task, progress: Progress) -> Curves:
    """Solve each interval of values, or each category, apart, and join them by Bayes' rule.

    P(interval | cell) ∝ P(cell | interval) P(interval), where P(cell | interval) is as near to
    P(cell) as the modalities' own P(modality | interval) allow (equations 2, 21 and 22).
    """
    if task.levels is None:
        blank = np.isnan(task.values)
        rest = (1 - np.nansum(task.values, axis=1)).clip(0) / blank.sum(axis=1).clip(1)
        shares = np.where(blank, rest[:, None], task.values)
        return Curves(_by_cell(task, shares, progress).cumsum(axis=1))
    edges, below, notes = _interpolated(task, task.levels)
    cdf = np.pad(_by_cell(task, np.diff(below), progress).cumsum(axis=1), ((0, 0), (1, 0)))
    scale = np.linspace(0, 1, len(edges))
    return Curves(cdf, np.broadcast_to(scale, cdf.shape), scale, edges, notes=notes)


def _interpolated(task: Task, levels: FloatArray) -> tuple[FloatArray, FloatArray, tuple[str, ...]]:
    """The intervals' edges, and each row's share below them (equation 20)."""
    floor, origin, lines = task.lowest, min(task.lowest, 0), []
    for known, shares in (_points(task, row, levels) for row in task.values):
        # The paper's last decile stretches over half of D9. Other last quantiles keep its density.
        stretch = (REACH - 1) * (1 - shares[-1]) / 0.1
        top = known[-1] + stretch * (known[-1] - origin)
        top = top if task.ceiling is None else task.ceiling
        lines.append((np.r_[floor, known, top].clip(floor, top), np.r_[0, shares, 1]))
    edges, notes = np.unique(np.concatenate([values for values, _ in lines])), tuple[str, ...]()
    if len(edges) > MOST_INTERVALS + 1:
        edges = edges[np.linspace(0, len(edges) - 1, MOST_INTERVALS + 1).round().astype(int)]
        notes = (f"The heuristic merged the intervals between quantiles into {MOST_INTERVALS}.",)
    if not np.isnan(task.means).all():
        notes += ("The heuristic does not fit means. Choose maxent to meet them.",)
    atoms = np.unique(np.concatenate([values[1:][np.diff(values) == 0] for values, _ in lines]))
    edges = np.sort(np.r_[np.union1d(edges, atoms), atoms])
    lower = np.append(np.diff(edges) == 0, False)  # an interval of no width holds each atom
    below = [
        np.where(
            lower, np.interp(-edges, -values[::-1], shares[::-1]), np.interp(edges, values, shares)
        )
        for values, shares in lines
    ]
    return edges, np.array(below), notes


def _points(task: Task, row: FloatArray, levels: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A row's quantiles and edges, with the shares below. A mean alone is taken as the median."""
    known = np.flatnonzero(~np.isnan(row[: len(levels)]))
    if task.brackets is None:
        return row[known], levels[known]
    edges = task.brackets.edges(row)
    values, shares = np.r_[row[known], edges.value], np.r_[levels[known], edges.level]
    return (np.sort(values), np.sort(shares)) if len(values) else (row[-1:], np.array([0.5]))


def _by_cell(task: Task, by_row: FloatArray, progress: Progress) -> FloatArray:
    """P(interval | cell), from P(interval | row). IPF minimises the cross-entropy.

    Unlike `numerics.ipf.scale_in_turn`, it scales in place, and measures each margin's miss from
    the sums that it scales by. That spares a copy and a second sum of a large table.
    """
    shares, by_row = task.shares, by_row.clip(0)
    source = task.everyone if task.everyone.any() else np.ones(len(shares), bool)
    overall = np.average(by_row[source], axis=0, weights=shares[source])
    margins = []
    for member in task.member.T:
        rows, group = np.unique(member, return_inverse=True)
        if len(rows) > 1 or not task.everyone[rows[0]]:
            wanted = np.where(rows[:, None] < 0, overall, by_row[rows])
            wanted = (wanted + 1e-12 * overall) * np.bincount(group, task.mass)[:, None]
            cells = np.arange(len(group))
            gather = sparse.csr_array((np.ones(len(group)), (group, cells)))
            margins.append((group, gather, _normalised(wanted, axis=0)))
    joint = np.repeat(task.mass[:, None], by_row.shape[1], axis=1)
    for sweep in range(SWEEPS):
        progress(sweep / SWEEPS)
        miss = 0.0
        for group, gather, wanted in margins:
            found = gather @ joint
            miss = max(miss, (np.abs(found - wanted) @ overall).sum())
            joint *= (wanted / found.clip(1e-100))[group]
        if miss < 1e-6:
            break
    return _normalised(joint * overall + 1e-200 * overall, axis=1)


def _normalised(table: FloatArray, axis: int) -> FloatArray:
    return table / table.sum(axis=axis, keepdims=True).clip(1e-300)
