"""Turn what a user typed into clean arrays, or say which cell is wrong."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.checks import number
from synthdash.core.errors import InputError
from synthdash.core.wording import counted, quoted


def items(values: Any, place: str) -> list[Any]:
    """Read a list with at least one item."""
    if isinstance(values, str | Mapping) or not np.iterable(values):
        raise InputError(f"{place}: expected a list in [brackets], found {str(values)[:40]!r}.")
    found = list(values)
    if not found:
        raise InputError(f"{place}: it is empty. Give at least one entry.")
    return found


def distinct(labels: Sequence[object], place: str) -> None:
    """Refuse labels that appear twice."""
    if twice := [label for label, count in Counter(labels).items() if count > 1]:
        raise InputError(f"{place}: {quoted(twice)} is listed twice. Merge or rename one.")


def aligned(values: Any, labels: Sequence[str], place: str, kind: str) -> list[Any]:
    """Give one entry per label: by label if `values` has labels, else by position."""
    if isinstance(values, pd.DataFrame):
        pairs = list(values.iterrows())
    elif isinstance(values, Mapping | pd.Series):
        pairs = list(values.items())
    else:
        entries = items(values, place)
        if len(entries) != len(labels):
            missing = f" (none for {quoted(labels[len(entries) :])})"
            raise InputError(
                f"{place}: {counted(len(entries), 'entry')} for {counted(len(labels), kind)}"
                f"{missing if len(entries) < len(labels) else ''}. "
                f"Give one per {kind}, in the order {quoted(labels)}."
            )
        return entries
    keys = [str(key).strip() for key, _ in pairs]
    distinct(keys, place)
    by_label = {key: value for key, (_, value) in zip(keys, pairs, strict=True)}
    if unknown := sorted(set(keys).difference(labels)):
        raise InputError(f"{place}: {quoted(unknown)} is not a {kind}. Use {quoted(labels)}.")
    if absent := [label for label in labels if label not in by_label]:
        raise InputError(f"{place}: nothing is given for {kind} {quoted(absent)}. Add it.")
    return [by_label[label] for label in labels]


def vector(values: Any, labels: Sequence[str], place: str, kind: str) -> FloatArray:
    """Read one number per label."""
    if _is_clean(values, (len(labels),)):
        return values.copy()
    entries = zip(labels, aligned(values, labels, place, kind), strict=True)
    return np.array([number(value, f'{place}, {kind} "{label}"') for label, value in entries])


def matrix(
    values: Any, rows: Sequence[str], columns: Sequence[str], place: str, kind: str
) -> FloatArray:
    """Read one row per class, with one number per column. A column is a `kind`."""
    if _is_clean(values, (len(rows), len(columns))):
        return values.copy()
    entries = zip(rows, aligned(values, rows, place, "class"), strict=True)
    return np.array([vector(row, columns, f'{place}, row "{at}"', kind) for at, row in entries])


def allowance(cells: int) -> float:
    """How far from 1 rounding can take the sum of so many shares.

    A cell printed with two decimals is off by 0.005 at most. The allowance is that much per
    cell, but no less than 0.02 and no more than 0.05.
    """
    return float(np.clip(0.005 * cells, 0.02, 0.05)) + 1e-12


def normalised(shares: FloatArray, place: str, notes: list[str]) -> FloatArray:
    """Scale shares to sum to 1, with a note, if rounding can explain their sum."""
    total = float(shares.sum())
    if total == 0:
        raise InputError(f"{place}: every value is 0. Give shares that sum to 1.")
    if abs(total - 1) > allowance(shares.size):
        cure = "Divide them by 100" if abs(total - 100) < 5 else "Correct or rescale them"
        raise InputError(f"{place}: the values sum to {total:.6g}, not to 1. {cure}.")
    if abs(total - 1) > 1e-9:
        notes.append(f"{place}: the values summed to {total:.10g} and were normalised to 1.")
    return shares if abs(total - 1) < 1e-14 else shares / total


def symmetric(table: FloatArray, labels: Sequence[str], place: str, notes: list[str]) -> FloatArray:
    """Give each cell and its mirror image their mean, with a note if they differed."""
    gaps = np.abs(table - table.T)
    if gaps.max() > 1e-9:
        i, j = divmod(int(gaps.argmax()), len(gaps))
        notes.append(
            f"{place}: links within one population have no direction, so each cell was averaged "
            f'with its mirror image. Row "{labels[i]}" had {table[i, j]:.4g} for "{labels[j]}", '
            f"and the reverse was {table[j, i]:.4g}."
        )
    return (table + table.T) / 2


def _is_clean(values: object, shape: tuple[int, ...]) -> bool:
    return (
        isinstance(values, np.ndarray)
        and values.dtype == np.float64
        and values.shape == shape
        and bool((np.isfinite(values) & (values >= 0)).all())
    )
