"""The published table: one row per zone and modality, one column per quantile or category."""

import re
import unicodedata
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.ranges import parse
from synthdash.core.table_totals import Counts, find_totals, has_totals, is_plain_total
from synthdash.core.vocabulary import SUPPRESSED, is_descriptive
from synthdash.core.wording import counted, listing, quoted
from synthdash.enrichment.inputs.brackets import Brackets, overlaps
from synthdash.enrichment.inputs.mixed_figures import Headers, mixed_headers, parse_mixed
from synthdash.enrichment.inputs.quantile_headers import quantile_levels
from synthdash.enrichment.inputs.shares import as_shares

ALL = "all"
"""The attribute and the modality of a row that covers everyone."""

WITHHELD = SUPPRESSED | {""}
"""What statistics offices print in place of a figure, in lower case."""

ZONE_COLUMNS = ("zone", "CODGEO")
AMOUNTS = ("count", "share", "percent", "value")
"""What the one column of figures may be called in a long table."""


class Published(NamedTuple):
    """`rows` has the labels `geography`, `zone`, `attribute` and `modality`, and the `line`.

    `values` has a column for each of `columns`, and NaN where nothing is published. It holds the
    quantiles at `levels`, or else shares that may be off by `rounding`. Shares that were
    published as counts keep their `totals`. `zone_column` is the table's own name for its zones.

    If brackets or means describe a number, `brackets` says which columns follow the quantiles. In
    the rows `is_total`, the last column holds a total in place of a mean.
    """

    name: str
    rows: pd.DataFrame
    columns: tuple[str, ...]
    values: FloatArray
    levels: FloatArray | None
    rounding: float
    totals: FloatArray | None
    zone_column: str | None
    brackets: Brackets | None = None
    is_total: BoolArray | None = None

    @property
    def is_share(self) -> BoolArray:
        """Which columns hold shares. The others are in the new attribute's own unit."""
        marked = np.full(len(self.columns), self.levels is None)
        if self.brackets is not None:
            marked[self.brackets.columns] = True
        return marked

    @property
    def amount_columns(self) -> list[str]:
        """The quantiles and the mean, each of which can be held out alone."""
        return [*compress(self.columns, ~self.is_share)]

    def place(self, row: int) -> str:
        """Name a row in a message."""
        return f"{self.name}, {_described(self.rows, row)}"


def parse_published(
    table: Input, population: pd.DataFrame, notes: list[str], numbers: bool = False
) -> Published:
    """Check the table, whether wide or long, and tell what its figures are.

    With `numbers`, brackets describe a number even if no mean or quantile says so.
    """
    table = table._replace(cells=with_keys(table.cells, population))
    rows, zone_column, others = _keys(table, population)
    if (totals := rows.pop("was_total")).any():  # each attribute may repeat the row of everyone
        source = rows.drop(columns="line").assign(by=table.labels("attribute"))
        first = source.groupby(["geography", "zone", "attribute"])["by"].transform("first")
        kept = ((source["by"] == first) | (rows["attribute"] != ALL)).to_numpy()
        notes.append(f"{table.row(int(totals.argmax()))}: this total was read as the row of all.")
        rows, table = rows[kept].reset_index(drop=True), table._replace(cells=table.cells[kept])
    amount = next((column for column in others if column.casefold() in AMOUNTS), None)
    keys = rows.drop(columns="line").loc[:, lambda frame: frame.ne("").any()]
    if amount and len(others) == 2 and not quantile_levels(others, table.name):
        across = next(column for column in others if column != amount)
        keys[across] = table.labels(across)
        table.refuse_repeats(keys, "Keep one of them.")
        row = keys.groupby(list(keys.columns[:-1]), sort=False).ngroup().to_numpy()
        column, labels = pd.factorize(keys[across])
        columns = list(labels)
        levels = quantile_levels(columns, table.name) if amount.casefold() == "value" else {}
        values = np.full((row.max() + 1, len(columns)), np.nan if levels else 0.0)
        values[row, column] = figures(table, amount)
        rows = rows.iloc[np.unique(row, return_index=True)[1]].reset_index(drop=True)
        if headers := mixed_headers(columns, table.name, numbers):
            values = _listed(headers, columns, row, column, figures(table, amount))
            found = Published(table.name, rows, tuple(columns), values, None, 0, None, zone_column)
            return _with_mixed(found, headers, amount.casefold(), notes)
        values = values[:, [columns.index(name) for name in levels or columns]]
    else:
        table.refuse_repeats(keys, "Keep one of them, or add a column of zones.")
        amount, columns, levels = None, others, quantile_levels(others, table.name)
        if headers := mixed_headers(columns, table.name, numbers):
            values = np.column_stack([figures(table, name) for name in headers.names])
            found = Published(table.name, rows, tuple(columns), values, None, 0, None, zone_column)
            return _with_mixed(found, headers, "", notes)
        if not levels and (words := [name for name in columns if _is_text(table.cells[name])]):
            notes.append(f"{table.name}: left out {quoted(words)}, which holds no number.")
            columns = [name for name in columns if name not in words]
        if not levels and (extras := _extras(columns)):
            notes.append(f"{table.name}: left out {quoted(extras, most=20)}, which is no category.")
            columns = [name for name in columns if name not in extras]
        if not levels and len(columns) < 2:
            raise InputError(
                f"{table.name}, header: there are no figures to fit. Add columns of quantiles, "
                "such as D1 to D9, or a column for each of two or more categories."
            )
        values = np.column_stack([figures(table, name) for name in levels or columns])
    if levels and (unused := [name for name in columns if name not in levels]):
        notes.append(f"{table.name}: left out what is not a quantile, {quoted(unused)}.")
    if not levels and has_totals(columns):
        columns, values = _without_totals(table.name, rows, columns, values, notes)
    published = Published(
        table.name, rows, tuple(levels or columns), values, None, 0.0, None, zone_column
    )
    if levels:
        published = published._replace(levels=np.array([*levels.values()]))
        _refuse_decreases(published, published.values)
    else:
        kind = (amount or "").casefold()
        shares = as_shares(values, published.columns, kind, published.place, notes)
        published = published._replace(**shares._asdict())
    _note_empty_rows(published, notes)
    return published


