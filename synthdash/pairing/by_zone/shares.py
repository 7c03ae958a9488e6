"""Give each zone its part of the tables that are known only for the whole region.

The region's pairing table cannot serve a zone as it stands, since a zone without houses has no
links to houses. So each cell of it is divided among the zones, to suit the entities that they have.
"""

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.numerics.integerize.largest_remainders import largest_remainders
from synthdash.numerics.ipf import TINY, scale_two_way
from synthdash.pairing.inputs.zones import Zones, stacked
from synthdash.pairing.problem import Problem, Side
from synthdash.pairing.tables import Tables, wanted_tables

PASSES, TOLERANCE = 300, 1e-6
"""Scaling stops after so many passes, or when no factor differs from 1 by more than this."""

TRACE = 1e-6
"""The part of its wanted count that is added to a solved cell, so that none is lost for good."""


def normalised(table: FloatArray, axis: int | tuple[int, ...]) -> FloatArray:
    """Shares that sum to 1 along `axis`, or that stay 0."""
    totals = table.sum(axis=axis, keepdims=True)
    return np.divide(table, totals, out=np.zeros(table.shape), where=totals > 0)


def share_out(problem: Problem, zones: Zones, region: Tables) -> tuple[Tables, Tables]:
    """What each zone wants, and its part of the `region`'s solution. Both have an axis of zones.

    The three tables of a part agree with each other, unless the zone's two sides cannot.
    """
    inputs, counts, parts = wanted_tables(problem), {}, {}
    degrees = {key: _degrees(side, zones, key) for key, side in problem.sides.items()}
    for key, side in problem.sides.items():
        if given := getattr(zones, key):
            counts[key] = _class_counts(side, stacked(given, zones.labels))
            sizes = getattr(region, key).sum(axis=1)
            parts[key] = _class_parts(counts[key], sizes, f"size_{key}" in problem.hard)

    fitted = None
    if len(parts) == 2:
        fitted = _fitted(problem, region, parts, degrees)
        links = fitted.links
    elif parts:
        [(key, part)] = parts.items()
        links = np.expand_dims(part, 2 if key == "a" else 1) * (inputs.links + region.links)
    else:
        links = np.zeros((len(zones.labels), *inputs.links.shape))
    if zones.links:
        own = stacked(zones.links, zones.labels) * (problem.pairing_probabilities > 0)
        has_own = own.any(axis=(1, 2), keepdims=True)
        links = np.where(has_own, own, normalised(links, 0) * inputs.links)
    link_parts = normalised(links, 0)

    for (key, side), axis in zip(problem.sides.items(), (2, 1), strict=True):
        if key not in parts:  # its entities go where their links are
            ends = (link_parts * region.links).sum(axis=axis)
            everywhere = ends.sum(axis=1, keepdims=True) + TINY
            parts[key] = normalised(np.where(ends.any(axis=0), ends, everywhere), 0)
            size = getattr(region, key).sum() if f"freq_{key}" in problem.hard else side.size
            counts[key] = parts[key] * size * side.frequencies
    a, b = (counts[key][:, :, None] * degrees[key] for key in "ab")
    wanted = Tables(a, b, links if zones.links else link_parts * inputs.links)
    a, b = (parts[key][:, :, None] * getattr(region, key) for key in "ab")
    return wanted, fitted or Tables(a, b, link_parts * region.links)


def _class_counts(side: Side, given: FloatArray) -> FloatArray:
    """Counts by zone and class that add up to the side's, with a whole number in each zone."""
    if side.fixed:
        return given
    counts = normalised(given, 0) * side.size * side.frequencies
    return normalised(counts, 1) * largest_remainders(counts.sum(axis=1), side.size)[:, None]


def _class_parts(counts: FloatArray, solved: IntArray, keep_sizes: bool) -> FloatArray:
    """Each zone's part of each class, once the region's classes have their `solved` sizes."""
    table = counts.copy()
    if keep_sizes and np.abs(counts.sum(axis=0) - solved).max() > TOLERANCE:
        scale_two_way(table, counts.sum(axis=1), solved, PASSES)
    return normalised(table, 0)


def _degrees(side: Side, zones: Zones, key: str) -> FloatArray:
    """Each zone's degree probabilities: its own where it has any, or else the region's."""
    usual = side.degree_probabilities
    if not (given := getattr(zones, f"degrees_{key}")):
        return np.broadcast_to(usual, (len(zones.labels), *usual.shape))
    own = normalised(stacked(given, zones.labels) * (usual > 0), 2)
    return np.where(own.any(axis=2, keepdims=True), own, usual)


def _fitted(
    problem: Problem, region: Tables, parts: dict[str, FloatArray], degrees: dict[str, FloatArray]
) -> Tables:
    """Tables by zone whose links suit both sides' entities there, and add up to the region's.

    This is iterative proportional fitting, in which degrees that are not hard can shift too.
    """
    entities = {}
    for key, side in problem.populations.items():
        solved = getattr(region, key) + TRACE * side.degree_probabilities
        own = degrees[key] if f"degree_{key}" in problem.by_zone else normalised(solved, 1)
        entities[key] = (parts[key] * solved.sum(axis=1))[:, :, None] * own
    ends = [table @ problem.sides[key].degrees for key, table in entities.items()]
    target = region.links + TRACE * problem.pairing_probabilities
    links = normalised(np.sqrt(ends[0][:, :, None] * ends[-1][:, None, :]), 0) * target
    for _ in range(PASSES):
        totals = links.sum(axis=0)
        factors = ((target / target.sum() * totals.sum() + TINY) / (totals + TINY)).clip(0.5, 2)
        links *= factors
        change = np.abs(factors - 1)[totals > 1e-3].max(initial=0)
        for (key, table), axis in zip(entities.items(), (2, 1), strict=False):
            can_shift = f"degree_{key}" not in problem.hard
            steps = _meet(table, problem.sides[key].degrees, links.sum(axis=axis), can_shift)
            if problem.within:
                links *= np.exp(-steps / 2)[:, :, None] * np.exp(-steps / 2)[:, None, :]
            else:
                links *= np.expand_dims(np.exp(-steps), axis)
            change = max(change, np.abs(steps).max())
        links = np.where(links > 0, links.clip(min=1e-50), 0)
        if change < TOLERANCE:
            break
    return Tables(entities["a"], entities.get("b", entities["a"]), links)


def _meet(
    entities: FloatArray, degrees: IntArray, links: FloatArray, can_shift: bool
) -> FloatArray:
    """Take one Newton step that brings each class's link ends and its links together.

    The `entities` are shifted between degrees in place. The result is the logarithm of the factor
    by which the links are to be divided.
    """
    sizes, ends = entities.sum(axis=2, keepdims=True), entities @ degrees
    gaps = degrees - ends[:, :, None] / (sizes + TINY)
    spread = can_shift * (entities * gaps**2).sum(axis=2) / (ends + TINY)
    steps = (np.log((links + TINY) / (ends + TINY)) / (1 + spread)).clip(-1, 1)
    steps[(links == 0) | (ends == 0)] = 0
    if can_shift:
        entities[:] = sizes * normalised(
            entities * np.exp((steps[:, :, None] * gaps).clip(-2, 2)), 2
        )
    return steps
