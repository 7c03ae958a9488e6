"""Place the records at their zones' sites, and say where that went badly."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from synthdash.core.arrays import IntArray
from synthdash.core.errors import InputError
from synthdash.core.progress import Progress, silent
from synthdash.core.streams import stream
from synthdash.core.wording import counted, listing, quoted
from synthdash.placement.homes.allocation import allocate
from synthdash.placement.homes.points import draw_points
from synthdash.placement.homes.sites import Sites
from synthdash.placement.homes.zone_column import zone_codes

_CROWDED = {"household": 50, "person": 100}
"""A zone with more than this to a building probably lacks some of its buildings."""

_FEW = 10
"""With no more buildings than this, a fifth of `_CROWDED` is already too many."""


@dataclass(frozen=True, eq=False)
class Homes:
    """The placed records, and how the zones took them."""

    table: pd.DataFrame
    """The records with `x` and `y`, and with `building` if there are buildings."""
    zones: pd.DataFrame
    """By `zone`: the records `placed`, the `buildings` that could take some, those `used`, their
    `capacity` if all of them have one, and the `overflow` beyond capacities."""
    summary: dict[str, Any]
    warnings: tuple[str, ...]


def place_homes(
    records: pd.DataFrame,
    sites: Sites,
    seed: int = 0,
    progress: Progress = silent,
    name: str = "the population",
) -> Homes:
    """Give each record a point in its zone, from that zone's own random stream."""
    outlines, notes = sites.outlines, list(sites.notes)
    zones = _zone_positions(name, records, sites, notes)
    rows = np.argsort(zones, kind="stable")[(zones < 0).sum() :]
    everyone = np.arange(len(outlines.zones) + 1)
    first_row, first_site = (np.searchsorted(of, everyone) for of in (zones[rows], sites.zones))
    chosen, keys = np.empty(len(rows), dtype=np.int64), np.empty(len(rows), dtype=np.uint64)
    for at, zone in enumerate(outlines.zones):
        if at % 100 == 0:
            progress(0.5 * at / len(outlines.zones))
        rng, total = stream(seed, "homes", zone), first_row[at + 1] - first_row[at]
        own, residents = np.arange(*first_site[at : at + 2]), slice(*first_row[at : at + 2])
        counts = allocate(total, sites.weights[own], sites.capacities[own], rng)
        chosen[residents] = rng.permutation(np.repeat(own, counts))
        keys[residents] = rng.integers(2**64, size=total, dtype=np.uint64)
    points = np.full((len(records), 2), np.nan)
    points[rows] = draw_points(sites.cells, chosen, keys)
    added: dict[str, np.ndarray] = {"x": points[:, 0], "y": points[:, 1]}
    if sites.source is not None:
        added["building"] = np.full(len(records), "", dtype=object)
        added["building"][rows] = sites.buildings[chosen]
    table = _making_room(records, list(added), notes).assign(**added)
    counts = np.bincount(chosen, minlength=len(sites.zones))
    by_zone = _by_zone(sites, counts)
    summary = {**sites.summary, "placed": len(rows), "not_placed": len(records) - len(rows)}
    if sites.source is not None:
        notes += _building_warnings(by_zone, sites.source, sites.noun)
        summary["in_buildings"] = int(by_zone["placed"][by_zone["buildings"] > 0].sum())
        summary["buildings_used"] = len(set(sites.buildings[counts > 0]) - {""})
        summary["overflow"] = int(by_zone["overflow"].sum())
    progress(1.0)
    return Homes(table, by_zone, summary, tuple(notes))


def _zone_positions(name: str, records: pd.DataFrame, sites: Sites, notes: list[str]) -> IntArray:
    """Each record's position among the outlines' zones, or -1 if its zone may be skipped."""
    outlines = sites.outlines
    codes, labels = zone_codes(records, outlines.geography)
    found = pd.Index(outlines.zones).get_indexer(labels)
    faults = []
    if missing := sorted(
        label for label, at in zip(labels, found, strict=True) if label and at < 0
    ):
        homeless = int(np.isin(labels, missing)[codes].sum())
        faults.append(
            f"{outlines.name}: there is no outline for {counted(len(missing), 'zone')} of "
            f"{sum(map(bool, labels)):,}, with {counted(homeless, sites.noun)}: "
            f"{quoted(missing, 20)}."
        )
    if "" in labels:
        blank = codes == labels.index("")
        faults.append(
            f'{name}: the column "{outlines.geography}" is empty for '
            f"{counted(int(blank.sum()), sites.noun)}, first in row {records.index[blank][0]}."
        )
    if faults and sites.settings.without_outline == "stop":
        cure = f'Add them under "{outlines.key}"' if missing else "Fill it in"
        raise InputError(
            f"{' '.join(faults)} {cure}, or leave these {sites.noun}s without a home with "
            "--without-outline skip."
        )
    notes += [f"{fault} They have no x and y." for fault in faults]
    return found[codes]


def _making_room(records: pd.DataFrame, added: list[str], notes: list[str]) -> pd.DataFrame:
    """Rename the columns that are in the way. The building of an earlier point goes with it."""
    earlier = [name for name in added if name in records]
    if earlier == ["x", "y"] and "building" in records and "building" not in added:
        earlier.append("building")
    if not earlier:
        return records
    ending = "_previous"
    while any(name + ending in records for name in earlier):
        ending += "_"
    names = {name: name + ending for name in earlier}
    notes.append(f"The population's own {quoted(names)} became {quoted(names.values())}.")
    return records.rename(columns=names)


def _by_zone(sites: Sites, counts: IntArray) -> pd.DataFrame:
    built = sites.buildings != ""

    def summed(values: np.ndarray) -> IntArray:
        return np.bincount(sites.zones, values).astype(np.int64)

    capacity = np.bincount(sites.zones, sites.capacities)
    return pd.DataFrame(
        {
            "zone": sites.outlines.zones,
            "placed": summed(counts),
            "buildings": summed(built),
            "used": summed(built & (counts > 0)),
            "capacity": np.where(np.isfinite(capacity), capacity, np.nan),
            "overflow": summed(np.maximum(counts - sites.capacities, 0)),
        }
    )


def _building_warnings(zones: pd.DataFrame, source: str, noun: str) -> Iterator[str]:
    if len(bare := zones[zones["buildings"] == 0]):
        yield (
            f"{source}: there is no building for homes in {counted(len(bare), 'zone')} of "
            f"{len(zones):,}: {quoted(bare['zone'], 20)}. Their "
            f"{counted(int(bare['placed'].sum()), noun)} were spread over their outlines."
        )
    if len(over := zones[zones["overflow"] > 0].sort_values("overflow", ascending=False)):
        named = (f'"{z.zone}" ({z.placed:,} for {z.capacity:,.0f})' for z in over.itertuples())
        yield (
            f"{source}: the buildings' capacity is too small by "
            f"{counted(int(over['overflow'].sum()), noun)}, in zone {listing(named)}. These were "
            "added to full buildings. Check the capacities, and that no building is missing."
        )
    most = _CROWDED[noun] * np.where(zones["buildings"] <= _FEW, 0.2, 1) * zones["buildings"]
    has_room = zones["capacity"] >= zones["placed"]
    if len(crowded := zones[(zones["buildings"] > 0) & (zones["placed"] > most) & ~has_room]):
        named = (
            f'"{z.zone}" ({counted(z.placed, noun)} in {counted(z.buildings, "building")})'
            for z in crowded.itertuples()
        )
        yield (
            f"{source}: a few buildings take the whole of zone {listing(named)}. Check that the "
            "file has all the buildings there."
        )
