"""Hold every row that can hold, and let as few as possible give way."""

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.core.progress import Progress
from synthdash.enrichment.methods.dual import Solution, solve_dual
from synthdash.enrichment.methods.interface import Conflict, Task
from synthdash.enrichment.methods.softmax import Constraints, Softmax

RIDGE = 1e-6
"""On a row that holds. Times the row's share, it is the ridge of the dual."""

PROBE = 1e-4
"""The ridge under which conflicts are looked for. It is large enough to converge quickly."""

NOTICEABLE = 2e-3
"""The miss, as a share of a row, from which the row does not hold. One household is allowed."""

_ROUNDS, _SUSPECTS, _RETRIED = 6, 6, 12
_LOOSE, _BORROWED, _FAIR = 0.2, 0.003, 0.02


def hold(
    task: Task, cells: Softmax, constraints: Constraints, usual: FloatArray, progress: Progress
) -> tuple[FloatArray, Conflict | None]:
    """The cells' probabilities, and the rows in conflict if there are any.

    While some row is missed, more rows are relaxed: first what is borrowed, then the whole
    population's row, which the others imply, then those that are missed the most. If one of these
    would do alone, the others are held again; of several, the one that leaves the shares
    nearest to the zone's `usual` ones, since a wrong row tends to stand out. Any row that can
    then hold after all is held again.
    """
    row = constraints.row
    shares, one = task.shares[row], 1 / task.households[row]
    borrowed = task.borrowed[row, constraints.column]
    allowed = np.maximum(NOTICEABLE, one)
    probe = PROBE * allowed / NOTICEABLE
    allowed = allowed + task.rounding
    relaxed, strain = np.zeros(len(row), bool), np.zeros(len(row))

    def solve(ridge: FloatArray, start: FloatArray, tolerance: FloatArray, done: float) -> Solution:
        return solve_dual(
            cells, constraints, shares, ridge, start, tolerance, lambda: progress(done)
        )

    def search(done: float) -> Solution:
        return solve(np.where(relaxed, _LOOSE, probe), np.zeros(len(row)), probe / 2, done)

    def holds(solution: Solution) -> bool:
        return bool((relaxed | (solution.miss <= allowed)).all())

    def whole_rows(chosen: BoolArray) -> BoolArray:
        return np.isin(row, row[chosen])

    for turn in range(_ROUNDS + 1):
        solution = search(turn / (_ROUNDS + 2))
        excess = np.where(relaxed, 0, solution.miss / allowed)
        if excess.max() <= 1 or turn == _ROUNDS:
            break
        if (borrowed & ~relaxed).any():
            relaxed |= borrowed
            continue
        strain = np.maximum(strain, solution.miss * (excess > 0.5))
        if (everyone := task.everyone[row] & (excess > 0.5)).any():
            relaxed |= whole_rows(everyone)
        else:
            worst = np.where(excess > 1, solution.miss, 0)
            relaxed |= whole_rows(worst >= 0.7 ** (turn + 1) * worst.max())
    suspects = relaxed & ~borrowed & ~task.everyone[row]
    if len(np.unique(row[suspects])) > 1:  # one wrong row can make many others miss
        misses, others = np.bincount(row, suspects * solution.miss), relaxed & ~suspects
        best = (np.inf, relaxed, solution)
        for suspect in np.argsort(-misses, kind="stable")[:_SUSPECTS]:
            relaxed = others | (row == suspect)
            alone = search(0.85)
            oddness = float(shares @ (alone.obtained - usual) ** 2)
            if holds(alone) and oddness < best[0]:
                best = (oddness, relaxed, alone)
        _, relaxed, solution = best
    loose = np.unique(row[relaxed & ~borrowed])
    misses = np.bincount(row, solution.miss, len(task.everyone)) * ~task.everyone
    for bystander in loose[np.argsort(misses[loose])][:_RETRIED] if len(loose) > 1 else ():
        before, relaxed = relaxed, relaxed & ((row != bystander) | borrowed)
        if holds(trial := search(0.88)):
            solution = trial
        else:
            relaxed = before
    # A row that the probe barely met keeps some of its ridge, or its multipliers would diverge.
    ridge = probe * np.maximum(RIDGE / PROBE, (solution.miss / allowed).clip(0, 1) ** 2)
    # A large miss weighs no more than a moderate one, or it would distort the rows that hold.
    give = np.where(borrowed, _BORROWED, task.relaxation)
    give = np.maximum(probe, give * np.maximum(1, solution.miss / _FAIR))
    solution = solve(np.where(relaxed, give, ridge), solution.multipliers, probe / 100, 0.9)
    missed = whole_rows((solution.miss > allowed) & (relaxed | (strain > 0)) & ~borrowed)
    if not missed.any():
        return solution.probabilities, None
    blame = np.bincount(row, (strain + suspects) * (~missed & ~borrowed))
    against = np.argsort(-blame, kind="stable")[: np.count_nonzero(blame)]
    return solution.probabilities, Conflict(np.unique(row[missed]), against)
