"""Iterative proportional fitting of a labelled table with any number of dimensions."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.checks import number, whole
from synthdash.core.display import result_card
from synthdash.core.errors import InputError
from synthdash.core.labels import as_label
from synthdash.core.warnings import with_warnings
from synthdash.core.wording import counted, listing, quoted

_STILL = 1e-12
"""The table has stopped moving when no cell grows by more than this share in a pass."""


@dataclass(frozen=True, eq=False, repr=False)
class IPFResult:
    """What `ipf` gives.

    Attributes
    ----------
    table : Series or DataFrame
        The fitted table, laid out as its seed was.
    history : DataFrame
        The `sae` and the `worst` miss, |obtained - wanted| / max(wanted, 1), after each
        `iteration`. Iteration 0 is the seed.
    reason : str
        "converged", "stalled" (more passes would change nothing) or "iteration limit".
    converged : bool
        Whether `table` meets every margin.
    warnings : tuple of str
        Which margins disagree, or are out of reach.

    Examples
    --------
    >>> import pandas as pd
    >>> import synthdash as sd
    >>> sex = pd.Index(["f", "m"], name="sex")
    >>> sd.ipf(pd.Series([1, 1], sex), [pd.Series([60, 40], sex)])
    <IPFResult: 2 cells, converged after 1 pass>
    """

    table: pd.Series | pd.DataFrame
    history: pd.DataFrame
    reason: str
    converged: bool
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<IPFResult: {self._outcome}>"

    def _repr_html_(self) -> str:
        return result_card("IPF result", self._outcome, self.warnings, pd.DataFrame(self.table))

    @property
    def _outcome(self) -> str:
        passes = counted(len(self.history) - 1, "pass")
        return f"{counted(self.table.size, 'cell')}, {self.reason} after {passes}"


class _Cells(NamedTuple):
    """A checked table: its name for messages, a column of labels per dimension, and its values."""

    name: str
    labels: pd.DataFrame
    values: FloatArray

    def find(self, others: pd.DataFrame) -> IntArray:
        """The position of the cell that each row of `others` falls in, or -1."""
        at = _numbered([self.labels, others], self.labels.columns)[len(self.labels) :]
        return np.where(at < len(self.labels), at, -1)


class _Margin(NamedTuple):
    """A margin, and which of its cells each cell of the seed adds to."""

    wanted: _Cells
    slot: IntArray

    def sums(self, table: FloatArray) -> FloatArray:
        return np.bincount(self.slot, table, len(self.wanted.values)).astype(float)


@with_warnings
def ipf(
    seed: pd.Series | pd.DataFrame,
    margins: Iterable[pd.Series | pd.DataFrame],
    *,
    wider: pd.Series | pd.DataFrame | None = None,
    iterations: int = 1000,
    tolerance: float = 1e-8,
) -> IPFResult:
    """Scale a seed table to its margins, keeping its odds ratios (Deming and Stephan 1940).

    A pass takes each margin in turn, and multiplies every cell by wanted / obtained. An empty or
    absent cell of the seed stays empty, and a margin of 0 empties its cells.

    Parameters
    ----------
    seed : Series or DataFrame
        A Series with one named index level per dimension, or a two-way table with named axes.
    margins : list of Series or DataFrame
        Each covers some of the seed's dimensions. All are matched by name and by label.
    wider : Series or DataFrame, optional
        The seed of a wider area. An empty cell takes its share from there, up to 1 / n, and the
        other cells make room (Ye et al. 2009). The seed must then count its n records, unweighted.
        Cells that only `wider` has are added to the table.
    iterations : int, default 1000
        The most passes to make.
    tolerance : float, default 1e-8
        Passes end when no margin is missed by more than this times max(wanted, 1).

    Returns
    -------
    IPFResult
        The fitted table, and how the passes went.

    Examples
    --------
    >>> import pandas as pd
    >>> from synthdash import ipf
    >>> seed = pd.DataFrame([[1, 1], [1, 1]], ["f", "m"], ["no", "yes"])
    >>> sex = pd.Series({"m": 40, "f": 60}).rename_axis("sex")
    >>> car = pd.Series({"yes": 75, "no": 25}).rename_axis("car")
    >>> ipf(seed.rename_axis(index="sex", columns="car"), [sex, car]).table.loc["f"].tolist()
    [15.0, 45.0]
    """
    iterations = whole(iterations, "iterations", 1, 10**9)
    tolerance = number(tolerance, "tolerance")
    cells, index = _read(seed, "seed"), _long(seed).index
    if wider is not None:
        cells, index = _borrow(cells, index, wider)
    if not cells.values.any():
        raise InputError("seed: every cell is 0. Fill it in, or give a wider area's as `wider`.")
    # Empty cells never move, so they need no margin and take no part.
    filled = cells.values > 0
    labels, table = cells.labels[filled], cells.values[filled]
    given = [margins] if isinstance(margins, pd.Series | pd.DataFrame) else list(margins)
    if not given:
        raise InputError("margins: there is none. Give a list with at least one Series.")
    matched = [_match(_read(one, f"margin {at}"), labels) for at, one in enumerate(given, 1)]
    warnings = _disagreements(matched, tolerance) + _out_of_reach(matched, len(table))

    table, errors, reason = _scale(table, matched, iterations, tolerance)
    worst = _errors(table, matched)[1]
    if worst > tolerance:
        cure = "Raise `iterations`, or look" if reason == "iteration limit" else "Look"
        warnings.append(
            f"After {counted(len(errors) - 1, 'pass')}, a margin is still missed by "
            f"{100 * worst:.3g}%. {cure} for margins that conflict with each other or with the "
            "seed's empty cells."
        )
    fitted = pd.Series(0.0, index)
    fitted[filled] = table
    history = pd.DataFrame(errors, columns=["sae", "worst"]).reset_index(names="iteration")
    return IPFResult(_shaped(fitted, seed), history, reason, worst <= tolerance, tuple(warnings))


def _scale(
    table: FloatArray, margins: list[_Margin], iterations: int, tolerance: float
) -> tuple[FloatArray, list[tuple[float, float]], str]:
    """The fitted cells, their errors before the first pass and after each, and why it ended."""
    errors = [_errors(table, margins)]
    while errors[-1][1] > tolerance:
        if len(errors) > iterations:
            return table, errors, "iteration limit"
        before = table
        for margin in margins:
            sums = margin.sums(table)
            # Dividing first cannot overflow, however small the sum.
            table = table / np.where(sums > 0, sums, 1)[margin.slot]
            table *= margin.wanted.values[margin.slot]
        errors.append(_errors(table, margins))
        # The first pass sets the total, and so may shrink every cell.
        if len(errors) > 2 and errors[-1][1] > tolerance and (table <= before * (1 + _STILL)).all():
            return table, errors, "stalled"
    return table, errors, "converged"


def _errors(table: FloatArray, margins: list[_Margin]) -> tuple[float, float]:
    """The SAE over all margins, and the worst miss."""
    wanted = np.concatenate([margin.wanted.values for margin in margins])
    miss = np.abs(np.concatenate([margin.sums(table) for margin in margins]) - wanted)
    return float(miss.sum() / (wanted.sum() or 1)), float((miss / np.maximum(wanted, 1)).max())


def _borrow(
    seed: _Cells, index: pd.Index, wider: pd.Series | pd.DataFrame
) -> tuple[_Cells, pd.Index]:
    """Fill the seed's empty cells from a wider area, and add the cells that it lacks."""
    area, dimensions = _read(wider, "wider"), seed.labels.columns
    if set(area.labels.columns) != set(dimensions):
        raise InputError(
            f"wider: its dimensions are {quoted(area.labels.columns)}. "
            f"Give it those of the seed, {quoted(dimensions)}."
        )
    new = (seed.find(area.labels) < 0) & (area.values > 0)
    labels = pd.concat([seed.labels, area.labels[new]], ignore_index=True)
    counts = np.append(seed.values, np.zeros(new.sum()))
    there, size = np.append(area.values, 0)[area.find(labels)], counts.sum()
    if not there[(counts > 0) | (size == 0)].any():
        raise InputError(
            "wider: it is empty wherever the seed is not. Give an area that includes the seed's, "
            "with the same labels."
        )
    borrowed = np.where(counts > 0, 0, np.minimum(there / there.sum(), 1 / max(size, 1)))
    values = counts * (1 - borrowed.sum()) + borrowed * (size or 1)
    if new.any():
        added = _long(wider).index[new]
        index = index.append(added.reorder_levels(index.names) if added.nlevels > 1 else added)
    return _Cells(seed.name, labels, values), index


