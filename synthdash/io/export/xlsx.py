"""A table as a workbook of one sheet, in which no text can become a formula or a number.

It is written directly, which streams and gives the same bytes for the same table. That is several
times quicker than openpyxl, and ten times quicker than XlsxWriter 3.3 on 50,000 rows of 8 columns.
XlsxWriter also keeps only 16 digits, which changes one in four random weights.
"""

import math
import re
import zipfile
from itertools import chain
from typing import IO, Any

import numpy as np

from synthdash.core.errors import InputError
from synthdash.io.export.markup import DECLARATION, FORBIDDEN, escaped, formatted, joined
from synthdash.io.output.files import Encoded, Table, Tally, batches, row_count

MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 2**20 - 1, 2**14, 2**15 - 1
"""What Excel holds: rows under the header, columns, and characters in a cell."""

_CURE = "Write parquet or csv instead."
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINK = f"{_SCHEMAS}/officeDocument/2006/relationships"
_PARTS = {
    "worksheet": "worksheets/sheet1.xml",
    "styles": "styles.xml",
    "sharedStrings": "sharedStrings.xml",
}
_CODED = re.compile(f"{FORBIDDEN.pattern}|_(?=x[0-9A-Fa-f]{{4}}_)")
"""What a workbook spells as _xHHHH_: what XML cannot hold, and the start of that very pattern."""

# Style 1 is the format Text, so that a cell stays text when it is edited. Style 2 is that in bold.
_STYLES = (
    f'<styleSheet {_MAIN}><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2">'
    '<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/>'
    '</fill></fills><borders count="1"><border/></borders>'
    '<cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="3"><xf xfId="0"/>'
    '<xf numFmtId="49" xfId="0" applyNumberFormat="1"/>'
    '<xf numFmtId="49" fontId="1" xfId="0" applyNumberFormat="1" applyFont="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
    "</styleSheet>"
)


def encode(name: str, table: Table) -> Encoded:
    """Refuses at once a table that is too long for a sheet."""
    if (rows := row_count(table)) > MOST_ROWS:
        raise InputError(f"{name}: it has {rows:,} rows, and a sheet holds {MOST_ROWS:,}. {_CURE}")
    return Encoded(lambda stream, written: _write(name, table, stream, written), rows)


def _write(name: str, table: Table, stream: IO[bytes], written: Tally) -> None:
    strings: dict[str, int] = {}

    def cell(value: Any, style: int = 1) -> str:
        if isinstance(value, bool):
            return f'<c t="b"><v>{value:d}</v></c>'
        whole = isinstance(value, int) and abs(value) < 10**15  # Excel keeps 15 digits
        if whole or (isinstance(value, float) and math.isfinite(value)):
            return f"<c><v>{value}</v></c>"
        if len(text := str(value)) > MOST_CHARACTERS:
            raise InputError(
                f'{name}: the cell "{text[:20]}…" has {len(text):,} characters, and a workbook '
                f"holds {MOST_CHARACTERS:,}. {_CURE}"
            )
        return f'<c t="s" s="{style}"><v>{strings.setdefault(text, len(strings))}</v></c>'

    pieces = batches(table)
    first, rows = next(pieces), row_count(table)
    if (width := first.shape[1]) > MOST_COLUMNS:
        raise InputError(
            f"{name}: it has {width:,} columns, and a sheet holds {MOST_COLUMNS:,}. {_CURE}"
        )
    with zipfile.ZipFile(stream, "w") as book:
        for path, xml in _frame(name).items():
            book.writestr(_entry(path), DECLARATION + xml)
        large = 50 * rows * width > 2**31  # some spreadsheets refuse ZIP64 where it is not needed
        with book.open(_entry(f"xl/{_PARTS['worksheet']}"), "w", force_zip64=large) as sheet:
            header = "".join(cell(str(column), 2) for column in first)
            sheet.write(f'{_opening(rows, width)}<row r="1">{header}</row>'.encode())
            line = 2
            for batch in chain([first], pieces):
                starts = np.array([f'<row r="{line + at}">' for at in range(len(batch))], object)
                cells = [formatted(column, cell, "<c/>") for _, column in batch.items()]
                sheet.write(joined([starts, *cells, "</row>"], len(batch)))
                line += len(batch)
                written(len(batch))
            sheet.write(b"</sheetData></worksheet>")
        coded = (_CODED.sub(lambda found: f"_x{ord(found[0]):04X}_", text) for text in strings)
        items = "".join(f'<si><t xml:space="preserve">{escaped(text)}</t></si>' for text in coded)
        book.writestr(_entry("xl/sharedStrings.xml"), f"{DECLARATION}<sst {_MAIN}>{items}</sst>")


def _entry(path: str) -> zipfile.ZipInfo:
    entry = zipfile.ZipInfo(path)
    entry.compress_type = zipfile.ZIP_DEFLATED
    return entry


def _opening(rows: int, width: int) -> str:
    """The start of a sheet whose header stays in view."""
    letters = ""
    while width:
        width, letter = divmod(width - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return (
        f'{DECLARATION}<worksheet {_MAIN}><dimension ref="A1:{letters}{rows + 1}"/><sheetViews>'
        '<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" '
        'state="frozen"/></sheetView></sheetViews>'
        '<sheetFormatPr defaultColWidth="15" defaultRowHeight="15"/><sheetData>'
    )


def _frame(name: str) -> dict[str, str]:
    """The parts of a workbook that hold no cell."""
    title = re.sub(r"\W", "_", name.removesuffix(".xlsx"))[:31]
    kinds = "".join(
        f'<Override PartName="/xl/{path}" ContentType="application/'
        f'vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"/>'
        for kind, path in {"sheet.main": "workbook.xml", **_PARTS}.items()
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/'
        f'vnd.openxmlformats-package.relationships+xml"/>{kinds}</Types>',
        "_rels/.rels": _links({"officeDocument": "xl/workbook.xml"}),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_LINK}"><bookViews><workbookView/>'
        f'</bookViews><sheets><sheet name="{title}" sheetId="1" r:id="rId1"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _links(_PARTS),
        "xl/styles.xml": _STYLES,
    }


def _links(parts: dict[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{at}" Type="{_LINK}/{kind}" Target="{path}"/>'
        for at, (kind, path) in enumerate(parts.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'
