"""The three tables that make a solution, and their distance from the inputs (equations 25-29)."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from synthdash.core.arrays import FloatArray
from synthdash.pairing.problem import CONSTRAINTS, Problem

HARD_TOLERANCE = 1e-4
"""The NRMSE up to which a constraint counts as met."""


class Tables(NamedTuple):
    """Entities of A by class and degree, the same for B, and links by pair of classes.

    Within one population `b` repeats `a`, and `links` is symmetric and counts each link's two ends.
    """

    a: NDArray[Any]
    b: NDArray[Any]
    links: NDArray[Any]


class Comparison(NamedTuple):
    """One constraint's counts, beside the shares wanted of the totals that they belong to."""

    counts: NDArray[Any]
    totals: NDArray[Any]
    wanted: FloatArray

    @property
    def obtained(self) -> FloatArray:
        """The counts as shares. An empty class has the wanted shares, so it adds no error."""
        return np.divide(self.counts, self.totals, out=self.wanted.copy(), where=self.totals > 0)

    @property
    def nrmse(self) -> float:
        """Root mean square difference of the shares, over every cell of the input."""
        return float(np.sqrt(np.mean((self.obtained - self.wanted) ** 2)))

    @property
    def excess(self) -> FloatArray:
        """How many entities or links each cell has above its wanted share."""
        return self.counts - self.wanted * self.totals

    @property
    def moved(self) -> int:
        """How many entities or links sit in another cell than wanted, or are missing or extra."""
        return round(max(self.excess.clip(min=0).sum(), -self.excess.clip(max=0).sum()))


def wanted_tables(problem: Problem) -> Tables:
    """The inputs as counts. The number of links is the geometric mean of what the sides want."""
    sides = problem.sides.values()
    a, b = (s.size * s.frequencies[:, None] * s.degree_probabilities for s in sides)
    links = np.sqrt((a @ problem.a.degrees).sum() * (b @ problem.b.degrees).sum())
    return Tables(a, b, links * problem.pairing_probabilities)


def compare(problem: Problem, tables: Tables) -> dict[str, Comparison]:
    """Set the tables against each of the seven constraints."""
    links = tables.links / 2 if problem.within else tables.links
    found = {"pairing": Comparison(links, links.sum(), problem.pairing_probabilities)}
    for key, side in problem.sides.items():
        counts = getattr(tables, key)
        size = counts.sum().reshape(1)
        found[f"size_{key}"] = Comparison(size, np.array([side.size]), np.ones(1))
        found[f"freq_{key}"] = Comparison(counts.sum(axis=1), size, side.frequencies)
        found[f"degree_{key}"] = Comparison(
            counts, counts.sum(axis=1, keepdims=True), side.degree_probabilities
        )
    return {name: found[name] for name in CONSTRAINTS}


def weighted_error(problem: Problem, comparisons: Mapping[str, Comparison]) -> float:
    """The paper's E: NRMSE / relaxation, summed over the constraints that are not hard."""
    pairs = ((comparisons[n], getattr(problem.relaxations, n)) for n in problem.constraints)
    return sum((found.nrmse / relaxation for found, relaxation in pairs if relaxation > 0), 0.0)


def inexact(problem: Problem, tables: Tables) -> dict[str, Comparison]:
    """The hard constraints whose error is above the tolerance, but for those given by zone."""
    hard = problem.hard.intersection(problem.constraints) - problem.by_zone
    return {
        name: found
        for name, found in compare(problem, tables).items()
        if name in hard and _is_inexact(problem, name, found)
    }


def broken(problem: Problem, tables: Tables) -> list[str]:
    """Those of the `inexact` constraints that whole numbers cannot excuse."""
    return [n for n, found in inexact(problem, tables).items() if is_broken(problem, n, found)]


def is_broken(problem: Problem, name: str, found: Comparison) -> bool:
    """Whether a constraint is missed by more than whole numbers can excuse.

    Rounding moves a cell by less than 1 and its total by less than 1, so by less than 2 in all.
    """
    return _is_inexact(problem, name, found) and bool(
        name.startswith("size")
        or name in problem.fixed
        or (np.abs(found.excess) >= 2 + HARD_TOLERANCE * found.totals).any()
    )


def _is_inexact(problem: Problem, name: str, found: Comparison) -> bool:
    return bool(found.moved if name in problem.fixed else found.nrmse > HARD_TOLERANCE)
