"""From a published table of counts to a tidy one: columns of labels, and one column `count`."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from synthdash.core.columns import UNCERTAINTIES, Input
from synthdash.core.errors import InputError
from synthdash.core.frames import as_text, holds_text
from synthdash.core.labels import find_column, name_key
from synthdash.core.table_totals import Counts, find_totals, has_totals, hidden_total, parse_counts
from synthdash.core.vocabulary import SUPPRESSED, is_descriptive, is_total
from synthdash.core.wording import counted, quoted
from synthdash.io.readers.frames import with_numbers
from synthdash.io.readers.tables import Table

_COUNTS = (
    *("obs_value", "observation", "estimate", "value", "number", "n", "freq", "frequency"),
    *("effectif", "nombre", "nb", "valeur", "anzahl", "wert", "valor"),
    *("population", "persons", "people", "households", "total"),
)
_SHARES = ("percent", "percentage", "pct", "%", "share", "proportion")
_PERIODS = ("time_period", "time", "period", "year", "date", "année", "jahr", "año", "periodo")
_NUMBER = r"-?\d[\d.,'\s]*%?|\.\d+"
_CATEGORY = re.compile(r"([^=]+)=(.+)|([^\W\d_]+)[_.](.+)")


def with_count(table: Table, notes: list[str]) -> Table | None:
    """The table with its column of counts named `count`, and a label in every row that has one.

    None if no column holds the counts, as in a wide table.
    """
    cells = table.cells
    if not find_column(cells, "count"):
        unnamed = [column for column in cells.columns[-1:] if re.fullmatch(r"column_\d+", column)]
        named = (find_column(cells, name) for name in (*_COUNTS, *_SHARES))
        found = [c for c in dict.fromkeys([*unnamed, *named]) if c and _holds_figures(cells[c])]
        apart = {*found, *(find_column(cells, name) for name in UNCERTAINTIES)}
        if not found or any(_CATEGORY.fullmatch(c) and "=" in c for c in cells if c not in apart):
            return None
        counts = [column for column in found if name_key(column) not in _SHARES]
        if len(counts) > 1 and not unnamed:
            return None
        column = (counts or found)[0]
        notes.append(f'{table.name}: took the column "{column}" as the counts.')
        if not counts:
            cells = cells.assign(**{column: _as_percentages(cells[column])})
        cells = cells.rename(columns={column: "count"})
    _refuse_several_periods(table.name, cells)
    return table._replace(cells=with_labels_filled(table.name, cells, notes))


def _refuse_several_periods(name: str, cells: pd.DataFrame) -> None:
    """Their counts would be added up."""
    for column in filter(None, (find_column(cells, key) for key in _PERIODS)):
        periods = [text for text in map(str, cells[column].dropna().unique()) if text]
        if len(periods) > 1 and all(re.match(r"(19|20)\d\d", text) for text in periods):
            raise InputError(
                f'{name}, column "{column}": the counts are of several periods, '
                f"{quoted(periods)}. Keep the rows of one."
            )


def _holds_figures(column: pd.Series) -> bool:
    top = as_text(column.head(200)).fillna("")
    numbers = top.str.fullmatch(_NUMBER)
    return bool(numbers.any() and (numbers | top.str.casefold().isin(SUPPRESSED | {""})).all())


def _as_percentages(column: pd.Series) -> pd.Series:
    text = as_text(column).fillna("").str.replace(",", ".").str.rstrip("% ")
    numbers = pd.to_numeric(text, errors="coerce")
    numbers *= 100 if numbers.max() <= 1 and not column.astype(str).str.contains("%").any() else 1
    return (numbers.round(9).astype(str) + "%").where(numbers.notna(), column)


def with_labels_filled(name: str, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Repeat the labels that stand only where they change, as in a pivot table.

    Such a label is missing only where all those to its left are.
    """
    if len(cells) < 2 or not holds_text(cells.iloc[:, 0]):
        return cells
    if not cells.iloc[:, 0].eq("").any() or cells.iat[0, 0] == "":
        return cells
    leading = np.logical_and.accumulate(cells.eq("").to_numpy(bool, na_value=False), axis=1)
    labelled = (cells.ne("").to_numpy(bool, na_value=False).sum(axis=1) > 1)[:, None]
    leading &= labelled
    columns, filled = cells.columns[leading.any(axis=0)], cells.copy(deep=False)
    for at, column in enumerate(columns):
        filled[column] = cells[column].mask(leading[:, at]).ffill()
    if len(columns):
        notes.append(f"{name}: an empty cell of {quoted(columns)} took the label above it.")
    return filled


