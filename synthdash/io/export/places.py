"""Where the households and persons of a placed population live, and where they go."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.errors import InputError
from synthdash.io.export.columns import Layout, cast, floats
from synthdash.io.export.population import home_rows, remade
from synthdash.io.output.files import Table, pieces


def with_numbers(table: Table, layout: Layout) -> Table:
    """The table with its coordinates as numbers, so that their text is read only once."""
    types = {name: "float64" for name in layout.coordinates if name in next(pieces(table))}
    return remade(table, lambda: (cast(piece, types) for piece in pieces(table)))


def points_of(table: pd.DataFrame, activity: str | None = None) -> FloatArray:
    """Rows of x and y, of homes or of an activity's destinations. What is unknown is NaN."""
    names = [axis if activity is None else f"{activity}_{axis}" for axis in "xy"]
    if not all(name in table for name in names):
        return np.full((len(table), 2), np.nan)
    points = np.column_stack([floats(table[name]) for name in names])
    points[~is_known(points)] = np.nan
    return points


def is_known(points: FloatArray) -> np.ndarray:
    """Which rows have both coordinates."""
    return np.logical_not(np.isnan(points).any(axis=1))


def homes_of(persons: pd.DataFrame, households: pd.DataFrame | None) -> FloatArray:
    """Each person lives where their household does, or else at their own x and y."""
    own = points_of(persons)
    if households is None:
        return own
    shared = np.vstack([points_of(households), [np.nan, np.nan]])[home_rows(households, persons)]
    return np.where(np.isnan(shared), own, shared)


def known_homes(*tables: Table | None) -> Iterator[FloatArray]:
    """The homes in each part of these tables that has any."""
    for piece in (piece for table in tables if table is not None for piece in pieces(table)):
        points = points_of(piece)
        if len(known := points[is_known(points)]):
            yield known


def nothing_to_map() -> InputError:
    """The error for a map's format where nothing has coordinates."""
    return InputError(
        "format: a map needs coordinates, and this population has none. Place it first, with "
        "synthdash place or a step of the kind place. To map its zones alone, give their outlines "
        "with --outlines, or on the Map tab."
    )
