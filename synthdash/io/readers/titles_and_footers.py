"""The rows around a table that are not its records: titles, units, totals and footnotes."""

import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.labels import name_key
from synthdash.core.vocabulary import SUPPRESSED, folded, words
from synthdash.io.readers.numbers import plain_counts

_HEADINGS = {"householdid", "personid", "weight", "count", "modality", "partners", "older", "table"}
_NUMBER = re.compile(r"-?\d[\d.,'\s]*")
_UNIT = re.compile(r"[-%€$£#]|\(\D+\)|\[\D+\]|years?|persons|households|number|eur|usd|units?")
_TOTAL = re.compile(r"((grand )?totals?|sum|totale|totaal|gesamt|insgesamt|summe|somme):?")
_THOUSANDS = re.compile(
    r"(?:\b(?:in|en) |[(\[]|\bunits?: *)"
    r"(?:thousands?|milliers|tausend|(?<=en )miles|miles de|1[ ,.]?000|['\u2019]?000s?)"
    r"(?![\w,.]\w| (?:or|and|to|ou|et|und|oder|y|o)\b)\b[)\]]?"
)
_MONEY = re.compile(r"[$€£]|\b(?:dollars?|euros?|eur|usd|pounds?|pesos|francs?)\b")
_PIVOT_CAPTIONS = {
    "Column Labels",
    "Étiquettes de colonnes",
    "Spaltenbeschriftungen",
    "Etiquetas de columna",
}

_ATTRIBUTE = re.compile(r"\s*[^\W\d][\w.:]*\s*")
_NOTE = re.compile(rf"(?:{'|'.join(map(re.escape, sorted(words('notes'))))})(?![a-z])(?: ?:)?")

Numbered = Sequence[tuple[int, Sequence[str]]]
"""The rows that are not blank, each with its number in the file."""


def header_position(rows: Numbered) -> int:
    """Which of a table's first rows is its header.

    It is the first that is no title, unless a fuller one just below has names of ours.

    >>> header_position([(1, ["Source:", "census", ""]), (2, ["age", "sex", "count"])])
    1
    """
    cells = [row for _, row in rows]
    filled = [sum(bool(cell.strip()) for cell in row) for row in cells]
    top = next((at for at, count in enumerate(filled) if count > 1), 0)
    if top == 1 and not cells[0][0].strip() and len(cells[0]) == 2:
        return 0  # one named column, behind a column of row numbers
    if top and not cells[top - 1][0].strip() and _ATTRIBUTE.fullmatch("".join(cells[top - 1])):
        top -= _is_followed(rows, top - 1)  # one attribute above all its categories
    top = next((at for at in range(top, len(rows) - 1) if not _is_title(rows, at)), top)
    for at, row in enumerate(cells[top : top + 10], top):
        if any(name_key(cell.strip()) in _HEADINGS for cell in row):
            wordy = not any(_NUMBER.fullmatch(cell) for cell in row)
            return at if wordy and filled[at] > max(filled[:at], default=0) else top
    return top


def refuse_thousands(name: str, rows: Numbered) -> None:
    """A title or a row of units that says "in thousands" does not say of which columns."""
    for number, row in rows:
        text = " ".join(row).casefold()
        if (found := _THOUSANDS.search(text)) and not _MONEY.search(text):
            raise InputError(
                f'{name}, row {number}: "{found[0]}" says that figures are in thousands. Multiply '
                "the counts by 1,000 and remove those words, or only remove them if they are "
                "about something else."
            )


def _is_followed(rows: Numbered, at: int) -> bool:
    """Whether the next line of the file is not blank."""
    return rows[at + 1][0] == rows[at][0] + 1


def _is_title(rows: Numbered, at: int) -> bool:
    """Whether a row is a lone text, or a pair such as "Date:" and "2021" above the table."""
    row = [cell.strip() for cell in rows[at][1]]
    filled = sum(map(bool, row))
    if not row[0] or filled > 2:
        return False
    if filled < 2 or row[0].endswith(":") or _PIVOT_CAPTIONS.intersection(row):
        return True
    if _is_full_header(rows[at + 1 : at + 3], _extent(row)):
        return True
    # Any other pair is a title only if a blank line parts it from a header with figures below.
    end = next((n for n in range(at, len(rows) - 2) if not _is_followed(rows, n)), None)
    if end is None or any(_has_number(cells[1:]) for _, cells in rows[at + 1 : end + 1]):
        return False
    rest = [cells for _, cells in rows[end + 1 :] if not cells[0].strip().endswith(":")]
    rest = [cells for cells in rest if sum(bool(cell.strip()) for cell in cells) > 1]
    if len(rest) < 2 or not any(_has_number(cells[1:]) for cells in rest[1:6]):
        return False
    return not _has_number(rest[0][1:]) or _extent(rest[0]) > _extent(row)


def _is_full_header(rows: Numbered, wider_than: int) -> bool:
    """Whether the first of two rows is wider than a caption, and has only names above figures."""
    if len(rows) < 2:
        return False
    (_, names), (_, below) = rows
    is_full = len(names) > wider_than + 1 and all(cell.strip() for cell in names)
    return is_full and not _has_number(names) and _has_number(below[1:])


def _has_number(cells: Sequence[str]) -> bool:
    return any(_NUMBER.fullmatch(cell.strip()) for cell in cells)


def _extent(row: Sequence[str]) -> int:
    return max((at for at, cell in enumerate(row, 1) if cell.strip()), default=0)


def footnotes_start(first: Numbered, last: Numbered) -> int | None:
    """The number of the row at which footnotes start, from a table's first and last records."""
    numbers = Counter(
        at for _, row in first for at, cell in enumerate(row) if _NUMBER.fullmatch(cell.strip())
    )
    most = max(numbers.values(), default=0)
    figures = [at for at, count in numbers.items() if 2 * count >= most]
    if not first or len(first[0][1]) < 2:
        return None
    start, before = None, [last[0][0] - 1, *(number for number, _ in last)]
    for (number, row), above in reversed([*zip(last, before, strict=False)]):
        cells = [cell.strip() for cell in row]
        text, filled = next(filter(None, cells)), sum(map(bool, cells))
        marked = _NOTE.match(folded(text))
        own = [cells[at].casefold() for at in figures if at < len(cells)]
        is_record = any(_NUMBER.match(cell) or cell in SUPPRESSED for cell in own)
        is_record = is_record if figures else filled >= _extent(first[0][1])
        if number == first[0][0] or (is_record and not (marked and marked[0].endswith(":"))):
            break
        sentence = len(" ".join(cells).split()) >= (2 if number > above + 1 else 6)
        if marked or (sentence and filled == 1):
            start = number
    return start


def without_units_and_totals(name: str, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Leave out a first row of units and a last row of totals, each with a note."""
    if len(cells) > 2 and _is_units(*cells.iloc[:2].to_numpy().tolist()):
        refuse_thousands(name, [(cells.index[0], cells.iloc[0].tolist())])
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
