"""Give each person who takes part a destination."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.errors import InputError
from synthdash.core.progress import Progress, part, silent
from synthdash.core.streams import stream
from synthdash.core.threads import one_thread
from synthdash.core.wording import counted, quoted
from synthdash.placement.destinations.assignment import Assignment
from synthdash.placement.destinations.capacity import Pool
from synthdash.placement.destinations.decay import USUAL_EXPONENT
from synthdash.placement.destinations.flows import WantedFlows, follow_flows
from synthdash.placement.destinations.gravity import Gravity, calibrate, extreme_means
from synthdash.placement.destinations.participants import Participants
from synthdash.placement.destinations.rounding import draw_from_gravity, draw_sites
from synthdash.placement.destinations.swaps import move_towards, swap_towards
from synthdash.placement.destinations.targets import TOLERANCE, Target
from synthdash.placement.destinations.trip_table import TripTable, trip_table


def assign(
    who: Participants,
    means: Mapping[str, float],
    decay: str,
    seed: int,
    progress: Progress = silent,
) -> Assignment:
    """Follow the flows if there are any, else the bands, and else the `means` in km.

    Those are by group, with "" for everyone else.
    """
    rng, notes, problem = stream(seed, "destinations"), list[str](), who.problem
    site, targets, model = np.full(len(who.taking), -1), who.targets, None
    given = [key for key in ("flows", "bands") if getattr(problem, key) is not None]
    if unused := [*given, *["mean distance"] * bool(means)][1:]:
        notes.append(
            f"The {given[0]} decide the trips, so the {' and the '.join(unused)} had no part."
        )
    if not given:
        targets = tuple(target._replace(mean=means.get(target.group)) for target in targets)
    with one_thread():
        if who.flows is not None:
            _along_flows(who, who.flows, site, rng, notes, progress)
            km = _lengths(who, site)
        else:
            _require_distances(who, targets)
            model = _by_gravity(who.tables, targets, decay, site, rng, part(progress, 0, 0.8))
            km = _lengths(who, site)
            _swap(who, targets, site, km, rng)
            notes += _gravity_notes(who, targets, model, decay, km, part(progress, 0.9, 1))
    rates = {} if model is None else dict(zip((t.group for t in targets), model.rates, strict=True))
    return Assignment(who, targets, site, km, model.decay if model else decay, rates, tuple(notes))


def _require_distances(who: Participants, targets: Sequence[Target]) -> None:
    if who.locations.distances is None and any(len(target.wanted) for target in targets):
        if who.sites.points is None:
            cause, cure = f"{who.sites.table.name} has no x and y", "the zones' outlines"
        else:
            cause, cure = "the homes have no x and y", "the zones' outlines, or a placed population"
        raise InputError(
            f"outlines: distances cannot be measured, since {cause}. Give {cure}. Flows would "
            "need neither."
        )


def _by_gravity(
    tables: Sequence[TripTable],
    targets: Sequence[Target],
    decay: str,
    site: IntArray,
    rng: Generator,
    progress: Progress,
) -> Gravity:
    """Fill in the `site` of the tables' persons."""
    model = calibrate(tables, targets, decay, progress)
    for table, trips in zip(tables, model.trips, strict=True):
        column, pool = draw_from_gravity(table, trips, rng), table.pool
        site[pool.persons] = pool.sites[draw_sites(column, table.column, pool.capacity, rng)]
    return model._replace(trips=[])


def _along_flows(
    who: Participants,
    flows: WantedFlows,
    site: IntArray,
    rng: Generator,
    notes: list[str],
    progress: Progress,
) -> None:
    """Fill in each `site`. Whoever the flows give no place takes one of those that are left."""
    tables, overfull, distances = [], set[int](), who.locations.distances
    for pool in who.pools:
        site[pool.persons], areas = follow_flows(pool, flows, rng)
        overfull.update(areas.tolist())
        if (rest := pool.persons[(own := site[pool.persons]) < 0]).size:
            taken = np.bincount(own[own >= 0], minlength=len(who.sites.labels))[pool.sites]
            room = pool.capacity - taken
            left = Pool(rest, pool.sites[room > 0], room[room > 0])
            distances = distances if distances and distances.knows(rest, left.sites) else None
            tables.append(trip_table(left, who.target, distances))
    name = who.problem.names.get("flows", "flows")
    if overfull:
        names = [flows.areas.labels[at] for at in sorted(overfull)]
        notes.append(
            f"{name}: the flows exceed the capacity of {counted(len(names), 'destination')}: "
            f"{quoted(names)}. The capacities were kept, and the persons over them go to other "
            "destinations, those of their own origin's flows first."
        )
    if tables:
        rest = np.concatenate([table.pool.persons for table in tables])
        _by_gravity(tables, [Target()], "power", site, rng, progress)
        if (rest := rest[~np.isin(flows.row[rest], flows.cells.rows)]).size:
            zones = [who.origins.zones[at] for at in np.unique(who.zone[rest])]
            notes.append(
                f"{name}: there is no flow for {counted(len(rest), who.problem._people.noun)} in "
                f"{counted(len(zones), 'zone')}: {quoted(zones)}. They take the places that are "
                f"left, {'the nearer ones more often' if distances else 'at random'}."
            )


