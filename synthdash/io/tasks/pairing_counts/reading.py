"""Make a pairing's problem from its tables of counts or shares."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.checks import whole
from synthdash.core.columns import Input
from synthdash.core.errors import InputError, located
from synthdash.core.labels import as_label, find_column
from synthdash.core.wording import plural, quoted
from synthdash.io.readers.frames import with_numbers
from synthdash.io.readers.limits import MAX_CLASSES
from synthdash.io.readers.numbers import plain_column
from synthdash.io.readers.source import Readable, name_of
from synthdash.io.readers.tables import read_table
from synthdash.io.tasks.pairing_counts.cells import ACROSS, ZONE, Cells, read_cells
from synthdash.io.tasks.pairing_counts.classes import Classes, class_labels
from synthdash.pairing import Problem, Side, Zones
from synthdash.pairing.inputs import checks
from synthdash.pairing.problem import MAX_DEGREE, MAX_SIZE

TABLES = {
    "a_counts": "Side A by class and number of links: class, degree, count, or a matrix",
    "b_counts": "The same for side B. Leave it out for links within A",
    "link_counts": "Links by pair of classes: class_a, class_b, count, or a matrix",
    "a_zones": "If you wish: side A by zone and class, to keep links within zones",
    "b_zones": "The same for side B",
    "sides": "If you wish: side, entity, size, to name the sides and to give shares a size",
}
"""What each table holds, by its name."""

_DEGREE_COLUMNS = ("degree", "number of links", "links")
_DEGREE = re.compile(r"(?:(?:degree|links?)[ _=]*|x)?(\d+)(?:[ _]*links?)?", re.IGNORECASE)

_ByZone = dict[str, FloatArray]


def problem_of(files: Mapping[str, Readable], name: str, notes: list[str]) -> Problem:
    """The problem that the files of `TABLES` describe. The counts by zone are added apart."""
    stated = _stated(files["sides"], notes) if "sides" in files else {}
    sides, zones = {}, dict[str, Any]()
    for key in "ab":
        if file := files.get(f"{key}_counts"):
            sides[key], by_zone = _side(file, key, stated.get(key, {}), notes)
            zones |= by_zone
    a, b = sides["a"], sides.get("b", sides["a"])
    links = _links(files["link_counts"], a, b, notes)
    if within := b is a or _repeats_a(a, b, sum(links.values(), np.zeros(1))):
        links = {zone: table + table.T for zone, table in links.items()}
    if "" not in links:
        zones["links"] = links
    table = sum(links.values(), np.zeros(1))
    with located(name_of(files["link_counts"])):
        return Problem(
            a,
            b,
            table / (table.sum() or 1),
            name=name,
            within=within,
            zones=Zones(**zones) if zones else None,
        )


def with_zone_counts(problem: Problem, files: Mapping[str, Readable], notes: list[str]) -> Problem:
    """The problem with any of the tables a_zones and b_zones. They set their side's totals."""
    sides: dict[str, Any] = {}
    counts: dict[str, Any] = {}
    for key, side in problem.sides.items():
        if not (file := files.get(f"{key}_zones")):
            continue
        if key not in problem.populations:
            raise InputError(f"{name_of(file)}: the links are within side A. Call this a_zones.")
        counts[key], has_classes = _zone_counts(file, Classes(side, key), notes)
        totals = sum(counts[key].values(), np.zeros(1))
        size, omitted = round(totals.sum()), side.omitted
        if "size" not in omitted and size != side.size:
            notes.append(
                f"{name_of(file)}: its {size:,} {plural(side.entity)} replace the size of "
                f"{side.size:,}."
            )
        omitted = () if has_classes else tuple(name for name in omitted if name != "size")
        with located(name_of(file)):
            shares = totals / (totals.sum() or 1)
            sides[key] = replace(side, size=size, frequencies=shares, omitted=omitted)
    if not counts:
        return problem
    return replace(problem, **sides, zones=replace(problem.zones or Zones(), **counts))


