"""Make real-valued counts whole, keeping the three tables consistent.

Each count goes to its floor or its ceiling where that is possible. It is not always: entities with
20 links move their class's links 20 at a time. So a count may go further, at a higher cost.

Entities are rounded first, with the links left real. Rounding the links is then a transport
problem, whose corners are whole, so the many link cells stay out of the branching.

Within one population, ends come in twos: inside a class, and in each group of classes that link
only among themselves. Those counts are rounded in twos, and the links need some branching too.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse.csgraph import minimum_spanning_tree

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.pairing.linear_program import Program
from synthdash.pairing.rounding.integer_search import GAP, search
from synthdash.pairing.rounding.small_classes import settle_small_classes
from synthdash.pairing.tables import Tables, broken, inexact

HARD_PRICE = 100.0
"""How much more it costs to move a count of a hard constraint than one of the loosest."""

ZONE_GAP = 0.3
"""A zone's search stops sooner, since the next zones make up for it."""

FAR = 1e7
"""The furthest that a real variable moves. Without a bound, HiGHS can crash in its presolve."""

FEW_LINK_CELLS = 30
"""Up to so many link cells all give way while the entities are rounded."""

POLISH_CLASSES, POLISH_REACH = 12, 20
"""Up to so many classes move by up to so many entities to meet hard degrees more closely."""


MOST_OWED = 20
"""What is owed beyond this does not pull a count any harder."""

Rounding = Callable[[Program, FloatArray], Tables]
"""`make_whole`, or a function that calls it."""


class RoundingError(Exception):
    """No whole numbers were found. `missed` names the hard constraints that the last try broke."""

    def __init__(self, missed: list[str]) -> None:
        super().__init__(missed)
        self.missed = missed


class _Attempt(NamedTuple):
    """How to round the entities of `x`: only the `free` variables give way.

    Entities go at most `reach` past their floor or ceiling, as wide ranges slow the search. The
    cells of `tracked` tables aim at their share of their class, whatever size it gets.
    """

    x: FloatArray
    free: BoolArray
    reach: float
    tracked: tuple[str, ...] = ()


def make_whole(
    program: Program, x: FloatArray, owed: FloatArray | None = None, most: FloatArray | None = None
) -> Tables:
    """Round `x`, or raise `RoundingError` if no whole numbers keep the hard constraints.

    A zone is rounded towards `x + owed`, to make up for earlier zones, and may have no link.
    No count is rounded to more than it has in `most`.
    """
    rounder, missed = _Rounder(program, x, owed), list[str]()
    if most is not None:
        rounder.high = np.minimum(rounder.high, most)
    for attempt in rounder.attempts():
        tables = rounder.round(attempt)
        if tables is not None and not (missed := broken(program.problem, tables)):
            break
    else:
        raise RoundingError(missed)
    if resizable := _resizable(program, tables):
        other = rounder.round(_Attempt(rounder.x, rounder.core_variables, POLISH_REACH, resizable))
        if other is not None and _miss(program, other) < _miss(program, tables):
            return other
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
        for key, side in problem.populations.items()
        if f"degree_{key}" in inexact(problem, tables)
        and f"freq_{key}" not in problem.hard
        and np.count_nonzero(np.less(*side.degree_range)) <= POLISH_CLASSES
    )


def _with_exact_classes(program: Program, x: FloatArray) -> FloatArray:
    """Clear a solver's noise from the classes of a population that exists."""
    x = x.copy()
    for key, side in program.problem.populations.items():
        if side.fixed:
            x[program.shares[f"freq_{key}"].cells] = side.counts[program.present[key]]
            cells, totals, *_ = program.shares[f"degree_{key}"]
            x[cells] = x[cells].clip(min=1e-300)
            x[cells] *= x[totals] / np.bincount(totals, x[cells])[totals]
    return x


