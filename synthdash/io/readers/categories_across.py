"""Lay a table that has its categories in rows out with a row per zone, as wide controls are."""

import re
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from synthdash.core.columns import UNCERTAINTIES, Input
from synthdash.core.errors import InputError
from synthdash.core.frames import as_text
from synthdash.core.labels import find_column
from synthdash.core.vocabulary import is_descriptive, is_measure, is_total
from synthdash.core.wording import quoted
from synthdash.fitting.inputs.wide.headings import Headings
from synthdash.io.readers.count_tables import (
    holds_figures,
    measure_columns,
    with_count,
    with_labels_filled,
)
from synthdash.io.readers.tables import Table


def categories_across(table: Table, headings: Headings, notes: list[str]) -> Table:
    """A table with no column of categories, or with no counts, stays as it is."""
    attributes = [name for name in table.cells.columns[:-1] if headings.is_attribute(name)]
    if not attributes:
        variable = find_column(table.cells, "variable")
        if not (variable and (counted := with_count(table, notes))):
            return table
        wide = _by_zone(counted, [variable], notes)  # its labels are whole headings
        return wide._replace(
            cells=wide.cells.rename(columns=lambda c: c.removeprefix(f"{variable}="))
        )
    table = _with_columns_explained(table, attributes, headings, notes)
    counted = with_count(table, notes)
    return (
        _by_zone(counted, attributes, notes)
        if counted
        else _with_rows_across(table, attributes, notes)
    )


def _with_columns_explained(
    table: Table, attributes: list[str], headings: Headings, notes: list[str]
) -> Table:
    """Several columns of figures right of the `attributes` are further categories, or zones."""
    cells = table.cells
    right = cells.columns[cells.columns.get_loc(attributes[-1]) + 1 :]
    if find_column(cells, "count") or any("=" in column for column in right):
        return table
    figures = [c for c in right if holds_figures(cells[c]) and not is_measure(c)]
    if len(categories := [c for c in figures if headings.is_category(c)]) > 1:
        read = headings.read(categories, Path(table.name).name, notes)
        names = {c: f"{own.attribute}={own.category}" for c, own in read.items()}
        return table._replace(cells=cells.rename(columns=names))
    zones = [c for c in figures if not (is_descriptive(c) or headings.explains(c))]
    if len(zones) < 2 or len(attributes) + len(right) < cells.shape[1]:
        return table
    if all(re.fullmatch(r"(19|20)\d\d", zone) for zone in zones):
        raise InputError(
            f"{table.name}, header: {quoted(zones)} could be years or zones. Keep the column of "
            "one year, or give a row per zone."
        )
    notes.append(f"{table.name}: read the columns {quoted(zones)} as zones.")
    labels = with_labels_filled(table.name, cells, notes)[attributes]
    parts = [
        labels.assign(zone=zone, count=cells[zone]).set_axis(
            [f'{row} (zone "{zone}")' for row in cells.index]
        )
        for zone in figures
        if zone in zones or is_total(zone)
    ]
    return table._replace(cells=pd.concat(parts))


def _by_zone(table: Table, attributes: list[str], notes: list[str]) -> Table:
    """A table with a row for each zone and category, laid out with a column for each category."""
    beside = [column for name in UNCERTAINTIES if (column := find_column(table.cells, name))]
    figures = {table.cells.pipe(find_column, "count"): ""} | {c: f" {c}" for c in beside}
    return _across(table, attributes, figures, lambda heading, suffix: heading + suffix, notes)


def _with_rows_across(table: Table, attributes: list[str], notes: list[str]) -> Table:
    """The same for a table that has further categories across its columns."""
    cells = with_labels_filled(table.name, table.cells, notes)
    figures = {
        column: column for column in cells.columns[cells.columns.get_loc(attributes[-1]) + 1 :]
    }
    figures = {c: c for c in figures if "=" in c or is_total(c)}
    names = {column.partition("=")[0] for column in figures if "=" in column}
    if len(names) != 1:
        return table

    def heading(own: str, column: str) -> str:
        attribute, _, category = own.partition("=")
        return f"{attribute}:{min(names)}={category}:{column.partition('=')[2] or column}"

    return _across(table._replace(cells=cells), attributes, figures, heading, notes)


def _across(
    table: Table,
    attributes: list[str],
    figures: dict,
    heading: Callable[[str, str], str],
    notes: list[str],
) -> Table:
    """Give each category of the `attributes` its own copy of the columns of `figures`."""
    cells = as_text(table.cells).fillna("")
    rest = [column for column in cells if column not in (*attributes, *figures)]
    codes = {f"{name} code".casefold() for name in attributes}
    measures = measure_columns(cells[rest])
    rest = [c for c in rest if c not in measures and c.casefold() not in codes]
    if measures:
        notes.append(f"{table.name}: ignored {quoted(measures)}, in which there is no count.")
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
