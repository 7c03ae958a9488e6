"""Round the smaller classes one by one, so that the integer programme stays small."""

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.pairing.linear_program import Program

OPEN_CLASSES = 10
"""So many of each side's largest classes are left to the integer programme."""


def settle_small_classes(
    program: Program, x: FloatArray, owed: FloatArray
) -> tuple[FloatArray, BoolArray]:
    """Give `x` with the smaller classes made whole, and mark the variables that this settles.

    Each class makes up for the entities and slots that those before it gained or lost, so little
    is left for the open classes to absorb. Each count leans towards what it is `owed`.
    """
    x, settled = x.copy(), np.zeros(program.n, dtype=bool)
    for key, side in program.problem.populations.items():
        shares, classes = program.shares[f"degree_{key}"], program.shares[f"freq_{key}"].cells
        degrees = side.degrees[getattr(program.usable, key).nonzero()[1]]
        largest, carried = x[classes].max(), np.zeros(2)
        order = np.argsort(x[classes], kind="stable")
        small = order[:-OPEN_CLASSES]
        if program.problem.within:  # each group keeps a class open, to make its ends even
            groups = program.groups[program.present[key]][order]
            small = small[~np.isin(small, list(dict(zip(groups, order, strict=True)).values()))]
        for total in classes[small]:
            own = shares.totals == total
            cells = shares.cells[own]
            options = _roundings(x[cells], owed[cells])
            moves = options - x[cells]
            drifts = carried + np.c_[moves.sum(axis=1), moves @ degrees[own]]
            price = min(largest / max(x[total], 1), 10) ** 2  # a move shows more in a small class
            cost = price * ((moves - owed[cells]) ** 2).sum(axis=1) + (drifts**2).sum(axis=1)
            sizes = options.sum(axis=1)
            barred = sizes != x[total] if side.fixed else (sizes == 0) & (x[total] >= 1)
            best = np.where(barred, np.inf, cost).argmin()
            x[cells], x[total], carried = options[best], options[best].sum(), drifts[best]
            settled[cells] = settled[total] = True
    return x, settled


def _roundings(counts: FloatArray, owed: FloatArray) -> FloatArray:
    """Ways to take each count, and their sum, to its floor or its ceiling: one per row."""
    floors = np.floor(counts)
    rests = counts - floors
    ranks = np.argsort(np.argsort(-rests - owed * (rests > 0), kind="stable"))
    largest_rests = ranks < np.array([[np.floor(rests.sum())], [np.ceil(rests.sum())]])
    marks = np.floor(rests.cumsum() + np.linspace(0.02, 0.98, 25)[:, None])
    return floors + np.vstack([largest_rests, np.diff(marks, axis=1, prepend=0)])
