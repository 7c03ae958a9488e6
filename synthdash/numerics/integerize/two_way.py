"""Round a table at random so that its rows and its columns both keep their sums."""

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.compiled import compiled
from synthdash.numerics.integerize.remainders import split

_ONE = 2**36
"""Remainders are counted in this many parts, so that their sums are exact."""


def round_two_way(table: FloatArray, groups: IntArray, rng: Generator) -> IntArray:
    """Round each cell down or up, without bias (dependent rounding; Gandhi et al. 2006).

    Each row sums to a whole number, and keeps it. `groups` puts each cell in a group, such as
    its column, and each group's sum is itself rounded down or up.

    >>> table, columns = np.full((2, 2), 1.5), np.array([[0, 1], [0, 1]])
    >>> round_two_way(table, columns, np.random.default_rng(0)).sum(axis=0).tolist()
    [3, 3]
    """
    whole, remainders = split(table)
    if not remainders.any():
        return whole
    parts = _in_parts(np.ascontiguousarray(remainders, dtype=float))
    rows, columns = np.nonzero(parts & (_ONE - 1))
    if rows.size:
        used = np.unique(groups[rows, columns], return_inverse=True)[1] + len(table)
        order = rng.permutation(2 * len(rows))
        parts[rows, columns] = _rounded(parts[rows, columns], rows, used, order, rng)
    return whole + parts // _ONE


def round_cells(values: FloatArray, rows: IntArray, columns: IntArray, rng: Generator) -> IntArray:
    """As `round_two_way`, for a sparse table that is given as its cells, sorted by row.

    >>> rows, columns = np.array([0, 0, 1, 1]), np.array([0, 2, 0, 2])
    >>> counts = round_cells(np.full(4, 1.5), rows, columns, np.random.default_rng(0))
    >>> np.bincount(columns, counts).tolist()
    [3.0, 0.0, 3.0]
    """
    parts = (values * _ONE).round().astype(np.int64)
    starts = np.flatnonzero(np.diff(rows, prepend=-1))
    largest = np.repeat(np.maximum.reduceat(parts, starts), np.diff(starts, append=len(rows)))
    found = np.flatnonzero(parts == largest)
    sums = np.add.reduceat(parts, starts)  # what a row is off a whole number by is noise
    parts[found[np.searchsorted(found, starts)]] -= (sums + _ONE // 2) % _ONE - _ONE // 2
    if (left := np.flatnonzero(parts % _ONE)).size:
        order = np.arange(2 * len(left))  # in order, a walk soon comes back to where it has been
        parts[left] = _rounded(parts[left], rows[left], columns[left] + rows[-1] + 1, order, rng)
    return parts // _ONE


def _rounded(
    parts: IntArray, first: IntArray, second: IntArray, order: IntArray, rng: Generator
) -> IntArray:
    """Round cells that each join a `first` node to a `second`. Walks try their ends in `order`."""
    nodes = np.column_stack([first, second]).ravel()
    order, starts = _by_node(nodes, order)
    _round_along_walks(parts, nodes, order, starts, starts[:-1].copy(), rng.random(len(parts)))
    return parts


@compiled
def _in_parts(remainders: FloatArray) -> IntArray:
    """Count the remainders in parts of `_ONE`, scaled so that each row has a whole sum."""
    parts = np.empty(remainders.shape, dtype=np.int64)
    for row in range(len(parts)):
        total = reach = before = 0.0
        for remainder in remainders[row]:
            total += remainder
        scale = np.rint(total) / total if total > 0 else 0.0
        for column in range(len(parts[row])):
            reach += remainders[row, column]
            so_far = np.rint(reach * scale * _ONE)
            parts[row, column], before = so_far - before, so_far
    return parts


@compiled
def _by_node(nodes: IntArray, places: IntArray) -> tuple[IntArray, IntArray]:
    """The `places` in a stable order of their nodes, and where each node's start."""
    starts, order = np.zeros(nodes.max() + 2, dtype=np.int64), np.empty_like(places)
    for node in nodes:
        starts[node] += 1
    for node in range(1, len(starts)):
        starts[node] += starts[node - 1]
    for place in places[::-1]:
        starts[nodes[place]] -= 1
        order[starts[nodes[place]]] = place
    return order, starts


@compiled
def _round_along_walks(
    values: IntArray,
    nodes: IntArray,
    order: IntArray,
    starts: IntArray,
    live: IntArray,
    draws: FloatArray,
) -> None:
    """Walk along fractional cells to a cycle or to both ends of a path, and shift along it.

    Cell `e` joins `nodes[2e]` to `nodes[2e + 1]`; a step of the walk is one of those two places.
    A node's places are `order[starts[n]:starts[n + 1]]`, and those before `live[n]` are whole.
    """
    steps, depth = np.empty_like(live), np.empty_like(live)
    depth[:] = -1
    shifts = 0
    for origin in range(len(live)):
        node, length, turned = origin, 0, False
        while True:
            depth[node], onward = length, -1
            for at in range(live[node], starts[node + 1]):
                place = order[at]
                if values[place >> 1] & (_ONE - 1) == 0:
                    order[at], order[live[node]] = order[live[node]], place
                    live[node] += 1
                elif length == 0 or place != steps[length - 1] ^ 1:
                    onward = place
                    break
            if onward >= 0:
                steps[length], length, node = onward, length + 1, nodes[onward ^ 1]
                if depth[node] < 0:
                    continue
                first = depth[node]
            elif length == 0:
                depth[node] = -1
                if node == origin:
                    break
                node, turned = origin, False
                continue
            elif not turned:  # one end is found: face the other way
                for at in range((length + 1) // 2):
                    steps[at], steps[length - 1 - at] = steps[length - 1 - at] ^ 1, steps[at] ^ 1
                for at in range(length):
                    depth[nodes[steps[at]]] = at
                node, turned = nodes[steps[length - 1] ^ 1], True
                continue
            else:
                first, depth[node] = 0, -1
            _shift(values, steps[first:length], draws[shifts])
            for at in range(first, length):
                depth[nodes[steps[at]]] = -1
            node, length, shifts = nodes[steps[first]], first, shifts + 1
            turned = turned and first > 0


@compiled
def _shift(values: IntArray, steps: IntArray, draw: float) -> None:
    """Add and take away in turn, as far as makes one cell whole, in a direction that is fair."""
    up = down = _ONE
    for step in steps:
        left = (values[step >> 1] if step & 1 else -values[step >> 1]) & (_ONE - 1)
        up, down = min(up, _ONE - left), min(down, left)
    move = up if draw * (up + down) < down else -down
    for step in steps:
        values[step >> 1] += move if step & 1 else -move
