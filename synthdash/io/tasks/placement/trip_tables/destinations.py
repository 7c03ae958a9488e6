"""Zones or points with their capacities, from a table or a layer."""

import pandas as pd

from synthdash.core.geometry.coordinates import LONGITUDE_LATITUDE, transform
from synthdash.core.labels import as_label, find_column
from synthdash.io.readers.layers import holds_shapes, read_buildings
from synthdash.io.readers.layers.point_tables import DEGREES, PLANE, wkt_column, wkt_shapes
from synthdash.io.readers.source import Readable
from synthdash.io.readers.tables import Table, read_table
from synthdash.io.tasks.placement.trip_tables.cells import (
    figures_of,
    has_figures,
    opened,
    without_totals,
)
from synthdash.io.tasks.placement.trip_tables.headers import CAPACITY, HIGH, ID, LOW, named, renamed

_SITE = (
    "destination",
    rf"destination{ID}",
    r"(dest|workplace|school|firm|site|facility)?(id|code)",
    r"(workplace|school|firm|site|facility)?(name)?",
    "zone|taz",
)


def read_destinations(file: Readable) -> Table:
    """`destination` and `capacity`, any coordinates as x and y or lon and lat, and the rest."""
    table = _points(file) if holds_shapes(file) else read_table(file)
    cells, notes = opened(table)
    for ours, pairs in ((("lon", "lat"), DEGREES), (("x", "y"), PLANE)):
        found = ([find_column(cells, axis) for axis in pair] for pair in pairs)
        if axes := next(filter(all, found), None):
            cells = cells.rename(columns=dict(zip(axes, ours, strict=True)))
    if not {"x", "lon"} & {*cells} and (column := wkt_column(cells)):
        cells = _with_wkt_points(table._replace(cells=cells), column)
    free = [name for name in cells if name not in ("lon", "lat", "x", "y")]
    if not (capacity := named(free, CAPACITY)):
        numbers = [name for name in free[1:] if has_figures(cells[name])]
        capacity = numbers[0] if len(free) == 2 and numbers else ""
    free = [name for name in free if name != capacity]
    label = named(free, _SITE) or next(iter(free), "")
    zone = "" if {"x", "lon"} & {*cells} else named(free, _SITE[-1:])
    if zone and cells[zone].is_unique and named([label], ("id|code|name",)):
        label = zone  # a table of zones may also number or name its rows
    cells = renamed(table, cells, {"destination": label, "capacity": capacity}, notes)
    cells = _with_ages(without_totals(table.name, cells, ["destination"], notes))
    cells = cells.assign(capacity=figures_of(table, cells["capacity"], notes))
    return table._replace(cells=cells, notes=tuple(notes))


def _points(file: Readable) -> Table:
    """A layer's attributes, with the centroid of each feature."""
    layer = read_buildings(file)
    axes = ("lon", "lat") if layer.crs else ("x", "y")
    points = transform(layer.centres(), layer.crs, LONGITUDE_LATITUDE)
    stale = [find_column(layer.attributes, axis) for pair in (*DEGREES, *PLANE) for axis in pair]
    cells = layer.attributes.drop(columns=[*filter(None, stale)])
    return Table(layer.name, cells.assign(**dict(zip(axes, points.T, strict=True))), layer.notes)


def _with_wkt_points(table: Table, column: str) -> pd.DataFrame:
    """The cells with x and y if the shapes are points. Zones keep to their outlines."""
    import shapely

    shapes, cells = wkt_shapes(table, column), table.cells.drop(columns=column)
    if (shapely.get_dimensions(shapes) > 0).any():
        return cells
    x, y = shapely.bounds(shapes)[:, :2].T
    return cells.assign(x=x, y=y)


def _with_ages(cells: pd.DataFrame) -> pd.DataFrame:
    """A column age of ranges, where a table has "ages", or its two ends as min_age and max_age."""
    if find_column(cells, "age") or find_column(cells, "group"):
        return cells
    if ranges := named([*cells], ("ages|agerange",)):
        return cells.assign(age=cells[ranges])
    ends = [named([*cells], (f"{end}age|age{end}",)) for end in (LOW, HIGH)]
    if not all(ends):
        return cells
    low, high = (cells[name].map(as_label).astype(object) for name in ends)
    low = low.mask(low == "", "0")
    return cells.assign(age=(low + "-" + high).where(high != "", low + "+"))
