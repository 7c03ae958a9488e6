"""INSEE's FiLoSoFi files, as published, to a table of deciles by zone and modality."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.frames import as_text
from synthdash.core.labels import as_label
from synthdash.io.readers.limits import check_workbook
from synthdash.io.readers.source import Source
from synthdash.io.readers.tables import Table

MODALITIES = {
    "": ("all", ["all"]),
    "TME": ("size", ["1_pers", "2_pers", "3_pers", "4_pers", "5_pers_or_more"]),
    "TYM": (
        "family_comp",
        [
            "Single_man",
            "Single_wom",
            "Couple_without_child",
            "Couple_with_child",
            "Single_parent",
            "complex_hh",
        ],
    ),
    "AGE": ("age", ["0_29", "30_39", "40_49", "50_59", "60_74", "75_or_more"]),
    "TOL": ("ownership", ["Owner", "Tenant"]),
}
"""Each prefix of a column, with the names that its attribute and its classes are given."""

_KEYS = {
    f"{prefix}{at}" if prefix else "": (attribute, modality)
    for prefix, (attribute, modalities) in MODALITIES.items()
    for at, modality in enumerate(modalities, 1)
}
_COLUMN = re.compile(rf"(?:DISP_|DEC_)?({'|'.join(_KEYS)})(D[1-9]|Q2|MED)(\d\d)", re.IGNORECASE)
_SHEET = re.compile(r"ENSEMBLE|(TAILLEM|TYPMENR|TRAGERF|OCCTYPR)_\d", re.IGNORECASE)
_CODES = {"IRIS": 9, "CODGEO": 5, "CODEGEO": 5}
_DECILES = [f"D{at}" for at in range(1, 10)]
_TITLE_ROWS = 20
_INCOMES = {
    "declared": re.compile(r"(?:^|_)DEC_|_DEC\b|revenus?\s+d[ée]clar[ée]", re.IGNORECASE),
    "disposable": re.compile(r"(?:^|_)DISP_|_DISP\b|revenus?\s+disponible", re.IGNORECASE),
}
_YEAR_IN_NAME = re.compile(
    r"(?:FILO|FILO_(?:DISP_|DEC_)?IRIS_|indic-struct-distrib-revenu-)20(\d\d)", re.IGNORECASE
)
_XLS, _XLSX = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"


class Clue(NamedTuple):
    """A place in a file that gives the year of its figures, or their kind of income."""

    subject: str
    value: str
    file: str
    place: str


def refuse_mixture(clues: list[Clue]) -> None:
    """Refuse figures of several years, or of both declared and disposable income."""
    first: dict[str, Clue] = {}
    for clue in clues:
        other = first.setdefault(clue.subject, clue)
        if other.value != clue.value:
            where = other.place if other.file == clue.file else f"{other.file}, {other.place}"
            raise InputError(
                f"{clue.file}, {clue.place}: the deciles are of several {clue.subject}, "
                f"{clue.value} here and {other.value} in {where}. Keep the files and columns of "
                "one, or correct the name that is wrong."
            )


def is_filosofi(table: Table) -> bool:
    """Whether a table is in INSEE's wide layout."""
    names = {name.upper() for name in table.cells.columns}
    return bool(names & _CODES.keys()) and "ATTRIBUTE" not in names


def has_deciles(table: Table) -> bool:
    """Whether a table has INSEE's columns of deciles too, which a population with CODGEO lacks."""
    return is_filosofi(table) and any(map(_COLUMN.fullmatch, table.cells.columns))


def workbook_sheets(source: Source, clues: list[Clue] | None = None) -> list[Table]:
    """The sheets of deciles in a workbook of INSEE's, or none if this is some other file.

    What their names and titles say of the kind of income joins `clues`.
    """
    if not source.content.startswith((_XLS, _XLSX)):
        return []
    if source.content.startswith(_XLSX):
        check_workbook(*source)
    from python_calamine import CalamineError, CalamineWorkbook

    clues = [] if clues is None else clues
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        names = [name for name in book.sheet_names if _SHEET.fullmatch(name.strip())]
        sheets = []
        for name in names or book.sheet_names[:1]:
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            if (sheet := _sheet(f"sheet {name}", rows)) is not None:
                sheets.append(sheet)
                titles = [str(row[0]) for row in rows[: sheet.cells.index.start - 2]]
                clues += _income(source.name, f"title of {sheet.name}", " ".join([name, *titles]))
            elif names:
                raise InputError(
                    f"{source.name}, sheet {name}: there is no header with CODGEO. "
                    "Use the file as INSEE publishes it."
                )
    except CalamineError as error:
        raise InputError(
            f"{source.name}: not a readable workbook ({error}). If it is a zip, unpack it and "
            "choose one file, such as FILO_DISP_COM.xls."
        ) from None
    if not sheets and source.content.startswith(_XLS):
        raise InputError(f"{source.name}: only INSEE's .xls are read. Save it as .xlsx or CSV.")
    return sheets


