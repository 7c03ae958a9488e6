"""One file of a pairing, long or a matrix, as labels with one figure each."""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.frames import as_text
from synthdash.core.labels import find_column, name_key
from synthdash.core.vocabulary import is_total
from synthdash.core.wording import quoted
from synthdash.io.readers.count_tables import (
    holds_figures,
    measure_columns,
    tidy_counts,
    with_labels_filled,
)
from synthdash.io.readers.source import Readable
from synthdash.io.readers.tables import Table, read_table

ZONE = "zone"

ACROSS = "the headings"
"""The column that a matrix's headings go into."""

ByZone = dict[str, FloatArray]
"""An array for each zone. A table without zones has the one zone ""."""

Headings = Callable[[str], object]
"""Whether a heading is of some kind."""

_REMARKS = re.compile(r"(remark|comment|note|source)s?")
_TOTALS = ("count", "n", "number")
_SHARES = re.compile(r"%|share|percent|pct|proportion|probabilit")


class Cells(NamedTuple):
    """A long table without totals. `is_share` says that the file marks its figures as shares.

    `zone_column` is the file's heading for the column of zones, if that is not "zone".
    """

    table: Input
    figures: FloatArray
    is_share: bool
    zone_column: str

    @property
    def columns(self) -> list[str]:
        """The columns of labels, but for the zone."""
        return [column for column in self.table.cells if column != ZONE]

    def by_zone(self, shape: tuple[int, ...], *at: IntArray) -> ByZone:
        """An array for each zone, with each figure `at` its place."""
        labels, zones = self.table.cells, np.full(len(self.figures), "", dtype=object)
        if ZONE in labels:
            zones = self.table.labels(ZONE)
        codes, names = pd.factorize(zones)
        places = np.ravel_multi_index((codes, *at), (len(names), *shape))
        first = np.unique(places, return_index=True, return_inverse=True)
        self.table.refuse_repeats(labels.iloc[first[1][first[2]]], "Add the two up, or remove one.")
        arrays = np.zeros((len(names), *shape))
        arrays.flat[places] = self.figures
        return dict(zip(names, arrays, strict=True))


def read_cells(
    file: Readable, keys: Collection[str], is_across: Headings, is_zone: Headings, notes: list[str]
) -> Cells:
    """Read a table, which is a matrix if it has a heading that `is_across`.

    The `keys` are columns of labels, even if they hold numbers. The zones are in the column "zone",
    or else in the first that `is_zone`.
    """
    table = read_table(file)
    cells = Input.of(table.name, table.cells).cells.apply(as_text).fillna("")
    zone = find_column(cells, ZONE) or next(filter(is_zone, cells), ZONE)
    cells = cells.rename(columns={zone: ZONE})
    zone = "" if name_key(zone) == ZONE or zone == "column_1" else zone
    notes += [f'{table.name}: took the column "{zone}" as the zones.'] * bool(zone)
    known = {*map(name_key, (ZONE, *keys))}
    free = [column for column in cells.columns[1:] if name_key(column) not in known]
    if remarks := [c for c in free if _REMARKS.fullmatch(name_key(c)) and not is_across(c)]:
        notes.append(f"{table.name}: ignored {quoted(remarks)}, which is no attribute.")
        cells = cells.drop(columns=remarks)
    figures = [
        column
        for column in cells.columns[1:]
        if name_key(column) not in known
        and (holds_figures(cells[column]) or cells[column].eq("").all())
    ]
    if cells.columns[0] == "column_1":  # a matrix's empty corner, or else saved row numbers
        others = [c for c in cells.columns[1:] if c not in figures and name_key(c) != "degree"]
        first = int(cells.iat[0, 0] == "1")
        is_numbering = cells["column_1"].tolist() == [*map(str, range(first, first + len(cells)))]
        if is_numbering and {*others} - {ZONE}:
            cells = cells.drop(columns="column_1")
        elif not find_column(cells, "class"):
            cells = cells.rename(columns={"column_1": "class"})
    notes += table.notes
    named = [c for c in cells if name_key(c) not in known and is_across(c)]
    if len(named) > 1:  # beside a matrix, a column of counts holds the totals of its rows
        totals = {c: "Total" for c in figures if name_key(c) in _TOTALS and c not in named}
        if len(totals) == 1 and not any(map(is_total, cells)):
            cells, figures = cells.rename(columns=totals), [*figures, "Total"]
    if named and not find_column(cells, "count"):
        # A heading that is misspelled stands among the others, and is refused by its name.
        later = cells.columns[cells.columns.get_loc(named[0]) :]
        across = [c for c in cells if c in named or (c in figures and (c in later or is_total(c)))]
        cells, heading = _melted(table.name, cells, across, notes), ""
    else:
        heading = _figure_column(table.name, cells, figures, notes)
        cells = cells.rename(columns={heading: "count"})

    has_sign = cells["count"].str.endswith("%")
    is_percent = bool(has_sign.any() and (has_sign | cells["count"].isin(["", "0"])).all())
    if is_percent:
        cells = cells.assign(count=cells["count"].str.rstrip("% \u00a0\u202f"))
    long = Table(table.name, cells, (), table.decimal_comma)
    try:
        tidy = Input.of(table.name, tidy_counts(long, [*known, ACROSS], notes))
        counts = tidy.numbers("count")
    except InputError as error:  # name the column as the file does
        own = f', column "{heading}"' if heading else ""
        raise InputError(str(error).replace(', column "count"', own)) from None
    is_share = is_percent or bool(_SHARES.search(heading.casefold()))
    return Cells(Input(tidy.name, tidy.cells.drop(columns="count")), counts, is_share, zone)


def _figure_column(name: str, cells: pd.DataFrame, figures: list[str], notes: list[str]) -> str:
    """`count`, or else the last column of numbers. Counts are preferred to their shares."""
    if column := find_column(cells, "count"):
        return column
    filled = [column for column in figures if cells[column].ne("").any()]
    if not filled:
        raise InputError(
            f"{name}, header: no column holds the counts, among {quoted(cells.columns, most=12)}. "
            'Give the labels first, and then a column "count" of numbers.'
        )
    column = ([c for c in filled if c not in measure_columns(cells)] or filled)[-1]
    if not _SHARES.search(column.casefold()):
        notes.append(f'{name}: took the column "{column}" as the counts.')
    return column


def _melted(name: str, cells: pd.DataFrame, across: list[str], notes: list[str]) -> pd.DataFrame:
    """A row for each cell of a matrix. An empty cell is 0."""
    labels = with_labels_filled(name, cells, notes).drop(columns=across)
    parts = [
        labels.assign(
            **{ACROSS: "Total" if is_total(column) else column},
            count=cells[column].replace(["", "-", "\u2013"], "0"),
        ).set_axis([f'{row}, column "{column}"' for row in cells.index])
        for column in across
    ]
    return pd.concat(parts)
