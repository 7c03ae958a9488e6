"""Which columns of a population are labels and which are numbers, for formats that have types."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.io.output.files import Files, Parts, Table, values

_ID = re.compile(r"(?i:(^|[\W_])(id|code)|^(hh|geo|per)id|^serialno)$|[a-z]I[Dd]$")
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]*)\.[0-9]+")


class Layout(NamedTuple):
    """The columns of `zones`, finest first; the tables of `records`; their columns of `labels`.

    A placed population has `x` and `y` in the coordinate system `crs`, which is an authority's code
    or WKT. Each of its `activities` is a column of persons that names their destination, and the
    columns NAME_x and NAME_y say where that is.
    """

    zones: Sequence[str] = ()
    records: Collection[str] = ("households.csv", "persons.csv")
    labels: Collection[str] = ()
    crs: str | None = None
    activities: Sequence[str] = ()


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
    return {
        name: found
        for name, column in values(table).items()
        if not (name in texts or _ID.search(str(name))) and (found := number_type(column))
    }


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
        codes, cells = pd.factorize(column)
        numbers = np.array([*(float(cell or "nan") for cell in cells.tolist()), np.nan])[codes]
        column = pd.Series(numbers, column.index, name=column.name)
    return column.astype(wanted)


def _is_number(cell: str) -> bool:
    return bool(_WHOLE.fullmatch(cell) or (_DECIMAL.fullmatch(cell) and repr(float(cell)) == cell))
