"""The origins and destinations of some persons, as a table of distances of a workable size."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.memory import require_memory
from synthdash.placement.destinations.capacity import Pool
from synthdash.placement.destinations.clusters import cluster, means
from synthdash.placement.destinations.distances import Distances, straight_km

_CELLS = 32_000_000
"""With more pairs of an origin and a destination, nearby ones are taken together."""

_CLUSTERS_OF_SITES = 3000
_HOMES_PER_SITE, _FEWEST_HOMES = 20, 1000
"""Homes are taken together in so many clusters for each destination, and at least so many."""


class TripTable(NamedTuple):
    """A row holds the persons of one origin and one target, and a column one or more sites.

    Rows are sorted by target, and those with near numbers are near on the ground.
    """

    pool: Pool
    row: IntArray
    """Of each of the pool's persons."""
    column: IntArray
    """Of each of the pool's sites."""
    counts: FloatArray
    target: IntArray
    capacity: FloatArray
    km: np.ndarray
    """In single precision, for its size."""
    km_by_chance: float
    """The sum of all trips if distance played no part."""


def trip_table(pool: Pool, target: IntArray, distances: Distances | None) -> TripTable:
    """`target` is that of every record. Without `distances`, all are 0."""
    column = np.arange(len(pool.sites))
    if distances is None:
        origin, km = np.zeros(len(pool.persons), np.int64), np.zeros((1, len(column)), np.float32)
    else:
        origin, column, km = _distances(pool, distances)
    keys, row = np.unique(target[pool.persons] * len(km) + origin, return_inverse=True)
    targets, origins = np.divmod(keys, len(km))
    if not np.array_equal(origins, np.arange(len(km))):
        _require(len(keys) * km.shape[1])
        km = km[origins]
    counts = np.bincount(row).astype(float)
    capacity = np.bincount(column, pool.capacity).astype(float)
    by_chance = float(counts @ (km @ (capacity / capacity.sum()).astype(np.float32)))
    return TripTable(pool, row, column, counts, targets, capacity, km, by_chance)


def most_cells(pool: Pool, distances: Distances | None) -> int:
    """The size that a pool's table can have, for one target."""
    if distances is None:
        return len(pool.sites)
    rows = min(len(pool.persons), len(distances.origins), _most_rows(len(pool.sites), distances))
    return rows * len(pool.sites)


def _most_rows(width: int, distances: Distances) -> int:
    if distances.within is not None:
        return _CELLS // width
    return min(_CELLS // 2 // width, max(_HOMES_PER_SITE * width, _FEWEST_HOMES))


def row_chunks(start: int, end: int, width: int) -> Iterator[slice]:
    """The rows from `start` to `end`, in pieces that stay in the processor's cache."""
    height = max(1, 2**17 // width)
    return (slice(at, min(at + height, end)) for at in range(start, end, height))


def _distances(pool: Pool, distances: Distances) -> tuple[IntArray, IntArray, np.ndarray]:
    """Each person's row and each site's column, and the table of their distances."""
    used, origin, counts = np.unique(
        distances.origin[pool.persons], return_inverse=True, return_counts=True
    )
    starts, ends = distances.origins[used], distances.sites[pool.sites]
    column = np.arange(len(ends))
    if len(ends) > 2 * _CLUSTERS_OF_SITES and len(ends) * len(starts) > _CELLS:
        column = cluster(ends, pool.capacity.astype(float), _CLUSTERS_OF_SITES)
    width = int(column.max()) + 1
    most = _most_rows(width, distances)
    row = cluster(starts, counts.astype(float), min(most, len(used)))
    _require(min(most, len(used)) * width)
    if len(used) <= most and width == len(ends):
        order = np.argsort(row, kind="stable")
        km = np.empty((len(used), width), np.float32)
        for rows in row_chunks(0, *km.shape):
            km[rows] = distances.between(used[order[rows], None], pool.sites)
        return np.argsort(order)[origin], column, km
    own = 0 if distances.within is None else 2 * distances.within[used] ** 2
    starts, start_spread = _centres(starts, counts.astype(float), row, own)
    ends, end_spread = _centres(ends, pool.capacity.astype(float), column, 0)
    km = np.empty((len(starts), width), np.float32)
    for rows in row_chunks(0, *km.shape):  # on average, spread points are further than their centre
        spread = (start_spread[rows, None] + end_spread) / 2
        km[rows] = np.sqrt(straight_km(starts[rows, None], ends) ** 2 + spread)
    return row[origin], column, km


def _centres(
    points: FloatArray, weights: FloatArray, labels: IntArray, own: FloatArray | float
) -> tuple[FloatArray, FloatArray]:
    """Each cluster's centre, and its mean squared distance from it, with each point's `own`."""
    centres = means(points, weights, labels)
    squares = ((points - centres[labels]) ** 2).sum(axis=1) + own
    return centres, means(squares[:, None], weights, labels)[:, 0]


def _require(cells: int) -> None:
    cure = "Assign one group at a time, or use fewer destinations."
    require_memory(16 * cells, "destinations", "the table of their distances", cure)
