"""Change the zones' tables together, so that their sum keeps the region's hard inputs.

Zones that are solved one after another can miss such an input although another division of it would
keep it. One linear programme over all the zones finds that division, or proves that there is none.
"""

from collections.abc import Collection, Mapping

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.pairing.by_zone.zone_tables import of_zone
from synthdash.pairing.linear_program import Program
from synthdash.pairing.problem import Problem
from synthdash.pairing.rounding.integer_search import search
from synthdash.pairing.rounding.whole_counts import ZONE_GAP
from synthdash.pairing.solvers.feasibility import GUARD
from synthdash.pairing.tables import HARD_TOLERANCE, Tables

MISS_PRICE = 1e3
"""The cost of missing a hard cell of the region by one. A change in a zone costs 1 at most."""

MOST_MISSED = 1.99
"""By how much whole numbers may miss a hard cell of the region."""

SPARE_ZONES = 5
"""So many of the largest zones help to make the changes whole."""

REACHES = (2, 100)
"""How far a whole count may be from the real one, in the first search and in the second."""


class JointRepair:
    """The counts of all the `zones` in one vector, and the rules for changing them.

    `zones` has the problem of each zone that can have links, by its position in `obtained`.
    """

    def __init__(self, problem: Problem, zones: Mapping[int, Problem], obtained: Tables) -> None:
        self.region = Program(problem)
        self.total = self.region.from_tables(Tables(*(table.sum(axis=0) for table in obtained)))
        self.programs = {at: Program(zone) for at, zone in zones.items()}
        self.starts = {at: p.from_tables(of_zone(obtained, at)) for at, p in self.programs.items()}
        rules = [_zone_rules(self.programs[at], x) for at, x in self.starts.items()]
        rows, *limits = zip(*rules, strict=True)
        self.rows = sparse.block_diag(rows, format="csr")
        self.room, self.low, self.high, self.steps = map(np.concatenate, limits)
        self.x = np.concatenate([*self.starts.values()])
        places = np.concatenate([_in_region(own, self.region) for own in self.programs.values()])
        entries = (1.0 * (places >= 0), (places.clip(min=0), np.arange(len(places))))
        self.sums = sparse.csr_array(entries, shape=(self.region.n, len(places)))

    def can_hold(self, names: Collection[str]) -> bool:
        """Whether real-valued counts can keep these inputs for the region."""
        return self._nearest(names, self.low, self.high, is_whole=False) is not None

    def tables(self, names: Collection[str]) -> dict[int, Tables] | None:
        """Whole tables that keep them, for each zone that changes. None if none were found."""
        if (real := self._nearest(names, self.low, self.high, is_whole=False)) is None:
            return None
        sizes = [own.n for own in self.programs.values()]
        zone_of = np.repeat(np.arange(len(sizes)), sizes)
        is_open = (
            np.bincount(zone_of, np.abs(real - self.steps * np.rint(real / self.steps))) > 1e-6
        )
        is_open[np.argsort(np.bincount(zone_of, self.x), kind="stable")[-SPARE_ZONES:]] = True
        for reach in REACHES:
            near = (np.rint(real) + sign * reach * is_open[zone_of] for sign in (-1, 1))
            low, high = (own.clip(self.low, self.high) for own in near)
            if (whole := self._nearest(names, low, high, is_whole=True)) is not None:
                break
        else:
            return None
        changed = np.split(np.rint(whole).astype(np.int64), np.cumsum(sizes)[:-1])
        return {
            at: program.to_tables(x)
            for (at, program), x in zip(self.programs.items(), changed, strict=True)
            if (x != self.starts[at]).any()
        }

    def _nearest(
        self, names: Collection[str], low: FloatArray, high: FloatArray, is_whole: bool
    ) -> FloatArray | None:
        """The counts that change least. Each goes up or down, and each hard cell over or under."""
        region, x, steps = self.region, self.x, self.steps
        shares = [table for name, table in region.shares.items() if name in names]
        sizes = [name for name in region.sizes if name in names]
        picked = region.pick(np.array([region.sizes[name] for name in sizes], dtype=np.int64))
        hard = sparse.vstack([picked, region.excess(shares)], format="csr")
        due = -(hard @ self.total)
        due[: len(sizes)] += [region.wanted_size(name) for name in sizes]
        allowed = [MOST_MISSED + HARD_TOLERANCE / 2 * self.total[table.totals] for table in shares]
        misses = np.concatenate([np.zeros(len(sizes)), *allowed] * 2)

        moves = sparse.vstack([self.rows, hard @ self.sums], format="csr") * steps
        missed = sparse.eye_array(moves.shape[0], len(due), k=-self.rows.shape[0])
        least, most = (np.r_[sign * self.room - self.rows @ x, due] for sign in (-1, 1))
        down, up = np.ceil((low - x) / steps), np.floor((high - x) / steps)
        found = search(
            np.r_[np.tile((x + 1) ** -0.5, 2), np.full(len(misses), MISS_PRICE)],
            LinearConstraint(sparse.hstack([moves, -moves, missed, -missed], "csc"), least, most),
            Bounds(np.r_[down, -up, 0 * misses].clip(min=0), np.r_[up, -down, misses].clip(min=0)),
            np.r_[np.full(2 * len(x), is_whole), np.zeros(len(misses))],
            ZONE_GAP,
            is_small=True,
        )
        return None if found is None else x + steps * (found[: len(x)] - found[len(x) : 2 * len(x)])


def _zone_rules(
    program: Program, x: FloatArray
) -> tuple[sparse.csr_array, FloatArray, FloatArray, FloatArray, FloatArray]:
    """A zone's rows and how far each may be from 0, then its counts' bounds and step sizes.

    A cell that is hard in the zone gets no further from its input than rounding has left it.
    """
    zone = program.problem
    hard = program.excess(table for name, table in program.shares.items() if name in zone.hard)
    rows = sparse.vstack([program.sums, program.slots, hard], format="csr")
    low, high, steps = (
        np.zeros(program.n),
        np.full(program.n, 100 * (x.max() + 10)),
        np.ones(len(x)),
    )
    for key in program.present:
        classes = program.shares[f"freq_{key}"].cells
        low[classes] = np.floor(GUARD * x[classes])
    fixed = [variable for name, variable in program.sizes.items() if name in zone.hard]
    low[fixed] = high[fixed] = x[fixed]
    if zone.within:  # a link inside a class has both its ends there
        steps[program.shares["pairing"].cells[np.equal(*program.usable.links.nonzero())]] = 2
    return rows, np.abs(rows @ x), low, high, steps


def _in_region(zone: Program, region: Program) -> IntArray:
    """For each variable of a zone, the region's variable that it is a part of, or -1."""
    places = np.full(zone.n, -1)
    places[[zone.link_total, *zone.sizes.values()]] = [region.link_total, *region.sizes.values()]
    cells = region.to_tables(np.arange(region.n))
    places[zone.shares["pairing"].cells] = cells.links[zone.usable.links]
    for key, present in zone.present.items():
        places[zone.shares[f"degree_{key}"].cells] = getattr(cells, key)[getattr(zone.usable, key)]
        classes = region.shares[f"freq_{key}"].cells
        places[zone.shares[f"freq_{key}"].cells] = classes[present[region.present[key]]]
    return places
