"""Turn published counts, percentages or rounded shares into shares of each row."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.core.errors import InputError
from synthdash.core.wording import counted


class Shares(NamedTuple):
    """The shares, how far rounding may have moved one, and each row's total if it was counted."""

    values: FloatArray
    rounding: float
    totals: FloatArray | None


def as_shares(
    figures: FloatArray,
    categories: Sequence[str],
    kind: str,
    place: Callable[[int], str],
    notes: list[str],
) -> Shares:
    """`kind` is the name of a long table's column of figures. Without it, row sums tell.

    >>> as_shares(np.array([[30.0, 10.0]]), "ab", "count", str, []).values.tolist()
    [[0.75, 0.25]]
    """
    if len(negative := np.argwhere(figures < 0)):
        row, column = negative[0]
        raise InputError(
            f'{place(row)}, "{categories[column]}": {figures[row, column]:g} is negative. '
            "Write a count or a share of 0 or more."
        )
    known = ~np.isnan(figures)
    sums, complete = np.nansum(figures, axis=1), known.all(axis=1)
    exact = (d for d in range(7) if np.allclose(figures.round(d), figures, 0, 1e-9, True))
    half = 0.5 * 10.0 ** -next(exact, 7)
    whole = 1.0 if np.median(sums[sums > 0] if sums.any() else 1) < 2 else 100.0
    margin = min(half * len(categories), 0.05 * whole) + 1e-9
    off = np.where(complete, np.abs(sums - whole), sums - whole) > margin
    declared = kind in ("share", "percent")
    if not declared and (kind == "count" or off.mean() > 0.4):
        if len(partial := np.flatnonzero(known.any(axis=1) & ~complete)):
            notes.append(
                f"{place(partial[0])}: a count is blank, so the row's shares are unknown. "
                f"Skipped {counted(len(partial), 'such row')}. Write 0 where there is nobody."
            )
        totals = np.where(complete & (sums > 0), sums, np.nan)
        return Shares(figures / totals[:, None], 0.0, totals)
    if off.any():
        row = int(off.argmax())
        fault = f"{place(row)}: the shares add up to {sums[row]:g}, not {whole:g}."
        if declared or np.isnan(figures[off]).any():
            raise InputError(f"{fault} Correct them, or add the category that is missing.")
        notes.append(f"{fault} Rescaled {counted(int(off.sum()), 'such row')}.")
    elif rounded := int(np.sum(complete & ~np.isclose(sums, whole))):
        notes.append(
            f"The rounded shares of {counted(rounded, 'row')} were rescaled to add up to {whole:g}."
        )
    totals = np.where(complete, np.where(sums > 0, sums, np.nan), np.maximum(sums, whole))
    return Shares(figures / totals[:, None], min(half / whole, 0.05), None)
