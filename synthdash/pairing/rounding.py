"""Make real-valued counts whole, keeping the three tables consistent.

Each count goes to its floor or its ceiling where that is possible. It is not always: entities with
20 links move their class's links 20 at a time. So a count may go further, at a higher price.

Entities are rounded first, with the links left real. Rounding the links is then a transport
problem, whose corners are whole, so the many link cells stay out of the branching.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import minimum_spanning_tree

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.pairing.conflict import whole_number_conflict
from synthdash.pairing.program import Program
from synthdash.pairing.tables import Tables, broken, inexact

HARD_PRICE = 100.0
"""How much more it costs to move a count of a hard constraint than one of a soft constraint."""

NODE_LIMIT = 300
"""Bounds the search. A time limit would make the result depend on the machine."""

POLISH_CLASSES, POLISH_REACH = 12, 20
"""Up to so many classes move by up to so many entities to meet hard degrees more closely."""


def make_whole(program: Program, x: FloatArray) -> Tables:
    """Round `x`, or raise `ConflictError` if whole numbers cannot keep the hard constraints."""
    problem, rounder = program.problem, _Rounder(program, x)
    backbone = rounder.backbone()
    for links, reach in (
        (backbone, 0),
        (backbone, 3),
        (rounder.is_link, 3),
        (rounder.is_link, 1e4),
    ):
        tables = rounder.round(links, reach)
        if tables is not None and not broken(problem, tables):
            break
    if tables is not None and (resizable := _resizable(program, tables)):
        other = rounder.round(backbone, POLISH_REACH, tracked=resizable)
        if other is not None and _miss(program, other) < _miss(program, tables):
            tables = other
    if tables is None or broken(problem, tables):
        raise whole_number_conflict(problem, [] if tables is None else broken(problem, tables))
    return tables


def _miss(program: Program, tables: Tables) -> float:
    if broken(program.problem, tables):
        return np.inf
    return sum(found.nrmse for found in inexact(program.problem, tables).values())


def _resizable(program: Program, tables: Tables) -> tuple[str, ...]:
    """The hard degree tables that other class sizes might meet more closely."""
    problem = program.problem
    return tuple(
        f"degree_{key}"
        for key, side in problem.sides.items()
        if f"degree_{key}" in inexact(problem, tables)
        and f"freq_{key}" not in problem.hard
        and np.count_nonzero(np.less(*side.degree_range)) <= POLISH_CLASSES
    )


class _Rounder:
    def __init__(self, program: Program, x: FloatArray) -> None:
        self.program = program
        self.x = x = np.where(np.abs(x - np.rint(x)) < 1e-4, np.rint(x), x).clip(min=0)
        self.equations = sparse.vstack([program.sums, program.slots], format="csc")
        self.is_link = np.zeros(program.n, dtype=bool)
        self.is_link[program.shares["pairing"].cells] = True

        self.low, self.high = np.zeros(program.n), np.full(program.n, np.inf)
        for key in "ab":  # a class with a whole entity keeps one
            classes = program.shares[f"freq_{key}"].cells
            self.low[classes] = x[classes] >= 1
        self.low[[program.link_total, *program.sizes.values()]] = 1
        for name, variable in program.sizes.items():
            if name in program.problem.hard:
                self.low[variable] = self.high[variable] = program.wanted_size(name)

        self.prices = np.ones(program.n)
        for name, shares in program.shares.items():  # a move shows more in a small class
            totals = x[shares.totals].clip(min=1)
            price = HARD_PRICE if name in program.problem.hard else 1
            self.prices[shares.cells] = price * (totals.max() / totals).clip(max=30)

    def backbone(self) -> BoolArray:
        """The largest link cells that still connect the classes: enough to absorb the rounding."""
        cells = self.program.shares["pairing"].cells
        if len(cells) <= 30:
            return self.is_link
        rows, columns = self.program.usable.links.nonzero()
        columns = columns + len(self.program.problem.a.classes)
        shape = (self.program.slots.shape[0],) * 2
        order = np.argsort(-self.x[cells], kind="stable")
        ranks = sparse.csr_array(
            (np.arange(1.0, len(cells) + 1), (rows[order], columns[order])), shape
        )
        chosen = np.zeros(self.program.n, dtype=bool)
        chosen[cells[order[minimum_spanning_tree(ranks).data.astype(int) - 1]]] = True
        return chosen

    def round(
        self, free_links: BoolArray, reach: float, tracked: tuple[str, ...] = ()
    ) -> Tables | None:
        """Round the entities while only `free_links` give way, then round all the links.

        Entities go at most `reach` past their floor or ceiling: wide ranges slow the search. The
        cells of `tracked` tables aim at their share of their class, whatever size it gets.
        """
        x = self.x
        if (x != np.rint(x)).any() or (self.equations @ x).any():
            entities = self._nearest(x, ~self.is_link | free_links, ~self.is_link, reach, tracked)
            if entities is None:
                return None
            x = np.where(self.is_link, x, np.rint(entities))
            if "pairing" in self.program.problem.hard:
                total = x[self.program.link_total]
                x[self.is_link] *= total / self.x[self.program.link_total]
            links = self._nearest(x, self.is_link, np.zeros_like(self.is_link), 0, ())
            if links is None or (self.equations @ np.rint(links)).any():
                return None
            x = np.rint(links)
        return self.program.to_tables(x.astype(np.int64))

    def _nearest(
        self,
        x: FloatArray,
        free: BoolArray,
        whole: BoolArray,
        reach: float,
        tracked: tuple[str, ...],
    ) -> FloatArray | None:
        """The cheapest values of the `free` counts that satisfy the equations.

        A count is its floor, plus one step to its ceiling, plus further steps up, less steps down.
        """
        tables = [self.program.shares[name] for name in tracked]
        prices = self.prices.copy()
        for shares in tables:
            prices[shares.cells] = 0.01
        base = np.where(free, np.floor(x).clip(self.low, self.high), x)
        prices, room = prices[free], (self.high - base)[free]
        first = np.minimum(room, 1)
        further = np.where(whole, reach, np.inf)[free]
        upper = np.concatenate(
            [first, np.minimum(room - first, further), np.minimum((base - self.low)[free], further)]
        )
        slopes = prices * (1 - 2 * (x - base)[free].clip(0, 1))
        cost = np.concatenate([slopes, 4 * prices, 4 * prices])

        rows = sparse.vstack([self.equations, self.program.excess(tables)], format="csc")
        count = rows.shape[0] - self.equations.shape[0]
        excess = sparse.eye_array(rows.shape[0], count, k=-self.equations.shape[0])
        target, rows = -(rows @ base), rows[:, free]
        target[np.diff(rows.tocsr().indptr) == 0] = 0
        matrix = sparse.hstack([rows, rows, -rows, excess, -excess], format="csc")
        found = milp(
            np.r_[cost, np.full(2 * count, 10 * HARD_PRICE)],
            constraints=LinearConstraint(matrix, target, target),
            bounds=Bounds(0, np.r_[upper, np.full(2 * count, np.inf)]),
            integrality=np.r_[np.tile(whole[free], 3), np.zeros(2 * count)],
            options={"node_limit": NODE_LIMIT, "mip_rel_gap": 0.02},
        )
        if found.x is None:
            return None
        step, up, down = found.x[: len(cost)].reshape(3, -1)
        base[free] += step + up - down
        return base
