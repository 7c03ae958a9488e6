"""Send persons along given flows. Each origin keeps its shares, as far as the capacities allow."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.errors import InputError
from synthdash.core.geometry.layer import Layer
from synthdash.core.labels import find_column
from synthdash.core.wording import counted, quoted
from synthdash.placement.destinations.capacity import Pool
from synthdash.placement.destinations.locations import (
    Locations,
    Origins,
    containing,
    positions,
    site_outlines,
)
from synthdash.placement.destinations.rounding import Cells, draw_columns, draw_sites
from synthdash.placement.inputs.flows import Flows
from synthdash.placement.inputs.sites import Sites

_EXCHANGE = 'Exchange the two headings, or write "destination" in the corner of a matrix.'


class Areas(NamedTuple):
    """What the flows lead to: the sites themselves, or the zones that they lie in."""

    labels: list[str]
    of_site: IntArray


class WantedFlows(NamedTuple):
    """Flows that are scaled to the persons who take part. A column of the `cells` is an area.

    A row is a group times the number of zones, plus a zone. Each record's `row` may be -1.
    """

    cells: Cells
    row: IntArray
    groups: list[str]
    areas: Areas


def areas_of(
    flows: Flows, sites: Sites, origins: Origins, locations: Locations, layers: Sequence[Layer]
) -> Areas:
    """The sites, or their zones if the flows name more of those."""
    codes, labels = sites.table.coded("destination")
    choices = [Areas(labels, codes)]
    if find_column(sites.table.cells, "zone"):
        choices.append(Areas(*sites.table.coded("zone")[::-1]))
    elif (
        sites.points is not None
        and origins.outlines is not None
        and (zones := site_outlines(layers, flows.destinations, origins.outlines.key))
    ):
        holder = containing(zones, locations.points, locations.crs)
        held, codes = np.unique(holder, return_inverse=True)
        choices.append(Areas(np.array([*zones.zones, ""], dtype=object)[held].tolist(), codes))
    named = [(positions(flows.destinations, one.labels) >= 0)[flows.destination] for one in choices]
    covered = [flows.counts[own].sum() for own in named]
    if not max(covered):
        if (positions(flows.origins, labels) >= 0).all() and (
            positions(flows.destinations, origins.zones) >= 0
        ).any():
            raise InputError(
                f"{flows.table.name}: its origins are the destinations of {sites.table.name}, and "
                f"its destinations are the population's zones. {_EXCHANGE}"
            )
        cure = ", or give the points a column zone" * (sites.points is not None)
        raise InputError(
            f"{flows.table.name}: its destinations, such as {quoted(flows.destinations[:3])}, are "
            f"not those of {sites.table.name}, such as {quoted(labels[:3])}. Use the same "
            f"names{cure}."
        )
    return choices[int(np.argmax(covered))]


def wanted_flows(
    flows: Flows,
    flow_groups: tuple[IntArray, list[str]],
    group: IntArray,
    zone: IntArray,
    zones: list[str],
    areas: Areas,
    sites: Sites,
    notes: list[str],
) -> WantedFlows:
    """Match the flows to the records' `zone` and `group`, which is -1 if they take no part."""
    name, count = flows.table.name, flows.counts
    origin = positions(flows.origins, zones)[flows.origin]
    area = positions(flows.destinations, areas.labels)[flows.destination]
    if (origin[count > 0] < 0).all():
        raise InputError(
            f"{name}: its origins, such as {quoted(flows.origins[:3])}, are not the population's "
            f"zones, such as {quoted(zones[:3])}. Use the same names, or name the zone column."
        )
    are_counts = not (count % 1).any() or abs(count.sum() - (group >= 0).sum()) < 1e-3
    if _are_shares(flows.destination, count) and not (
        are_counts or _are_shares(flows.origin, count)
    ):
        count = count * np.append(np.bincount(areas.of_site, sites.capacity), 0)[area]
        notes.append(f"{name}: read as shares by destination, and multiplied by the capacities.")
    row = np.where(group >= 0, group * len(zones) + zone, -1)
    persons = np.bincount(row + 1, minlength=len(flow_groups[1]) * len(zones) + 1)[1:]
    rows = flow_groups[0] * len(zones) + origin
    is_used = (origin >= 0) & (persons[rows] > 0) & (count > 0)
    if (lost := (origin < 0) & (count > 0)).any():
        names = [flows.origins[at] for at in np.unique(flows.origin[lost])]
        notes.append(
            f"{name}: left out the flows from {counted(len(names), 'origin')} in which the "
            f"population has nobody: {quoted(names)}."
        )
    if (lost := is_used & (area < 0)).any():
        names = [flows.destinations[at] for at in np.unique(flows.destination[lost])]
        notes.append(
            f"{name}: {count[lost].sum() / count[is_used].sum():.1%} of the flows lead to "
            f"{counted(len(names), 'destination')} with no place in {sites.table.name}: "
            f"{quoted(names)}. Those persons go to their origin's other destinations, by their "
            "shares. To keep such flows, add the destination with a capacity."
        )
    is_used &= area >= 0
    keys, cell = np.unique(rows[is_used] * len(areas.labels) + area[is_used], return_inverse=True)
    if repeats := len(cell) - len(keys):
        notes.append(f"{name}: added {counted(repeats, 'row')} to others of the same two ends.")
    rows, columns = np.divmod(keys, len(areas.labels))
    trips = np.bincount(cell, count[is_used], len(keys)).astype(float)
    given = np.bincount(rows, trips, len(persons))
    differ = (given > 0) & (np.abs(given - persons) > 0.5)
    if differ.any() and not (_are_shares(rows, trips) or _are_shares(0 * flows.origin, count)):
        notes.append(
            f"{name}: the flows count {given.sum():,.0f} persons from zones in which "
            f"{persons[given > 0].sum():,} take part, and differ in "
            f"{counted(len(np.unique(np.flatnonzero(differ) % len(zones))), 'zone')}. Each origin "
            "keeps its shares."
        )
        end = positions(flows.destinations, zones)[flows.destination]
        arriving = np.bincount(end + 1, count, len(zones) + 1)[1:]
        if (np.abs(arriving - persons.reshape(-1, len(zones)).sum(axis=0)) < 0.5).all():
            notes.append(
                f"{name}: the flows would agree with the population if they ran the other way, so "
                f"origins and destinations seem to be mixed up. {_EXCHANGE}"
            )
    cells = Cells(rows, columns, trips * (persons[rows] / given[rows]))
    return WantedFlows(cells, row, flow_groups[1], areas)


