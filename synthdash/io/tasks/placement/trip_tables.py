"""Read destinations, flows and distance bands as offices publish them, into tidy tables."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError, located
from synthdash.core.frames import as_text
from synthdash.core.geometry.coordinates import LONGITUDE_LATITUDE, transform
from synthdash.core.labels import find_column
from synthdash.core.table_totals import is_plain_total, parse_counts
from synthdash.core.vocabulary import SUPPRESSED, folded
from synthdash.core.wording import counted, quoted
from synthdash.io.readers.count_tables import with_labels_filled
from synthdash.io.readers.dates import with_ranges
from synthdash.io.readers.layers import read_buildings
from synthdash.io.readers.layers.point_tables import DEGREES, PLANE
from synthdash.io.readers.numbers import plain_column
from synthdash.io.readers.source import Readable, name_of
from synthdash.io.readers.tables import Table, read_table

SHAPES = (".geojson", ".json", ".gpkg", ".geoparquet", ".shp")
"""The endings of a file of destinations that is a layer, and no table."""

# Each column's usual names in lower case, without punctuation, the likeliest first.
_ID = "(zone|area|taz|code|id|name|geocode|msoa|lsoa)*"
_ORIGIN = (rf"(origin|orig|o|from|home|h|source|residence|origine){_ID}", r".*residence.*|codgeo")
_END = (
    rf"(destination|dest|d|to|work|w|target|workplace|school){_ID}",
    r".*(workplace|placeofwork).*|dclt|dcetu",
)
_COUNT = (
    r"count",
    r"flows?|trips|commuters|workers|pupils|persons|number|n|value|obsvalue|observation|freq|"
    r"nbflux.*|effectif|anzahl",
    r"all|allcategories.*|total|s000",
    r"shares?|percent(age)?|pct|proportion|prob(ability)?|",
)
_SITE = (
    rf"destination{_ID}",
    r"(dest|workplace|school|firm|site|facility)?(id|code)",
    r"(workplace|school|firm|site|facility)?(name)?",
    "zone|taz",
)
_CAPACITY = (
    "capacity",
    r"(total|tot|n|nb)?(capacite|jobs|places|seats|emp|employment|employees|emplois)",
    r"enroll?ment|pupils|students|workers|count|size|total",
)
_FIGURE = r"-?[\d.][\d.,'\s\xa0]*([eE][-+]?\d+)?\s*%?"
_BAND = (r"(distance)?(band|class|range)?(km)?|distance.*",)
_FROM, _TO = (r"(from|min|lower|low|start)(km)?",), (r"(to|upto|max|upper|high|end)(km)?",)


def read_destinations(file: Readable) -> Table:
    """`destination` and `capacity`, any coordinates as x and y or lon and lat, and the rest."""
    table = _points(file) if name_of(file).casefold().endswith(SHAPES) else read_table(file)
    cells, notes = _opened(table)
    for ours, pairs in ((("lon", "lat"), DEGREES), (("x", "y"), PLANE)):
        found = ([find_column(cells, axis) for axis in pair] for pair in pairs)
        if axes := next(filter(all, found), None):
            cells = cells.rename(columns=dict(zip(axes, ours, strict=True)))
    free = [name for name in cells if name not in ("lon", "lat", "x", "y")]
    if not (capacity := _named(free, _CAPACITY)):
        numbers = [name for name in free[1:] if _has_figures(cells[name])]
        capacity = numbers[0] if len(free) == 2 and numbers else ""
    free = [name for name in free if name != capacity]
    label = _named(free, _SITE) or next(iter(free), "")
    cells = _renamed(table, cells, {"destination": label, "capacity": capacity}, notes)
    cells = _without_totals(table.name, cells, ["destination"], notes)
    cells = cells.assign(capacity=_figures(table, cells["capacity"], notes))
    return table._replace(cells=cells, notes=tuple(notes))


def read_flows(file: Readable) -> Table:
    """`origin`, `destination` and `count`, from a long table or a matrix with origins in rows."""
    table = read_table(file)
    cells, notes = _opened(table)
    ends = _ends(cells)
    if ends is None:
        cells = _unpivoted(table.name, cells, notes)
    else:
        free = [name for name in cells if name not in ends]
        numbers = [name for name in free if _has_figures(cells[name])]
        count = _named(numbers, _COUNT) or (numbers[0] if len(numbers) == 1 else "")
        names = {"origin": ends[0], "destination": ends[1], "count": count or _named(free, _COUNT)}
        cells = with_labels_filled(table.name, _renamed(table, cells, names, notes), notes)
    cells = _without_totals(table.name, cells, ["origin", "destination"], notes)
    cells = cells.assign(count=_figures(table, cells["count"], notes))
    return table._replace(cells=cells, notes=tuple(notes))


def read_bands(file: Readable) -> Table:
    """A `share` for each `band`, or for each row of `from` and `to`."""
    table = read_table(file)
    cells, notes = _opened(table)
    share = _named([*cells], _COUNT[::-1]) or cells.columns[-1]
    free = [name for name in cells if name != share]
    names = {
        key: found for key, own in (("from", _FROM), ("to", _TO)) if (found := _named(free, own))
    }
    if "to" not in names:
        band = _named(free, _BAND) or next(iter(free), "")
        names = {"to" if band and _has_figures(cells[band]) else "band": band}
    cells = _renamed(table, cells, names | {"share": share}, notes)
    cells = _without_totals(table.name, cells, [*names][:1], notes)
    ends = {key: as_text(cells[key]).str.replace(",", ".") for key in names if key != "band"}
    cells = cells.assign(**ends, share=_figures(table, cells["share"], notes))
    return table._replace(cells=cells, notes=tuple(notes))


def kind_of(cells: pd.DataFrame) -> str | None:
    """Whether a header is clearly that of "flows", of "destinations" or of "bands"."""
    columns = [*cells]
    if _named(columns, _FROM) and _named(columns, _TO) and _named(columns, ("share|percent.*",)):
        return "bands"
    if _named(columns, _ORIGIN) and (_named(columns, _END) or columns[0] == "origin"):
        return "flows"
    if _named(columns, _CAPACITY[:2]):
        return "destinations"
    return "bands" if len(columns) < 4 and _named(columns, ("(distance)?band",)) else None


def _points(file: Readable) -> Table:
    """A layer's attributes, with the centroid of each feature."""
    layer = read_buildings(file)
    axes = ("lon", "lat") if layer.crs else ("x", "y")
    points = transform(layer.centres(), layer.crs, LONGITUDE_LATITUDE)
    stale = [find_column(layer.attributes, axis) for pair in (*DEGREES, *PLANE) for axis in pair]
    cells = layer.attributes.drop(columns=[*filter(None, stale)])
    return Table(layer.name, cells.assign(**dict(zip(axes, points.T, strict=True))), layer.notes)


