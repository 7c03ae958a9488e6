"""Join a header of several rows into one, such as attributes above their categories."""

import re
from collections.abc import Sequence

from synthdash.core.labels import name_key

Row = Sequence[str]

_MOST_ROWS = 5
_NUMBER = re.compile(r"-?\d[\d.,'\s]*%?")
_OURS = {"householdid", "personid", "weight", "count", "modality"}
_GENERIC = {"attribute", "category", "variable", "value", ""}
_PLAIN_COUNTS = {"number", "count", "estimate", "value"}


def joined_header(rows: Sequence[Row]) -> tuple[list[str], int]:
    """The headings of a table that starts at `rows[0]`, and how many rows they take.

    >>> joined_header([["", "size", "", "total"], ["zone", "1", "2+", ""], ["A", "3", "4", "7"]])
    (['zone', 'size=1', 'size=2+', 'total'], 2)
    """
    width = max(map(len, rows[: _MOST_ROWS + 2]))
    top = [[*map(str.strip, row), *[""] * (width - len(row))] for row in rows[: _MOST_ROWS + 2]]
    if _OURS.intersection(map(name_key, top[0])):
        return [cell.strip() for cell in rows[0]], 1
    for at, row in enumerate(top[1 : min(len(top) - 1, _MOST_ROWS)], 1):
        # pandas and TableBuilder name the columns of labels in a row of their own.
        labels = sum(map(bool, row))
        upper = top[:at]
        is_corner = 0 < labels < width and all(row[:labels]) and not any(top[0][1 : labels - 1])
        is_corner &= sum(map(bool, top[0][labels:])) > (at == 1) and not _has_counts(
            row, labels - 1
        )
        is_short = len(rows[at]) < width
        if is_corner and (is_short or _spans(upper, labels)) and _has_counts(top[at + 1], labels):
            return [*row[:labels], *_under_names(upper, labels)], at + 1
    count = 1
    while count < min(len(top) - 1, _MOST_ROWS) and _continues(top[:count], top[count]):
        count += 1
    if count == 1:
        return [cell.strip() for cell in rows[0]], 1
    first = next((row[0] for row in top[count - 1 :: -1] if row[0]), "")
    return [first, *map(_heading, zip(*_filled(top[:count], 1), strict=True))], count


def _spans(upper: Sequence[Row], labels: int) -> bool:
    """Whether some rows above a row of names are headings, and not a header and its records."""
    is_generic = name_key(upper[0][0]) in _GENERIC
    return is_generic or (len(upper) > 1 and _repeats(upper[0][labels:]))


def _has_counts(row: Row, labels: int) -> bool:
    return bool(row[0] and _NUMBER.fullmatch(row[labels]))


def _repeats(cells: Row) -> bool:
    """Whether a heading stands for several columns: repeated, or followed by an empty cell."""
    named = [cell for cell in cells if cell]
    return bool(named) and (len(set(named)) < len(named) or "" in cells[cells.index(named[0]) :])


def _continues(upper: Sequence[Row], below: Row) -> bool:
    """Whether a row is more of the header. A record has its own label, and numbers."""
    above = upper[-1]
    if len(upper) > 1 and (not any(above[1:]) or (below[0] and any(row[0] for row in upper))):
        return False
    used = max(at for at, pair in enumerate(zip(above, below, strict=True), 1) if any(pair))
    above, below = above[:used], below[:used]
    if not any(below[1:]):
        return False
    if not _repeats(above[1:]):
        return not below[0] and name_key(above[0]) in ("zone", "geography")
    twice = len(set(filter(None, above))) < sum(map(bool, above))
    wordy = not any(map(_NUMBER.fullmatch, below))
    return (
        below[0] in ("", above[0])
        or (not above[0] and (wordy or len(upper) == 1))
        or (twice and wordy)
    )


def _filled(rows: Sequence[Row], start: int) -> list[list[str]]:
    """The rows from a column on. A heading reaches right over empty cells, as a merged one does."""
    filled = [list(row[start:]) for row in rows]
    for level, row in enumerate(filled[:-1]):
        for at in range(1, len(row)):
            same_parent = all(above[at] == above[at - 1] for above in filled[:level])
            if not row[at] and same_parent and any(below[at] for below in filled[level + 1 :]):
                row[at] = row[at - 1]
    return filled


def _heading(cells: Sequence[str]) -> str:
    parts = list(dict.fromkeys(filter(None, cells)))
    last = name_key(parts[-1]) if len(parts) > 1 else ""
    if last in _PLAIN_COUNTS:
        return _heading(parts[:-1])
    if last in ("%", "percent", "moe", "marginoferror"):
        return f"{_heading(parts[:-1])} {parts[-1]}"
    return f"{parts[0]}={':'.join(parts[1:])}" if len(parts) > 1 else "".join(parts)


def _under_names(upper: Sequence[Row], labels: int) -> list[str]:
    """Headings whose attributes are named to their left."""
    names = [row[labels - 1] or row[0] for row in upper]
    columns = zip(*_filled(upper, labels), strict=True)
    if any(name_key(name) in _GENERIC for name in names):
        return [*map(_heading, columns)]
    return [f"{':'.join(names)}={':'.join(cells)}" if any(cells) else "" for cells in columns]