def _long(table: pd.Series | pd.DataFrame) -> pd.Series:
    """One row per cell."""
    if isinstance(table, pd.Series):
        return table
    cells = pd.MultiIndex.from_product([table.index, table.columns])
    return pd.Series(table.to_numpy().ravel(), cells)


def _shaped(cells: pd.Series, seed: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
    """Lay fitted cells out as the seed was, with any borrowed labels after its own."""
    if isinstance(seed, pd.Series):
        return cells.rename(seed.name)
    if len(cells) == seed.size:
        return pd.DataFrame(cells.to_numpy().reshape(seed.shape), seed.index, seed.columns)
    (row, rows), (column, columns) = (cells.index.get_level_values(at).factorize() for at in (0, 1))
    wide = np.zeros((len(rows), len(columns)))
    wide[row, column] = cells
    return pd.DataFrame(wide, rows.rename(seed.index.name), columns.rename(seed.columns.name))


def _read(table: object, name: str) -> _Cells:
    if not isinstance(table, pd.Series | pd.DataFrame):
        raise InputError(
            f"{name}: its type is {type(table).__name__}. Give a Series or a DataFrame."
        )
    if isinstance(table, pd.DataFrame) and table.index.nlevels + table.columns.nlevels > 2:
        raise InputError(f"{name}: a DataFrame holds two dimensions. Stack it into a Series.")
    if table.empty:
        raise InputError(f"{name}: it has no cells. Fill it in.")
    cells = _long(table)
    dimensions = list(cells.index.names)
    if None in dimensions or len(set(dimensions)) < len(dimensions):
        raise InputError(
            f"{name}: its dimensions are named {dimensions}. Give each a name of its own, "
            "with rename_axis."
        )
    columns = []
    for level in map(cells.index.get_level_values, dimensions):
        codes, values = pd.factorize(level, use_na_sentinel=False)
        columns.append(np.array([*map(as_label, values)], dtype=object)[codes])
    labels = pd.DataFrame(np.column_stack(columns), columns=dimensions, dtype=object)
    if _numbered([labels], dimensions).max() + 1 < len(labels):
        twice = _named(labels[labels.duplicated()])
        raise InputError(f"{name}: {twice} is there twice. Add the cells up.")
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan, copy=True)
    for at in np.flatnonzero(~np.isfinite(numbers) | (numbers < 0)):
        numbers[at] = number(cells.iloc[at], f"{name}, cell {_named(labels.iloc[[at]])}")
    return _Cells(name, labels, numbers)


