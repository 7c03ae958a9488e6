"""Read a side's counts by zone, and put them in a problem."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError, located
from synthdash.core.labels import as_label, find_column, name_key
from synthdash.core.vocabulary import ZONE_WORDS, is_total
from synthdash.core.wording import plural, quoted
from synthdash.io.readers.count_tables import holds_figures
from synthdash.io.readers.source import Readable, name_of
from synthdash.io.readers.tables import read_table
from synthdash.io.tasks.pairing_counts.cells import ACROSS, ZONE, ByZone, Cells, read_cells
from synthdash.io.tasks.pairing_counts.classes import Classes
from synthdash.pairing import Problem, Side, Zones

MIX_TOLERANCE = 0.001
"""A warning says so if the counts by zone change a class's share by more than this."""


class ZoneCounts(NamedTuple):
    """Entities by zone and class. Without `has_classes`, the file gave only each zone's total."""

    counts: ByZone
    has_classes: bool
    zone_column: str


def with_zone_counts(problem: Problem, files: Mapping[str, Readable], notes: list[str]) -> Problem:
    """The problem with any of the tables a_zones and b_zones. They set their side's totals."""
    sides: dict[str, Any] = {}
    counts: dict[str, Any] = {}
    headings = {}
    for key, side in problem.sides.items():
        if not (file := files.get(f"{key}_zones")):
            continue
        if key not in problem.populations:
            raise InputError(f"{name_of(file)}: the links are within side A. Call this a_zones.")
        found = read_zone_counts(file, Classes(side, key), notes)
        counts[key], headings[key] = found.counts, found.zone_column
        sides[key] = _with_totals(side, found, name_of(file), notes)
    if not counts:
        return problem
    zones = problem.zones or Zones(columns=zone_columns(headings))
    return replace(problem, **sides, zones=replace(zones, **counts))


def zone_columns(headings: Mapping[str, str]) -> tuple[str, str]:
    """Each side's zone column: as its table heads it, or else as the other side's does."""
    a, b = (headings.get(key, headings.get(other, "")) or ZONE for key, other in ("ab", "ba"))
    return a, b


def _with_totals(side: Side, found: ZoneCounts, name: str, notes: list[str]) -> Side:
    totals = sum(found.counts.values(), np.zeros(1))
    size, shares, entities = round(totals.sum()), totals / (totals.sum() or 1), plural(side.entity)
    if "size" not in side.omitted and size != side.size:
        notes.append(f"{name}: its {size:,} {entities} replace the size of {side.size:,}.")
    at = np.abs(shares - side.frequencies).argmax()
    if "frequencies" not in side.omitted and abs(shares[at] - side.frequencies[at]) > MIX_TOLERANCE:
        notes.append(
            f'{name}: its mix of {entities} replaces the one given. "{side.classes[at]}" has '
            f"{shares[at]:.1%} of them, in place of {side.frequencies[at]:.1%}."
        )
    omitted = () if found.has_classes else tuple(own for own in side.omitted if own != "size")
    with located(name):
        return replace(side, size=size, frequencies=shares, omitted=omitted)


def read_zone_counts(file: Readable, classes: Classes, notes: list[str]) -> ZoneCounts:
    """Read a long table, or a matrix with the zones in its rows or in its columns."""
    cells, side = _cells(file, classes, notes), classes.side
    table = cells.table
    table.column(ZONE)
    if cells.is_share or cells.figures.sum() < 1.5:
        raise InputError(f"{table.name}: these are shares. Give each zone's counts.")
    if not cells.columns:
        totals = cells.by_zone((1,), np.zeros(len(cells.figures), dtype=np.int64))
        counts = {zone: total * side.frequencies for zone, total in totals.items()}
        return ZoneCounts(counts, False, cells.zone_column)
    columns = classes.named_columns(table, cells.columns) or cells.columns[-1:]
    if others := [column for column in cells.columns if column not in columns]:
        raise InputError(
            f"{table.name}, header: {quoted(others)} is no part of the {side.entity} classes. "
            'Give "zone", "class" and "count", or a row per zone and a column per class.'
        )
    counts = cells.by_zone((len(side.classes),), classes.of_rows(table, columns))
    return ZoneCounts(counts, True, cells.zone_column)


def _cells(file: Readable, classes: Classes, notes: list[str]) -> Cells:
    """The zones are the labels that are no classes, whatever their heading."""
    top = read_table(file).cells.head(200)
    is_matrix = any(map(classes.knows, top))
    own = [name for name in top if _holds_classes(top[name], classes, is_matrix)]
    rest = [name for name in top if name not in own and not classes.knows(name)]
    named = [name for name in rest if ZONE_WORDS.search(name)]
    has_row_per_class = own and own[0] == top.columns[0] and not top.duplicated(own).any()
    is_across = len(rest) > 1 and all(holds_figures(top[name]) for name in rest)
    if has_row_per_class and is_across and len(named) != 1 and not find_column(top, "count"):
        cells = read_cells(file, own, rest.__contains__, lambda _: False, notes)
        zones = quoted(cells.table.coded(ACROSS)[1], 3)
        notes.append(f"{cells.table.name}: took the headings {zones} as the zones.")
        labels = cells.table.cells.rename(columns={ACROSS: ZONE})
        return cells._replace(table=Input(cells.table.name, labels))
    zone = [name for name in (*named, *rest) if name != top.columns[-1]][:1]
    return read_cells(file, classes.headings, classes.knows, zone.__contains__, notes)


def _holds_classes(column: pd.Series, classes: Classes, is_matrix: bool) -> bool:
    """By its heading, or else by labels that are not mere numbers."""
    if name_key(str(column.name)) in map(name_key, classes.headings):
        return True
    labels = [label for label in map(as_label, column.unique()) if label and not is_total(label)]
    return not (is_matrix or holds_figures(column)) and all(map(classes.knows, labels))
