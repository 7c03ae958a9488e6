"""The doubly constrained gravity model.

The trips from origin i to destination j are a_i b_j f(d_ij). IPF finds the factors a and b that
keep both margins, and a search around it finds the decay f that meets the target.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.core.progress import Progress
from synthdash.numerics.ipf import scaling_factors
from synthdash.placement.destinations.decay import MeanSearch, Search, start_search
from synthdash.placement.destinations.targets import TOLERANCE, Target
from synthdash.placement.destinations.trip_table import TripTable, row_chunks

_STEPS = 60
_MISPLACED = (2e-4, 3e-3)
"""The share of persons that IPF may leave at a wrong destination: in the end, and at first."""

_LEAST = -45
"""The logarithm of the smallest weight. Arithmetic on smaller ones would be very slow."""


class Gravity(NamedTuple):
    """The `trips` of each table, and the rate and the `obtained` measures of each target.

    Where `evenly` is false, near destinations were filled before the others.
    """

    trips: list[np.ndarray]
    decay: str
    evenly: bool
    rates: list[float]
    obtained: list[FloatArray]
    error: float


def calibrate(
    tables: Sequence[TripTable], targets: Sequence[Target], decay: str, progress: Progress
) -> Gravity:
    """Meet the targets with every destination equally full, and with `decay`, if that can be done.

    Otherwise capacities become upper limits, and after that the decay becomes exponential, which
    reaches the shortest and the longest means that there are.
    """
    has_spare = any(table.capacity.sum() > table.counts.sum() for table in tables)
    last = "exponential" if any(target.mean is not None for target in targets) else decay
    attempts = dict.fromkeys([(decay, True), (decay, not has_spare), (last, not has_spare)])
    best = None
    for attempt in attempts:
        found = _calibrate(tables, targets, *attempt, progress)
        if best is None or found.error < best.error - TOLERANCE / 5:
            best = found
        if best.error < TOLERANCE / 2:
            break
    assert best is not None
    return best


def extreme_means(
    tables: Sequence[TripTable], count: int, longest: bool, progress: Progress
) -> list[float]:
    """About the longest or the shortest mean that each of `count` groups can have."""
    is_full = all(table.capacity.sum() == table.counts.sum() for table in tables)
    targets = [Target(mean=1e5 if longest else 0)] * count
    found = _calibrate(tables, targets, "exponential", is_full, progress)
    return [float(own[0]) for own in found.obtained]


def _calibrate(
    tables: Sequence[TripTable],
    targets: Sequence[Target],
    decay: str,
    evenly: bool,
    progress: Progress,
) -> Gravity:
    sizes = sum(np.bincount(table.target, table.counts, len(targets)) for table in tables)
    persons = np.maximum(sizes, 1)
    chance = sum(table.km_by_chance for table in tables) / persons.sum()
    searches = [start_search(target, decay, chance) for target in targets]
    balances = [_Balance(table, evenly) for table in tables]
    tolerance = _MISPLACED[1]
    for step in range(_STEPS):
        totals = [np.zeros(len(target.wanted)) for target in targets]
        for balance in balances:
            progress(step / (step + 4))
            balance.run(searches, tolerance)
            for at, rows in _slices(balance.table):
                totals[at] += searches[at].totals(balance.table.km[rows], balance.trips[rows])
        obtained = [total / count for total, count in zip(totals, persons, strict=True)]
        rates = [float(search.rate) for search in searches]
        moved = [searches[at].move(obtained[at]) for at in np.flatnonzero(sizes)]
        error = max(search.error for search in searches)
        if not any(moved) and tolerance == _MISPLACED[0]:
            break
        tolerance = float(np.clip(error / 30 * any(moved), *_MISPLACED))
        if all(isinstance(search, MeanSearch) for search in searches) and sum(rates) != 0:
            growth = min(max(sum(search.rate for search in searches) / sum(rates), 0), 2.5)
            for balance in balances:
                balance.logs *= growth  # the factors grow about as the rate does
    return Gravity([one.trips for one in balances], decay, evenly, rates, obtained, error)


class _Balance:
    """One table's trips, and the logarithms of its destinations' factors, kept between runs."""

    def __init__(self, table: TripTable, evenly: bool) -> None:
        self.table, self.logs = table, np.zeros(len(table.capacity))
        self.trips = np.empty_like(table.km)
        filled = table.counts.sum() / table.capacity.sum()
        self._evenly = evenly or filled == 1
        self._columns = table.capacity * (filled if evenly else 1.0)

    def run(self, searches: Sequence[Search], tolerance: float) -> None:
        """Weigh each cell by its decay and its last factor, and scale to both margins."""
        table, trips = self.table, self.trips
        start = (np.log(table.capacity) + self.logs).astype(np.float32)
        for at, rows in _slices(table):
            logs = searches[at].log_weights(table.km[rows]) + start
            logs -= logs.max(axis=1, keepdims=True)
            np.exp(np.maximum(logs, _LEAST, out=logs), out=trips[rows])
        passes = int(np.clip(2e9 / trips.size, 80, 200))
        largest = None if self._evenly else np.exp(np.minimum(-self.logs, 50))
        factors = scaling_factors(trips, table.counts, self._columns, passes, tolerance, largest)
        self.logs += np.log(factors.columns)
        self.logs -= self.logs.max() * self._evenly
        trips *= factors.columns.astype(np.float32)
        trips *= factors.rows.astype(np.float32)[:, None]


def _slices(table: TripTable) -> Iterator[tuple[int, slice]]:
    """Each target, with its rows in small pieces."""
    targets, starts = np.unique(table.target, return_index=True)
    for at, start, end in zip(targets, starts, [*starts[1:], len(table.target)], strict=True):
        for rows in row_chunks(start, end, len(table.capacity)):
            yield at, rows
