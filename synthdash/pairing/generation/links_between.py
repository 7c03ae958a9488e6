"""Link entities so that the solved tables hold exactly and no pair is linked twice."""

import numpy as np
from numpy.random import Generator
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from synthdash.core.arrays import IntArray
from synthdash.core.errors import InfeasibleError
from synthdash.core.progress import Progress
from synthdash.core.wording import counted, plural
from synthdash.pairing.generation.link_swaps import Entities, LinkSwaps, shuffled_slots
from synthdash.pairing.problem import Problem
from synthdash.pairing.tables import Tables

EXACT_PAIRS = 40_000
"""Up to this many possible pairs, an integer programme settles what swapping could not."""

CHECKED_PAIRS = 900
"""Up to this many, the same programme checks a solution before anything is generated."""

_CURE = "Raise the sizes, lower the highest degrees, or merge small classes."
NO_WAY = f"No way was found to make these links without linking a pair twice. {_CURE}"


def obstacle(problem: Problem, tables: Tables) -> str:
    """Say why the tables force a pair to be linked twice, or give "".

    Counting partners finds most obstacles. Small tables are decided exactly.
    """
    if problem.within:  # its solvers give only the tables of a graph
        return ""
    start = "These tables cannot be generated without linking a pair twice:"
    views = (
        (problem.a, tables.a, problem.b, tables.b, tables.links),
        (problem.b, tables.b, problem.a, tables.a, tables.links.T),
    )
    for side, counts, other, other_counts, links in views:
        partners = other_counts[:, other.degrees > 0].sum(axis=1)
        highest = np.where(counts > 0, side.degrees, 0).max(axis=1)
        reach = (links > 0) @ partners
        room = counts @ np.minimum.outer(side.degrees, partners)
        for i in np.flatnonzero(highest > reach):
            return (
                f'{start} a {side.entity} of class "{side.classes[i]}" has {highest[i]:,} links, '
                f"but can reach only {counted(reach[i], other.entity)}. {_CURE}"
            )
        for i, j in np.argwhere(links > room):
            return (
                f'{start} {plural(side.entity)} of class "{side.classes[i]}" have '
                f"{counted(links[i, j], 'link')} to {plural(other.entity)} of class "
                f'"{other.classes[j]}", who can take {room[i, j]:,} from them. {_CURE}'
            )
        # Gale and Ryser: a partner takes at most one link from each of the k busiest entities.
        order = np.argsort(-side.degrees)
        by_degree = counts.sum(axis=0)[order]
        busiest, needed = by_degree.cumsum(), (by_degree * side.degrees[order]).cumsum()
        offered = np.minimum.outer(busiest, other.degrees) @ other_counts.sum(axis=0)
        for k in np.flatnonzero(needed > offered):
            return (
                f"{start} the {counted(busiest[k], side.entity)} with the most links need "
                f"{needed[k]:,}, and the {plural(other.entity)} can take {offered[k]:,} from "
                f"them. {_CURE}"
            )
    both = ((problem.a, tables.a), (problem.b, tables.b))
    many_to_many = all(counts[:, side.degrees > 1].any() for side, counts in both)
    active_a, active_b = (int(counts[:, side.degrees > 0].sum()) for side, counts in both)
    if many_to_many and active_a * active_b <= CHECKED_PAIRS:
        a, b = (_linked_entities(side.degrees, counts) for side, counts in both)
        if _wire_exactly(a, b, tables.links, np.random.default_rng(0)) is None:
            return f"{start} the classes are too small for these degrees. {_CURE}"
    return ""


def _linked_entities(degrees: IntArray, counts: IntArray) -> Entities:
    classes, columns = (counts * degrees).nonzero()
    repeats = counts[classes, columns]
    return Entities(np.repeat(classes, repeats), np.repeat(degrees[columns], repeats))


def wire(
    a: Entities, b: Entities, links: IntArray, rng: Generator, progress: Progress
) -> tuple[IntArray, IntArray]:
    """Give the two ends of every link, as positions among the entities.

    Each class gives its shuffled slots to its links. Pairs that come up twice are then removed by
    exchanging ends within a class, which changes no degree and no count of links.
    """
    ends = (shuffled_slots(a, links, rng), np.empty(links.sum(), dtype=np.int64))
    # B's slots come column by column, but the links are listed row by row.
    starts = (links.cumsum() - links.ravel()).reshape(links.shape).T.ravel()
    sizes = links.T.ravel()
    by_b = np.repeat(starts - (sizes.cumsum() - sizes), sizes).astype(np.int64, copy=False)
    by_b += np.arange(len(by_b))
    ends[1][by_b] = shuffled_slots(b, links.T, rng)
    if min(a.degrees.max(), b.degrees.max()) <= 1:
        return ends
    if LinkSwaps(a, b, ends, links, by_b, rng).run(progress):
        return ends
    if exact := _wire_exactly(a, b, links, rng):
        return exact
    raise InfeasibleError(NO_WAY)


def _wire_exactly(
    a: Entities, b: Entities, links: IntArray, rng: Generator
) -> tuple[IntArray, IntArray] | None:
    """Decide for each possible pair whether it is linked; None if no way is found."""
    active = np.flatnonzero(a.degrees), np.flatnonzero(b.degrees)
    if len(active[0]) * len(active[1]) <= EXACT_PAIRS:
        i, j = (rng.permutation(ends) for ends in active)
        i, j = np.repeat(i, len(j)), np.tile(j, len(i))
        cell = a.classes[i] * links.shape[1] + b.classes[j]
        rows = np.r_[i, len(a.degrees) + j, len(a.degrees) + len(b.degrees) + cell]
        wanted = np.r_[a.degrees, b.degrees, links.ravel()]
        entries = (np.ones(len(rows)), (rows, np.tile(np.arange(len(i)), 3)))
        matrix = sparse.csc_array(entries, shape=(len(wanted), len(i)))
        found = milp(
            np.zeros(len(i)),
            constraints=LinearConstraint(matrix, wanted, wanted),
            bounds=Bounds(0, 1),
            integrality=1,
            options={"node_limit": 1000},
        )
        if found.x is not None:
            return i[found.x > 0.5], j[found.x > 0.5]
    return None
