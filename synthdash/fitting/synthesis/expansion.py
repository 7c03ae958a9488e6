"""From fitted weights to the list of the sampled units that each zone copies."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.progress import Progress, part
from synthdash.core.stages import Arrays, Lazy, Spread, Stage
from synthdash.core.streams import stream
from synthdash.fitting.fitters.block import add_up
from synthdash.fitting.preparation import resources
from synthdash.fitting.preparation.partition import Partition
from synthdash.fitting.preparation.zone_sizes import whole_sizes
from synthdash.fitting.weighting.weights import Weighting, meets
from synthdash.numerics.integerize.task import Integerizer, Task

_UNIT_COST = 20
"""How much more a household's miss costs than a person's, which are larger and more numerous."""

_LEAST_SLACK = 0.75
"""A whole count must be met. A table of fractions can seldom have each at its nearest."""

_SLACK = 0.1
"""The share of an estimate's standard error that rounding may add to its miss."""

_CORRECTING_ROUNDS = 3
"""How many blocks under each shared control are rounded last, to make up for the others."""


class Copies(NamedTuple):
    """Block by block, the sampled unit behind each copy; and each zone's number of copies."""

    records: Sequence[np.ndarray]
    sizes: IntArray
    obtained: FloatArray


class _Given(NamedTuple):
    """A block's number and weights, and its zones' `sums` of weights and whole `sizes`.

    `initial_error` is the error that other blocks have left in each shared control that this
    one is to correct, and NaN for the others.
    """

    at: int
    weights: FloatArray
    sums: FloatArray
    sizes: IntArray
    initial_error: FloatArray


def draw_copies(
    weighting: Weighting, integerizer: Integerizer, seed: int, spread: Spread, progress: Progress
) -> Copies:
    """Round each block's weights, spread the counts over the records, and count the controls."""
    partition, groups = weighting.partition, weighting.partition.groups
    resources.require_for_copies(partition)
    sums = np.maximum(weighting.counts[:, 0], 0)
    sizes = whole_sizes(sums, weighting.sizes, weighting.coded.geography.within)
    counted, places = weighting.counts.copy(), {}
    # A shared control aims at its count if the weights meet it, and else at what they give.
    fitted, wanted = partition.targets.add_up(counted), partition.targets.goals.wanted
    aim = np.where(meets(fitted, wanted), wanted, fitted)
    work, done = partial(_draw, partition, integerizer, seed), 0.0

    def given(blocks: IntArray, initial_error: FloatArray, row: int) -> _Given:
        at, zones = int(blocks[row]), groups[blocks[row]]
        return _Given(
            at, weighting.fitted.weights[at][0], sums[zones], sizes[zones], initial_error[row]
        )

    for turn, blocks in enumerate(_rounds(partition)):
        initial_error = _initial_errors(partition, counted, aim, blocks, correcting=turn > 0)
        tasks = Lazy(len(blocks), partial(given, blocks, initial_error))
        costs = partition.costs[blocks]
        report = part(progress, done, done := min(done + costs.sum() / partition.costs.sum(), 1))
        found = spread(Stage(f"copies {turn}", work, tasks, costs), report)
        for row, (at, (_, counts)) in enumerate(zip(blocks.tolist(), found, strict=True)):
            counted[groups[at]], places[at] = counts, (found, row)
    records = Lazy(len(groups), lambda at: places[at][0][places[at][1]][0])
    return Copies(records, sizes, weighting.obtained(counted))


def _rounds(partition: Partition) -> list[IntArray]:
    """The blocks to round in each turn. Later turns have one block under each shared zone."""
    size = np.array([partition.size[zones].sum() for zones in partition.groups])
    waiting, turns = np.argsort(-size, kind="stable"), []
    for _, starts in partition.shared_tiers[::-1]:
        for _ in range(_CORRECTING_ROUNDS):
            zone = np.searchsorted(starts, waiting, side="right")
            largest = np.unique(zone, return_index=True)[1]
            turns.append(np.sort(waiting[largest]))
            waiting = np.delete(waiting, largest)
    return [blocks for blocks in (np.sort(waiting), *turns[::-1]) if len(blocks)]


def _initial_errors(
    partition: Partition, counts: FloatArray, aim: FloatArray, blocks: IntArray, correcting: bool
) -> FloatArray:
    """By block and shared category, the error so far, if no other of the `blocks` shares it."""
    slots, errors = partition.shared_slots[blocks], partition.targets.add_up(counts) - aim
    alone = add_up(slots, np.ones(slots.shape), len(aim))[slots] == 1
    return np.where(alone & (slots >= 0) & correcting, errors[slots], np.nan)


def _draw(
    partition: Partition, integerizer: Integerizer, seed: int, given: _Given, progress: Progress
) -> Arrays:
    """One block's copies, and what those of each zone count towards each category."""
    coded, pool, block = partition.coded, partition.pool, partition.block(given.at)
    zones, task = block.zones.tolist(), _task(partition, given)
    streams = [stream(seed, "zone", label) for label in coded.geography.labels[0].take(zones)]
    counts = integerizer(task, streams, progress)
    if block.caps is None:
        copies = [
            pool.copies(zone, counts[row, served], task.weights[row, served], streams[row])
            for row, zone in enumerate(zones)
            for served in [block.served(row)]
        ]
    else:
        copies = pool.copies_together(zones[0], counts, task.weights, streams[0])
    counted = [_counted(coded.incidence, own) for own in copies]
    return np.concatenate(copies, dtype=np.int32), np.array(counted, dtype=float)


def _counted(incidence: np.ndarray, copies: IntArray) -> np.ndarray:
    if len(copies) > incidence.shape[1]:  # each record's number of copies takes less memory
        return incidence @ np.bincount(copies, minlength=incidence.shape[1])
    return incidence.take(copies, axis=1).sum(axis=1)


def _task(partition: Partition, given: _Given) -> Task:
    """The block's own controls, then one for each shared category."""
    block, targets, weights = partition.block(given.at), partition.targets, given.weights
    if weights.min() < 0:  # the result warns of it
        weights = np.maximum(weights, 0)
        weights *= (given.sums / np.maximum(weights.sum(axis=1), 1e-300))[:, None]
    shared, own = partition.shared_slots[given.at], len(block.wanted)
    controls, slots = np.append(partition.own_controls(given.at), shared), block.slots.copy()
    slots[:, block.shared] = np.where(shared >= 0, own + np.arange(len(shared)), -1)
    importance, error = targets.importance[controls], targets.error[controls]
    least = importance.min(initial=np.inf, where=targets.goals.rank[controls] > 0)
    # Rounding misses by a unit or two, so importance counts for less here than in the fit.
    cost = np.sqrt(np.clip(importance / least, 1, 1e4))
    of_units = slots[:, [c.level == block.categories[0].level for c in block.categories]]
    cost[of_units[of_units >= 0]] *= _UNIT_COST
    cost[:own][~meets(block.step(weights).obtained, block.wanted) & (error[:own] == 0)] /= 4
    slack = np.maximum(_SLACK * error, _LEAST_SLACK)
    cost *= (_LEAST_SLACK / slack) ** 2 * np.where(error > 0, 0.01, 1)
    left_to_others = np.append(np.zeros(own, dtype=bool), np.isnan(given.initial_error))
    cost[left_to_others] *= 0.01
    slack[left_to_others] = np.inf
    initial_error = np.append(np.zeros(own), np.nan_to_num(given.initial_error))
    return Task(
        weights, given.sizes, block.incidence, slots, cost, slack, initial_error, block.caps
    )
