"""Who takes part, which places are open to them, and what is wanted of their trips.

None of this depends on a mean distance, so a model keeps it while that slider moves.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.streams import stream
from synthdash.core.wording import counted, plural, quoted
from synthdash.placement.destinations.capacity import Pool, pools
from synthdash.placement.destinations.flows import WantedFlows, areas_of, wanted_flows
from synthdash.placement.destinations.locations import Locations, Origins
from synthdash.placement.destinations.targets import Target
from synthdash.placement.destinations.trip_table import TripTable, trip_table
from synthdash.placement.homes.points import cells_of, draw_points
from synthdash.placement.inputs import bands, flows, sites
from synthdash.placement.inputs.groups import Grouping, grouping, has_groups
from synthdash.placement.inputs.selection import selected, values_in
from synthdash.placement.problem import Problem

_SPOTS = 100_000
"""About so many points are drawn in all the zones that are destinations."""


class Choice(NamedTuple):
    """Who takes part, the column of groups, and the groups that have their own mean."""

    where: tuple[str, ...] = ()
    by: str = ""
    with_means: tuple[str, ...] = ()
    skips_unlocated: bool = False


@dataclass(frozen=True, eq=False)
class Participants:
    """`taking`, `zone` and `target` are by record. The `targets` lack their means."""

    problem: Problem
    origins: Origins
    locations: Locations
    sites: sites.Sites
    by: str
    site_groups: np.ndarray
    taking: BoolArray
    zone: IntArray
    target: IntArray
    targets: tuple[Target, ...]
    pools: list[Pool]
    flows: WantedFlows | None
    seed: int
    notes: tuple[str, ...]

    @cached_property
    def by_zone(self) -> IntArray:
        """The records in the order in which they are drawn, whichever zone a file has first."""
        return np.argsort(self.zone, kind="stable")

    @cached_property
    def tables(self) -> list[TripTable]:
        """The distances of each pool."""
        return [trip_table(pool, self.target, self.locations.distances) for pool in self.pools]

    @cached_property
    def spots(self) -> FloatArray:
        """For each site, the points that its persons may go to: its own, or some in its zone."""
        shapes, points = self.locations.shapes, self.locations.points
        if shapes is None:
            return points[:, None]
        known = np.flatnonzero(~np.isnan(points[:, 0]))
        each = int(np.clip(_SPOTS // len(known), 10, 1000))
        keys = stream(self.seed, "spots").integers(2**64, size=len(known) * each, dtype=np.uint64)
        cells = cells_of(shapes[known], self.locations.crs)
        spots = np.full((len(points), each, 2), np.nan)
        spots[known] = draw_points(cells, np.arange(len(keys)) // each, keys).reshape(-1, each, 2)
        return spots


def participants(
    problem: Problem, origins: Origins, locations: Locations, choice: Choice, seed: int
) -> Participants:
    """Select the persons, sort them into groups, and find a pool of places for each."""
    people, own, given = problem._people, problem._sites, problem._flows
    assert own is not None
    notes, zone = [*own.notes, *locations.notes], origins.zone[people.home]
    tables: list[tuple[Input, Sequence[str]]] = [(own.table, sites.OWN_COLUMNS)]
    tables += [(given.table, flows.OWN_COLUMNS)] if given else []
    tables += [(problem._bands, bands.OWN_COLUMNS)] if problem._bands else []
    groups = grouping(people, choice.by, tables, notes)
    _check_groups(groups, [table for table, _ in tables], choice, notes)
    site_group, names = groups.of_rows(own.table)
    site_groups = np.array(names, dtype=object)[site_group]
    own.table.refuse_repeats(
        pd.DataFrame(
            {"destination": own.labels} | ({groups.column: site_groups} if any(names) else {})
        ),
        "Give each destination one row, or one for each group and name their column with --by.",
    )
    admits, classes = np.unique(
        groups.members(names, own.table.name, notes), axis=0, return_inverse=True
    )
    person_class, taking = classes.ravel()[groups.codes], selected(people, choice.where)
    if not choice.where and (outside := admits.sum(axis=1)[person_class] == 0).any():
        notes.append(
            f"{own.table.name}: its places are for the {groups.column} {quoted(names)}, so the "
            f"other {counted(outside.sum(), people.noun)} take no part."
        )
        taking &= ~outside
    capacity, going = own.capacity, taking
    if not given:
        capacity, going = _located(problem, origins, locations, taking, choice, notes)
    rng = stream(seed, "places")
    found = pools(np.where(going, person_class, -1), site_group, admits, capacity, zone, rng)
    if not found:
        raise InputError(
            f"{own.table.name}: none of its places is open to the {plural(people.noun)} who take "
            "part. Check the conditions and the groups."
        )
    notes[:0] = _shortage(problem, going, found, groups, own.table.name)
    targets, target = _targets(problem._bands, groups, choice.with_means, notes)
    wanted = None
    if given:
        flow_groups = groups.of_rows(given.table)
        group = np.where(taking, groups.one_of(flow_groups[1], given.table.name, notes), -1)
        areas = areas_of(given, own, origins, locations, problem.outlines)
        wanted = wanted_flows(given, flow_groups, group, zone, origins.zones, areas, own, notes)
        targets, target = [Target()], 0 * target
    return Participants(
        *(problem, origins, locations, own, groups.column, site_groups, taking, zone, target),
        *(tuple(targets), found, wanted, seed, tuple(notes)),
    )


def _check_groups(
    groups: Grouping, tables: Sequence[Input], choice: Choice, notes: list[str]
) -> None:
    if choice.with_means and not groups.column:
        raise InputError(
            f"mean distance: {quoted(choice.with_means)} names a group. Say of which of the "
            "population's columns, with --by."
        )
    if choice.by and not choice.with_means and not any(has_groups(t, choice.by) for t in tables):
        notes.append(
            f'by: "{choice.by}" changes nothing, since no table has a column of that name or '
            '"group", and no group has a mean of its own.'
        )


def _located(
    problem: Problem,
    origins: Origins,
    locations: Locations,
    taking: BoolArray,
    choice: Choice,
    notes: list[str],
) -> tuple[IntArray, BoolArray]:
    """The capacities and the persons that a gravity model can use, as their positions are known."""
    own, distances, people = problem._sites, locations.distances, problem._people
    assert own is not None
    if distances is None:
        return own.capacity, taking
    lost = np.isnan(distances.sites[:, 0]) & (own.capacity > 0)
    adrift = taking & np.isnan(distances.origins[distances.origin, 0])
    causes = []
    if lost.any():
        lack = "outline" if own.points is None else "coordinates"
        causes.append(
            f"{own.table.name}: there {'is' if own.points is None else 'are'} no {lack} for "
            f"{counted(lost.sum(), 'destination')}: {quoted(own.labels[lost])}."
        )
    if adrift.any() and distances.within is not None:
        zones = [origins.zones[at] for at in np.unique(distances.origin[adrift])]
        causes.append(
            f"{people.homes.name}: {counted(adrift.sum(), people.noun)} live in a zone that has "
            f"no outline: {quoted(zones)}."
        )
    if causes and not choice.skips_unlocated:
        raise InputError(
            f"{' '.join(causes)} Give each an outline or x and y, or leave them out with "
            "--without-outline skip."
        )
    notes += [f"{cause} They were left out." for cause in causes]
    if adrift.any() and distances.within is None:
        notes.append(
            f"{people.homes.name}: the home of {counted(adrift.sum(), people.noun)} has no x and "
            "y, so they get no destination."
        )
    return np.where(lost, 0, own.capacity), taking & ~adrift


def _shortage(
    problem: Problem, going: BoolArray, found: list[Pool], groups: Grouping, name: str
) -> list[str]:
    """A warning if some who take part are in no pool."""
    left = going.copy()
    for pool in found:
        left[pool.persons] = False
    if not left.any():
        return []
    values = values_in([groups.labels[at] for at in np.unique(groups.codes[left])])
    whose = f" Their {groups.column} is among {values}." * bool(groups.column)
    return [
        f"{name}: there are too few places. {left.sum():,} of the "
        f"{counted(going.sum(), problem._people.noun)} who take part are left without a "
        f"destination, the same share in every zone.{whose} Add places, or let fewer take part."
    ]


def _targets(
    table: Input | None, groups: Grouping, with_means: Sequence[str], notes: list[str]
) -> tuple[list[Target], IntArray]:
    """A target for each group that has its own and one for the others, and each record's."""
    if table is None:
        targets = {name: Target(name) for name in with_means}
    else:
        codes, names = groups.of_rows(table)
        parts = (Input(table.name, table.cells[codes == at]) for at in range(len(names)))
        targets = {
            name: Target(name, bands=bands.bands_of(part))
            for name, part in zip(names, parts, strict=True)
        }
    targets.setdefault("", Target())
    place = "mean distance" if table is None else table.name
    return [*targets.values()], groups.one_of([*targets], place, notes)
