"""From a table as it was read to the frame that a problem takes."""

import pandas as pd

from synthdash.core.columns import UNCERTAINTIES
from synthdash.core.errors import located
from synthdash.core.frames import as_text, holds_text
from synthdash.core.labels import find_column
from synthdash.core.wording import quoted
from synthdash.io.readers.dates import with_ranges
from synthdash.io.readers.numbers import plain_column
from synthdash.io.readers.tables import Table

_COMPOUNDS = (
    *("household_id", "person_id", "other_adults"),
    *("head_age", "head_sex", "partner_age", "partner_sex"),
)

_CENSUS_CODES = (
    (("*****", "-555555555"), "0", "a controlled estimate, and was read as a margin of 0"),
    (
        ("**", "***", "N", "(X)", "-222222222", "-333333333", "-888888888", "-999999999"),
        "",
        "a margin that is not known, so that control has none",
    ),
)


def with_numbers(table: Table, columns: tuple[str, ...], notes: list[str]) -> pd.DataFrame:
    """The table's cells, with the numbers in `columns` spelled plainly.

    Our own names of two words get their underscore, and ranges that became dates are restored.
    """
    name, cells, read_notes, decimal_comma = table
    notes += read_notes
    cells, guesses = _with_our_names(_without_row_numbers(cells)), list[str]()
    cells = with_ranges(name, cells, notes)
    for key in columns:
        column = find_column(cells, key)
        if column and key in UNCERTAINTIES:
            cells[column] = plain_margins(table, cells[column], notes)
        elif column and holds_text(cells[column]):
            with located(name):
                counts = guesses if key == "count" else None
                cells[column] = plain_column(cells[column], decimal_comma, counts)
    notes += [f"{name}, {guess}" for guess in guesses]
    return cells


def plain_margins(table: Table, column: pd.Series, notes: list[str]) -> pd.Series:
    """Margins of error or standard errors, without their ± and with the US census's codes read."""
    text = as_text(column).fillna("").str.replace(r"^(±|\+/?-)\s*|(?<=-\d{9})\.0$", "", regex=True)
    for codes, value, meaning in _CENSUS_CODES:
        if (coded := text.isin(codes)).any():
            notes.append(
                f'{table.name}, column "{column.name}": {quoted(text[coded].unique())} is the US '
                f"census's code for {meaning}."
            )
            text = text.mask(coded, value)
    guesses: list[str] = []
    with located(table.name):
        plain = plain_column(text, table.decimal_comma, guesses)
    notes += [f"{table.name}, {guess}" for guess in guesses]
    return plain


def _with_our_names(cells: pd.DataFrame) -> pd.DataFrame:
    found = {find_column(cells, name): name for name in _COMPOUNDS}
    return cells.rename(columns={c: name for c, name in found.items() if c and c.lower() != name})


def _without_row_numbers(cells: pd.DataFrame) -> pd.DataFrame:
    """R and pandas save row numbers in an unnamed first column, which would pass for zones."""
    if cells.columns[:1].tolist() == ["column_1"]:
        found = cells["column_1"].tolist()
        if any(found == [*map(str, range(first, first + len(found)))] for first in (0, 1)):
            return cells.iloc[:, 1:]
    return cells
