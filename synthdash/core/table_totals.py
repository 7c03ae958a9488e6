"""Find the totals and subtotals among a table's rows, by their labels and their sums."""

import re
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.ranges import parse
from synthdash.core.vocabulary import SUPPRESSED, folded, is_total, may_be_total, words
from synthdash.core.wording import counted, figure, quoted

_MOST_RANGES = 500


class Counts(NamedTuple):
    """Rows of `labels` with their `counts`, which are NaN where suppressed.

    `place` names a row in a message, by its position.
    """

    labels: pd.DataFrame
    counts: FloatArray
    place: Callable[[int], str]


def parse_counts(
    table: Input, name: str, blank: float | None = None
) -> tuple[FloatArray, BoolArray]:
    """A column's counts, with NaN for a suppressed one; and which are percentages, now shares."""
    column = table.cells[table.column(name)]
    codes, values = pd.factorize(column, use_na_sentinel=False)
    texts = [str(value).strip().casefold() if pd.notna(value) else "" for value in values.tolist()]
    unknown = np.array([text.removesuffix(".0") in SUPPRESSED for text in texts])[codes]
    is_share = np.array([text.endswith("%") for text in texts])[codes]
    if unknown.any() or is_share.any():
        column = column.astype(object).mask(unknown, "0")
        column = column.mask(is_share, column.astype(str).str.rstrip("% "))
    counts = Input(table.name, column.to_frame()).numbers(name, blank)
    return np.select([unknown, is_share], [np.nan, counts / 100], counts), is_share


def has_totals(labels: Iterable[str]) -> bool:
    """Whether any of some labels may be a total or a subtotal of the others."""
    labels = list(dict.fromkeys(labels))
    return len(labels) > 1 and (any(map(is_total, labels)) or bool(_wider_ranges(labels)))


def find_totals(
    table: Counts, column: str, notes: list[str], real: Collection[str] = (), ranges: bool = True
) -> tuple[BoolArray, FloatArray]:
    """Mark the rows whose label in `column` adds up others, and complete the counts from them.

    A suppressed count follows from its total if it is the only one. `real` labels are known to be
    no totals. With `ranges`, a class such as 15-64 beside 15-24 and 25-64 is a subtotal too.
    """
    own, counts = table.labels[column], table.counts.copy()
    labels, real = [*pd.unique(own)], set(real)
    named = [label for label in labels if label not in real and is_total(label)]
    wider = {k: parts for k, parts in _wider_ranges(labels * ranges).items() if k not in real}
    marked = np.zeros(len(own), dtype=bool)
    if not (named or wider) or len(named) == own.nunique():
        return marked, counts
    group = _groups(table, column)
    is_part = ~own.isin([*named, *wider]).to_numpy()
    for label in [*wider, *named]:
        rows = (own == label).to_numpy()
        if label in wider:
            choices = [(group, own.isin(wider[label]).to_numpy())]
        else:
            runs = (_runs(group, own.isin(named).to_numpy(), after) for after in (False, True))
            choices = [(group, is_part), *((run, is_part) for run in runs)]
        if is_plain_total(label):  # a grand total, whose other labels are totals too
            choices += [(0 * group, is_part)] * int(rows.sum() == 1)
        found = next((c for c in choices if _adds_up(counts, rows, *c)), None)
        place = f'{table.place(int(rows.argmax()))}: "{label}"'
        if found:
            filled = _complete(counts, rows, *found)
            gave = f" It gave {counted(filled, 'suppressed cell')}." if filled else ""
            notes.append(f"{place} is the sum of other rows, and was not counted again.{gave}")
        elif label not in wider and is_plain_total(label):
            total, parts = np.nansum(counts[rows]), np.nansum(counts[is_part])
            notes.append(
                f"{place} was taken as a total, and not counted again, although it gives "
                f"{figure(total)} and the other rows {figure(parts)}."
            )
        elif label not in wider and _starts_or_ends_as_total(label):
            raise InputError(
                f"{place} could be a subtotal or a {column.strip()} of its own: it reads as a "
                "total, but is not the sum of the rows around it. Remove it, or rename it."
            )
        else:
            continue
        marked |= rows
    return marked, counts


def _groups(table: Counts, column: str) -> np.ndarray:
    """Number the rows by their labels in the other columns."""
    others = [name for name in table.labels if name != column]
    if not others:
        return np.zeros(len(table.labels), dtype=int)
    return table.labels.groupby(others, sort=False, observed=True, dropna=False).ngroup().to_numpy()


def _wider_ranges(labels: list[str]) -> dict[str, list[str]]:
    """Each range that holds several others, with the finest ones that it holds."""
    if len(labels) > _MOST_RANGES:
        return {}
    ranges = {label: found for label in labels if (found := parse(label))}
    inside = {
        label: [other for other, own in ranges.items() if own != found and found.contains(own)]
        for label, found in ranges.items()
        if found.low < found.high
    }
    finest = {label: [p for p in parts if not inside.get(p)] for label, parts in inside.items()}
    return {label: parts for label, parts in finest.items() if len(parts) > 1}


