"""Count a zone's households by composition, from their own table and from the persons' roles."""

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize

from synthdash.assembly.inputs.compositions import Compositions
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.compiled import compiled

_HOLDS, _GIVES_WAY = (1e9, 10.0), (200.0, 200.0)
"""The stiffness of the table of households, and the bound on the roles' multipliers."""

_UNSEEN = 1e-3
"""The households that a zone may add of a type and size that only other zones have."""


def plan_zone(
    kinds: Compositions,
    needs: IntArray,
    expected: FloatArray,
    persons: IntArray,
    households_hold: bool,
    rng: Generator,
) -> IntArray:
    """Fit by entropy, round, and exchange single households to undo the errors of rounding.

    `needs[k]` and `persons` count by role. Compositions are sorted by cell.
    """
    cells = np.bincount(kinds.cell, expected)
    whole = rounded(cells, round(cells.sum()), rng)
    fitted, wanted = _fit(kinds, needs, whole, persons, *_HOLDS), whole
    if not households_hold and np.abs(fitted @ needs - persons).max() > 0.5:
        unseen = _UNSEEN if whole.any() else persons.sum() / (kinds.prior @ kinds.size)
        fitted = _fit(kinds, needs, cells + unseen, persons, *_GIVES_WAY)
        wanted = rounded(np.bincount(kinds.cell, fitted), round(fitted.sum()), rng)
    sums = np.bincount(kinds.cell, fitted)
    fitted *= (wanted / np.maximum(sums, 1e-300))[kinds.cell]
    # Systematic rounding keeps each cell's sum, since that is whole.
    counts = np.diff(np.floor(fitted.cumsum() + rng.uniform(0.001, 0.999)), prepend=0)
    counts, weight = counts.astype(np.int64), 100.0 if households_hold else 0.05
    options = np.flatnonzero(wanted[kinds.cell] > 0 if households_hold else kinds.cell >= 0)
    _improve(counts, fitted, needs, kinds.cell, persons - counts @ needs, options, weight)
    return counts


def rounded(weights: np.ndarray, total: int, rng: Generator) -> IntArray:
    """Share `total` out in proportion to `weights`, each part rounded down or up at random."""
    reach = np.cumsum(weights) * (total / (weights.sum() or 1))
    return np.diff(np.floor(reach + rng.uniform(1e-6, 1 - 1e-6)), prepend=0).astype(np.int64)


def _fit(
    kinds: Compositions,
    needs: IntArray,
    cells: np.ndarray,
    persons: IntArray,
    stiffness: float,
    bound: float,
) -> FloatArray:
    """Minimise KL(x, prior) + stiffness × KL(x by cell, cells) + bound × |x by role − persons|.

    The dual has one multiplier for each role, within ±`bound`.
    """
    fitted, used = np.zeros(len(needs)), np.flatnonzero(cells[kinds.cell] > 0)
    if not used.size:
        return fitted
    present, starts, cell = np.unique(kinds.cell[used], return_index=True, return_inverse=True)
    members, prior, counts = needs[used].astype(float), np.log(kinds.prior[used]), cells[present]

    def dual(multipliers: FloatArray) -> tuple[float, FloatArray]:
        scores = prior + members @ multipliers
        top = np.maximum.reduceat(scores, starts)
        weights = np.exp(scores - top[cell])
        sums = np.add.reduceat(weights, starts)
        growth = np.expm1(np.minimum((top + np.log(sums)) / stiffness, 30))
        fitted[used] = own = weights * (counts * (1 + growth) / sums)[cell]
        return stiffness * counts @ growth - multipliers @ persons, own @ members - persons

    start, options = np.zeros(len(persons)), {"ftol": 1e-14, "gtol": 0.02, "maxiter": 300}
    bounds = [(-bound, bound)] * len(start)
    dual(minimize(dual, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x)
    return fitted


@compiled
def _improve(
    counts: IntArray,
    fitted: FloatArray,
    needs: IntArray,
    cell: IntArray,
    gap: IntArray,
    options: IntArray,
    weight: float,
) -> None:
    """Add, drop or exchange one household while that lowers the error. -1 is no household.

    The error is the `gap` of persons by role, plus `weight` for each household that a cell is off.
    """
    off = np.zeros(len(cell), dtype=np.int64)
    while True:
        now, best, dropped, added = np.abs(gap).sum(), -0.01, -1, -1
        for old in range(-1, len(counts) if now else -1):
            if old >= 0 and counts[old] == 0:
                continue
            for at in range(-1, len(options)):
                new, rise = options[at] if at >= 0 else -1, -1.0 * now
                if min(old, new) < 0 or cell[old] != cell[new]:
                    rise += 0 if old < 0 else -weight if off[cell[old]] > 0 else weight
                    rise += 0 if new < 0 else -weight if off[cell[new]] < 0 else weight
                if rise >= best:
                    continue
                for role in range(len(gap)):
                    freed = needs[old, role] if old >= 0 else 0
                    rise += abs(gap[role] + freed - (needs[new, role] if new >= 0 else 0))
                if new >= 0:
                    rise += 0.005 * (counts[new] + 1) / (counts[new] + 1 + fitted[new])
                if rise < best:
                    best, dropped, added = rise, old, new
        if dropped == added:
            return
        for changed, step in ((dropped, -1), (added, 1)):
            if changed >= 0:
                counts[changed] += step
                off[cell[changed]] += step
                for role in range(len(gap)):
                    gap[role] -= step * needs[changed, role]
