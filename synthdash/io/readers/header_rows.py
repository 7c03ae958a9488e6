"""Join a header of several rows into one, such as attributes above their categories."""

import re
from collections.abc import Sequence

from synthdash.core.labels import name_key
from synthdash.core.stacked_headings import MEASURES, filled_right, joined_headings

Row = Sequence[str]

_MOST_ROWS = 5
_NUMBER = re.compile(r"-?\d[\d.,'\s]*%?")
_OURS = {"householdid", "personid", "weight", "count", "modality"}
_GENERIC = {"attribute", "category", "variable", "value", ""}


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
        return _with_measures_named([cell.strip() for cell in rows[0]]), 1
    first = next((row[0] for row in top[count - 1 :: -1] if row[0]), "")
    return [first, *joined_headings([row[1:] for row in top[:count]])], count


def _with_measures_named(header: list[str]) -> list[str]:
    """A "%" that is there several times belongs each time to the heading on its left."""
    return [
        f"{left} {own}" if name_key(own) in MEASURES and header.count(own) > 1 else own
        for left, own in zip(["", *header], header, strict=False)
    ]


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
    if set(below[1:]) <= {"", "-"}:  # a dash stands for no unit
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


def _under_names(upper: Sequence[Row], labels: int) -> list[str]:
    """Headings whose attributes are named to their left."""
    names = [row[labels - 1] or row[0] for row in upper]
    rows = [row[labels:] for row in upper]
    if any(name_key(name) in _GENERIC for name in names):
        return joined_headings(rows)
    columns = zip(*filled_right(rows), strict=True)
    return [f"{':'.join(names)}={':'.join(cells)}" if any(cells) else "" for cells in columns]
