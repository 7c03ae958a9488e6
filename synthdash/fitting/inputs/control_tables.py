"""Make one long table of the controls, which may be several tables, each long or wide."""

from collections.abc import Mapping, Sequence

import pandas as pd

from synthdash.core.columns import UNCERTAINTIES, Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.fitting.inputs.controls import KEYS
from synthdash.fitting.inputs.wide.frames import flattened
from synthdash.fitting.inputs.wide.headings import Headings
from synthdash.fitting.inputs.wide.melt import melted

OPTIONAL = ("importance", *UNCERTAINTIES)
"""The columns of numbers that a long table may have besides its counts."""


def long_controls(
    given: pd.DataFrame | Sequence[pd.DataFrame] | Mapping[str, pd.DataFrame],
    name: str,
    sample: Mapping[str, Input],
    zones: Input | None,
    notes: list[str],
) -> Input:
    """A user's DataFrames as one long table. Wide ones are read against the sample and zones."""
    if isinstance(given, list | tuple) and given:
        given = {f"{name}[{at}]": frame for at, frame in enumerate(given)}
    frames = given if isinstance(given, Mapping) and given else {name: given}
    tables = [_long(frame, str(key), sample, zones, notes) for key, frame in frames.items()]
    return tables[0] if len(tables) == 1 else stacked(tables, name)


def is_long(cells: pd.DataFrame) -> bool:
    """Two of its own columns tell, so that a third that is missing is named as such."""
    return sum(bool(find_column(cells, name)) for name in ("attribute", "category", "count")) > 1


def stacked(tables: Sequence[Input], name: str) -> Input:
    """Several long tables as one, whose index says which of them each row is from."""
    parts = []
    for table in tables:
        names = [*KEYS, "count", *(name for name in OPTIONAL if find_column(table.cells, name))]
        cells = table.cells[[*map(table.column, names)]].set_axis(names, axis=1)
        places = (str(row).partition(",") for row in cells.index)
        parts.append(cells.set_axis([f"{row} of {table.name}{c}{rest}" for row, c, rest in places]))
    return Input(name, pd.concat(parts))


def _long(
    frame: pd.DataFrame,
    name: str,
    sample: Mapping[str, Input],
    zones: Input | None,
    notes: list[str],
) -> Input:
    table = Input.of(name, frame)
    if is_long(table.cells):
        return table
    if not sample:
        raise InputError(f"{name}: there is no sample to fit. Give households, persons or both.")
    headings = Headings(sample, ["zone", *([] if zones is None else zones.cells)])
    cells = flattened(frame, headings, name, notes)
    if is_long(cells):  # its keys were in the index
        return Input.of(name, cells)
    return Input(name, melted(Input.of(name, cells), sample, zones, notes))