def _opened(table: Table) -> tuple[pd.DataFrame, list[str]]:
    """A table's cells, with the ranges that a spreadsheet took for dates, and its notes so far."""
    cells, notes = Input.of(table.name, table.cells).cells, list(table.notes)
    if cells.shape[1] < 2:
        raise InputError(
            f"{table.name}, header: there is only the column {quoted(cells.columns)}. Give a "
            "column of names and a column of figures."
        )
    return with_ranges(table.name, cells, notes), notes


def _has_figures(column: pd.Series) -> bool:
    """Whether most of a column's first cells are figures, so that one faulty cell is reported."""
    top = as_text(column.head(200)).fillna("")
    known = top[~top.str.casefold().isin(SUPPRESSED | {""})]
    return known.empty or bool(known.str.fullmatch(_FIGURE).mean() >= 0.5)


def _named(columns: list[str], patterns: tuple[str, ...]) -> str:
    """The column that fits the earliest pattern, or ""."""
    plain = {name: re.sub(r"[\W_]", "", folded(name)) for name in columns[:200]}
    return next((n for pattern in patterns for n in plain if re.fullmatch(pattern, plain[n])), "")


def _renamed(
    table: Table, cells: pd.DataFrame, found: Mapping[str, str], notes: list[str]
) -> pd.DataFrame:
    """The cells with our names for the columns that were `found`."""
    for ours, theirs in found.items():
        if not theirs:
            Input.of(table.name, cells).column(ours)  # which says that it is not there
        elif theirs.casefold() != ours:
            notes.append(f'{table.name}: took the column "{theirs}" as "{ours}".')
    names = {theirs: ours for ours, theirs in found.items() if theirs}
    return cells.drop(columns=[n for n in found if n in cells and n not in names]).rename(
        columns=names
    )


