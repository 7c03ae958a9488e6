"""Lay a wide DataFrame out as a file is: one row of headings, and the zones in a column."""

import re

import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, find_column
from synthdash.core.stacked_headings import joined_headings
from synthdash.fitting.inputs.wide.headings import Headings

_UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?")
"""What pandas calls an empty cell of a header."""


def flattened(frame: pd.DataFrame, headings: Headings, name: str, notes: list[str]) -> pd.DataFrame:
    """The table with headings such as "size=2". An index that holds zones becomes a column."""
    header, index = _header(frame, headings), frame.index
    cells = frame.set_axis([text or f"column_{at}" for at, text in enumerate(header, 1)], axis=1)
    if index.nlevels > 1 or not index.is_unique:  # messages then name a row by its position
        cells = cells.reset_index(drop=True)
    keys = {str(key): index.get_level_values(key) for key in index.names if key is not None}
    if not keys and index.nlevels == 1 and not _has_zones(cells, headings, name):
        keys = {"zone": index}
        if isinstance(index, pd.RangeIndex):
            notes.append(f"{name}: there is no column of zones, so each row's number is its zone.")
    for key, labels in reversed(keys.items()):
        if find_column(cells, key) is None:
            cells.insert(0, key, labels)
    return cells.rename_axis(index=None)


def _header(frame: pd.DataFrame, headings: Headings) -> list[str]:
    """One heading per column, whether attributes stand above categories or name the axis."""
    columns = frame.columns
    rows = [
        ["" if _UNNAMED.fullmatch(label := as_label(cell)) else label for cell in cells]
        for cells in map(columns.get_level_values, range(columns.nlevels))
    ]
    if all(isinstance(name, str) and headings.is_attribute(name) for name in columns.names):
        attribute = ":".join(map(str, columns.names))  # as `crosstab` and `pivot` give it
        labels = [":".join(filter(None, parts)) for parts in zip(*rows, strict=True)]
        is_reset = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
        return [
            text if (is_reset and at == 0) or headings.is_geography(text) else f"{attribute}={text}"
            for at, text in enumerate(labels)
        ]
    if len(rows) == 1:
        return rows[0]
    above = [".".join(filter(None, parts)) for parts in zip(*rows[:-1], strict=True)]
    if headings.is_geography(rows[-1][0]) or not (above[0] and rows[-1][0]):
        return [rows[-1][0] or above[0], *joined_headings([above[1:], rows[-1][1:]])]
    return joined_headings([above, rows[-1]])  # the zones are in the index


def _has_zones(cells: pd.DataFrame, headings: Headings, name: str) -> bool:
    """Whether a column is named after a geography, or else the first one counts nothing."""
    if any(map(headings.is_geography, cells.columns)):
        return True
    try:
        headings.read(cells.columns[:1].tolist(), name, [])
    except InputError:
        return True
    return False
