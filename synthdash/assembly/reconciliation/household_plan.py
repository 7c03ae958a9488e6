"""Plan each zone's households, in whole numbers by composition, with a place for everyone."""

import numpy as np

from synthdash.assembly.inputs.compositions import CHILD, Compositions
from synthdash.assembly.inputs.tables import Records
from synthdash.assembly.problem import Coded
from synthdash.assembly.reconciliation.expected_roles import children_scale, expected_roles
from synthdash.assembly.reconciliation.pool import by_class, make_pool
from synthdash.assembly.reconciliation.totals import settle_totals
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.progress import Progress, part, silent
from synthdash.core.streams import stream
from synthdash.fitting.fitters.from_arrays import entropy_weights
from synthdash.numerics.integerize.balanced import balanced
from synthdash.numerics.integerize.task import Task

_BATCH = 100
"""Zones to fit at a time."""


def plan_everyone(
    coded: Coded, seed: int, progress: Progress
) -> tuple[Records, IntArray, IntArray]:
    """The pool of persons, each zone's persons by class, and its households by composition."""
    totals = settle_totals(coded)
    pool = make_pool(coded, totals.persons, seed, part(progress, 0, 0.6))
    persons = by_class(coded, pool)
    plan = _plan_households(coded, totals.households, persons, seed, part(progress, 0.6, 1))
    return pool, persons, plan


def _plan_households(
    coded: Coded, expected: FloatArray, persons: IntArray, seed: int, progress: Progress
) -> IntArray:
    """Fit compositions by entropy, then round them with balanced rounding.

    The controls, by falling importance, are the zone's number of `persons` (given by class), the
    `expected` households of each cell, and the children of each type.
    """
    kinds, types, people = coded.compositions, len(coded.types), persons.sum(axis=1)
    cells = np.eye(kinds.cell.max() + 1)[kinds.cell]
    controls = [(kinds.size[:, None], people[:, None], 1000.0), (cells, expected @ cells, 10.0)]
    if kinds.members[:, CHILD].any():
        slots = kinds.slots(expected, types)[..., CHILD]
        children = expected_roles(coded, "children", persons, slots).sum(axis=2)
        of_type = kinds.slots(np.eye(len(cells)), types)[..., CHILD]
        controls.append((of_type, children.round(6) * children_scale(coded, persons), 0.1))
    incidence, wanted = (np.hstack([c[at] for c in controls]).astype(float) for at in (0, 1))
    importance = np.concatenate([np.full(c[0].shape[1], c[2], dtype=float) for c in controls])
    plan, labels = np.zeros(expected.shape, dtype=np.int64), coded.zones
    filled = np.flatnonzero((expected.sum(axis=1) > 1e-6) & (people > 0))
    for start in range(0, len(filled), _BATCH):
        progress(start / len(filled))
        zones = filled[start : start + _BATCH]
        weights = expected[zones] * (expected[zones] @ cells > 1e-9)[:, kinds.cell]
        if cells.shape[1] < len(cells):  # or else the tables leave no choice
            weights = entropy_weights(weights, incidence, wanted[zones], importance)
        weights = np.where(
            np.abs(weights - weights.round()) < 1e-3, weights.round(), weights.round(5)
        )
        task = Task(
            weights,
            weights.sum(axis=1).round().astype(np.int64),
            incidence,
            np.arange(wanted[zones].size).reshape(len(zones), -1),
            np.tile(importance, len(zones)) ** 0.5,
        )
        plan[zones] = balanced(task, [stream(seed, "plan", labels[z]) for z in zones], silent)
        for zone, fitted in zip(zones, weights, strict=True):
            _make_room(plan[zone], fitted, kinds, people[zone])
    return plan


def _make_room(counts: IntArray, weights: FloatArray, kinds: Compositions, persons: int) -> None:
    """Exchange, add or drop single households until there are as many places as persons.

    Each move narrows the gap. It stays inside a cell if it can, and near the weights. Places are
    never left empty, but persons are left over if no move can house them.
    """
    size, cell = np.append(kinds.size, 0), np.append(kinds.cell, -1)  # the last is no household
    while gap := persons - counts @ kinds.size:
        old = np.append(np.flatnonzero(counts), -1)
        left = gap - (size - size[old, None])
        over = np.append(counts - weights, 0)
        rare = np.append(weights < 1e-3, False)
        cost = over - over[old, None] + 4 * (cell != cell[old, None]) + 2 * rare + np.abs(left)
        closer = (left >= 0) & (left < gap) if gap > 0 else left > gap
        cost = np.where(closer, cost + 50 * (left * gap < 0), np.inf)
        row, new = np.unravel_index(cost.argmin(), cost.shape)
        if cost[row, new] == np.inf:
            return
        change = np.zeros(len(size), dtype=np.int64)
        change[old[row]], change[new] = -1, 1
        counts += change[:-1]
