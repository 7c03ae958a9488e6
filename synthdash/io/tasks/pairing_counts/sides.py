"""Read a side from its table of counts by class and degree."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import IntArray
from synthdash.core.checks import whole
from synthdash.core.columns import Input
from synthdash.core.errors import InputError, located
from synthdash.core.labels import as_label, find_column
from synthdash.core.wording import quoted
from synthdash.io.readers.count_tables import holds_figures
from synthdash.io.readers.frames import with_numbers
from synthdash.io.readers.limits import MAX_CLASSES
from synthdash.io.readers.numbers import plain_column
from synthdash.io.readers.source import Readable
from synthdash.io.readers.tables import read_table
from synthdash.io.tasks.pairing_counts.cells import (
    ACROSS,
    ZONE,
    ByZone,
    Cells,
    Headings,
    read_cells,
)
from synthdash.io.tasks.pairing_counts.classes import class_labels
from synthdash.io.tasks.pairing_counts.shares import are_shares, refuse_other_shares
from synthdash.pairing import Side
from synthdash.pairing.problem import MAX_DEGREE, MAX_SIZE

_DEGREE_COLUMNS = ("degree", "degrees", "number of links", "n links", "links")
_DEGREE = re.compile(
    r"(?:(?:degree|links?)[ _=]*|x)?(?P<number>\d+)[ _]*(?P<open>\+|or more)?"
    r"[ _]*(?P<noun>(?<=[ _])[^\W\d_]+|links?)?",
    re.IGNORECASE,
)
_IN_WORDS = dict.fromkeys(("none", "no link", "no links", "vacant", "unoccupied"), "0")
_IN_WORDS["occupied"] = "1"


class SideTable(NamedTuple):
    """A side, the fields of `Zones` that its table gives, and as in `Cells` their heading."""

    side: Side
    by_zone: dict[str, ByZone]
    zone_column: str


def read_stated(file: Readable, notes: list[str]) -> dict[str, dict[str, Any]]:
    """The entity and the size of each side, as far as the table of sides gives them."""
    read = read_table(file)
    table = Input.of(read.name, with_numbers(read, (), notes))
    keys = [label.casefold() for label in table.labels("side")]
    table.refuse_repeats(pd.DataFrame({"side": keys}), "Keep one.")
    if column := find_column(table.cells, "size"):
        table.cells[column] = plain_column(
            table.cells[column].astype(str), read.decimal_comma, notes
        )
    columns = {n: table.labels(n, True) for n in ("entity", "size") if find_column(table.cells, n)}
    stated = {}
    for at, key in enumerate(keys):
        if key not in ("a", "b"):
            raise InputError(f'{table.row(at)}: "{key}" is not a side. Write "a" or "b".')
        stated[key] = own = {name: column[at] for name, column in columns.items() if column[at]}
        if "size" in own:
            own["size"] = whole(own["size"], f"{table.row(at)}, size", 1, MAX_SIZE)
    return stated


def read_side(
    file: Readable,
    key: str,
    stated: Mapping[str, Any],
    is_zone: Headings,
    is_degree: Headings,
    notes: list[str],
) -> SideTable:
    """The two tests find the columns of zones and of degrees, if none has the usual name."""
    cells = read_cells(file, ("class", *_DEGREE_COLUMNS), _is_number_of_links, is_zone, notes)
    table = (cells := _with_frequencies(cells)).table
    named = (find_column(table.cells, name) for name in (ACROSS, *_DEGREE_COLUMNS))
    column = next(filter(None, named), None)
    if column is None and (column := next(filter(is_degree, cells.columns), None)):
        notes.append(f'{table.name}: took the column "{column}" as the number of links.')
    if column is None:
        notes.append(f'{table.name}: it has no column "degree", so each has exactly one link.')
    degrees, by_degree = np.unique(_degrees(table, column, notes), return_inverse=True)
    labels = class_labels(table, [name for name in cells.columns if name != column])
    by_class, classes = pd.factorize(np.array(labels, dtype=object))
    if (most := max(len(classes), len(degrees))) > MAX_CLASSES:
        raise InputError(
            f"{table.name}: {most:,} classes or degrees are over the limit of {MAX_CLASSES:,}. "
            f'Merge some. A column of zones must be called "{ZONE}".'
        )
    by_zone = cells.by_zone((len(classes), len(degrees)), by_class, by_degree)
    counts = sum(by_zone.values(), np.zeros(1))
    sizes, omitted = counts.sum(axis=1), _omitted(cells, by_zone, notes)
    with located(table.name):
        side = Side(
            stated.get("entity", f"{key.upper()} entity"),
            stated.get("size", 1 if omitted else round(sizes.sum())),
            tuple(classes),
            sizes / (sizes.sum() or 1),
            degrees,
            counts / np.where(sizes > 0, sizes, 1)[:, None],
            omitted=tuple(name for name in omitted if name not in stated),
        )
    if "" in by_zone:
        return SideTable(side, {}, "")
    zones = {f"degrees_{key}": by_zone} if len(degrees) > 1 else {}
    if "frequencies" not in omitted:
        zones[key] = {zone: own.sum(axis=1) for zone, own in by_zone.items()}
    return SideTable(side, zones, cells.zone_column)


def _is_number_of_links(heading: str) -> bool:
    """Whether a heading is a number of links, and not the year of the counts under it."""
    found = _as_degree(heading)
    return found is not None and not re.fullmatch(r"(19|20)\d\d", found["number"])


def _as_degree(label: str) -> re.Match[str] | None:
    return _DEGREE.fullmatch(_IN_WORDS.get(label.casefold(), as_label(label)))


def _with_frequencies(cells: Cells) -> Cells:
    """Beside a matrix of each class's degrees, a column "frequency" gives the mix of classes."""
    labels, column = cells.table.cells, find_column(cells.table.cells, "frequency")
    others = [name for name in labels if name not in (column, ACROSS)]
    if not (column and ACROSS in labels and others and holds_figures(labels[column])):
        return cells
    if labels.duplicated([*others, ACROSS]).any():  # it tells classes apart
        return cells
    text = labels[column].str.replace(r"^(0?),|,(?=\d+ ?%)", r"\1.", regex=True)
    frequencies = Input(cells.table.name, text.str.rstrip("% ").to_frame()).numbers(column)
    classes = labels.groupby(others).ngroup().to_numpy()
    sums = np.bincount(classes, cells.figures)[classes]
    table = Input(cells.table.name, labels.drop(columns=column))
    figures = frequencies * cells.figures / np.where(sums > 0, sums, 1)
    return cells._replace(table=table, figures=figures, is_share=text.str.endswith("%").any())


