"""Flows between zones, from a long table or a matrix."""

import re

import numpy as np
import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.frames import as_text
from synthdash.core.labels import find_column
from synthdash.core.table_totals import is_plain_total
from synthdash.core.wording import quoted
from synthdash.io.readers.count_tables import with_labels_filled
from synthdash.io.readers.source import Readable
from synthdash.io.readers.tables import Table, read_table
from synthdash.io.tasks.placement.trip_tables.cells import (
    figures_of,
    has_figures,
    opened,
    without_totals,
)
from synthdash.io.tasks.placement.trip_tables.headers import COUNT, END, ORIGIN, named, renamed


def read_flows(file: Readable) -> Table:
    """`origin`, `destination` and `count`, from a long table or a matrix with origins in rows."""
    table = read_table(file)
    cells, notes = opened(table)
    cells = given = _without_row_numbers(cells)
    ends = _ends(cells)
    if ends is None:
        cells = _unpivoted(table.name, cells, notes)
    else:
        free = [name for name in cells if name not in ends]
        numbers = [name for name in free if has_figures(cells[name])]
        count = named(numbers, COUNT) or (numbers[0] if len(numbers) == 1 else "")
        names = {"origin": ends[0], "destination": ends[1], "count": count or named(free, COUNT)}
        cells = with_labels_filled(table.name, renamed(table, cells, names, notes), notes)
    cells = without_totals(table.name, cells, ["origin", "destination"], notes)
    cells = _without_subtotals(table.name, cells, notes)
    try:
        cells = cells.assign(count=figures_of(table, cells["count"], notes))
    except InputError:
        for name in given.columns[1:] if ends is None else ():
            if has_figures(given[name]):
                figures_of(table, given[name], [])  # which names the matrix's own column
        raise
    return table._replace(cells=cells, notes=tuple(notes))


def _without_row_numbers(cells: pd.DataFrame) -> pd.DataFrame:
    """R and pandas number the rows of a long table in a first column with no name."""
    first, *others = cells.columns
    is_numbered = first == "column_1" and named(others[2:], ("count|freq|flows?|trips",))
    return (
        cells[others]
        if is_numbered and len(others) == 3 and not cells[others[0]].is_unique
        else cells
    )


def _without_subtotals(name: str, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Flows that are split by mode or sex may have a row for all of them together."""
    for column in cells.columns.drop(["origin", "destination", "count"]):
        labels = cells[column].dropna().unique().tolist()
        totals = [one for one in labels[:200] if len(str(one)) > 1 and is_plain_total(str(one))]
        if totals:
            is_total = cells[column].isin(totals)
            ends = [cells["origin"], cells["destination"]]
            if (twice := is_total & (~is_total).groupby(ends).transform("any")).any():
                notes.append(f"{name}: left out the {column} {quoted(totals)}, which is a total.")
                cells = cells[~twice]
    return cells


def _ends(cells: pd.DataFrame) -> tuple[str, str] | None:
    """The columns of origins and destinations, or None for a matrix."""
    columns = [*cells]
    if len({*columns[1:]} & {*as_text(cells[columns[0]].drop_duplicates())}) > 1:
        return None  # the header names the zones that the first column does
    origin = named(columns, ORIGIN)
    end = named([name for name in columns if name != origin], END)
    is_wide = cells[columns[0]].is_unique and (len(columns) > 3 or not named(columns, COUNT))
    if origin and end and not (is_wide and len(end) == 1):  # a matrix may have a zone "D"
        return origin, end
    if len(columns) < 3 or not (numbers := [n for n in columns[2:] if has_figures(cells[n])]):
        return None
    is_labelled = not (has_figures(cells[columns[1]]) and cells[columns[0]].is_unique)
    has_count = len(numbers) == 1 or (not cells[columns[0]].is_unique and named(numbers, COUNT[:2]))
    return (columns[0], columns[1]) if is_labelled and has_count else None


def _unpivoted(name: str, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A row for each cell of a matrix that is not 0. Other columns of labels are kept."""
    first, *others = cells.columns
    text = [name for name in others if not has_figures(cells[name])]
    figures = cells.drop(columns=[first, *text])
    if figures.empty or find_column(figures, "count"):
        raise InputError(
            f"{name}, header: flows need the columns origin, destination and count, or a row for "
            f"each origin and a column for each destination. It has {quoted(cells.columns, 12)}."
        )
    values = figures.to_numpy(object)
    rows, columns = np.nonzero(~(figures.isna() | figures.isin(["", "0", 0])).to_numpy())
    ends = ["origin", "destination"]
    # A corner such as "to/from" names the rows first. pandas names them in a row of their own.
    heading = re.split(r"[/\\]", first)[0]
    if not (rows == 0).any() and named([below := str(cells[first].iloc[0])], ORIGIN[:1] + END[:1]):
        heading = below
    if named([heading], END) and not named([heading], ORIGIN):
        ends.reverse()
    notes.append(f"{name}: read as a matrix, with a row for each {ends[0]}.")
    long = cells[[first, *text]].iloc[rows].rename(columns={first: ends[0]})
    return long.assign(**{ends[1]: figures.columns[columns], "count": values[rows, columns]})
