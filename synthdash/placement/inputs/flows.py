"""The table of flows from zones to destinations."""

from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError

OWN_COLUMNS = ("origin", "destination", "count")


class Flows(NamedTuple):
    """Each row's `origin` and `destination`, as positions among their labels, and its figure."""

    table: Input
    origin: IntArray
    origins: list[str]
    destination: IntArray
    destinations: list[str]
    counts: FloatArray


def flows_of(table: Input) -> Flows:
    """Check `origin`, `destination` and `count`, which may be a share or a percentage."""
    ends = [table.coded(name) for name in OWN_COLUMNS[:2]]
    for name, (_, labels) in zip(OWN_COLUMNS, ends, strict=False):
        if "" in labels:
            table.labels(name)  # which names the empty cell
    count = table.numbers("count", blank=0)
    if not np.any(count):
        raise InputError(f"{table.name}: every flow is 0. Give counts or shares.")
    return Flows(table, *ends[0], *ends[1], count)
