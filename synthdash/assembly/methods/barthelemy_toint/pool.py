"""Step 1: the pool of individuals, each attribute from the finest level that can give it."""

from itertools import pairwise

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.tables import Records, Table, sums
from synthdash.assembly.problem import Coded
from synthdash.assembly.reconciliation.attributes import attach, expect, split_rows
from synthdash.assembly.reconciliation.pool import age_seed
from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.progress import Progress
from synthdash.core.streams import stream
from synthdash.numerics.integerize.two_way import round_two_way


def draw_pool(coded: Coded, persons: IntArray, seed: int, progress: Progress) -> Records:
    """Give each zone's `persons` their attributes, one after another.

    An attribute comes from the finest level that crosses it with one already known, where the
    tables are merged by IPF on their frequencies. The zones' own level is rounded. A coarser one
    is drawn from at random, and the draws are then shifted to the zones' margin, if there is one.
    Modalities are contiguous in the natural order of their labels, so number them to choose it.
    Coarser levels than that one only split wide age classes, and fill in ages that it leaves out.
    """
    zones, labels = np.flatnonzero(persons), coded.coder.persons
    pool = Records(zones, {}, persons[zones])
    having = {name: [t for t in coded.tables["persons"] if name in t.columns] for name in labels}
    further = sorted(list(labels)[2:], key=lambda name: min(t.tier for t in having[name]))
    for done, name in enumerate(["age", "sex", *further]):
        progress(done / len(labels))
        weights = age_seed(coded) if name == "age" else np.ones(len(labels[name]))
        tables = _level(pool, name, having[name])
        if tables[-1].tier == 0:
            pool = attach(pool, name, tables, weights, coded.zones, seed)
        else:
            margins = [table for table in having[name] if table.tier == 0]
            pool = _draw(pool, name, tables, margins, weights, coded.zones, seed)
    return pool


def shift(counts: IntArray, wanted: IntArray, possible: BoolArray, rng: Generator) -> IntArray:
    """Move as few persons as will give the columns their `wanted` sums, one column at a time.

    Those who move are drawn at random, first from the rows where their new value is `possible`.

    >>> shift(np.array([[3, 1, 0]]), np.array([1, 1, 2]), np.ones((1, 3), bool), stream(0))
    array([[1, 1, 2]])
    """
    counts, flows = counts.copy(), np.cumsum(counts.sum(axis=0) - wanted)
    upward = [(at, at + 1) for at in np.flatnonzero(flows > 0)]
    downward = [(at + 1, at) for at in np.flatnonzero(flows < 0)[::-1]]
    for old, new in upward + downward:
        number = abs(flows[min(old, new)])
        for rows in (possible[:, new], ~possible[:, new]):
            movable = counts[:, old] * rows
            moved = rng.multivariate_hypergeometric(movable, min(number, movable.sum()))
            counts[:, old] -= moved
            counts[:, new] += moved
            number -= moved.sum()
    return counts


def _level(pool: Records, name: str, tables: list[Table]) -> list[Table]:
    """The tables to take an attribute from, with those of its level last."""
    crossed = [table for table in tables if table.columns.keys() & pool.codes.keys()]
    tier = min(table.tier for table in crossed or tables)
    level = [table for table in tables if table.tier == tier]
    left_out = ~np.any([table.covers(pool) for table in level], axis=0)
    coarser = [table for table in tables if table.tier > tier]
    return [t for t in coarser if name == "age" or (t.covers(pool) & left_out).any()] + level


def _draw(
    pool: Records,
    name: str,
    tables: list[Table],
    margins: list[Table],
    weights: FloatArray,
    zones: list[str],
    seed: int,
) -> Records:
    chances = expect(pool, name, tables, weights)[0] / pool.number[:, None]
    covered = np.any([table.covers(pool) for table in tables], axis=0) | (name == "sex")
    counts = np.zeros((len(chances), len(weights) + 1), dtype=np.int64)
    counts[:, 0], number = pool.number * ~covered, pool.number * covered
    edges = np.searchsorted(pool.zone, np.arange(len(zones) + 1))
    if margins:
        table, column = margins[-1], margins[-1].columns[name]
        order, cells = np.unique(column.codes), table.area * len(weights) + column.codes
        given = sums(cells, table.counts, len(zones) * len(weights)).reshape(len(zones), -1)
    for zone, (start, end) in enumerate(pairwise(edges)):
        rng, own = stream(seed, name, zones[zone]), chances[start:end]
        drawn = rng.multinomial(number[start:end], own / own.sum(axis=1, keepdims=True))
        if margins and given[zone].any():
            wanted = given[None, zone, order] * drawn[:, order].sum() / given[zone].sum()
            whole = round_two_way(wanted, order[None], rng)[0]
            drawn[:, order] = shift(drawn[:, order], whole, own[:, order] > 1e-9, rng)
        counts[start:end, 1:] = drawn
    return split_rows(pool, name, counts, first=-1)