def _degrees(table: Input, column: str | None, notes: list[str]) -> IntArray:
    """Each row's number of links. "3+" counts as 3."""
    if column is None:
        return np.ones(len(table.cells), dtype=np.int64)
    codes, labels = table.coded(column)
    degrees, nouns = [], []
    for at, label in enumerate(labels):
        place = table.row(int((codes == at).argmax()))
        if not (found := _as_degree(label)):
            raise InputError(
                f'{place}: "{label}" is not a number of links. Write one whole number, such as the '
                "usual one of a range."
            )
        number = found["number"]
        degrees.append(whole(number, f"{place}, degree", 0, MAX_DEGREE))
        if found["open"]:
            notes.append(
                f'{table.name}: "{label}" was read as exactly {number} links. If many have more, '
                "write their usual number, or give each number its own count."
            )
        if not (found["noun"] or "link").casefold().startswith("link"):
            nouns.append(label)
    if nouns and column == ACROSS:
        notes.append(f"{table.name}: took the headings {quoted(nouns)} as numbers of links.")
    return np.array(degrees)[codes]


def _omitted(cells: Cells, by_zone: ByZone, notes: list[str]) -> tuple[str, ...]:
    """What a side's table leaves unsaid: shares have no size, and shares by class no mix."""
    rows = np.concatenate([table.sum(axis=1) for table in by_zone.values()])
    rows = rows[rows > 0]
    if are_shares(cells, rows.sum(keepdims=True), notes):
        return ("size",)
    if are_shares(cells, rows, notes):
        return ("size", "frequencies")
    refuse_other_shares(cells, "over the whole table, or over each class")
    if np.allclose(rows.sum(), 100, atol=0.5) or (len(rows) > 1 and (rows == 100).all()):
        notes.append(f"{cells.table.name}: read as counts. If they are percentages, add a %.")
    return ()