def with_keys(cells: pd.DataFrame, population: pd.DataFrame) -> pd.DataFrame:
    """A table with no attribute and no modality describes everyone, in each of its zones."""
    if cells.empty or find_column(cells, "attribute") or find_column(cells, "modality"):
        return cells
    is_zoned = find_column(population, cells.columns[0]) or any(
        find_column(cells, name) for name in ZONE_COLUMNS
    )
    if is_zoned or (len(cells) == 1 and not any(_is_text(cells[name]) for name in cells)):
        return cells.assign(attribute=ALL, modality=ALL)
    return cells


def _listed(
    headers: Headers, columns: list[str], row: np.ndarray, column: np.ndarray, given: FloatArray
) -> FloatArray:
    """A long table's figures by header. The brackets that complete a row's own hold nobody."""
    values = np.full((row.max() + 1, len(columns)), np.nan)
    listed = np.zeros(values.shape, bool)
    values[row, column], listed[row, column] = given, True
    places = [columns.index(name) for name in headers.limits]
    listed = listed[:, places]
    for at, others in enumerate(overlaps(*headers.ends)):
        empty = listed.any(axis=1) & ~listed[:, at] & ~listed[:, others].any(axis=1)
        values[empty, places[at]], listed[empty, at] = 0, True
    return values[:, [columns.index(name) for name in headers.names]]


def _with_mixed(found: Published, headers: Headers, kind: str, notes: list[str]) -> Published:
    """`found` names all the table's columns, and has the values of those in `headers`."""
    if unused := [name for name in found.columns if name not in headers.names]:
        notes.append(
            f"{found.name}: left out what is no bracket, quantile, mean or total, {quoted(unused)}."
        )
    mixed = parse_mixed(headers, found.values, kind, found.place, notes)
    published = found._replace(**mixed._asdict())
    _refuse_decreases(published, published.values[:, : len(headers.levels)])
    _note_empty_rows(published, notes)
    return published


def _note_empty_rows(published: Published, notes: list[str]) -> None:
    if len(empty := np.flatnonzero(np.isnan(published.values).all(axis=1))):
        named = listing((_described(published.rows, at) for at in empty.tolist()), most=3)
        rows = counted(len(empty), "row")
        notes.append(f"{published.name}: skipped {rows} with no figure: {named}.")


def _extras(columns: list[str]) -> list[str]:
    """The margins of error, and the columns that describe a zone, if two categories are left."""
    margin = re.compile(r"(?<![a-z])(moe|margin.of.error|standard.error)(?![a-z])", re.IGNORECASE)
    extras = [
        c
        for c in columns
        if margin.search(c) or (is_descriptive(c) and len(c) > 1 and not parse(c))
    ]
    return extras if len(columns) - len(extras) > 1 and 2 * len(extras) <= len(columns) + 2 else []


def _without_totals(
    name: str, rows: pd.DataFrame, columns: list[str], values: FloatArray, notes: list[str]
) -> tuple[list[str], FloatArray]:
    """Leave out the categories that add up others, once they have given what is suppressed."""
    row, column = np.divmod(np.arange(values.size), len(columns))
    labels = pd.DataFrame({"row": row, "category": np.array(columns, dtype=object)[column]})
    table = Counts(labels, values.ravel(), lambda at: f"{name}, row {rows['line'][row[at]]}")
    marked, counts = find_totals(table, "category", notes)
    kept = ~marked[: len(columns)]
    return [*compress(columns, kept)], counts.reshape(values.shape)[:, kept]


def composed(label: str) -> str:
    """Join accents to their letters, so that labels which look the same are equal."""
    return unicodedata.normalize("NFC", label)


def _described(rows: pd.DataFrame, at: int) -> str:
    row = rows.iloc[at]
    zone = f"zone {row['zone']}, " if row["zone"] else ""
    return f'row {row["line"]} ({zone}{row["attribute"]} "{row["modality"]}")'


