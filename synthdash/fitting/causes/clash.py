"""Find a few rows of some equations that cannot hold together.

A linear programme gives the least miss. The rows that have a multiplier in its dual are enough to
force that miss. They are then left out one at a time, and stay out if the rest still force one. An
integer programme finds the fewest rows that say the same.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import null_space
from scipy.optimize import LinearConstraint, linprog, milp

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.errors import SynthdashError
from synthdash.core.progress import Progress
from synthdash.fitting.causes.equations import Equations
from synthdash.fitting.inputs.incidence import merge

_FIRM = 1e4
"""The cost of missing a row that must hold, where that of the row in question is 1."""

_MOST_NODES = 200
"""The integer programme is stopped here, and its best answer so far is taken."""


class Shortfall(NamedTuple):
    """The least `miss` of some `rows`, and their `multipliers` in the dual.

    A multiplier is positive where the weights cannot give enough, and negative where they cannot
    give so little.
    """

    rows: IntArray
    miss: float
    multipliers: FloatArray

    @property
    def forced(self) -> bool:
        """Whether the miss is more than the solver's own inaccuracy."""
        return self.miss > 1e-3

    @property
    def involved(self) -> IntArray:
        """The rows that have a multiplier."""
        return self.rows[np.abs(self.multipliers) > 1e-9]


def least_miss(equations: Equations, rows: IntArray, only: int | None = None) -> Shortfall:
    """The least sum of the `rows`' misses, or the least miss of `only` one while the rest hold."""
    if not len(rows):
        return Shortfall(rows, 0.0, np.empty(0))
    matrix, least, most = _matrix(equations, rows)
    cost = np.ones(len(rows)) if only is None else np.where(rows == only, 1, _FIRM)
    one, none = sparse.eye_array(len(rows)), np.zeros(len(rows))
    # The variables are the weights, then each row's lack, its excess and its count.
    found = linprog(
        np.concatenate([0 * least, cost, cost, none]),
        A_eq=sparse.hstack([matrix, one, -one, -one]),
        b_eq=none,
        bounds=np.column_stack(
            [
                np.concatenate([least, none, none, equations.low[rows]]),
                np.concatenate([most, none + np.inf, none + np.inf, equations.high[rows]]),
            ]
        ),
        method="highs-ds",
        options={"presolve": False},
    )
    if not found.success:
        raise SynthdashError(f"The search for controls that clash failed: {found.message}")
    return Shortfall(rows, float(found.fun), found.eqlin.marginals)


def irreducible(
    equations: Equations, start: Shortfall, progress: Progress, only: int | None = None
) -> Shortfall:
    """Leave out rows for as long as a miss is still forced. Each row that stays was needed.

    Rows that want nobody are tried first, since the others say more.
    """
    found = least_miss(equations, start.involved, only)
    found = found if found.forced else start
    order = found.rows[np.argsort(equations.high[found.rows] > 0, kind="stable")]
    for done, row in enumerate(order):
        if row != only and row in found.rows:
            progress(done / len(order))
            rest = least_miss(equations, found.rows[found.rows != row], only)
            found = rest if rest.forced else found
    return found


def clash_behind(
    equations: Equations, row: int, share: float, progress: Progress
) -> Shortfall | None:
    """A clash that forces at least a `share` of the present miss of a `row`.

    The other rows may first stay as far off as they are now, so that a clash which does not bear
    on this row is not found in its place.
    """
    low, high, present = equations.low, equations.high, equations.present
    others = np.arange(len(low)) != row
    as_now = equations._replace(
        low=np.where(others, np.minimum(low, present), low),
        high=np.where(others, np.maximum(high, present), high),
    )
    found = least_miss(as_now, np.arange(len(low)), row)
    if not found.forced or found.miss < share * max(
        low[row] - present[row], present[row] - high[row]
    ):
        return None
    found = least_miss(equations, irreducible(as_now, found, progress, row).rows)
    return found if found.forced else None


def restated(any_records: Equations, rows: IntArray, clash: Shortfall) -> IntArray:
    """The fewest of some `rows` that state the same clash.

    A table adds up to its total, so "all but these two classes" can be said with the total and
    those two. Multipliers can move in such ways without changing any possible record's score. An
    integer programme finds the move that leaves the fewest, and keeps half of the miss at least.
    """
    matrix = _matrix(any_records, rows)[0].tocsr()
    moves, size = null_space((matrix @ matrix.T).toarray(), rcond=1e-10), len(rows)
    start, wanted = np.zeros(size), (any_records.low + any_records.high)[rows] / 2
    start[np.searchsorted(rows, clash.rows)] = clash.multipliers
    moves[np.abs(moves) < 1e-9] = 0
    most, is_used = 10 * np.eye(size), np.repeat([0, 1], [moves.shape[1], size])
    # The variables are the moves, then whether each row is used.
    found = milp(
        is_used,
        integrality=is_used,
        bounds=(np.where(is_used, 0, -np.inf), np.where(is_used, 1, np.inf)),
        constraints=[
            LinearConstraint(np.hstack([moves, -most]), ub=-start),
            LinearConstraint(np.hstack([moves, most]), lb=-start),
            LinearConstraint(np.append(wanted @ moves, 0 * start), -clash.miss / 2, clash.miss),
        ],
        options={"node_limit": _MOST_NODES},
    )
    return clash.rows if found.x is None else rows[found.x[-size:] > 0.5]


def _matrix(
    equations: Equations, rows: IntArray
) -> tuple[sparse.coo_array, FloatArray, FloatArray]:
    """The rows' matrix, and the bounds of its columns. Kinds that count alike are one column."""
    position = np.full(len(equations.low) + 1, -1)
    position[rows] = np.arange(len(rows))
    slots = position[equations.slots]
    used = (slots >= 0).any(axis=0)
    slots, incidence = slots[:, used], equations.incidence[:, used]
    _, first, merged = np.unique(merge(incidence.T), return_index=True, return_inverse=True)
    least, most = (
        np.array([np.bincount(merged, own) for own in bound], dtype=float)
        for bound in (equations.least, equations.most)
    )
    group, kind = np.nonzero((most > 0) & (slots.max(axis=1, keepdims=True) >= 0))
    values = incidence[first[kind]] * (slots[group] >= 0)
    column, category = np.nonzero(values)
    entries = (values[column, category], (slots[group[column], category], column))
    return sparse.coo_array(entries, (len(rows), len(kind))), least[group, kind], most[group, kind]
