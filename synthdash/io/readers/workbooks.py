"""Read the sheets of an Excel workbook as rows of text."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice

from synthdash.core.errors import InputError
from synthdash.core.labels import as_label
from synthdash.core.wording import quoted
from synthdash.io.readers.limits import check_shape, check_workbook
from synthdash.io.readers.source import Ruled, Source, compose, rules_of

_XLS, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"

Rows = Iterable[Iterable[object]]


class Sheet(Ruled):
    """One sheet of a workbook, by its `title`."""

    title: str


def is_workbook(source: Source) -> bool:
    """Whether a file is .xls or .xlsx, or a damaged zip that may have been the latter."""
    if not source.content.startswith(_ZIP):
        return source.content.startswith(_XLS)
    try:
        return "[Content_Types].xml" in zipfile.ZipFile(io.BytesIO(source.content)).namelist()
    except Exception:
        return True


def sheet_of(source: Source, title: str) -> Sheet:
    """A sheet, under a name that ends in its title, as that of a zip's file does."""
    sheet = Sheet(f"{source.name}/{title}.xlsx", source.content)
    sheet.title, sheet.rules = title, rules_of(source)
    return sheet


def table_sheets(source: Source) -> list[Sheet]:
    """Each sheet that holds a table."""
    with _readable(source):
        titles = [title for title, rows in _sheets(source) if not _is_cover([*islice(rows, 20)])]
    return [sheet_of(source, title) for title in titles]


def workbook_rows(source: Source, notes: list[str], verbatim: bool) -> list[list[str]]:
    """The rows of a `Sheet`, or else of a workbook's first sheet with a table."""
    text = str if verbatim else compose
    with _readable(source):
        sheets = {title: iter(rows) for title, rows in _sheets(source)}
        tops = {title: [*islice(rows, 20)] for title, rows in sheets.items()}
        first = next(iter(sheets))
        title = next((title for title, top in tops.items() if not _is_cover(top)), first)
        if isinstance(source, Sheet):
            if (title := source.title) not in sheets:
                raise InputError(f"{source.name}: there is no such sheet, only {quoted(sheets)}.")
        elif len(sheets) > 1:
            which = "first sheet" if title == first else "first sheet with a table"
            notes.append(f'{source.name}: only the {which}, "{title}", was read.')
        return [[text(_text(cell)) for cell in row] for row in chain(tops[title], sheets[title])]


def _text(cell: object) -> str:
    return "" if cell is None else str(cell)


@contextmanager
def _readable(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own
        old = "an old or a locked workbook" if source.content.startswith(_XLS) else ""
        raise InputError(
            f"{source.name}: not a readable workbook ({old or error}). Save it as .xlsx or CSV."
        ) from None


def _sheets(source: Source) -> Iterator[tuple[str, Rows]]:
    """Each sheet's title and rows, which are read as they are asked for."""
    if source.content.startswith(_XLS):
        from python_calamine import CalamineWorkbook

        old = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        for title in old.sheet_names:
            own = old.get_sheet_by_name(title)
            check_shape(source.name, own.total_height, own.total_width)
            rows = own.to_python(skip_empty_area=False)
            yield title, ([as_label(cell) or None for cell in row] for row in rows)
        return
    import openpyxl

    check_workbook(*source)
    book = openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers state them wrongly
        yield sheet.title, sheet.values


def _is_cover(top: list) -> bool:
    """Whether a sheet's first 20 rows are a few lines of text and no table."""
    filled = [sum(cell is not None for cell in row) for row in top]
    return len(filled) < 20 and sum(count > 1 for count in filled) < 2
