"""A pairing as sparse linear algebra, shared by the feasibility test, the descent and rounding.

The variables are counts: entities by class and degree, links by pair of classes, and the totals of
both. Forbidden cells have no variable. With the totals as variables, every share is one variable
over another, so each row that compares it with its input has two entries.

Within one population B has no variables, and a cell of the table of links shares its variable with
its mirror image. That table counts ends, so its rows still add up to the degrees.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.pairing.problem import Problem
from synthdash.pairing.tables import Tables


class Shares(NamedTuple):
    """A table of shares: `x[cells] / x[totals]` should be `wanted`.

    `size` counts the cells of the input table, zeros included. `lost` is the squared error of the
    cells that are wanted but that zeros elsewhere rule out.
    """

    cells: IntArray
    totals: IntArray
    wanted: FloatArray
    size: int
    lost: float


def usable_cells(problem: Problem) -> Tables:
    """Mark the cells of the three tables that the zeros leave open."""
    can_link = [(side.frequencies > 0) & (side.mean_degrees > 0) for side in problem.sides.values()]
    links = (problem.pairing_probabilities > 0) & np.outer(*can_link)
    a, b = (
        (side.degree_probabilities > 0)
        & (side.frequencies > 0)[:, None]
        & ((side.degrees == 0) | links.any(axis=axis).reshape(-1, 1))
        for side, axis in ((problem.a, 1), (problem.b, 0))
    )
    return Tables(a, b, links)


class Program:
    """The variables of a problem, and the equations that any solution obeys."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.usable = usable_cells(problem)
        self.n = 0
        self.shares: dict[str, Shares] = {}
        self.sizes: dict[str, int] = {}
        """The variable that holds each population's size, under its constraint's name."""
        self.present: dict[str, BoolArray] = {}
        """Which classes of each side can have an entity."""

        self.link_total = int(self._allocate(1)[0])
        self._add_shares(
            "pairing", problem.pairing_probabilities, self.usable.links, self.link_total
        )
        for key, side in problem.populations.items():
            usable = getattr(self.usable, key)
            present = self.present[key] = usable.any(axis=1)
            size = self.sizes[f"size_{key}"] = int(self._allocate(1)[0])
            classes = self._add_shares(f"freq_{key}", side.frequencies, present, size)
            wanted = side.degree_probabilities * present[:, None]
            self._add_shares(f"degree_{key}", wanted, usable, classes[usable[present].nonzero()[0]])

        self.groups = np.zeros(0, dtype=np.int64)
        """Within one population, each class's group. No link joins two groups."""
        if problem.within:
            self.groups = connected_components(sparse.csr_array(self.usable.links))[1]
        rows = self.usable.links.nonzero()[0] if problem.within else self.groups
        linked, at = np.unique(self.groups[rows], return_inverse=True)
        self.group_totals = self._allocate(len(linked))[at]
        """There, for each link cell, the variable that counts its group's ends: an even number."""

        self.sums = self._sums()
        """Rows that are 0 when each total is the sum of its cells."""
        slots = [self._slots(key, axis) for axis, key in enumerate(problem.populations)]
        self.slots = sparse.vstack(slots, format="csr")
        """One row per class, A's first: 0 when its degrees add up to its links."""

    def _allocate(self, count: int) -> IntArray:
        self.n += count
        return np.arange(self.n - count, self.n)

    def _add_shares(
        self, name: str, wanted: FloatArray, usable: BoolArray, totals: int | IntArray
    ) -> IntArray:
        if name == "pairing" and self.problem.within:
            upper, variables = np.triu(usable), np.zeros(usable.shape, dtype=np.int64)
            variables[upper] = self._allocate(int(upper.sum()))
            cells = np.maximum(variables, variables.T)[usable]
        else:
            cells = self._allocate(int(usable.sum()))
        lost = float((wanted[~usable] ** 2).sum())
        self.shares[name] = Shares(
            cells, np.broadcast_to(totals, cells.shape), wanted[usable], wanted.size, lost
        )
        return cells

    def _sums(self) -> sparse.csr_array:
        cells = np.concatenate([shares.cells for shares in self.shares.values()])
        owners = np.concatenate([shares.totals for shares in self.shares.values()])
        if self.problem.within:
            cells = np.r_[cells, self.shares["pairing"].cells]
            owners = np.r_[owners, self.group_totals]
        totals, rows = np.unique(owners, return_inverse=True)
        return self._matrix(len(totals), (rows, cells, 1.0), (np.arange(len(totals)), totals, -1.0))

    def _slots(self, key: str, axis: int) -> sparse.csr_array:
        side = self.problem.sides[key]
        rows, columns = getattr(self.usable, key).nonzero()
        return self._matrix(
            len(side.classes),
            (rows, self.shares[f"degree_{key}"].cells, side.degrees[columns]),
            (self.usable.links.nonzero()[axis], self.shares["pairing"].cells, -1.0),
        )

    def _matrix(
        self, height: int, *entries: tuple[IntArray, IntArray, FloatArray | IntArray | float]
    ) -> sparse.csr_array:
        rows = np.concatenate([entry[0] for entry in entries])
        columns = np.concatenate([entry[1] for entry in entries])
        values = np.concatenate([np.full(len(entry[0]), entry[2], float) for entry in entries])
        return sparse.csr_array((values, (rows, columns)), shape=(height, self.n))

    def excess(self, tables: Iterable[Shares]) -> sparse.csr_array:
        """Rows that give each cell's count minus its wanted share of its total."""
        height = 0
        entries: list[tuple[IntArray, IntArray, FloatArray | float]] = []
        for shares in tables:
            rows = height + np.arange(len(shares.cells))
            entries += [(rows, shares.cells, 1.0), (rows, shares.totals, -shares.wanted)]
            height += len(rows)
        return self._matrix(height, *entries) if entries else sparse.csr_array((0, self.n))

    def pick(self, variables: IntArray) -> sparse.csr_array:
        """Rows that each read one variable."""
        return self._matrix(len(variables), (np.arange(len(variables)), variables, 1.0))

    def class_shares(self, wanted: Mapping[str, FloatArray]) -> list[Shares]:
        """The frequency tables, with other shares in place of the wanted ones."""
        return [self.shares[f"freq_{key}"]._replace(wanted=wanted[key]) for key in self.present]

    def wanted_size(self, name: str) -> int:
        """The input of the constraint `size_a` or `size_b`."""
        return self.problem.sides[name[-1]].size

    def to_tables(self, x: FloatArray | IntArray) -> Tables:
        """Lay the variables out as the three tables."""
        tables = Tables(*(np.zeros(usable.shape, x.dtype) for usable in self.usable))
        names = ("degree_a", "degree_a" if self.problem.within else "degree_b", "pairing")
        for table, usable, name in zip(tables, self.usable, names, strict=True):
            table[usable] = x[self.shares[name].cells]
        return tables

    def from_tables(self, tables: Tables) -> FloatArray:
        """Read the variables off the three tables."""
        x = np.zeros(self.n)
        x[self.shares["pairing"].cells] = tables.links[self.usable.links]
        x[self.link_total] = tables.links.sum()
        if self.problem.within:
            np.add.at(x, self.group_totals, tables.links[self.usable.links])
        for key in self.present:
            counts = getattr(tables, key)
            x[self.shares[f"degree_{key}"].cells] = counts[getattr(self.usable, key)]
            x[self.shares[f"freq_{key}"].cells] = counts.sum(axis=1)[self.present[key]]
            x[self.sizes[f"size_{key}"]] = counts.sum()
        return x
