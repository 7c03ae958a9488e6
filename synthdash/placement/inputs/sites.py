"""The table of destinations. Each row is a site: a zone or a point, with a number of places."""

from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.geometry.coordinates import LONGITUDE_LATITUDE, stated_crs
from synthdash.core.labels import natural
from synthdash.core.wording import counted, figure
from synthdash.placement.inputs.coordinates import points_in

OWN_COLUMNS = ("destination", "capacity", "x", "y", "lon", "lat", "zone", "crs", "epsg", "srid")


class Sites(NamedTuple):
    """With no `points`, the labels name zones. The table may state the points' `crs`.

    They are sorted by label, so that the order of the file's rows changes no result.
    """

    table: Input
    labels: np.ndarray
    capacity: IntArray
    points: FloatArray | None
    crs: str | None
    notes: tuple[str, ...]


def sites_of(table: Input) -> Sites:
    """Check `destination` and `capacity`, and `x` and `y` or `lon` and `lat` if they are there."""
    labels, given, notes = table.labels("destination"), table.numbers("capacity"), []
    order = sorted(range(len(labels)), key=lambda at: natural(labels[at]))
    table, labels, given = Input(table.name, table.cells.iloc[order]), labels[order], given[order]
    capacity = np.floor(given + 1e-6).astype(np.int64)
    if (lost := (given - capacity).sum()) > 1e-3:
        notes.append(
            f"{table.name}: rounded down {counted((given - capacity > 1e-6).sum(), 'capacity')} "
            f"with a fraction, which lowers the number of places by {figure(lost)}."
        )
    if not capacity.any():
        raise InputError(
            f"{table.name}: no destination has a whole place. Give each capacity as a number of "
            "persons, not as a share."
        )
    if capacity.sum(dtype=float) > 1e11:
        raise InputError(f"{table.name}: the capacities add up to over 1e11. Give smaller ones.")
    degrees = points_in(table, "lon", "lat")
    points = points_in(table, "x", "y") if degrees is None else degrees
    if points is not None and np.isnan(points).all():
        points = None
    crs = None if points is None else stated_crs(*table) if degrees is None else LONGITUDE_LATITUDE
    return Sites(table, labels, capacity, points, crs, tuple(notes))
