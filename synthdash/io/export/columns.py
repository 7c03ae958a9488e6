"""Which columns of a population are labels and which are numbers, for formats that have types."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.geometry.layer import Layer
from synthdash.core.ranges import numbers_of
from synthdash.io.output.files import Files, Parts, Table, values

_ID = re.compile(r"(?i:(^|[\W_])(id|code)|^(hh|geo|per)id|^serialno)$|[a-z]I[Dd]$")
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]*)\.[0-9]+")


class Layout(NamedTuple):
    """The columns of `zones`, finest first; the tables of `records`; their columns of `labels`.

    A `placed` population has `x` and `y` in the coordinate system `crs`, which is an authority's
    code or WKT. Each of its `activities` is a column of persons that names their destination, and
    the columns NAME_x and NAME_y say where that is. `outlines` are layers that hold the zones.
    """

    zones: Sequence[str] = ()
    records: Collection[str] = ("households.csv", "persons.csv")
    labels: Collection[str] = ()
    crs: str | None = None
    activities: Sequence[str] = ()
    placed: bool = False
    outlines: Sequence[Layer] = ()

    @property
    def coordinates(self) -> list[str]:
        """The columns of coordinates. Where nobody is placed, x and y are ordinary attributes."""
        prefixes = ["", *(f"{name}_" for name in self.activities)] if self.placed else []
        return [prefix + axis for prefix in prefixes for axis in "xy"]


def categories(files: Files) -> set[str]:
    """The columns of a fitted population whose values are all categories of the controls."""
    residuals, found = files.get("residuals.csv"), set[str]()
    if not isinstance(residuals, pd.DataFrame):
        return found
    known: dict[str, set[str]] = {}
    for names, labels in residuals[["attribute", "category"]].drop_duplicates().to_numpy():
        parts = labels.split(":") if ":" in names else [labels]
        for name, label in zip(names.split(":"), parts, strict=False):
            known.setdefault(name.strip().casefold(), set()).add(label.strip())
    for table in map(files.get, Layout().records):
        for name, column in values(table).items() if isinstance(table, Table) else ():
            if (own := known.get(str(name).casefold())) and own >= set(column.dropna().unique()):
                found.add(name)
    return found


def typed(table: Table, layout: Layout) -> Table:
    """Files are read as text. Give back their type to numbers that are no id, zone or category."""
    types = number_types(table, layout)
    if isinstance(table, pd.DataFrame):
        return cast(table, types)
    return Parts(lambda: (cast(piece, types) for piece in table), table.rows)


def number_types(table: Table, layout: Layout) -> dict[str, str]:
    """The columns that `typed` changes, each with its new type. The whole column decides."""
    texts = {*layout.zones, *layout.labels, *layout.activities}
    texts |= {"building"} if layout.placed else set()

    def wanted(name: str, column: pd.Series) -> str | None:
        if name in layout.coordinates:
            return "float64" if np.isfinite(floats(column)).any() else None
        return None if name in texts or is_id(name) else number_type(column)

    return {name: found for name, own in values(table).items() if (found := wanted(name, own))}


def is_id(name: object) -> bool:
    """Whether a column's name says that it holds ids or codes."""
    return bool(_ID.search(str(name)))


def number_type(column: pd.Series) -> str | None:
    """The type of text, unless some cell is no number or would be spelled otherwise as one.

    >>> [number_type(pd.Series(["7", cell])) for cell in ("8", "", "1.5", "1.10", "01")]
    ['int64', 'Int64', 'float64', None, None]
    """
    if column.dtype.kind != "O":
        return None
    codes, found = pd.factorize(column)
    filled = [cell for cell in found.tolist() if cell != ""]
    if not filled or not all(isinstance(cell, str) and _is_number(cell) for cell in filled):
        return None
    if any("." in cell for cell in filled):
        return "float64"
    return "Int64" if len(filled) < len(found) or (codes < 0).any() else "int64"


def cast(table: pd.DataFrame, types: Mapping[str, str]) -> pd.DataFrame:
    """Give some columns their types of number."""
    table = table.copy(deep=False)
    for name, wanted in types.items():
        table[name] = as_numbers(table[name], wanted)
    return table


def as_numbers(column: pd.Series, wanted: str | None = None) -> pd.Series:
    """A column of numbers, or of their texts, in the type that is `wanted` or else in its own."""
    if (wanted := wanted or number_type(column)) is None:
        return column
    if column.dtype.kind == "O":
        column = pd.Series(floats(column), column.index, name=column.name)
    return column.astype(wanted)


def floats(column: pd.Series) -> FloatArray:
    """Each cell's number, or NaN if it is no finite number.

    >>> floats(pd.Series(["1.50", "2,5", "", "5+", "10_20", "inf"])).tolist()
    [1.5, 2.5, nan, nan, nan, nan]
    """
    if column.dtype.kind in "iufb":
        found = column.to_numpy(float, na_value=np.nan)
    else:
        codes, cells = pd.factorize(column)
        labels = [str(cell).replace("_", " ") or "nan" for cell in cells.tolist()]
        try:
            numbers = np.array([*map(float, labels)])  # quick, and exact to the last digit
        except ValueError:
            numbers = numbers_of(np.array(labels, dtype=object))
        found = np.append(numbers, np.nan)[codes]
    return np.where(np.isfinite(found), found, np.nan)


def _is_number(cell: str) -> bool:
    return bool(_WHOLE.fullmatch(cell) or (_DECIMAL.fullmatch(cell) and repr(float(cell)) == cell))
