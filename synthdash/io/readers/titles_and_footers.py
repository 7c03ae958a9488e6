"""The rows around a table that are not its records: titles, units and totals."""

import re
from collections.abc import Sequence

import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.labels import name_key
from synthdash.io.readers.numbers import plain_counts

_HEADINGS = {"householdid", "personid", "weight", "count", "modality", "partners", "older", "table"}
_NUMBER = re.compile(r"-?\d[\d.,'\s]*")
_UNIT = re.compile(r"[-%€$£#]|\(\D+\)|\[\D+\]|years?|persons|households|number|eur|usd|units?")
_TOTAL = re.compile(r"((grand )?totals?|sum|totale|totaal|gesamt|insgesamt|summe|somme):?")


def header_position(rows: Sequence[Sequence[str]]) -> int:
    """Which of a table's first rows is its header.

    It is the first with two cells filled, unless a fuller one just below has names of ours.

    >>> header_position([["Source:", "census", ""], ["age", "sex", "count"], ["5", "f", "9"]])
    1
    """
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    top = next((at for at, count in enumerate(filled) if count > 1), 0)
    if top == 1 and not rows[0][0].strip() and len(rows[0]) == 2:
        return 0  # one named column, behind a column of row numbers
    for at, row in enumerate(rows[top : top + 10], top):
        if any(name_key(cell.strip()) in _HEADINGS for cell in row):
            wordy = not any(_NUMBER.fullmatch(cell) for cell in row)
            return at if wordy and filled[at] > max(filled[:at], default=0) else top
    return top


def without_margins(name: str, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Leave out a first row of units and a last row of totals, each with a note."""
    if len(cells) > 2 and _is_units(*cells.iloc[:2].to_numpy().tolist()):
        notes.append(f"{name}, row {cells.index[0]}: left out, as a row of units.")
        cells = cells.iloc[1:]
    if len(cells) > 2 and _is_totals(cells):
        notes.append(f"{name}, row {cells.index[-1]}: left out, as a row of totals.")
        cells = cells.iloc[:-1]
    return cells


def _is_units(row: list[str], below: list[str]) -> bool:
    pairs = [(unit.strip(), cell.strip()) for unit, cell in zip(row, below, strict=True) if unit]
    return all(_UNIT.fullmatch(unit.lower()) and _NUMBER.fullmatch(cell) for unit, cell in pairs)


def _is_totals(cells: pd.DataFrame) -> bool:
    """Whether the last row is a lone "Total" with numbers, and either sums or gaps beside it."""
    last = {column: cell.strip() for column, cell in cells.iloc[-1].items()}
    words = [column for column, cell in last.items() if cell and not _NUMBER.fullmatch(cell)]
    if len(words) != 1 or not _TOTAL.fullmatch(last[words[0]].casefold()):
        return False
    above = cells.iloc[:-1]
    if above[words[0]].eq(last[words[0]]).any() or name_key(words[0]) in ("attribute", "modality"):
        return False
    return any(
        _ends_in_its_sum(cells[column]) if cell else above[column].ne("").all()
        for column, cell in last.items()
        if column != words[0]
    )


def _ends_in_its_sum(column: pd.Series) -> bool:
    try:
        numbers = pd.to_numeric(plain_counts(column, False, []), errors="coerce").astype(float)
    except InputError:
        return False
    return bool(abs(numbers.iloc[:-1].sum() - numbers.iloc[-1]) < 1e-3 * numbers.iloc[-1])
