"""Read a table from a file of any format. Cells stay text: 01001 stays 01001."""

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.wording import counted, quoted
from synthdash.io.readers import statistical_files
from synthdash.io.readers.census_downloads import in_plain_layout
from synthdash.io.readers.fast_csv import regular_rows
from synthdash.io.readers.folders import only_table_in
from synthdash.io.readers.header_rows import joined_header
from synthdash.io.readers.limits import check_bytes, check_shape
from synthdash.io.readers.recoding import recoded
from synthdash.io.readers.ruled_files import ruled_table
from synthdash.io.readers.source import (
    Readable,
    Ruled,
    Source,
    decoded,
    load,
    rules_of,
    with_rules,
)
from synthdash.io.readers.titles_and_footers import (
    footnotes_start,
    header_position,
    refuse_thousands,
    without_units_and_totals,
)
from synthdash.io.readers.workbooks import Sheet, is_workbook, workbook_rows

_DELIMITERS = ",;\t|"


class Table(NamedTuple):
    """A file's name and cells, what the reader assumed, and whether a comma is its decimal mark.

    The cells' index is the row's number in the file, as a spreadsheet shows it.
    """

    name: str
    cells: pd.DataFrame
    notes: tuple[str, ...]
    decimal_comma: bool = False


class Reading(NamedTuple):
    """A table, with what was detected: its format or encoding, its delimiter, and its header."""

    table: Table
    form: str
    delimiter: str | None = None
    header_row: int = 1


class Amended(Ruled):
    """A file whose table was read and then changed. It is not parsed again."""

    reading: Reading


_READINGS: ContextVar[list[Reading] | None] = ContextVar("readings", default=None)


@contextmanager
def recorded() -> Iterator[list[Reading]]:
    """Gather each table that is read inside the block, whichever task's reader asks for it."""
    readings: list[Reading] = []
    token = _READINGS.set(readings)
    try:
        yield readings
    finally:
        _READINGS.reset(token)


def read_table(file: Readable, verbatim: bool = False) -> Table:
    """Read a table, telling its format from its content.

    Cells are trimmed and their accents composed, unless they are to be written back `verbatim`.
    """
    reading = examine(file, verbatim)
    if (readings := _READINGS.get()) is not None:
        readings.append(reading)
    return reading.table._replace(cells=reading.table.cells.copy(deep=False))


def examine(file: Readable, verbatim: bool = False) -> Reading:
    """As `read_table`, with what was detected."""
    if isinstance(file, Amended):
        return file.reading
    source = load(file)
    if not rules_of(source):
        return _as_saved(source, verbatim)
    rules, *others = rules_of(source)
    if others:
        raise InputError(f"{rules.place}: the file is named twice, but is one table. Keep one.")
    reading = _as_saved(
        source if isinstance(source, Sheet) else ruled_table(source, rules), verbatim
    )
    name, cells, notes, decimal_comma = reading.table
    changes = [*notes]
    cells = recoded(name, cells, rules, decimal_comma, changes)
    if rules.table not in ("", (base := Path(name).name).casefold().partition(".")[0]):
        name = f"{rules.table} ({base})"
    return reading._replace(table=Table(name, cells, tuple(changes), decimal_comma))


