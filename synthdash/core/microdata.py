"""The names that census microdata give to ids and weights."""

import re

import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.labels import find_column
from synthdash.core.wording import quoted

HOUSEHOLD_IDS = ("SERIALNO", "SERIAL", "hh_id", "hid", "NUMMI", "IDMEN", "HOUSEID", "hhnr")
WEIGHTS = {
    "households": ("WGTP", "HHWT", "IPONDL", "IPONDI"),
    "persons": ("PWGTP", "PERWT", "IPONDI"),
}
"""Those of the US census's PUMS, IPUMS and INSEE."""

_LIKE_A_WEIGHT = re.compile(r"weight|wgt|wt(?![a-z])|(?<![a-z])wt|pond|poids|gewicht|peso|expan")


def with_id(table: Input, notes: list[str]) -> Input:
    """The table with a column household_id, if it has one under a usual name."""
    if find_column(table.cells, "household_id") or not (found := _first(table, HOUSEHOLD_IDS)):
        return table
    notes.append(f'{table.name}: took "{found}" as the household_id.')
    return table._replace(cells=table.cells.rename(columns={found: "household_id"}))


def weight_column(table: Input, usual: tuple[str, ...], notes: list[str]) -> str | None:
    """The column of weights: `weight`, or else the first of the `usual` names."""
    if (found := find_column(table.cells, "weight")) is None and (found := _first(table, usual)):
        notes.append(f'{table.name}: took "{found}" as the weight.')
    return found


def note_unused_weights(table: Input, used: str | None, cure: str, notes: list[str]) -> None:
    """Name the columns of numbers that are called like a weight, and are not the one in use."""
    named = (c for c in table.cells if c != used and _LIKE_A_WEIGHT.search(c.casefold()))
    if unused := [column for column in named if _has_numbers(table.cells[column])]:
        notes.append(f"{table.name}: {quoted(unused)} looks like a weight, and is not used. {cure}")


def _first(table: Input, names: tuple[str, ...]) -> str | None:
    return next(filter(None, (find_column(table.cells, name) for name in names)), None)


def _has_numbers(column: pd.Series) -> bool:
    return bool(column.head(200).astype(str).str.fullmatch(r"\d[\d.,e+-]*").mean() > 0.5)
