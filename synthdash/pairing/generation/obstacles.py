"""Find out, before any link is made, whether solved tables force a pair to be linked twice."""

import numpy as np

from synthdash.core.arrays import IntArray
from synthdash.core.wording import counted, plural
from synthdash.pairing.generation.link_swaps import Entities
from synthdash.pairing.generation.links_between import CURE, wire_exactly
from synthdash.pairing.problem import Problem
from synthdash.pairing.tables import Tables

CHECKED_PAIRS = 900
"""Up to this many possible pairs, an integer programme decides."""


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
                f"but can reach only {counted(reach[i], other.entity)}. {CURE}"
            )
        for i, j in np.argwhere(links > room):
            return (
                f'{start} {plural(side.entity)} of class "{side.classes[i]}" have '
                f"{counted(links[i, j], 'link')} to {plural(other.entity)} of class "
                f'"{other.classes[j]}", who can take {room[i, j]:,} from them. {CURE}'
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
                f"them. {CURE}"
            )
    both = ((problem.a, tables.a), (problem.b, tables.b))
    many_to_many = all(counts[:, side.degrees > 1].any() for side, counts in both)
    active_a, active_b = (int(counts[:, side.degrees > 0].sum()) for side, counts in both)
    if many_to_many and active_a * active_b <= CHECKED_PAIRS:
        a, b = (_linked_entities(side.degrees, counts) for side, counts in both)
        if wire_exactly(a, b, tables.links, np.random.default_rng(0)) is None:
            return f"{start} the classes are too small for these degrees. {CURE}"
    return ""


def _linked_entities(degrees: IntArray, counts: IntArray) -> Entities:
    classes, columns = (counts * degrees).nonzero()
    repeats = counts[classes, columns]
    return Entities(np.repeat(classes, repeats), np.repeat(degrees[columns], repeats))
