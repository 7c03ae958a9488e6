"""From fractions of trips to a destination for each whole person."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.numerics.integerize.two_way import round_cells
from synthdash.numerics.ipf import scaling_factors
from synthdash.placement.destinations.trip_table import TripTable, row_chunks

_DENSE_CELLS = 50_000
"""A larger table is thinned before it is rounded."""

_KEPT = 12
"""Thinning keeps about so many cells of each row and column, or two for each of its persons."""


class Cells(NamedTuple):
    """A sparse table of trips, sorted by row."""

    rows: IntArray
    columns: IntArray
    trips: FloatArray

    def scaled(self, rows: FloatArray, columns: FloatArray, as_limits: bool = False) -> "Cells":
        """The same cells scaled to both margins, as far as they allow. The rows end exact."""
        table = csr_array((self.trips, (self.rows, self.columns)), (len(rows), len(columns)))
        passes = int(np.clip(1e9 / len(self.trips), 100, 1000))
        tolerance = min(1e-3, 0.1 / rows.sum())
        largest = np.ones(len(columns)) if as_limits else None
        factors = scaling_factors(table, rows, columns, passes, tolerance, largest)
        scale = factors.rows[self.rows] * factors.columns[self.columns]
        return self._replace(trips=self.trips * scale)


def draw_columns(cells: Cells, row: IntArray, capacity: FloatArray, rng: Generator) -> IntArray:
    """The column of each person, given their `row`, or -1 for those who would overfill theirs.

    Each cell is rounded down or up without bias, and so is each column's sum.
    """
    scale = np.bincount(row)[cells.rows] / np.bincount(cells.rows, cells.trips)[cells.rows]
    counts = round_cells(cells.trips * scale, cells.rows, cells.columns, rng)
    column = np.empty(len(row), dtype=np.int64)
    column[shuffled_by(row, rng)] = np.repeat(cells.columns, counts)
    over = np.flatnonzero((np.bincount(column, minlength=len(capacity)) > capacity)[column])
    over = over[shuffled_by(column[over], rng)]
    column[over[_ranks(column[over]) >= capacity[column[over]]]] = -1
    return column


def draw_from_gravity(table: TripTable, trips: np.ndarray, rng: Generator) -> IntArray:
    """The column of each of a table's persons. The few who are over go to the nearest with room."""
    column = draw_columns(_cells(table, trips, rng), table.row, table.capacity, rng)
    room = table.capacity - np.bincount(column[column >= 0], minlength=len(table.capacity))
    free = np.flatnonzero(room > 0)
    for person in rng.permutation(np.flatnonzero(column < 0)):
        column[person] = chosen = free[table.km[table.row[person], free].argmin()]
        room[chosen] -= 1
        if not room[chosen]:
            free = free[free != chosen]
    return column


def draw_sites(column: IntArray, of_site: IntArray, capacity: IntArray, rng: Generator) -> IntArray:
    """Spread each column's persons over its sites, in proportion to capacity and never over it.

    A column's places are laid end to end, and its persons take them at even steps.
    """
    order = np.argsort(of_site, kind="stable")
    places = np.bincount(of_site, capacity).astype(np.int64)
    if len(places) == len(of_site) and places.all():
        return order[column]
    persons = shuffled_by(column, rng)
    own = column[persons]
    starts = np.cumsum(places) - places
    offsets = rng.integers(np.maximum(places, 1))
    taken = starts[own] + (_ranks(own) * places[own] + offsets[own]) // np.bincount(own)[own]
    site = np.empty_like(column)
    site[persons] = order[np.searchsorted(np.cumsum(capacity[order]), taken, side="right")]
    return site


def shuffled_by(keys: IntArray, rng: Generator) -> IntArray:
    """An order that sorts the keys, and is random among equal ones."""
    order = rng.permutation(len(keys))
    short = keys.astype(np.min_scalar_type(keys.max(initial=0)))  # these sort much faster
    return order[np.argsort(short[order], kind="stable")]


def _ranks(keys: IntArray) -> IntArray:
    """Each item's position among its equals, for sorted keys."""
    counts = np.bincount(keys)
    return np.arange(len(keys)) - (np.cumsum(counts) - counts)[keys]


def _cells(table: TripTable, trips: np.ndarray, rng: Generator) -> Cells:
    """The cells to round. In a large table, small cells are drawn, so that no long trip is lost.

    A cell under its floor is raised to it with a chance of cell / floor, and else left out. That
    keeps its expected value. The margins are then restored.
    """
    if trips.size <= _DENSE_CELLS:
        rows, columns = np.divmod(np.arange(trips.size), trips.shape[1])
        return Cells(rows, columns, trips.ravel().astype(float))
    arrivals = trips.sum(axis=0, dtype=float) + 1e-30
    by_row, by_column = (np.minimum(sums / _KEPT, 0.5) for sums in (table.counts, arrivals))
    pieces = []
    for part in row_chunks(0, *trips.shape):
        floor = np.minimum(by_row[part, None], by_column)
        reach = np.cumsum(np.minimum(trips[part] / floor, 1), axis=1)
        reach += rng.random((len(reach), 1))
        rows, columns = np.nonzero(np.diff(reach.astype(np.int32), axis=1, prepend=0))
        values = np.maximum(trips[part][rows, columns], floor[rows, columns])
        pieces.append((rows + part.start, columns, values))
    return Cells(*map(np.concatenate, zip(*pieces, strict=True))).scaled(table.counts, arrivals)