def _runs(group: np.ndarray, is_total_row: BoolArray, after: bool) -> np.ndarray:
    """Number the stretches of each group that a subtotal closes, or opens if they come `after`."""
    seen = pd.Series(is_total_row).groupby(group).cumsum().to_numpy()
    return pd.factorize(group * (seen.max() + 1) + (seen if after else seen - is_total_row))[0]


def _sums(counts: FloatArray, group: np.ndarray, parts: BoolArray) -> tuple[np.ndarray, ...]:
    """By group: the sum of the known parts, the number of unknown ones, and the number of all."""
    size, own = group.max() + 1, group[parts]
    values = (np.nan_to_num(counts[parts]), np.isnan(counts[parts]), None)
    return tuple(np.bincount(own, weights, size) for weights in values)


def _adds_up(counts: FloatArray, rows: BoolArray, group: np.ndarray, parts: BoolArray) -> bool:
    """Offices round and perturb their figures, so a total may be a little off."""
    rows = rows & ~np.isnan(counts)
    known, unknown, number = (values[group[rows]] for values in _sums(counts, group, parts))
    gap = counts[rows] - known
    gap = np.where(unknown > 0, np.maximum(-gap, 0), np.abs(gap))
    allowed = 0.02 * counts[rows] + np.minimum(3 * np.sqrt(number), 0.1 * counts[rows])
    return bool(number.any() and gap.sum() <= allowed.sum())


def _complete(counts: FloatArray, rows: BoolArray, group: np.ndarray, parts: BoolArray) -> int:
    """Fill in each part that is the only unknown one under a total, and give their number."""
    known, unknown, _ = _sums(counts, group, parts)
    totals = np.full(len(known), np.nan)
    totals[group[rows]] = counts[rows]
    alone = parts & np.isnan(counts) & (unknown[group] == 1) & ~np.isnan(totals[group])
    counts[alone] = np.maximum(totals - known, 0)[group[alone]]
    return int(alone.sum())


def _words(label: str) -> list[str]:
    return re.findall(r"[a-z]+|\d+", folded(label.partition(":")[0]))


def is_plain_total(label: str) -> bool:
    """Whether a label could be nothing but a total, as "Total" or "All zones"."""
    own = [word for word in _words(label) if word not in ("grand", "general", "de", "des", "n")]
    rest = " ".join(word for word in own if word not in words("total_words"))
    return is_total(label) and bool({rest, f"all {rest}"} & (words("totals") | {"", "t"}))


def _starts_or_ends_as_total(label: str) -> bool:
    own = _words(label)
    return bool(own) and bool({own[0], own[-1]} & words("total_words") - {"ensemble"})


def with_totals_named(
    table: Counts, column: str, notes: list[str], real: Collection[str] = ()
) -> pd.Series:
    """A column's labels, with "Total" for one such as "All suburbs" that adds up the others."""
    own = table.labels[column]
    labels = [*pd.unique(own)]
    doubtful = [label for label in labels if may_be_total(label) and label not in real]
    if not doubtful or any(map(is_plain_total, labels)):
        return own
    apart = [*filter(is_total, labels), *_wider_ranges(labels)]
    for label in doubtful:
        rows, parts = (own == label).to_numpy(), ~own.isin([label, *apart]).to_numpy()
        if own[parts].nunique() > 1 and _adds_up(table.counts, rows, _groups(table, column), parts):
            notes.append(f'{table.place(int(rows.argmax()))}: read "{label}" as "Total".')
            return own.astype(str).mask(rows, "Total")
    return own


def hidden_total(table: Counts, column: str) -> list[str]:
    """Warn of a zone, such as "England", that counts as many as all the others together.

    It is refused if that holds in every category, and so cannot be chance.
    """
    codes, labels = pd.factorize(table.labels[column], use_na_sentinel=False)
    counts = np.nan_to_num(table.counts)
    sums = np.bincount(codes, counts)
    label, others = str(labels[sums.argmax()]), int((sums > 0).sum()) - 1
    allowed = 0.002 * sums.max() if others > 3 else 1e-6
    if others < 2 or abs(2 * sums.max() - sums.sum()) > allowed or is_total(label):
        return []
    rows, group = codes == sums.argmax(), _groups(table, column)
    gaps = np.bincount(group, np.where(rows, counts, -counts))
    is_exact, figures = np.abs(gaps).max() < 1e-6, len(np.unique(counts[rows & (counts > 0)]))
    doubt = f"{table.place(int(rows.argmax()))}: {quoted([label])} counts"
    cure = "If it is their total, remove it or call it Total."
    if is_exact and others > 2 and figures > 1:
        raise InputError(
            f"{doubt} exactly as many as all the other zones together, in every category. {cure} "
            "If it is a zone of its own, list all the zones in a table of zones."
        )
    if others > 2 or (is_exact and figures > 1):
        return [f"{doubt} as many as all the others together. {cure}"]
    return []