def _stated(file: Readable, notes: list[str]) -> dict[str, dict[str, Any]]:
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


def _side(
    file: Readable, key: str, stated: Mapping[str, Any], notes: list[str]
) -> tuple[Side, dict[str, _ByZone]]:
    """A side, and the fields of `Zones` that its table gives."""
    cells = read_cells(file, ("class", *_DEGREE_COLUMNS), _is_degree, notes)
    table = cells.table
    named = (find_column(table.cells, name) for name in (ACROSS, *_DEGREE_COLUMNS))
    column = next(filter(None, named), None)
    if column is None:
        notes.append(f'{table.name}: it has no column "degree", so each has exactly one link.')
    degrees, by_degree = np.unique(_degrees(table, column), return_inverse=True)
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
        return side, {}
    zones = {f"degrees_{key}": by_zone} if len(degrees) > 1 else {}
    if "frequencies" not in omitted:
        zones[key] = {zone: own.sum(axis=1) for zone, own in by_zone.items()}
    return side, zones


def _is_degree(heading: str) -> bool:
    """Whether a heading is a number of links, and not the year of the counts under it."""
    return bool(_DEGREE.fullmatch(heading) and not re.fullmatch(r"(19|20)\d\d", heading))


def _degrees(table: Input, column: str | None) -> IntArray:
    """Each row's number of links."""
    if column is None:
        return np.ones(len(table.cells), dtype=np.int64)
    codes, labels = table.coded(column)
    degrees = []
    for at, label in enumerate(labels):
        place = table.row(int((codes == at).argmax()))
        if not (found := _DEGREE.fullmatch(as_label(label))):
            raise InputError(
                f'{place}: "{label}" is not a number of links. Write one whole number, such as the '
                "usual one of a range."
            )
        degrees.append(whole(found[1], f"{place}, degree", 0, MAX_DEGREE))
    return np.array(degrees)[codes]


def _omitted(cells: Cells, by_zone: _ByZone, notes: list[str]) -> tuple[str, ...]:
    """What a side's table leaves unsaid: shares have no size, and shares by class no mix."""
    rows = np.concatenate([table.sum(axis=1) for table in by_zone.values()])
    rows = rows[rows > 0]
    if _are_shares(cells, rows.sum(keepdims=True), notes):
        return ("size",)
    if _are_shares(cells, rows, notes):
        return ("size", "frequencies")
    _refuse_other_shares(cells, "over the whole table, or over each class")
    if np.allclose(rows.sum(), 100, atol=0.5) or (len(rows) > 1 and (rows == 100).all()):
        notes.append(f"{cells.table.name}: read as counts. If they are percentages, add a %.")
    return ()


def _are_shares(cells: Cells, sums: FloatArray, notes: list[str]) -> bool:
    """Whether figures with these sums are shares of 1 or of 100, and cannot well be counts."""
    unit = 100 if sums.max(initial=0) > 10 else 1
    if not len(sums) or np.abs(sums / unit - 1).max() > checks.allowance(cells.figures.size):
        return False
    if not cells.is_share and ((cells.figures % 1 == 0).all() or (unit, len(sums)) == (100, 1)):
        return False
    if (gaps := np.abs(sums / unit - 1)).max() > 1e-9:
        notes.append(
            f"{cells.table.name}: the shares summed to {sums[gaps.argmax()]:.6g}, and were "
            f"normalised to {unit}."
        )
    return True


def _refuse_other_shares(cells: Cells, ways: str) -> None:
    if cells.is_share or (cells.figures.max() <= 1 and (cells.figures % 1).any()):
        raise InputError(
            f"{cells.table.name}: its shares sum to {cells.figures.sum():.6g}. They must sum to 1 "
            f"or 100%, {ways}. Correct them, or give counts."
        )


