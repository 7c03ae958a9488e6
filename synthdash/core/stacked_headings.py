"""Join the headings that stand above one another, in a file or in a DataFrame."""

from collections.abc import Sequence

from synthdash.core.labels import name_key

_PLAIN_COUNTS = {"number", "count", "estimate", "value", "anzahl", "nombre", "effectif", "numero"}
MEASURES = {"%", "percent", "moe", "marginoferror"}


def joined_headings(rows: Sequence[Sequence[str]]) -> list[str]:
    """One heading for each column of some header rows.

    >>> joined_headings([["size", "", "total"], ["1", "2+", ""]])
    ['size=1', 'size=2+', 'total']
    """
    *upper, last = rows
    if MEASURES.intersection(map(name_key, last)):  # elsewhere N may well be "no"
        last = ["number" if cell in ("N", "n", "No.") else cell for cell in last]
    return [*map(_heading, zip(*filled_right([*upper, last]), strict=True))]


def filled_right(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """The rows, in which a heading reaches right over empty cells, as a merged one does."""
    filled = [list(row) for row in rows]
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
    if last in MEASURES:
        return f"{_heading(parts[:-1])} {parts[-1]}"
    return f"{parts[0]}={':'.join(parts[1:])}" if len(parts) > 1 else "".join(parts)