def _lengths(who: Participants, site: IntArray) -> FloatArray:
    km, going = np.full(len(site), np.nan), np.flatnonzero(site >= 0)
    if (distances := who.locations.distances) is not None:
        km[going] = distances.between(distances.origin[going], site[going])
    return km


def _swap(
    who: Participants, targets: Sequence[Target], site: IntArray, km: FloatArray, rng: Generator
) -> None:
    pool, row = np.full(len(site), -1), np.zeros_like(site)
    for at, table in enumerate(who.tables):
        pool[table.pool.persons], row[table.pool.persons] = at, table.row + row.max()
    for at, target in enumerate(targets):
        persons = who.by_zone[((who.target == at) & (pool >= 0))[who.by_zone]]
        if who.locations.distances and len(target.wanted) and persons.size:
            swap_towards(target, persons, row, pool, site, km, who.locations.distances, rng)
            for own in who.pools:
                move_towards(target, own, persons, site, km, who.locations.distances, rng)


def _gravity_notes(
    who: Participants,
    targets: Sequence[Target],
    model: Gravity,
    decay: str,
    km: FloatArray,
    progress: Progress,
) -> list[str]:
    """Say what was assumed or changed, and which targets cannot be met."""
    if who.locations.distances is None:
        return [
            "No flows are given and no distance can be measured, so destinations are drawn by "
            "their capacities alone, wherever a person lives. Give flows or the zones' outlines."
        ]
    notes, ends = [], dict[bool, list[float]]()
    if not model.evenly:
        notes.append("To meet the distances, some destinations are filled more than others.")
    if model.decay != decay:
        notes.append(f"The decay is {model.decay}, since {decay} decay falls short of the mean.")
    for at, target in enumerate(targets):
        if not (own := km[(who.target == at) & ~np.isnan(km)]).size:
            continue
        of = f' for the {who.by} "{target.group}"' if target.group else ""
        of = of or " for the other groups" * (len(targets) > 1)
        error = target.error(target.obtained(own))
        if not len(target.wanted):
            notes.append(
                f"No mean distance or flows are given{of}, so trips are taken to fall with "
                f"distance to the power of {USUAL_EXPONENT}. That gives a mean of "
                f"{own.mean():.2f} km. Give the true mean if you know it."
            )
        elif target.mean is None:
            if error > TOLERANCE:
                notes.append(
                    f"The shares by distance band cannot all be met{of}: {error:.1%} of the trips "
                    "are in another band. The homes and the capacities allow no closer match."
                )
        elif error > TOLERANCE >= target.error(model.obtained[at]):
            notes.append(
                f"A mean distance of {target.mean:g} km is missed{of}, since so few persons allow "
                f"only some means. The result has {own.mean():.2f} km."
            )
        elif error > TOLERANCE:
            if (longest := own.mean() > target.mean) not in ends:
                ends[longest] = extreme_means(who.tables, len(targets), longest, progress)
            low, high = sorted([own.mean(), ends[longest][at]])
            notes.append(
                f"A mean distance of {target.mean:g} km cannot be reached{of}. These homes and "
                f"capacities allow means from about {low:.2f} to {high:.2f} km. The result has "
                f"{own.mean():.2f} km."
            )
        elif model.rates[at] < 0:
            notes.append(
                f"A mean distance of {target.mean:g} km{of} is more than chance would give, so "
                "far destinations are preferred. Check that it is in km, and in a straight line."
            )
    return notes