def _match(margin: _Cells, seed: pd.DataFrame) -> _Margin:
    dimensions = margin.labels.columns
    if unknown := [name for name in dimensions if name not in seed.columns]:
        raise InputError(
            f"{margin.name}: the seed has no dimension {quoted(unknown)}. "
            f"Name its index after {quoted(seed.columns)}."
        )
    name = f"{margin.name} ({' × '.join(map(str, dimensions))})"
    slot = margin.find(seed)
    if (slot < 0).any():
        raise InputError(
            f"{name}: nothing is given for {_named(seed.loc[slot < 0, dimensions])}, which the "
            "seed has. Spell it the same in both, or add it, with 0 if none is wanted."
        )
    return _Margin(margin._replace(name=name), slot)


def _numbered(tables: list[pd.DataFrame], dimensions: Iterable[Hashable]) -> IntArray:
    """Number the distinct rows of some tables of labels, in the order in which they appear."""
    numbers = np.zeros(sum(map(len, tables)), dtype=np.int64)
    for name in dimensions:
        codes, labels = pd.factorize(np.concatenate([table[name].to_numpy() for table in tables]))
        numbers = pd.factorize(numbers * len(labels) + codes)[0]
    return numbers


def _named(labels: pd.DataFrame) -> str:
    return quoted(map(":".join, labels.drop_duplicates().to_numpy().tolist()))


def _disagreements(margins: list[_Margin], tolerance: float) -> list[str]:
    """Warn of margins whose totals differ, overall or else along the dimensions that they share."""

    def differ(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        return np.abs(one - other) > max(tolerance, _STILL) * np.maximum(one, 1)

    tables = [margin.wanted for margin in margins]
    totals = np.array([table.values.sum() for table in tables])
    if differ(totals, totals[-1]).any():
        sums = (
            f"{total:,.12g} in {table.name}" for table, total in zip(tables, totals, strict=True)
        )
        return [f"The margins' totals disagree: {listing(sums)}. Scale them to one total."]
    warnings = []
    for pair in combinations(tables, 2):
        if shared := [name for name in pair[0].labels if name in pair[1].labels]:
            group, split = _numbered([table.labels for table in pair], shared), len(pair[0].values)
            first = np.bincount(group[:split], pair[0].values, group.max() + 1)
            second = np.bincount(group[split:], pair[1].values, group.max() + 1)
            if (off := differ(first, second)[group]).any():
                labels = pd.concat([table.labels[shared] for table in pair])
                warnings.append(
                    f"The totals of {_named(labels[off])} disagree between {pair[0].name} and "
                    f"{pair[1].name}. Make them the same."
                )
    return warnings


def _out_of_reach(margins: list[_Margin], cells: int) -> list[str]:
    """Warn of wanted cells with no seed, or none that the margins of 0 leave standing."""
    standing = np.all([margin.wanted.values[margin.slot] > 0 for margin in margins], axis=0)
    warnings = []
    for margin in margins:
        name, labels, wanted = margin.wanted
        unseeded = margin.sums(np.ones(cells)) == 0
        emptied = (margin.sums(standing) == 0) & ~unseeded
        for lost, cause in (
            (unseeded, "the seed has none. Merge categories, or give a `wider` seed"),
            (emptied, "another margin is 0 wherever the seed has some. Check those zeros"),
        ):
            if (lost := lost & (wanted > 0)).any():
                warnings.append(
                    f"{name}: {wanted[lost].sum():,.12g} wanted in {_named(labels[lost])}, "
                    f"but {cause}."
                )
    return warnings
