"""A plain table with a point in each row, such as a list of addresses."""

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.errors import InputError, located
from synthdash.core.frames import as_text, holds_text
from synthdash.core.geometry.coordinates import LONGITUDE_LATITUDE, stated_crs
from synthdash.core.geometry.layer import Layer
from synthdash.core.labels import find_column
from synthdash.core.wording import quoted
from synthdash.io.readers.layers.features import layer_of
from synthdash.io.readers.numbers import plain_column
from synthdash.io.readers.source import Source
from synthdash.io.readers.tables import Table, read_table

DEGREES = (("lon", "lat"), ("longitude", "latitude"), ("lng", "lat"), ("long", "lat"))
PLANE = (("x", "y"), ("easting", "northing"), ("x_coord", "y_coord"), ("point_x", "point_y"))

_WKT_NAMES = ("wkt", "geometry", "geom", "the_geom", "wkt_geom")
_WKT = r"(multi)?(point|polygon)"


def read_points(source: Source) -> Layer:
    """Read lon and lat, or else x and y or WKT, whose system a column may state."""
    import shapely

    table = read_table(source)
    name, cells = table.name, table.cells
    for pair in (*DEGREES, *PLANE):
        if len(axes := [found for axis in pair if (found := find_column(cells, axis))]) == 2:
            break
    else:
        if column := wkt_column(cells):
            others = {other: cells[other] for other in cells if other != column}
            shapes = wkt_shapes(table, column)
            return layer_of(name, others, shapes, stated_crs(name, cells), table.notes)
        raise InputError(
            f"{name}, header: there are no columns x and y, or lon and lat, only "
            f"{quoted(cells.columns, most=12)}. Add them, or give a file of shapes."
        )
    points = np.column_stack([_coordinates(table, axis) for axis in axes])
    geometries = np.where(np.isnan(points).any(axis=1), np.array(None), shapely.points(points))
    # The decimal mark of the coordinates shows which mark would group thousands.
    has_commas = as_text(cells[axes[0]]).str.contains(r",\d*$", na=False).any()
    mark = "." if has_commas or (table.decimal_comma and not (points % 1 > 0).any()) else ","
    columns = {other: _ungrouped(cells[other], mark) for other in cells if other not in axes}
    crs = LONGITUDE_LATITUDE if pair in DEGREES else stated_crs(name, cells)
    return layer_of(name, columns, geometries, crs, table.notes)


def wkt_column(cells: pd.DataFrame) -> str | None:
    """The column in which QGIS or GeoPandas wrote each row's shape as text, if there is one."""
    for column in filter(None, (find_column(cells, name) for name in _WKT_NAMES)):
        if as_text(cells[column].head(20)).str.match(_WKT, case=False, na=False).any():
            return column
    return None


def wkt_shapes(table: Table, column: str) -> np.ndarray:
    """The shapes of such a column, with None for an empty cell."""
    import shapely

    text = as_text(table.cells[column]).fillna("")
    is_plain = text.str.match(_WKT, case=False).to_numpy(bool)
    shapes = shapely.from_wkt(np.where(is_plain, text.to_numpy(object), np.array(None)), "ignore")
    if (wrong := shapely.is_missing(shapes) & (text != "").to_numpy(bool)).any():
        row = int(wrong.argmax())
        raise InputError(
            f'{table.name}, row {text.index[row]}, column "{column}": {text.iloc[row][:40]!r} is '
            "no point or polygon. Write one such as POINT (1.09 49.44)."
        )
    return shapes


def _ungrouped(column: pd.Series, mark: str) -> pd.Series:
    """A column of whole numbers without the marks between their thousands."""
    whole = rf"0?|[1-9]\d{{0,2}}([{mark}]\d{{3}})*"
    is_whole = holds_text(column) and column.str.fullmatch(whole, na=True).all()
    return column.str.replace(mark, "", regex=False) if is_whole else column


def _coordinates(table: Table, axis: str) -> FloatArray:
    with located(table.name):
        text = plain_column(as_text(table.cells[axis]).fillna(""), table.decimal_comma)
    if table.decimal_comma:
        text = text.str.replace(",", ".")
    else:  # a minus sign is not expected in a count
        text = text.str.replace(r"^(-\d+),(\d{1,2}|\d{4,})$", r"\1.\2", regex=True)
    numbers = pd.to_numeric(text.str.replace("−", "-"), errors="coerce")
    numbers = numbers.to_numpy(float, na_value=np.nan)
    blank = text.str.casefold().isin(["", "na", "n/a", "nan", "null"]).to_numpy()
    if (wrong := ~np.isfinite(numbers) & ~blank).any():
        row = int(wrong.argmax())
        raise InputError(
            f'{table.name}, row {text.index[row]}, column "{axis}": {text.iloc[row][:40]!r} is '
            "not a number. Write one such as -1.25."
        )
    return numbers