class _Rounder:
    def __init__(self, program: Program, x: FloatArray, owed: FloatArray | None) -> None:
        self.program, self.is_zone = program, owed is not None
        self.equations = sparse.vstack([program.sums, program.slots], format="csc")
        self.units = np.ones(program.n)
        if program.problem.within:
            inside = program.shares["pairing"].cells[np.equal(*program.usable.links.nonzero())]
            self.units[np.r_[inside, program.group_totals, program.link_total]] = 2
            self.equations = (self.equations * self.units).tocsc()
        x = _with_exact_classes(program, x) / self.units
        self.x = x = np.where(np.abs(x - np.rint(x)) < 1e-4, np.rint(x), x).clip(min=0)
        self.owed = 0 * x if owed is None else (owed / self.units).clip(-MOST_OWED, MOST_OWED)
        self.shift = self.owed.clip(-0.5, 0.5)  # lets 13.9 go to 15, or it could never catch up
        for name in program.problem.hard & program.shares.keys():
            self.shift[program.shares[name].cells] = 0
        self.is_link = np.zeros(program.n, dtype=bool)
        self.is_link[program.shares["pairing"].cells] = True

        self.low, self.high = np.zeros(program.n), np.full(program.n, np.inf)
        for key, side in program.problem.populations.items():
            classes = program.shares[f"freq_{key}"].cells
            self.low[classes] = x[classes] >= 1  # a class with a whole entity keeps one
            if side.fixed:
                self.low[classes] = self.high[classes] = x[classes]
        self.low[[program.link_total, *program.sizes.values()]] = not self.is_zone
        for name, variable in program.sizes.items():
            if name in program.problem.hard:
                self.low[variable] = self.high[variable] = program.wanted_size(name)

        self.prices = np.ones(program.n)
        relaxations = program.problem.relaxations._asdict()
        loosest = max(relaxations.values())
        for name, shares in program.shares.items():  # a move shows more in a small class
            totals = x[shares.totals].clip(min=1)
            price = HARD_PRICE
            if relaxations[name] > 0:
                price = min((loosest / relaxations[name]) ** 0.5, HARD_PRICE / 3)
            most = 1 if self.is_zone else 30  # a zone's classes are small by chance
            self.prices[shares.cells] = price * (totals.max() / totals).clip(max=most)

    def attempts(self) -> Iterator[_Attempt]:
        """Ways to round, from the quickest to the most thorough."""
        start, settled = settle_small_classes(self.program, self.x, self.owed)
        everything = np.ones_like(self.is_link)
        if self.is_zone:  # where whole classes are rounded away, every link cell must follow
            if settled.any() and (start <= self.high)[settled].all():
                yield _Attempt(start, ~settled, 0)
            yield from (_Attempt(self.x, everything, reach) for reach in (0, 3, 1e4))
            return
        if settled.any():
            yield from (_Attempt(start, self.core_variables & ~settled, reach) for reach in (0, 3))
        yield from (_Attempt(self.x, self.core_variables, reach) for reach in (0, 3))
        if not self.core_variables.all():
            yield _Attempt(self.x, everything, 3)
        yield _Attempt(self.x, everything, 1e4)

    @cached_property
    def core_variables(self) -> BoolArray:
        """The entities and totals, and the largest link cells that still connect the classes."""
        cells = self.program.shares["pairing"].cells
        if len(cells) <= FEW_LINK_CELLS:
            return np.ones_like(self.is_link)
        rows, columns = self.program.usable.links.nonzero()
        columns = columns + len(self.program.problem.a.classes)
        shape = (sum(self.program.usable.links.shape),) * 2
        order = np.argsort(-self.x[cells], kind="stable")
        ends = np.array([rows[order], columns[order]], np.int32)  # older scipy takes no other type
        ranks = sparse.csr_array((np.arange(1.0, len(cells) + 1), tuple(ends)), shape)
        chosen = ~self.is_link
        chosen[cells[order[minimum_spanning_tree(ranks).data.astype(int) - 1]]] = True
        return chosen

    def round(self, attempt: _Attempt) -> Tables | None:
        """Round the entities as `attempt` says, then all the links; None if that fails."""
        x = attempt.x
        if ((x != np.rint(x)) | (x > self.high)).any() or (self.equations @ x).any():
            within = self.program.problem.within
            together = within and self.core_variables.all()
            entities = self._nearest(attempt, whole=~self.is_link | bool(together))
            if entities is None:
                return None
            x = np.where(self.is_link, x, np.rint(entities))
            if "pairing" in self.program.problem.hard:
                total = x[self.program.link_total]
                x[self.is_link] *= total / self.x[self.program.link_total]
            links = self._nearest(_Attempt(x, self.is_link, 0), whole=np.zeros_like(self.is_link))
            if within and links is not None:
                links = self._whole_links(x, links)
            if links is None or (self.equations @ np.rint(links)).any():
                return None
            x = np.rint(links)
        return self.program.to_tables((x * self.units).astype(np.int64))

    def _whole_links(self, x: FloatArray, corner: FloatArray) -> FloatArray | None:
        """Within one population a corner can hold halves. Branch on few cells, else on all."""
        halves = np.abs(corner - np.rint(corner)) > 1e-6
        if not halves.any():
            return corner
        few = self.is_link & (halves | self.core_variables)
        start = np.where(few, x, np.rint(corner))
        for attempt in (_Attempt(start, few, 3), _Attempt(x, self.is_link, 1e4)):
            if (links := self._nearest(attempt, whole=self.is_link)) is not None:
                return links
        return None

    def _nearest(self, attempt: _Attempt, whole: BoolArray) -> FloatArray | None:
        """The cheapest values of the `free` counts that satisfy the equations.

        A count is its floor, plus one step to its ceiling, plus further steps up, less steps down.
        """
        x, free, reach, tracked = attempt
        tables = [self.program.shares[name] for name in tracked]
        prices = self.prices.copy()
        for shares in tables:
            prices[shares.cells] = 0.01
        base = np.where(free, np.floor(x + self.shift).clip(self.low, self.high), x)
        prices, room = prices[free], (self.high - base)[free]
        first = np.minimum(room, 1)
        further = np.where(whole, reach, FAR)[free]
        upper = np.concatenate(
            [first, np.minimum(room - first, further), np.minimum((base - self.low)[free], further)]
        )
        slopes = prices * (
            1 - 2 * ((x + self.shift - base).clip(0, 1) + self.owed - self.shift)[free]
        )
        beyond = (np.maximum(4 * prices, 2 * prices + sign * slopes) for sign in (1, -1))
        cost = np.concatenate([slopes, *beyond])

        rows = sparse.vstack([self.equations, self.program.excess(tables)], format="csc")
        count = rows.shape[0] - self.equations.shape[0]
        excess = sparse.eye_array(rows.shape[0], count, k=-self.equations.shape[0])
        target, rows = -(rows @ base), rows[:, free]
        target[np.diff(rows.tocsr().indptr) == 0] = 0  # nothing free: only float noise is left
        matrix = sparse.hstack([rows, rows, -rows, excess, -excess], format="csc")
        found = search(
            np.r_[cost, np.full(2 * count, 10 * HARD_PRICE)],
            LinearConstraint(matrix, target, target),
            Bounds(0, np.r_[upper, np.full(2 * count, FAR)]),
            np.r_[np.tile(whole[free], 3), np.zeros(2 * count)],
            ZONE_GAP if self.is_zone else GAP,
            is_small=self.is_zone and reach <= 3,
        )
        if found is None:
            return None
        step, up, down = found[: len(cost)].reshape(3, -1)
        base[free] += step + up - down
        return base