def follow_flows(pool: Pool, wanted: WantedFlows, rng: Generator) -> tuple[IntArray, IntArray]:
    """The site of each of a pool's persons, and the areas whose flows exceed their places.

    The site is -1 for those whose origin has no flow that leads to a free place.
    """
    area, width = wanted.areas.of_site[pool.sites], len(wanted.areas.labels)
    capacity, own = np.bincount(area, pool.capacity, width), wanted.row[pool.persons]
    kept = (capacity[wanted.cells.columns] > 0) & np.isin(wanted.cells.rows, own)
    site = np.full(len(own), -1)
    if not kept.any():
        return site, np.zeros(0, dtype=np.int64)
    used, rows = np.unique(wanted.cells.rows[kept], return_inverse=True)
    reached, columns = np.unique(wanted.cells.columns[kept], return_inverse=True)
    going = np.flatnonzero(np.isin(own, used))
    row, limits = np.searchsorted(used, own[going]), capacity[reached].astype(float)
    counts, trips = np.bincount(row).astype(float), wanted.cells.trips[kept]
    cells = Cells(rows, columns, trips * (counts / np.bincount(rows, trips))[rows])
    excess = np.bincount(columns, cells.trips) - limits
    if excess.max() > 1e-6:
        cells = cells.scaled(counts, limits, as_limits=limits.sum() != counts.sum())
    column = draw_columns(cells, row, limits, rng)
    seated = column >= 0
    site[going[seated]] = pool.sites[draw_sites(reached[column[seated]], area, pool.capacity, rng)]
    return site, reached[excess >= 1]


def _are_shares(keys: IntArray, counts: FloatArray) -> bool:
    """Whether the counts of every key add up to about 1, or of every key to about 100."""
    sums = np.bincount(keys, counts)
    sums = sums[sums > 0]
    is_whole = not (counts % 1).any()
    return bool((abs(sums - 1) < 0.03).all() or (not is_whole and (abs(sums - 100) < 3).all()))
