"""One run of Algorithm 2 in one zone, and the fall-back for the households that it gives up."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.compositions import CHILD, OTHER, PARTNER, Compositions
from synthdash.assembly.inputs.member_limits import HEAD_CHILD, PARTNER_CHILD
from synthdash.assembly.methods.interface import Built
from synthdash.assembly.methods.member_probabilities import MemberProbabilities, draw
from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.compiled import compiled
from synthdash.core.progress import Progress

_TRIALS_PER_REPORT = 20_000


class Distributions(NamedTuple):
    """The factors of Equation 2 in one zone. Those that depend on no age limit are running sums."""

    heads: FloatArray
    partners: FloatArray
    children: FloatArray
    others: FloatArray
    fits: FloatArray


class _Run(NamedTuple):
    """Each household's `type`, `members` by role, first place in `classes`, and trials so far."""

    type: IntArray
    members: IntArray
    starts: IntArray
    tried: IntArray
    filled: BoolArray
    classes: IntArray
    remaining: IntArray


def distributions(
    chances: MemberProbabilities, zone: int, persons: IntArray, adult: BoolArray
) -> Distributions:
    """No table gives the other adults, so they are those whom the tables' roles leave unused."""
    heads, children, partners = chances.heads[zone], chances.children[zone], chances.partners(zone)
    rest = persons - heads.sum(axis=0) - children.sum(axis=0)
    others = chances.unpaired(zone, rest) + 0.01 * persons * adult
    return Distributions(
        heads.cumsum(axis=1), partners.cumsum(axis=2), children, others.cumsum(), chances.fits
    )


def fill(
    kinds: Compositions,
    plan: IntArray,
    persons: IntArray,
    tables: Distributions,
    trials: int,
    rng: Generator,
    progress: Progress,
) -> Built:
    """Try the planned households in random order, then put whoever remains in those that failed.

    The plan has no more places than there are `persons`, who are counted by class.
    """
    composition = rng.permutation(np.arange(len(plan)).repeat(plan))
    size, count = kinds.size[composition], len(composition)
    run = _Run(
        type=kinds.type[composition],
        members=kinds.members[composition],
        starts=size.cumsum() - size,
        tried=np.zeros(count, dtype=np.int64),
        filled=np.zeros(count, dtype=bool),
        classes=np.empty(size.sum(), dtype=np.int64),
        remaining=persons.copy(),
    )
    waiting = np.arange(count)
    while waiting.size:
        progress(1 - len(waiting) / count)
        waiting = waiting[: _try_households(run, tables, waiting, trials, rng)]
    empty = ~run.filled.repeat(size)
    rest = rng.permutation(np.arange(len(persons)).repeat(run.remaining))
    run.classes[empty] = rest[: empty.sum()]
    return Built(composition, ~run.filled, run.classes.astype(np.int16))


@compiled
def _try_households(
    run: _Run, tables: Distributions, waiting: IntArray, trials: int, rng: Generator
) -> int:
    """Make some trials. Those still `waiting` are moved to its front, and counted."""
    types, members, starts, tried, filled, classes, remaining = run
    heads, partners, children, others, fits = tables
    count, within_limits = len(waiting), np.empty_like(others)
    for _ in range(_TRIALS_PER_REPORT):
        if count == 0:
            break
        at = int(rng.random() * count)
        home = waiting[at]
        kind, first, parents = types[home], starts[home], 1 + members[home, PARTNER]
        family = parents + members[home, CHILD]
        size, found = family + members[home, OTHER], 0
        while found < size:
            if found == 0:
                weights = heads[kind]
            elif found < parents:
                weights = partners[kind, classes[first]]
            elif found >= family:
                weights = others
            else:
                weights = within_limits
                if found == parents:
                    total, head, partner = 0.0, classes[first], classes[first + parents - 1]
                    for child in range(len(others)):
                        weight = children[kind, child] * fits[HEAD_CHILD, head, child]
                        total += weight * (
                            fits[PARTNER_CHILD, partner, child] if parents > 1 else 1
                        )
                        within_limits[child] = total
            person = draw(weights, rng)
            if person < 0 or remaining[person] == 0:
                break
            remaining[person] -= 1
            classes[first + found] = person
            found += 1
        tried[home] += 1
        filled[home] = found == size
        if found < size:
            for place in range(first, first + found):
                remaining[classes[place]] += 1
        if found == size or tried[home] == trials:
            count -= 1
            waiting[at] = waiting[count]
    return count
