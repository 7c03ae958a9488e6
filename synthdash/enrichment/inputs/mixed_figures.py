"""Read a table in which brackets, means or totals describe a number, with or without quantiles."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.core.errors import InputError
from synthdash.core.vocabulary import folded
from synthdash.core.wording import counted, quoted
from synthdash.enrichment.inputs.brackets import Brackets, bracket_limits, overlaps
from synthdash.enrichment.inputs.quantile_headers import quantile_levels
from synthdash.enrichment.inputs.shares import Shares, as_shares

MEAN = "mean"
"""The name of the figure that means and totals become."""

_SUBJECT = (
    r"(?:(?:household|annual|monthly|weekly|gross|net|disposable) )*"
    r"(?:incomes?|earnings|wages?|salary|value|amount|revenus?)"
)
_MEAN, _TOTAL = "mean|average|avg|moyenne|moyen", "total|sum|aggregate"


class Headers(NamedTuple):
    """A table's quantiles with their levels, its brackets with their ends, and its other two."""

    levels: dict[str, float]
    limits: dict[str, tuple[float, float]]
    mean: str | None
    total: str | None

    @property
    def names(self) -> list[str]:
        """All those columns, in that order."""
        return [*self.levels, *self.limits, *filter(None, [self.mean, self.total])]

    @property
    def ends(self) -> tuple[FloatArray, FloatArray]:
        """The brackets' low ends, and their high ends."""
        low, high = np.array([*self.limits.values()], float).reshape(-1, 2).T
        return low, high


class Mixed(NamedTuple):
    """The fields of `Published` that such a table sets."""

    columns: tuple[str, ...]
    values: FloatArray
    levels: FloatArray
    rounding: float
    totals: FloatArray | None
    brackets: Brackets
    is_total: BoolArray | None


def sort_headers(columns: Sequence[str], table: str) -> Headers:
    """Tell what each column is. It takes two brackets, of which one is more than a single value."""
    levels = quantile_levels(columns, table)
    limits = bracket_limits([column for column in columns if column not in levels])
    if len(limits) < 2 or all(low == high for low, high in limits.values()):
        limits = {}
    found = []
    for kind, words in (("mean", _MEAN), ("total", _TOTAL)):
        pattern = rf"(?:{_SUBJECT} )?(?:{words})(?: {_SUBJECT})?"
        named = [column for column in columns if re.fullmatch(pattern, _words(column))]
        named = [column for column in named if not _may_count(column)] or named
        found.append(named[0] if named else None)
        if len(named) > 1 and kind == "mean":
            raise InputError(f"{table}, header: {quoted(named)} are both means. Remove one.")
    return Headers(levels, limits, *found)


def mixed_headers(columns: Sequence[str], table: str, numbers: bool) -> Headers | None:
    """The headers, or None for a table of quantiles alone or of categories."""
    headers = sort_headers(columns, table)
    levels, limits, mean, total = headers
    if numbers and not (levels or limits or mean or total):
        raise InputError(
            f"{table}, header: {quoted(columns)} cannot give numbers. Name brackets as in "
            '"10000 to 14999" and "15000 or more", or do not ask for numbers.'
        )
    if not (numbers or levels or limits) and len(columns) - len(headers.names) > 1:
        return None
    is_amount = total and (numbers or not _may_count(total) or len(columns) == 1)
    return headers if mean or is_amount or (limits and (levels or numbers)) else None