def deciles(name: str, tables: list[Table], clues: list[Clue]) -> pd.DataFrame:
    """The columns CODGEO, attribute, modality and D1 to D9, of the tables of the file `name`.

    The index names each row's place in the file. Figures stay as they were written. What the
    columns and the file's name say of the year and the kind of income joins `clues`.
    """
    parts = [part for table in tables for part in _modalities(name, table, clues)]
    if not parts:
        raise InputError(
            f"{name}, header: no column is a decile such as D115, Q215 or AGE1D115. Choose "
            'INSEE\'s file of income distributions, or add the columns "attribute" and "modality".'
        )
    base = Path(name).name
    if "filo" in base.casefold():  # in any other name, "dec" may well be short for deciles
        clues += _income(name, "file name", base)
    if year := _YEAR_IN_NAME.search(base):
        clues.append(Clue("years", f"20{year[1]}", name, "file name"))
    table = pd.concat(parts)
    found = [column for column in _DECILES if column in table.columns]
    return table[["CODGEO", "attribute", "modality", *found]].fillna("")


def _sheet(name: str, rows: list[list]) -> Table | None:
    """The codes and deciles below the titles and the row of long labels."""
    for top, row in enumerate(rows[:_TITLE_ROWS]):
        header = [str(cell).strip() for cell in row]
        if "attribute" in map(str.lower, header):
            return None
        if any(cell.upper() in _CODES for cell in header):
            kept = [
                at for at, c in enumerate(header) if c.upper() in _CODES or _COLUMN.fullmatch(c)
            ]
            cells = {header[at]: [_text(row[at]) for row in rows[top + 1 :]] for at in kept}
            index = pd.RangeIndex(top + 2, len(rows) + 1)
            return Table(name, pd.DataFrame(cells, index, dtype=str), ())
    return None


def _income(file: str, place: str, text: str) -> list[Clue]:
    """The kind of income that a text names. One that names both tells nothing."""
    kinds = [kind for kind, pattern in _INCOMES.items() if pattern.search(text)]
    return [Clue("kinds of income", kinds[0], file, place)] if len(kinds) == 1 else []


def _text(cell: object) -> str:
    return cell.strip() if isinstance(cell, str) else as_label(cell)


def _modalities(name: str, table: Table, clues: list[Clue]) -> Iterator[pd.DataFrame]:
    """One table per modality that `table` has columns for."""
    names = {column.upper(): column for column in table.cells.columns}
    key = next(key for key in _CODES if key in names)
    cells = table.cells[table.cells[names[key]].fillna("").astype(str) != ""]
    codes = cells[names[key]].astype(str)
    lost_zero = codes.str.fullmatch(rf"\d{{{_CODES[key] - 1}}}") & (codes.str[0] != "0")
    if (codes.str.len() == _CODES[key]).any():  # else they are other areas, with shorter codes
        codes = codes.mask(lost_zero, "0" + codes)
    where = "" if table.name == name else f" of {table.name}"
    columns: dict[str, dict[str, str]] = {}
    for column in cells.columns:
        if found := _COLUMN.fullmatch(column.upper()):
            prefix, figure, year = found.groups()
            place = f'column "{column}"{where}'
            clues += [Clue("years", f"20{year}", name, place), *_income(name, place, column)]
            columns.setdefault(prefix, {})[figure if figure[0] == "D" else "D5"] = column
    for prefix, figures in columns.items():
        attribute, modality = _KEYS[prefix]
        part = as_text(cells[list(figures.values())].set_axis(list(figures), axis=1))
        part = part.assign(CODGEO=codes, attribute=attribute, modality=modality)
        yield part.set_axis(cells.index.astype(str) + where)
