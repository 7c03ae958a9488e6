"""Join a header of two rows, attributes above categories, into one."""

import csv
import io
from collections.abc import Callable

from synthdash.fitting.inputs.wide.headings import joined_header
from synthdash.io.readers.source import Readable, Source, decode, load
from synthdash.io.readers.tables import (
    Amended,
    check_text,
    guess_delimiter,
    text_rows,
    workbook_rows,
)

_LOOKED_AT = 10


def with_one_header(
    file: Readable, is_attribute: Callable[[str], bool], notes: list[str]
) -> Source | None:
    """The file with headings such as "size=2", if it has two header rows. Rows stay in place."""
    if isinstance(file, Amended) or (source := load(file)).content.startswith(b"PAR1"):
        return None
    read: list[str] = []
    if source.content.startswith(b"PK\x03\x04"):
        rows, delimiter = workbook_rows(source, read, False), ","
    else:
        text = decode(source, read)
        check_text(source.name, text, delimiter := guess_delimiter(text))
        rows = text_rows(source.name, text, delimiter)
    filled = [at for at, row in enumerate(rows) if "".join(row).strip()]
    width = max(map(len, rows), default=0)
    first = [
        [*map(str.strip, rows[at]), *[""] * (width - len(rows[at]))] for at in filled[:_LOOKED_AT]
    ]
    top = next(
        (at for at in range(len(first) - 2) if _spans(first[at], first[at + 1], is_attribute)), None
    )
    if top is None or any(cell.casefold() == "count" for row in first[: top + 1] for cell in row):
        return None
    header, last = joined_header(first[top], first[top + 1]), top + 1
    if not any(first[last + 1][1:]):  # pandas names the zones' column in a row of its own
        header[0], last = first[last + 1][0], last + 1
    for at in filled[top:last]:
        rows[at] = []
    rows[filled[last]] = header
    padded = (row + [""] * (width - len(row)) if row else row for row in rows)
    csv.writer(joined := io.StringIO(), delimiter=delimiter).writerows(padded)
    notes += read
    return Source(source.name, joined.getvalue().encode())


def _spans(above: list[str], below: list[str], is_attribute: Callable[[str], bool]) -> bool:
    """Whether a row names attributes, and is no header by itself."""
    named = [cell for cell in above if cell]
    partial = len(set(named)) < len(above) or not below[0]
    return partial and any(map(is_attribute, above[1:]))
