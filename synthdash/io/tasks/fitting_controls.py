"""Read a fit's controls from one file or several, each in long or wide form."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from synthdash.core.columns import UNCERTAINTIES, Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.wording import quoted
from synthdash.fitting.inputs.controls import KEYS
from synthdash.io.readers.frames import with_numbers
from synthdash.io.readers.source import Readable
from synthdash.io.readers.tables import Table, read_table
from synthdash.io.readers.wide.header import with_one_header
from synthdash.io.readers.wide.headings import Headings
from synthdash.io.readers.wide.melt import melted

_OPTIONAL = ("importance", *UNCERTAINTIES)


def read_controls(
    files: Sequence[Readable], others: Mapping[str, Input], notes: list[str]
) -> Input:
    """The controls in long form. Wide ones are read against the `others`: the sample and zones."""
    found = [_read(file, others, notes) for file in files]
    if len(found) == 1:
        return found[0]
    notes.append(f"The controls are those of {quoted((t.name for t in found), most=20)} together.")
    parts = []
    for table in found:
        names = [*KEYS, "count", *(name for name in _OPTIONAL if find_column(table.cells, name))]
        cells = table.cells[[*map(table.column, names)]].set_axis(names, axis=1)
        places = (str(row).partition(",") for row in cells.index)
        parts.append(cells.set_axis([f"{row} of {table.name}{c}{rest}" for row, c, rest in places]))
    return Input("The controls", pd.concat(parts))


def _read(file: Readable, others: Mapping[str, Input], notes: list[str]) -> Input:
    sample = {level: table for level, table in others.items() if level != "zones"}
    zones = others.get("zones")

    def joined() -> Table | None:
        headings = Headings(sample, ["zone", *([] if zones is None else zones.cells)])
        source = with_one_header(file, headings.is_attribute, notes)
        return source and read_table(source)

    try:
        table = read_table(file)
    except InputError:  # the upper of two header rows repeats its cells, or is short of some
        if (both := joined()) is None:
            raise
        table = both
    else:
        if _is_long(table.cells):
            cells = with_numbers(table, ("count", *_OPTIONAL), notes)
            return Input(Path(table.name).name, cells)
        table = joined() or table
    name = Path(table.name).name
    return Input(name, melted(table._replace(name=name), sample, zones, notes))


def _is_long(cells: pd.DataFrame) -> bool:
    """Two of its own columns tell, so that a third that is missing is named as such."""
    return sum(bool(find_column(cells, name)) for name in ("attribute", "category", "count")) > 1
