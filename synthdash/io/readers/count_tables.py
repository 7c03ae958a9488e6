"""From a published table of counts to a tidy one: columns of labels, and one column `count`."""

import re
from collections.abc import Collection
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from synthdash.core.columns import UNCERTAINTIES, Input
from synthdash.core.errors import InputError
from synthdash.core.frames import as_text, holds_text
from synthdash.core.labels import find_column, name_key
from synthdash.core.ranges import parse
from synthdash.core.table_totals import (
    Counts,
    find_totals,
    has_totals,
    hidden_total,
    parse_counts,
    with_totals_named,
)
from synthdash.core.vocabulary import (
    SUPPRESSED,
    folded,
    is_descriptive,
    is_measure,
    is_total,
    words,
)
from synthdash.core.wording import counted, quoted
from synthdash.io.readers.frames import with_numbers
from synthdash.io.readers.insee_census import by_sex_and_age
from synthdash.io.readers.tables import Table

_COUNTS = (
    *("obs_value", "observation", "estimate", "value", "number", "n", "freq", "frequency"),
    *("effectif", "nombre", "nb", "valeur", "anzahl", "wert", "valor"),
    *("population", "persons", "people", "households", "total"),
    *("number of persons", "number of people", "number of households"),
)
_SHARES = ("percent", "percentage", "pct", "%", "share", "proportion")
_FLAGS = ("flag", "flags", "obs_flag", "obs_status", "symbol")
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
        found = [c for c in dict.fromkeys([*unnamed, *named]) if c and holds_figures(cells[c])]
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
    return table._replace(
        cells=_with_subtotals_placed(with_labels_filled(table.name, cells, notes))
    )


def _with_subtotals_placed(cells: pd.DataFrame) -> pd.DataFrame:
    """A pivot table's "North Total", with an empty label to its right, is a row of North."""
    for column, right in pairwise(cells.columns[:-1]):
        if holds_text(cells[column]) and (empty := cells[right].eq("")).any():
            labels, names = set(cells[column].unique()), dict[str, str]()
            for label in filter(is_total, cells[column][empty].dropna().unique()):
                rest = " ".join(w for w in label.split() if folded(w) not in words("total_words"))
                names |= {label: rest} if rest and rest in labels else {}
            cells = cells.assign(**{column: cells[column].replace(names)})
    return cells


def measure_columns(cells: pd.DataFrame) -> list[str]:
    """The columns beside the counts that hold their shares, sampling errors or flags."""
    plain = {*map(name_key, (*UNCERTAINTIES, *_SHARES, *_FLAGS))}
    return [
        column
        for column in cells
        if name_key(column).removeprefix("count") in plain
        or (is_measure(column) and holds_figures(as_text(cells[column]).str.lstrip("±")))
    ]


def _refuse_several_periods(name: str, cells: pd.DataFrame) -> None:
    """Their counts would be added up."""
    for column in filter(None, (find_column(cells, key) for key in _PERIODS)):
        periods = [text for text in map(str, cells[column].dropna().unique()) if text]
        if len(periods) > 1 and all(re.match(r"(19|20)\d\d", text) for text in periods):
            raise InputError(
                f'{name}, column "{column}": the counts are of several periods, '
                f"{quoted(periods)}. Keep the rows of one."
            )


def holds_figures(column: pd.Series) -> bool:
    """Whether a column starts with numbers, and at most some suppressed or empty cells."""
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
    table = by_sex_and_age(table._replace(notes=()), {}, notes)
    # A column Total holds the counts only if no others hold its categories.
    is_totalled = any(map(is_total, table.cells)) and not find_column(table.cells, "count")
    first, second = (_unpivoted, with_count) if is_totalled else (with_count, _unpivoted)
    long = first(table, notes) or second(table, notes)
    cells = with_numbers(long or table, ("count",), notes)
    if long is None or cells.empty:
        return cells
    source = Input(table.name, _without_extras(table.name, cells, keys, notes))
    counts, is_share = parse_counts(source, "count")
    names = [column for column in source.cells if column != source.column("count")]
    labels = pd.DataFrame({name: source.labels(name, may_be_empty=True) for name in names})
    for name in names:
        labels[name] = with_totals_named(Counts(labels, counts, source.row), name, notes)
    totalled = [name for name in names if has_totals(labels[name].unique())]
    if len(keys) == 1 and (zone := find_column(labels, "zone")):
        notes += hidden_total(Counts(labels, counts, source.row), zone)
    if not (totalled or is_share.any() or np.isnan(counts).any()):
        return source.cells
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
    cells = table.cells
    figures = {
        c: _CATEGORY.fullmatch(_with_attribute(c, table))
        for c in cells.columns[1:]
        if holds_figures(cells[c])
    }
    named = {c: (m[1] or m[3], m[2] or m[4]) for c, m in figures.items() if m}
    named = {c: pair for c, pair in named.items() if not (is_descriptive(c) or is_measure(c))}
    attributes = {attribute for attribute, _ in named.values()}
    if len(named) < 2 or len(attributes) > 1:
        return None
    cells = with_labels_filled(table.name, cells, notes)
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


def _with_attribute(heading: str, table: Table) -> str:
    """A sex or a range alone, with the attribute that the table has no column for."""
    kind = Path(table.name).name.casefold()
    if parse(heading):
        attribute = "size" if kind.startswith("households") else "age"
    else:
        attribute = "sex" if folded(heading) in words("men") | words("women") else ""
    is_open = attribute and not (kind.startswith("couples") or find_column(table.cells, attribute))
    return f"{attribute}={heading}" if is_open else heading


def _without_extras(
    name: str, cells: pd.DataFrame, keys: Collection[str], notes: list[str]
) -> pd.DataFrame:
    """Leave out margins, shares, and whatever only describes a zone or another column."""
    count, wanted = find_column(cells, "count"), {*map(name_key, keys)}
    free = [column for column in cells if column != count and name_key(column) not in wanted]
    extras = measure_columns(cells[free])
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
    """Multiply percentages and proportions by the total that stands beside them."""
    is_part = ~np.isnan(counts)
    for name in totalled:
        is_part &= ~labels[name].isin([*filter(is_total, labels[name].unique())]).to_numpy()
    if 0 < counts[is_part].max(initial=0) <= 1 and (counts[is_part] % 1).any():
        is_share = is_share | (is_part & (np.nanmax(counts) >= 10))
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
    notes.append(f"{source.name}: the shares were multiplied by their totals.")
    return np.where(is_share, (counts * total).round(9), counts)