def tidy_counts(table: Table, keys: Collection[str], notes: list[str]) -> pd.DataFrame:
    """Labels and `count` alone, with no total, share or suppressed cell. `keys` always stay."""
    notes += table.notes
    table = table._replace(notes=())
    long = with_count(table, notes) or _unpivoted(table, notes)
    cells = with_numbers(long or table, ("count",), notes)
    if long is None or cells.empty:
        return cells
    source = Input(table.name, _without_extras(table.name, cells, keys, notes))
    counts, is_share = parse_counts(source, "count")
    names = [column for column in source.cells if column != source.column("count")]
    totalled = [name for name in names if has_totals(source.coded(name)[1])]
    if zone := find_column(source.cells, "zone"):
        notes += hidden_total(Counts(source.cells, counts, source.row), zone)
    if not (totalled or is_share.any() or np.isnan(counts).any()):
        return source.cells
    labels = pd.DataFrame({name: source.labels(name, may_be_empty=True) for name in names})
    labels = _with_totals_throughout(labels, totalled)
    counts = _shares_as_counts(source, labels, counts, is_share, totalled, notes)
    dropped = np.zeros(len(counts), dtype=bool)
    for name in reversed(totalled):
        marked, counts = find_totals(Counts(labels, counts, source.row), name, notes)
        dropped |= marked
    if (unknown := np.isnan(counts) & ~dropped).any():
        raise InputError(
            f"{source.row(int(unknown.argmax()))}: the count is suppressed, as are "
            f"{counted(unknown.sum(), 'cell')} in all, and no total gives it. Add the total that "
            "it belongs to, or write an estimate."
        )
    return source.cells.assign(**{source.column("count"): counts})[~dropped]


def _unpivoted(table: Table, notes: list[str]) -> Table | None:
    """A row for each cell of a wide table whose headings name one attribute, as in sex=male."""
    cells = with_labels_filled(table.name, table.cells, notes)
    figures = {c: _CATEGORY.fullmatch(c) for c in cells.columns[1:] if _holds_figures(cells[c])}
    named = {c: (m[1] or m[3], m[2] or m[4]) for c, m in figures.items() if m}
    named = {c: pair for c, pair in named.items() if not is_descriptive(c)}
    attributes = {attribute for attribute, _ in named.values()}
    if len(named) < 2 or len(attributes) > 1:
        return None
    names = attributes.pop().split(":")
    named |= {
        c: ("", ":".join(["Total"] * len(names))) for c in figures if is_total(c) and c not in named
    }
    named = {c: pair for c, pair in named.items() if not re.search(r"[ _](moe|%|percent)$", c)}
    if others := [c for c in figures if figures[c] and c not in named]:
        notes.append(f"{table.name}: ignored {quoted(others, most=20)}, which is no category.")
    labels, parts = cells.drop(columns=[c for c in figures if c in named or figures[c]]), []
    for column, (_, category) in named.items():
        own = dict(zip(names, category.split(":", len(names) - 1), strict=False))
        part = labels.assign(**own, count=cells[column])
        parts.append(part.set_axis([f'{row}, column "{column}"' for row in part.index]))
    notes.append(f"{table.name}: read the columns {quoted(named)} as categories of {names[0]}.")
    return table._replace(cells=pd.concat(parts).fillna(""))


def _without_extras(
    name: str, cells: pd.DataFrame, keys: Collection[str], notes: list[str]
) -> pd.DataFrame:
    """Leave out margins, shares, and whatever only describes a zone or another column."""
    count, wanted = find_column(cells, "count"), {*map(name_key, keys)}
    free = [column for column in cells if column != count and name_key(column) not in wanted]
    measures = {*map(name_key, (*UNCERTAINTIES, *_SHARES))}
    extras = [column for column in free if name_key(column).removeprefix("count") in measures]
    for column in filter(is_descriptive, reversed(free)):
        others = (other for other in cells if other not in (column, count, *extras))
        if cells[column].nunique() == 1 or any(_decides(cells, other, column) for other in others):
            extras.append(column)
    if extras:
        notes.append(f"{name}: ignored {quoted(extras, most=20)}, which is no attribute.")
    return cells.drop(columns=extras)


def _decides(cells: pd.DataFrame, one: str, other: str) -> bool:
    return not cells[[one, other]].drop_duplicates()[one].duplicated().any()


def _with_totals_throughout(labels: pd.DataFrame, totalled: list[str]) -> pd.DataFrame:
    """A pivot table's total leaves the labels to its right empty. They are totals too."""
    labels, is_within = labels.copy(), np.zeros(len(labels), dtype=bool)
    for name in labels:
        if (empty := is_within & (labels[name] == "")).any():
            labels.loc[empty, name] = "Total"
            totalled += [name] * (name not in totalled)
        if name in totalled:
            is_within |= labels[name].isin([*filter(is_total, labels[name].unique())]).to_numpy()
    return labels


def _shares_as_counts(
    source: Input,
    labels: pd.DataFrame,
    counts: np.ndarray,
    is_share: np.ndarray,
    totalled: list[str],
    notes: list[str],
) -> np.ndarray:
    """Multiply percentages by the total that stands beside them."""
    if not is_share.any():
        return counts
    total = pd.Series(np.nan, labels.index)
    for name in reversed(totalled):
        is_given = labels[name].isin([*filter(is_total, labels[name].unique())]) & ~is_share
        others = [labels[other] for other in labels if other != name] or [0 * labels.index]
        total = total.fillna(pd.Series(counts).where(is_given).groupby(others).transform("max"))
    if (lost := is_share & total.isna().to_numpy()).any():
        raise InputError(
            f"{source.row(int(lost.argmax()))}: this is a share, and no total stands beside it. "
            "Add a row Total with the count that it is a share of, or give counts."
        )
    notes.append(f"{source.name}: the percentages were multiplied by their totals.")
    return np.where(is_share, (counts * total).round(9), counts)
