"""Lay a table that has its categories in rows out with a row per zone, as wide controls are."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from synthdash.core.columns import UNCERTAINTIES, Input
from synthdash.core.frames import as_text
from synthdash.core.labels import find_column
from synthdash.fitting.inputs.wide.shares import share_of
from synthdash.io.readers.count_tables import with_count, with_labels_filled
from synthdash.io.readers.tables import Table


def categories_across(table: Table, attributes: list[str], notes: list[str]) -> Table:
    """`attributes` are the columns of categories. A table that has no counts stays as it is."""
    counted = with_count(table, notes)
    return _by_zone(counted, attributes) if counted else _with_rows_across(table, attributes, notes)


def _by_zone(table: Table, attributes: list[str]) -> Table:
    """A table with a row for each zone and category, laid out with a column for each category."""
    beside = [column for name in UNCERTAINTIES if (column := find_column(table.cells, name))]
    figures = {table.cells.pipe(find_column, "count"): ""} | {c: f" {c}" for c in beside}
    return _across(table, attributes, figures, lambda heading, suffix: heading + suffix)


def _with_rows_across(table: Table, attributes: list[str], notes: list[str]) -> Table:
    """The same for a table that has further categories across its columns."""
    cells = with_labels_filled(table.name, table.cells, notes)
    figures = {
        column: column for column in cells.columns[cells.columns.get_loc(attributes[-1]) + 1 :]
    }
    names = {column.partition("=")[0] for column in figures if "=" in column}
    if len(names) != 1:
        return table

    def heading(own: str, column: str) -> str:
        attribute, _, category = own.partition("=")
        return f"{attribute}:{min(names)}={category}:{column.partition('=')[2] or column}"

    return _across(table._replace(cells=cells), attributes, figures, heading)


def _across(
    table: Table, attributes: list[str], figures: dict, heading: Callable[[str, str], str]
) -> Table:
    """Give each category of the `attributes` its own copy of the columns of `figures`."""
    cells = as_text(table.cells).fillna("")
    rest = [column for column in cells if column not in (*attributes, *figures)]
    codes = {f"{name} code".casefold() for name in attributes}
    rest = [c for c in rest if not share_of(f"count {c}") and c.casefold() not in codes]
    labels = cells[attributes].mask(cells[attributes] == "", "Total")
    category = (
        labels.iloc[:, 0].str.cat(labels.iloc[:, 1:], sep=":")
        if len(attributes) > 1
        else labels.iloc[:, 0]
    )
    places = cells[rest] if rest else pd.DataFrame({"zone": "all"}, cells.index)
    Input(Path(table.name).name, cells).refuse_repeats(
        pd.concat([places, labels], axis=1), "Keep the rows of one, or add the counts up."
    )
    row = places.groupby([*places], sort=False).ngroup().to_numpy()
    wide = places.drop_duplicates()
    columns = {}
    for label, rows in category.groupby(category.to_numpy(), sort=False).indices.items():
        for column, name in figures.items():
            own = pd.Series(cells[column].array.take(rows), row[rows]).reindex(range(len(wide)))
            columns[heading(f"{':'.join(attributes)}={label}", name)] = own.fillna("").array
    return table._replace(cells=pd.concat([wide, pd.DataFrame(columns, wide.index)], axis=1))