def _as_saved(source: Source, verbatim: bool) -> Reading:
    notes, delimiter = list[str](), None
    if source.content.startswith(b"PK\x03\x04") and not is_workbook(source):
        source = with_rules(only_table_in(source), rules_of(source))
    if isinstance(source, Sheet) and not is_workbook(source):
        raise InputError(f"{source.name}: the file is no workbook, so it has no sheet. Name none.")
    name, content = source
    if content.startswith(b"PAR1"):
        cells = _parquet(source, verbatim, notes)
        return Reading(Table(name, cells, tuple(notes)), "Parquet")
    if ending := statistical_files.ending_of(source):
        cells = statistical_files.read_records(source, ending, notes)
        return Reading(Table(name, cells, tuple(notes)), statistical_files.FORMS[ending])
    if is_workbook(source):
        rows, form = workbook_rows(source, notes, verbatim), "xlsx"
        cells, top = _frame(name, rows, notes, ragged=True, verbatim=verbatim)
    else:
        text, form = decoded(source, notes, composed=not verbatim)
        if fence := re.match(r"```\w*(?=\r?\n)", text):  # pasted from Markdown
            text = text[fence.end() :].rstrip().removesuffix("```")
        if declared := re.match(r'sep=([^"\r\n ])\r?\n', text):
            text = "\n" + text[declared.end() :]
        delimiter = declared[1] if declared else guess_delimiter(text)
        check_text(name, text, delimiter)
        cells, top = None if declared else _regular_frame(name, text, delimiter, verbatim), 1
        if cells is None:
            rows = text_rows(name, text, delimiter)
            cells, top = _frame(name, rows, notes, ragged=False, verbatim=verbatim)
    if not verbatim:
        cells = in_plain_layout(name, cells, notes)
    cells = without_units_and_totals(name, cells, notes)
    return Reading(Table(name, cells, tuple(notes), delimiter == ";"), form, delimiter, top)


