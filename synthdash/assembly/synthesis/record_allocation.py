"""Allocate counted records to the places that need one, without replacement."""

from collections.abc import Sequence

import numpy as np

from synthdash.assembly.inputs.tables import Records
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.compiled import compiled
from synthdash.core.streams import stream


def allocate_records(
    records: Records,
    keys: IntArray,
    attributes: list[str],
    wanted: Sequence[tuple[str, np.ndarray, np.ndarray]],
    seed: int,
) -> IntArray:
    """Give each place a row that has the key it wants. The rows are sorted by zone and key.

    `wanted` has each zone's label, its places' keys, and their groups. No table says how the
    `attributes` go with the groups, so each group gets its even share of them. A random draw would
    add its own noise to that of the truth.
    """
    values, count = np.empty((len(keys), len(attributes)), dtype=np.int64), 0
    for at, name in enumerate(attributes):
        values[:, at] = count + 1 + records.codes[name]
        count += 2 + records.codes[name].max(initial=0)
    edges, found = np.searchsorted(records.zone, np.arange(len(wanted) + 1)), []
    for (zone, needs, groups), start, end in zip(wanted, edges, edges[1:], strict=False):
        rng, own = stream(seed, "handout", *attributes, zone), slice(start, end)
        order = rng.permutation(len(needs))
        order = order[np.argsort(needs[order].astype(np.int16), kind="stable")]
        deficit = rng.random((int(groups.max(initial=0)) + 1, count)) / 2
        rows, left = np.empty(len(needs), dtype=np.int32), records.number[own].astype(np.int64)
        places = (np.asarray(column[order], dtype=np.int64) for column in (needs, groups))
        rows[order] = start + (taken := _take(keys[own], left, values[own], deficit, *places))
        if (taken < 0).any():
            raise AssertionError(f"The method used someone whom zone {zone} does not have.")
        found.append(rows)
    return np.concatenate(found)


@compiled
def _take(
    keys: IntArray,
    left: IntArray,
    values: IntArray,
    deficit: FloatArray,
    needs: IntArray,
    groups: IntArray,
) -> IntArray:
    """Each place takes the row with the largest `deficit` in its group, or -1 if none is `left`."""
    taken, first, end, remaining = np.empty_like(needs), 0, 0, 0
    for place in range(len(needs)):
        if place == 0 or needs[place] != needs[place - 1]:
            first, remaining = end, 0
            while end < len(keys) and keys[end] <= needs[place]:
                if keys[end] < needs[place]:
                    first += 1
                else:
                    remaining += left[end]
                end += 1
        group, best, most = groups[place], -1, -np.inf
        for row in range(first, end):
            for at in range(values.shape[1]):
                deficit[group, values[row, at]] += left[row] / max(remaining, 1)
        for row in range(first, end):
            due = 0.0
            for at in range(values.shape[1]):
                due += deficit[group, values[row, at]]
            if left[row] > 0 and due > most:
                best, most = row, due
        taken[place] = best
        if best >= 0:
            left[best], remaining = left[best] - 1, remaining - 1
            for at in range(values.shape[1]):
                deficit[group, values[best, at]] -= 1
    return taken