def _ends(cells: pd.DataFrame) -> tuple[str, str] | None:
    """The columns of origins and destinations, or None for a matrix."""
    columns = [*cells]
    origin = _named(columns, _ORIGIN)
    end = _named([name for name in columns if name != origin], _END)
    is_square = origin == columns[0] and cells[origin].is_unique and len(columns) > 3
    if origin and end and not (is_square and len(end) == 1):  # a matrix may have a zone "D"
        return origin, end
    if len(columns) < 3 or not (numbers := [n for n in columns[2:] if _has_figures(cells[n])]):
        return None
    is_labelled = not (_has_figures(cells[columns[1]]) and cells[columns[0]].is_unique)
    has_count = len(numbers) == 1 or (
        not cells[columns[0]].is_unique and _named(numbers, _COUNT[:2])
    )
    return (columns[0], columns[1]) if is_labelled and has_count else None


def _unpivoted(name: str, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A row for each cell of a matrix that is not 0. Other columns of labels are kept."""
    first, *others = cells.columns
    text = [name for name in others if not _has_figures(cells[name])]
    figures = cells.drop(columns=[first, *text])
    if figures.empty or find_column(figures, "count"):
        raise InputError(
            f"{name}, header: flows need the columns origin, destination and count, or a row for "
            f"each origin and a column for each destination. It has {quoted(cells.columns, 12)}."
        )
    values = figures.to_numpy(object)
    rows, columns = np.nonzero(~(figures.isna() | figures.isin(["", "0", 0])).to_numpy())
    ends = ["origin", "destination"]
    if _named([first], _END) and not _named([first], _ORIGIN):
        ends.reverse()
    notes.append(f"{name}: read as a matrix, with a row for each {ends[0]}.")
    long = cells[[first, *text]].iloc[rows].rename(columns={first: ends[0]})
    return long.assign(**{ends[1]: figures.columns[columns], "count": values[rows, columns]})


def _without_totals(
    name: str, cells: pd.DataFrame, columns: list[str], notes: list[str]
) -> pd.DataFrame:
    for column in columns:
        labels = cells[column].dropna().unique().tolist()
        totals = [one for one in labels if len(str(one)) > 1 and is_plain_total(str(one))]
        if totals and len(totals) < len(labels):
            notes.append(f"{name}: left out the {column} {quoted(totals)}, which is a total.")
            cells = cells[~cells[column].isin(totals)]
    return cells


def _figures(table: Table, column: pd.Series, notes: list[str]) -> np.ndarray:
    """Counts, shares or percentages. One that is suppressed or empty counts as 0, with a note."""
    if column.dtype.kind not in "iuf":
        guesses: list[str] = []
        with located(table.name):
            column = plain_column(as_text(column).fillna(""), table.decimal_comma, guesses)
        notes += [f"{table.name}, {guess}" for guess in guesses]
    source = Input(table.name, column.to_frame())
    figures = parse_counts(source, str(column.name), blank=0)[0]
    if (unknown := np.isnan(figures) | (column.isna() | column.eq("")).to_numpy(bool)).any():
        notes.append(
            f'{source.row(int(unknown.argmax()))}: "{column.name}" is empty or suppressed in '
            f"{counted(unknown.sum(), 'cell')} in all, which count as 0."
        )
    return np.nan_to_num(figures)