def _links(file: Readable, a: Side, b: Side, notes: list[str]) -> _ByZone:
    """Links by pair of classes, for each zone."""
    ends = Classes(a, "a"), Classes(b, "b")
    keys = [heading for end in ends for heading in end.headings]
    cells = read_cells(file, keys, lambda label: any(end.knows(label) for end in ends), notes)
    try:
        columns = _end_columns(cells, ends)
        at = [end.of_rows(cells.table, own) for end, own in zip(ends, columns, strict=True)]
    except InputError as error:
        if a is not b:
            raise
        raise InputError(f"{error} Without b_counts, both ends of a link are in A.") from None
    by_zone = cells.by_zone((len(a.classes), len(b.classes)), *at)
    if _are_shares(cells, cells.figures.sum(keepdims=True), notes):
        return by_zone
    for side, axis in ((a, 1), (b, 0)) if "" in by_zone else ():
        sums = by_zone[""].sum(axis=axis, keepdims=True)
        if _are_shares(cells, sums[sums > 0], notes):
            if "frequencies" in side.omitted:
                raise InputError(
                    f"{cells.table.name}: these are shares of each class of {plural(side.entity)}, "
                    "whose numbers no table gives. Count those by class, or give counts of links."
                )
            notes.append(f"{cells.table.name}: read as shares of each {side.entity} class's links.")
            weights = np.expand_dims(side.frequencies * side.mean_degrees, axis)
            return {"": by_zone[""] / np.where(sums > 0, sums, 1) * weights}
    _refuse_other_shares(cells, "over the whole table, or over each class of one side")
    return by_zone


def _end_columns(cells: Cells, ends: Sequence[Classes]) -> list[list[str]]:
    """The columns of each end of a link: by their headings, or else by their labels."""
    table, free, found = cells.table, cells.columns, []
    for end in ends:
        found.append(end.named_columns(table, free))
        free = [column for column in free if column not in found[-1]]
    if len(free) != found.count([]):
        raise InputError(
            f"{table.name}, header: cannot tell the two ends of a link from "
            f'{quoted(cells.columns, most=12) or "it"}. Give "class_a", "class_b" and "count", or '
            f'a matrix with the classes of B as headings. A column of zones is called "{ZONE}".'
        )
    if len(free) == 2:
        straight, crossed = (
            sum(end.share_known(table, column) for end, column in zip(ends, order, strict=True))
            for order in (free, free[::-1])
        )
        free = free[::-1] if crossed > straight else free
    return [own or [free.pop(0)] for own in found]


def _repeats_a(a: Side, b: Side, links: FloatArray) -> bool:
    """Whether these are the tables that are written for links within one population."""
    names = ("size", "classes", "frequencies", "degrees", "degree_probabilities")
    if not all(np.array_equal(getattr(a, name), getattr(b, name)) for name in names):
        return False
    ends = a.size * a.frequencies * a.mean_degrees
    return not np.tril(links * links.T, -1).any() and np.allclose(
        (links + links.T).sum(axis=1), ends
    )


def _zone_counts(file: Readable, classes: Classes, notes: list[str]) -> tuple[_ByZone, bool]:
    """A side's entities by zone and class, and whether the file has more than their totals."""
    cells = read_cells(file, classes.headings, classes.knows, notes)
    table, side = cells.table, classes.side
    table.column(ZONE)
    if cells.is_share or cells.figures.sum() < 1.5:
        raise InputError(f"{table.name}: these are shares. Give each zone's counts.")
    if not cells.columns:
        totals = cells.by_zone((1,), np.zeros(len(cells.figures), dtype=np.int64))
        return {zone: total * side.frequencies for zone, total in totals.items()}, False
    columns = classes.named_columns(table, cells.columns) or cells.columns[-1:]
    if others := [column for column in cells.columns if column not in columns]:
        raise InputError(
            f"{table.name}, header: {quoted(others)} is no part of the {side.entity} classes. "
            'Give "zone", "class" and "count", or a row per zone and a column per class.'
        )
    return cells.by_zone((len(side.classes),), classes.of_rows(table, columns)), True