def _keys(table: Input, population: pd.DataFrame) -> tuple[pd.DataFrame, str | None, list[str]]:
    """Each row's labels, the name of the column of zones, and the columns that are left."""
    rows = pd.DataFrame(
        {"geography": "", "zone": "", "line": table.cells.index, "was_total": False}
    )
    used = [table.column(name) for name in ("attribute", "modality")]
    rows["attribute"] = table.labels("attribute")
    totals = [
        a
        for a in rows["attribute"].unique()
        if is_plain_total(a) and not find_column(population, a)
    ]
    rows.loc[rows["attribute"].isin(totals), "attribute"] = ALL
    everyone = rows["attribute"].str.casefold() == ALL
    if find_column(population, ALL) is None:
        table = table._replace(cells=table.cells.astype({used[1]: object}))
        table.cells.loc[everyone.to_numpy(), used[1]] = ALL
    rows["modality"] = table.labels("modality")
    rows.loc[everyone & (rows["modality"].str.casefold() == ALL), ["attribute", "modality"]] = ALL
    rows = _with_totals_as_all(rows, population)
    spelled = {name: find_column(population, name) or name for name in rows["attribute"].unique()}
    rows["attribute"] = rows["attribute"].map(spelled)

    zone_column = next(filter(None, (find_column(table.cells, n) for n in ZONE_COLUMNS)), None)
    geography = find_column(table.cells, "geography")
    shared = {
        column: found
        for column in table.cells.columns
        if column not in (*used, geography)
        and column.casefold() not in (*AMOUNTS, "category", "quantile")
        and (found := find_column(population, column))
        and not quantile_levels([column], table.name)
    }
    if zone_column and (geography or set(shared) <= {zone_column}):
        used += filter(None, [zone_column, geography])
        rows["zone"] = _zones(table, zone_column)
        if geography:
            names = table.labels(geography, may_be_empty=True)
            rows["geography"] = np.where(rows["zone"] == "", "", names)
    else:  # columns that the population has too, of which the finest that is filled counts
        used += shared
        for column in sorted(shared, key=lambda name: population[shared[name]].nunique()):
            filled = (zones := _zones(table, column)) != ""
            rows.loc[filled, "geography"], rows.loc[filled, "zone"] = shared[column], zones[filled]
    return rows, zone_column, [column for column in table.cells.columns if column not in used]


def _with_totals_as_all(rows: pd.DataFrame, population: pd.DataFrame) -> pd.DataFrame:
    """A modality such as "Total", which no household has, covers everyone."""
    for attribute, modality in rows[["attribute", "modality"]].drop_duplicates().to_numpy():
        column = find_column(population, attribute)
        if column and is_plain_total(modality) and not population[column].eq(modality).any():
            own = (rows["attribute"] == attribute) & (rows["modality"] == modality)
            rows.loc[own, ["attribute", "modality", "was_total"]] = ALL, ALL, True
    return rows


def _zones(table: Input, column: str) -> np.ndarray:
    """Each row's zone, which is empty for the whole area."""
    codes, labels = table.coded(column)
    return np.array(["" if is_plain_total(z) else z for z in labels], dtype=object)[codes]


def _is_text(cells: pd.Series) -> bool:
    """Whether a column has words, and no digit."""
    texts = cells.dropna().astype(str).str.strip().str.casefold()
    return not texts.str.contains(r"\d").any() and not texts.isin(WITHHELD).all()


def figures(table: Input, column: str) -> FloatArray:
    """A column's numbers, of either sign and without any %, with NaN for what is withheld."""
    cells = table.cells[column]
    bare = cells
    if not pd.api.types.is_numeric_dtype(cells):
        bare = cells.map(lambda cell: cell.removesuffix("%") if isinstance(cell, str) else cell)
    numbers = pd.to_numeric(bare, errors="coerce").to_numpy(float, na_value=np.nan)
    doubtful = np.flatnonzero(~(np.abs(numbers) < 1e15) & cells.notna().to_numpy())
    wrong = ~cells.iloc[doubtful].astype(str).str.strip().str.casefold().isin(WITHHELD).to_numpy()
    if wrong.any():
        at = int(doubtful[wrong.argmax()])
        raise InputError(
            f'{table.row(at)}, column "{column}": {str(cells.iloc[at])[:40]!r} is not a usable '
            "number. Write one such as 12500 or 0.25, or leave the cell blank."
        )
    return numbers


def _refuse_decreases(published: Published, values: FloatArray) -> None:
    falls = np.argwhere(values < np.fmax.accumulate(values, axis=1))
    if len(falls):
        row, column = falls[0]
        before = int(np.nanargmax(values[row, :column]))
        low, high = (f"{published.columns[at]} ({values[row, at]:.10g})" for at in (column, before))
        raise InputError(
            f"{published.place(row)}: {low} is below {high}, but quantiles cannot decrease. "
            "Correct one of them, or leave it blank."
        )
