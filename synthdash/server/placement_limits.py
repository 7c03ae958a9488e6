"""How a placement is measured against the limits of a room."""

from collections.abc import Iterator

from synthdash.models.placement import PlacementModel
from synthdash.placement.destinations.participants import Participants
from synthdash.placement.destinations.trip_table import most_cells
from synthdash.server.task_limits import SIZES, RoomLimits, Size

_PAIRS = "pairs of an origin and a destination"
_SIZES = {**SIZES, "outlines": 10_000, "buildings": 100_000, "flows": 500_000, _PAIRS: 5_000_000}


def _inputs(model: PlacementModel) -> Iterator[Size]:
    problem = model.problem
    for table in (problem._people.homes, problem._people.records):
        yield table.name, len(table.cells), "households or persons"
        yield table.name, table.cells.size, "cells in the population"
    for layer in problem.outlines:
        yield layer.name, len(layer), "outlines"
    if problem.buildings is not None:
        yield problem.buildings.name, len(problem.buildings), "buildings"
    if problem._flows is not None:
        yield problem._flows.table.name, len(problem._flows.counts), "flows"


def _trips(value: object) -> Iterator[Size]:
    if isinstance(value, Participants):
        cells = sum(most_cells(pool, value.locations.distances) for pool in value.pools)
        yield value.sites.table.name, cells * max(len(value.targets) - 1, 1), _PAIRS
        yield value.sites.table.name, len(value.pools) + len(value.targets), "classes"


PLACEMENT = RoomLimits(_inputs, of_stage=_trips, sizes=_SIZES)
