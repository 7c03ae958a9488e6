"""What the three tables have in common: their figures, and their rows of totals."""

import numpy as np
import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError, located
from synthdash.core.frames import as_text
from synthdash.core.table_totals import is_plain_total, parse_counts
from synthdash.core.vocabulary import SUPPRESSED
from synthdash.core.wording import counted, quoted
from synthdash.io.readers.dates import with_ranges
from synthdash.io.readers.numbers import plain_column
from synthdash.io.readers.tables import Table

_FIGURE = r"-?[\d.][\d.,'\s\xa0]*([eE][-+]?\d+)?\s*%?"


def opened(table: Table) -> tuple[pd.DataFrame, list[str]]:
    """A table's cells, with the ranges that a spreadsheet took for dates, and its notes so far."""
    cells, notes = Input.of(table.name, table.cells).cells, list(table.notes)
    if cells.shape[1] < 2:
        raise InputError(
            f"{table.name}, header: there is only the column {quoted(cells.columns)}. Give a "
            "column of names and a column of figures."
        )
    return with_ranges(table.name, cells, notes), notes


def has_figures(column: pd.Series) -> bool:
    """Whether most of a column's first cells are figures, so that one faulty cell is reported."""
    top = as_text(column.head(200)).fillna("")
    known = top[~top.str.casefold().isin(SUPPRESSED | {""})]
    return known.empty or bool(known.str.fullmatch(_FIGURE).mean() >= 0.5)


def without_totals(
    name: str, cells: pd.DataFrame, columns: list[str], notes: list[str]
) -> pd.DataFrame:
    for column in columns:
        labels = cells[column].dropna().unique().tolist()
        totals = [one for one in labels if len(str(one)) > 1 and is_plain_total(str(one))]
        if totals and len(totals) < len(labels):
            notes.append(f"{name}: left out the {column} {quoted(totals)}, which is a total.")
            cells = cells[~cells[column].isin(totals)]
    return cells


def figures_of(table: Table, column: pd.Series, notes: list[str]) -> np.ndarray:
    """Counts, shares or percentages. One that is suppressed or empty counts as 0, with a note."""
    if column.dtype.kind not in "iuf":
        guesses: list[str] = []
        with located(table.name):
            column = plain_column(as_text(column).fillna(""), table.decimal_comma, guesses)
        notes += [f"{table.name}, {guess}" for guess in guesses]
    source = Input(table.name, column.to_frame())
    figures = parse_counts(source, str(column.name), blank=0)[0]
    if (unknown := np.isnan(figures) | (column.isna() | column.eq("")).to_numpy(bool)).any():
        notes.append(
            f'{source.row(int(unknown.argmax()))}: "{column.name}" is empty or suppressed in '
            f"{counted(unknown.sum(), 'cell')} in all, which count as 0."
        )
    return np.nan_to_num(figures)