def parse_mixed(
    headers: Headers, values: FloatArray, kind: str, place: Callable[[int], str], notes: list[str]
) -> Mixed:
    """`values` has a column for each of the headers' names. `kind` is as for `as_shares`."""
    brackets = Brackets(len(headers.levels), *headers.ends)
    counts, blank = values[:, brackets.columns], np.full(len(values), np.nan)
    shares = _bracket_shares(counts, [*headers.limits], brackets, kind, place, notes)
    means = values[:, brackets.columns.stop] if headers.mean else blank
    totals = values[:, -1] if headers.total else blank
    if headers.total and _may_count(headers.total):
        sums = np.nansum(counts, axis=1)
        if ((sums > 0) & np.isclose(totals, sums, rtol=0.02)).any():
            notes.append(f'{place(0)}: left out "{headers.total}", which adds up the brackets.')
            totals = blank
        elif (~np.isnan(totals) & (~np.isnan(means) | _in_shares(shares))).any():
            notes.append(
                f'{place(0)}: left out "{headers.total}", which beside shares or a mean usually '
                'counts households. If it adds up their values, call it "aggregate".'
            )
            totals = blank
    if len(both := np.flatnonzero(~np.isnan(means + totals))):
        notes.append(
            f'{place(both[0])}: there is a mean, so "{headers.total}" was left out, in '
            f"{counted(len(both), 'row')} in all."
        )
    is_total = np.isnan(means) & ~np.isnan(totals)
    means = np.where(is_total, totals, means)
    columns, parts = (
        [*headers.levels, *headers.limits],
        [values[:, : brackets.start], shares.values],
    )
    if not np.isnan(means).all():
        columns, parts = [*columns, MEAN], [*parts, means[:, None]]
    return Mixed(
        tuple(columns),
        np.hstack(parts),
        np.array([*headers.levels.values()], float),
        shares.rounding,
        shares.totals,
        brackets,
        is_total if is_total.any() else None,
    )


def _bracket_shares(
    figures: FloatArray,
    names: list[str],
    brackets: Brackets,
    kind: str,
    place: Callable[[int], str],
    notes: list[str],
) -> Shares:
    """Rows may use different sets of brackets. One with a blank in its set has no shares."""
    values, totals = np.full(figures.shape, np.nan), np.full(len(figures), np.nan)
    if not names:
        return Shares(values, 0.0, None)
    overlap = overlaps(brackets.low, brackets.high)
    patterns, pattern = np.unique(~np.isnan(figures), axis=0, return_inverse=True)
    rounding, partial = 0.0, []
    for at, filled in enumerate(patterns):
        rows = np.flatnonzero(pattern.ravel() == at)
        if len(pairs := np.argwhere(overlap & filled & filled[:, None])):
            raise InputError(
                f"{place(rows[0])}: the brackets {quoted(names[one] for one in pairs[0])} overlap. "
                "Remove the one that adds up others, or leave it blank in this row."
            )
        if not (filled | overlap[filled].any(axis=0)).all():
            partial += rows.tolist() if filled.any() else []
            continue
        labels = [names[one] for one in np.flatnonzero(filled)]
        low, high = brackets.low[filled], brackets.high[filled]
        if len(gaps := np.flatnonzero(low[1:] - high[:-1] > 1)):
            notes.append(
                f"{place(rows[0])}: no bracket lies between {quoted(labels[gaps[0] :][:2])}, so "
                "nobody gets a value there. Add the bracket if it is missing."
            )
        own = as_shares(figures[rows][:, filled], labels, kind, _among(rows, place), notes)
        values[np.ix_(rows, filled)], rounding = own.values, max(rounding, own.rounding)
        totals[rows] = np.nan if own.totals is None else own.totals
    if partial:
        notes.append(
            f"{place(min(partial))}: a bracket is blank. Skipped the brackets of "
            f"{counted(len(partial), 'such row')}. Write 0 where there is nobody."
        )
    return Shares(values, rounding, totals)


def _in_shares(shares: Shares) -> BoolArray:
    """The rows whose brackets were published as shares, and not as counts."""
    filled = ~np.isnan(shares.values).all(axis=1)
    return np.asarray(filled if shares.totals is None else filled & np.isnan(shares.totals))


def _among(rows: np.ndarray, place: Callable[[int], str]) -> Callable[[int], str]:
    return lambda at: place(rows[at])


def _words(heading: str) -> str:
    """A heading in plain lower case, without its unit."""
    return " ".join(re.sub(r"[(\[].*[)\]]|[€$£_]", " ", folded(heading)).split())


def _may_count(heading: str) -> bool:
    """Whether a total could be that of the households, and not that of their values."""
    return _words(heading) in ("total", "sum")
