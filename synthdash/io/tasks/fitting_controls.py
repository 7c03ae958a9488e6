"""Read a fit's controls from one file or several, each in long or wide form."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.wording import quoted
from synthdash.fitting.inputs.control_tables import OPTIONAL, is_long, stacked
from synthdash.fitting.inputs.wide.headings import Headings
from synthdash.fitting.inputs.wide.melt import ROW_MARGINS, melted
from synthdash.io.readers.frames import with_numbers
from synthdash.io.readers.source import Readable
from synthdash.io.readers.tables import Table, read_table
from synthdash.io.readers.wide.header import with_one_header
from synthdash.io.readers.wide.spelling import spelling_of


def read_controls(
    files: Sequence[Readable], others: Mapping[str, Input], notes: list[str]
) -> Input:
    """The controls in long form. Wide ones are read against the `others`: the sample and zones."""
    found = [_read(file, others, notes) for file in files]
    if len(found) == 1:
        return found[0]
    notes.append(f"The controls are those of {quoted((t.name for t in found), most=20)} together.")
    return stacked(found, "The controls")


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
        if is_long(table.cells):
            cells = with_numbers(table, ("count", *OPTIONAL), notes)
            return Input(Path(table.name).name, cells)
        table = joined() or table
    table = table._replace(name=Path(table.name).name)
    wide = Input.of(table.name, with_numbers(table, ("importance", *ROW_MARGINS), notes))
    return Input(wide.name, melted(wide, sample, zones, notes, spelling_of(table, notes)))
