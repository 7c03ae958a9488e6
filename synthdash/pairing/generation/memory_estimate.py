"""Estimate the memory that generating a population takes."""

import pandas as pd

from synthdash.core.arrays import IntArray
from synthdash.pairing.inputs.classes import class_columns
from synthdash.pairing.inputs.existing import Existing
from synthdash.pairing.inputs.sample import Pool, Sample
from synthdash.pairing.problem import Side
from synthdash.pairing.result import Result

Source = Existing | Sample | Pool | None

# Bytes at the peak, as measured. An entity has its id, its class and its degree, besides its cells.
_PER_ENTITY = 24
_PER_LINK = 56
_PER_LINK_WITHIN = 86


def generation_bytes(result: Result, source_a: Source, source_b: Source) -> float:
    """What `generate` adds to the process at its peak, given each side's source of rows."""
    problem, tables = result.problem, result.tables
    needed = _side_bytes(problem.a, tables.a, source_a)
    if problem.within:
        return needed + _PER_LINK_WITHIN * result.links
    return needed + _side_bytes(problem.b, tables.b, source_b) + _PER_LINK * result.links


def _side_bytes(side: Side, counts: IntArray, source: Source) -> float:
    cells = _row_bytes(pd.DataFrame({"class": side.classes}))
    if source is None:
        cells += _row_bytes(class_columns(side.classes))
    elif not isinstance(source, Existing):  # whose rows are in memory already
        sample = source.sample if isinstance(source, Pool) else source
        cells += _row_bytes(sample.records.drop(columns=sample.weight or []))
    return float(counts.sum()) * (_PER_ENTITY + cells)


def _row_bytes(table: pd.DataFrame) -> float:
    """Text is copied with its row where Arrow holds it. Otherwise only a pointer is."""
    return table.memory_usage(index=False).sum() / max(len(table), 1)