def check_text(name: str, text: str, delimiter: str) -> None:
    """Hold a text to the limits by its delimiters alone, before it is split."""
    rows = max(text.count("\n"), text.count("\r"), 1)
    check_shape(name, rows, text.count(delimiter) // (rows + 1) + 1)


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def guess_delimiter(text: str) -> str:
    """The delimiter that splits the most of the first lines into equally many cells."""

    def evenness(delimiter: str) -> tuple[int, int]:
        widths = Counter(len(row) for row in islice(_reader(text[:100_000], delimiter), 50))
        return max(((lines, width) for width, lines in widths.items() if width > 1), default=(0, 0))

    if re.match(r"[\w,]+\\\w+\t", text):  # Eurostat parts its dimensions by commas, in one column
        return "\t"
    best = max(_DELIMITERS, key=evenness)
    return best if evenness(best)[0] else ","


def text_rows(name: str, text: str, delimiter: str, strict: bool = True) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        rows.extend(_reader(text, delimiter, strict))
    except csv.Error as error:
        if "expected after" in str(error) and strict:  # only padding behind a closing quote
            return text_rows(name, text, delimiter, strict=False)
        if "field limit" in str(error):
            raise InputError(
                f"{name}, row {len(rows) + 1}: a cell is over {csv.field_size_limit():,} "
                "characters long. Shorten it, or close its quotation mark."
            ) from None
        raise InputError(
            f"{name}, row {len(rows) + 1}: a quotation mark is never closed. Close or remove it."
        ) from None
    return rows


def _parquet(source: Source, verbatim: bool, notes: list[str]) -> pd.DataFrame:
    try:
        from pyarrow.parquet import read_metadata

        stated = read_metadata(io.BytesIO(source.content))
        check_shape(source.name, stated.num_rows, stated.num_columns)
        groups = map(stated.row_group, range(stated.num_row_groups))
        check_bytes(source.name, sum(group.total_byte_size for group in groups))
        cells = pd.read_parquet(io.BytesIO(source.content), dtype_backend="numpy_nullable")
        cells = cells.reset_index(drop=not any(cells.index.names))
        if geo := (stated.metadata or {}).get(b"geo"):
            cells = cells.drop(columns=(shapes := [*json.loads(geo)["columns"]]), errors="ignore")
            notes.append(f"{source.name}: left out the shapes in the column {quoted(shapes)}.")
        for column in () if verbatim else cells.select_dtypes("string"):
            cells[column] = cells[column].str.normalize("NFC")
    except InputError:
        raise
    except ImportError:
        raise InputError(
            f"{source.name}: Parquet needs pyarrow. Run `pip install pyarrow`, or use CSV."
        ) from None
    except Exception as error:  # damaged metadata fails in pandas, with any error class
        raise InputError(
            f"{source.name}: the Parquet file is damaged ({error}). Save it again."
        ) from None
    return cells.rename(columns=str).set_axis(pd.RangeIndex(1, len(cells) + 1))


def _regular_frame(
    name: str, text: str, delimiter: str, verbatim: bool = False
) -> pd.DataFrame | None:
    """What `_frame` would give, if the text is regular and starts with its header."""
    rows = regular_rows(text, delimiter)
    if rows is None:
        return None
    header = [cell.strip() for cell in rows.iloc[0]]
    if sum(map(bool, header)) < 2 or len(rows) < 2:
        return None
    first, last = (
        _numbered(end.to_numpy().tolist(), end.index[0]) for end in (rows.head(50), rows.tail(50))
    )
    if header_position(first):
        return None
    header, height = joined_header([row for _, row in first])
    if height > 1:
        return None
    if last and footnotes_start(first[1:], last):
        return None
    check_shape(name, *rows.shape)
    cells = rows.iloc[1:].set_axis(pd.RangeIndex(2, len(rows) + 1))
    cells = cells if verbatim else _trimmed(cells)
    if cells[0].eq("").any():
        cells = cells[cells.ne("").any(axis=1)]
    return _named(name, cells, header, verbatim)


def _frame(
    name: str, rows: list[list[str]], notes: list[str], ragged: bool, verbatim: bool = False
) -> tuple[pd.DataFrame, int]:
    """Find the header below any titles, and check every row against it. Gives its number too."""
    numbered = _numbered(rows)
    if not numbered:
        raise InputError(f"{name}: the table is empty. Give a header, then one row per record.")
    top = header_position(numbered[:50])
    if top:
        refuse_thousands(name, numbered[:top])
        notes.append(f"{name}: skipped {counted(top, 'title row')} above the header.")
    header, height = joined_header([row for _, row in numbered[top : top + 10]])
    if height > 1:
        notes.append(f"{name}: read the {height} rows from row {numbered[top][0]} as one header.")
    body = numbered[top + height :]
    if body and (start := footnotes_start(body[:50], body[-200:])):
        notes.append(f"{name}: skipped the footnotes, from row {start} on.")
        body = [(at, row) for at, row in body if at < start]
    if ragged and body and all("".join(row[len(header) :]).strip() for _, row in body[:50]):
        header.append("")  # a sheet does not store the empty heading of a last column
    width = len(header)
    check_shape(name, len(numbered), width)
    named = max(at for at, column in enumerate(header, 1) if column)
    for at, row in body:
        if len(row) != width:
            if "".join(row[width:]).strip() or (len(row) < named and not ragged):
                raise InputError(
                    f"{name}, row {at}: {counted(len(row), 'cell')} where the header has {width}. "
                    "Complete or remove the row, and put quotes around text with a delimiter in it."
                )
            row[:] = (row + [""] * width)[:width]
    numbers = pd.Index([at for at, _ in body], dtype=int)
    cells = pd.DataFrame([row for _, row in body], numbers, range(width), dtype=str)
    return _named(name, cells if verbatim else _trimmed(cells), header, verbatim), numbered[top][0]


def _numbered(rows: list[list[str]], before: int = 0) -> list[tuple[int, list[str]]]:
    return [(at, row) for at, row in enumerate(rows, before + 1) if "".join(row).strip()]


def _trimmed(cells: pd.DataFrame) -> pd.DataFrame:
    return cells.apply(lambda column: column.str.strip())


def _named(name: str, cells: pd.DataFrame, header: list[str], verbatim: bool) -> pd.DataFrame:
    """Name the columns, and drop those with neither a name nor a value."""
    keep = [at for at, column in enumerate(header) if column or cells[at].ne("").any()]
    columns = [header[at] or f"column_{at + 1}" for at in keep]
    if verbatim and sum(not header[at] for at in keep) == 1:  # as over saved row numbers
        columns = [header[at] for at in keep]
    if twice := [column for column, count in Counter(columns).items() if count > 1]:
        raise InputError(f"{name}, header: {quoted(twice)} is there twice. Rename one.")
    return cells[keep].set_axis(columns, axis=1)
