"""Read a fit's controls from one file or several, each in long or wide form."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.wording import quoted
from synthdash.fitting.inputs.control_tables import OPTIONAL, is_long, stacked
from synthdash.fitting.inputs.controls import KEYS
from synthdash.fitting.inputs.wide.headings import Headings
from synthdash.fitting.inputs.wide.melt import ROW_MARGINS, melted
from synthdash.io.readers.categories_across import categories_across
from synthdash.io.readers.count_tables import with_count
from synthdash.io.readers.frames import with_numbers
from synthdash.io.readers.insee_census import by_sex_and_age
from synthdash.io.readers.source import Readable, load
from synthdash.io.readers.tables import Amended, read_table
from synthdash.io.readers.wide_counts import spelling_of
from synthdash.io.readers.workbooks import Sheet, is_workbook, table_sheets


def read_controls(
    files: Sequence[Readable], others: Mapping[str, Input], notes: list[str]
) -> Input:
    """The controls in long form. Wide ones are read against the `others`: the sample and zones."""
    found = [table for file in files for table in _sheet_by_sheet(file, others, notes)]
    if len(found) == 1:
        return found[0]
    notes.append(f"The controls are those of {quoted((t.name for t in found), most=20)} together.")
    return stacked(found, "The controls")


def _sheet_by_sheet(file: Readable, others: Mapping[str, Input], notes: list[str]) -> list[Input]:
    """A workbook's further sheets count too, if they hold controls that no earlier one does."""
    is_book = not isinstance(file, Amended | Sheet) and is_workbook(file := load(file))
    if not is_book or len(sheets := table_sheets(load(file))) < 2:
        return [_read(file, others, notes)]
    found: list[Input] = []
    faults = []
    for sheet in sheets:
        own: list[str] = []
        try:
            table = _read(sheet, others, own)
            cells = stacked([*found, table], "").cells
            if cells[cells["category"] != ""].duplicated(KEYS).any():
                raise InputError("It repeats controls of an earlier sheet.")
        except InputError as error:
            faults.append(error)
            notes.append(f"{sheet.name}: this sheet was not read. {error}")
        else:
            found.append(table)
            notes += own
    if not found:
        raise faults[0]
    return found


def _read(file: Readable, others: Mapping[str, Input], notes: list[str]) -> Input:
    sample = {level: table for level, table in others.items() if level != "zones"}
    zones = others.get("zones")

    table = read_table(file)
    notes += table.notes
    table = table._replace(notes=())
    if is_long(table.cells):
        table = with_count(table, notes) or table
        return Input(Path(table.name).name, with_numbers(table, ("count", *OPTIONAL), notes))
    headings = Headings(sample, ["zone", *([] if zones is None else zones.cells)])
    table = categories_across(by_sex_and_age(table, sample, notes), headings, notes)
    table = table._replace(name=Path(table.name).name)
    wide = Input.of(table.name, with_numbers(table, ("importance", *ROW_MARGINS), notes))
    return Input(wide.name, melted(wide, sample, zones, notes, spelling_of(table, notes)))
