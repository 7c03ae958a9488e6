"""Turn quantiles into constraints on the share below a cut, with care for those that are tied."""

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.enrichment.methods.interface import Task
from synthdash.enrichment.methods.softmax import Constraints


def quantile_atoms(task: Task) -> FloatArray:
    """The values that many households must share: tied quantiles, or ones on a limit."""
    values = task.values
    tied = values[:, 1:][values[:, 1:] == np.fmax.accumulate(values, axis=1)[:, :-1]]
    return np.unique(np.r_[tied, values[(values == task.lowest) | (values == task.ceiling)]])


def quantile_cuts(
    values: FloatArray, levels: FloatArray, grid: FloatArray, atoms: FloatArray
) -> Constraints:
    """One constraint per quantile. One on an atom only brackets the shares on either side."""
    row, column = np.nonzero(~np.isnan(values))
    value, level = values[row, column], levels[column]
    starts, ends = np.diff(row, prepend=-1) > 0, np.diff(row, append=len(values)) > 0
    before = np.where(starts, 0, np.roll(level, 1))
    after = np.where(ends, 1, np.roll(level, -1))
    cut, atom = np.searchsorted(grid, value), np.isin(value, atoms)
    first = atom & (starts | (value != np.roll(value, 1))) & (cut > 0)
    last = atom & (ends | (value != np.roll(value, -1))) & ((cut + 2 < len(grid)) | (cut == 0))
    kinds = [
        (~atom, cut, level, 0 * level),
        (first, cut, (before + level) / 2, (level - before) / 2),
        (last, cut + 1, (level + after) / 2, (after - level) / 2),
    ]
    parts = [[field[chosen] for field in (row, column, *fields)] for chosen, *fields in kinds]
    fields = [np.concatenate(pieces) for pieces in zip(*parts, strict=True)]
    order = np.argsort(fields[0], kind="stable")
    return Constraints(*(field[order] for field in fields))
