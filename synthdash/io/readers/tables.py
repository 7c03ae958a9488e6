"""Read a table from CSV, TSV, gzip, xlsx or Parquet. Cells stay text: 01001 stays 01001."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import NamedTuple

import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.wording import counted, quoted
from synthdash.io.readers.fast_csv import regular_rows
from synthdash.io.readers.limits import check_bytes, check_shape, check_workbook
from synthdash.io.readers.source import Readable, Source, compose, decoded, load
from synthdash.io.readers.titles_and_footers import header_position, without_margins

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


class Amended(Source):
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
    source, notes, delimiter = load(file), list[str](), None
    name, content = source
    if content.startswith(b"PAR1"):
        return Reading(Table(name, _parquet(source, verbatim), ()), "Parquet")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: this is an old or a locked workbook. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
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
    cells = without_margins(name, cells, notes)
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


def workbook_rows(source: Source, notes: list[str], verbatim: bool) -> list[list[str]]:
    import openpyxl

    check_workbook(*source)
    text = str if verbatim else compose
    try:
        book = openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some writers state them wrongly
        sheet = next((s for s in book.worksheets if not _is_cover(s.values)), book.worksheets[0])
        rows = [["" if cell is None else text(str(cell)) for cell in row] for row in sheet.values]
    except Exception as error:  # openpyxl has no error class of its own
        raise InputError(
            f"{source.name}: not a readable workbook ({error}). Save it as .xlsx or CSV."
        ) from None
    if len(book.worksheets) > 1:
        which = "first sheet" if sheet is book.worksheets[0] else "first sheet with a table"
        notes.append(f'{source.name}: only the {which}, "{sheet.title}", was read.')
    return rows


def _is_cover(rows: Iterator[tuple[object, ...]]) -> bool:
    """Whether a sheet has a few lines of text and no table."""
    filled = [sum(cell is not None for cell in row) for row in islice(rows, 20)]
    return len(filled) < 20 and sum(count > 1 for count in filled) < 2


def _parquet(source: Source, verbatim: bool) -> pd.DataFrame:
    try:
        from pyarrow.parquet import read_metadata

        stated = read_metadata(io.BytesIO(source.content))
        check_shape(source.name, stated.num_rows, stated.num_columns)
        groups = map(stated.row_group, range(stated.num_row_groups))
        check_bytes(source.name, sum(group.total_byte_size for group in groups))
        cells = pd.read_parquet(io.BytesIO(source.content), dtype_backend="numpy_nullable")
        cells = cells.reset_index(drop=not any(cells.index.names))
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
    if not all(header):
        first = [row for row in rows.head(50).to_numpy().tolist() if "".join(row).strip()]
        if header_position(first):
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
    numbered = [(at, row) for at, row in enumerate(rows, 1) if "".join(row).strip()]
    if not numbered:
        raise InputError(f"{name}: the table is empty. Give a header, then one row per record.")
    top = header_position([row for _, row in numbered[:50]])
    if top:
        notes.append(f"{name}: skipped {counted(top, 'title row')} above the header.")
    header = [cell.strip() for cell in numbered[top][1]]
    width = len(header)
    check_shape(name, len(numbered), width)
    named = max(at for at, column in enumerate(header, 1) if column)
    for at, row in numbered[top + 1 :]:
        if len(row) != width:
            if "".join(row[width:]).strip() or (len(row) < named and not ragged):
                raise InputError(
                    f"{name}, row {at}: {counted(len(row), 'cell')} where the header has {width}. "
                    "Complete or remove the row, and put quotes around text with a delimiter in it."
                )
            row[:] = (row + [""] * width)[:width]
    body = numbered[top + 1 :]
    numbers = pd.Index([at for at, _ in body], dtype=int)
    cells = pd.DataFrame([row for _, row in body], numbers, range(width), dtype=str)
    return _named(name, cells if verbatim else _trimmed(cells), header, verbatim), numbered[top][0]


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
