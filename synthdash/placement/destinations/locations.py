"""Where the persons and the sites are, all in one coordinate system."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.errors import InputError, located
from synthdash.core.geometry.coordinates import (
    LONGITUDE_LATITUDE,
    could_be_degrees,
    is_geographic,
    transform,
    transform_shapes,
)
from synthdash.core.geometry.layer import Layer
from synthdash.core.geometry.zones import ZoneOutlines, zone_outlines
from synthdash.core.labels import find_column
from synthdash.core.wording import counted, quoted
from synthdash.placement.destinations.distances import Distances, in_km, straight_km
from synthdash.placement.inputs.sites import Sites

_NEAR_KM = 30
"""Some site must be this near to the area of the homes, or within half that area's width."""


class Origins(NamedTuple):
    """Each home's `zone`, as a position among the sorted `zones`, and its point if it has one.

    Without a zone `column`, all homes are in one zone "".
    """

    column: str
    zone: IntArray
    zones: list[str]
    outlines: ZoneOutlines | None
    points: FloatArray | None
    crs: str | None
    notes: tuple[str, ...]


class Locations(NamedTuple):
    """Each site's point or centroid, NaN if that is unknown, and its shape if it is a zone."""

    points: FloatArray
    shapes: np.ndarray | None
    crs: str | None
    distances: Distances | None
    notes: tuple[str, ...]


def locate(origins: Origins, home: IntArray, sites: Sites, layers: Sequence[Layer]) -> Locations:
    """Find the sites. Trips to points start from the homes, if they are placed, and else zones."""
    notes: list[str] = []
    crs, outlines, shapes = origins.crs, origins.outlines, None
    if sites.points is not None:
        points, crs = _checked_points(origins, sites, sites.points, notes)
        if origins.points is not None:
            by_zone = np.argsort(origins.zone, kind="stable")
            starts = in_km(origins.points[by_zone], crs)
            distances = Distances(np.argsort(by_zone)[home], starts, in_km(points, crs))
            return Locations(points, None, crs, distances, tuple(notes))
    else:
        points = np.full((len(sites.labels), 2), np.nan)
    if outlines is None:
        return Locations(points, None, crs, None, tuple(notes))
    zones, ends = _zones_of(sites, layers, outlines.key) if sites.points is None else ([], None)
    if ends is not None:
        notes += ends.notes
        found = positions(zones, ends.zones)
        points = transform(_or_missing(ends.centres(), found), ends.crs, crs)
        if zones == sites.labels.tolist():  # a school in a zone is one point, and not all of it
            shapes = np.array([*transform_shapes(ends.geometries, ends.crs, crs), None])[found]
    if ends is not None and (ends.name, ends.key) == (outlines.name, outlines.key):
        inside = positions(zones, origins.zones)
    else:
        holder = containing(outlines, points, crs)
        inside = np.append(positions(outlines.zones, origins.zones), -1)[holder]
    own = positions(origins.zones, outlines.zones)
    centres = in_km(_or_missing(outlines.centres(), own), outlines.crs or crs)
    within = _or_missing(np.sqrt(outlines.areas()) / 2000, own)
    distances = Distances(origins.zone[home], centres, in_km(points, crs), within, inside)
    return Locations(points, shapes, crs, distances, tuple(notes))


def _zones_of(
    sites: Sites, layers: Sequence[Layer], key: str
) -> tuple[list[str], ZoneOutlines | None]:
    """Each site's zone, from a column zone or else from its name, and those zones' outlines."""
    choices = []
    for column in filter(
        None, (find_column(sites.table.cells, n) for n in ("zone", "destination"))
    ):
        zones = sites.table.labels(column, may_be_empty=True).tolist()
        ends = site_outlines(layers, filter(None, zones), key)
        choices.append(((positions(zones, ends.zones) >= 0).sum() if ends else 0, zones, ends))
    return max(choices, key=lambda choice: choice[0])[1:]


def site_outlines(layers: Sequence[Layer], labels: Iterable[str], key: str) -> ZoneOutlines | None:
    """The outlines of these zones, found by the homes' own `key` if most are, or else by any."""
    zones, best = {"destination": list(dict.fromkeys(labels))}, None
    for column in dict.fromkeys([key, ""]):
        try:
            found = zone_outlines(layers, zones, column)
        except InputError:
            continue
        best = found if best is None or len(found.zones) > len(best.zones) else best
        if len(best.zones) >= len(best.missing):
            break
    return best


def containing(outlines: ZoneOutlines, points: FloatArray, crs: str | None) -> IntArray:
    """The outline that each point lies in, or -1."""
    import shapely

    found, known = np.full(len(points), -1), np.flatnonzero(~np.isnan(points[:, 0]))
    if known.size:
        moved = shapely.points(transform(points[known], crs, outlines.crs))
        zones, inner = shapely.STRtree(moved).query(outlines.geometries, "intersects")
        found[known[inner]] = zones
    return found


def positions(labels: Sequence[str] | np.ndarray, known: Sequence[str]) -> IntArray:
    """Each label's position among the `known` ones, or -1. A lost leading zero does no harm.

    >>> positions(["b", "1001", "c"], ["01001", "b"]).tolist()
    [1, 0, -1]
    >>> positions(["1", "01"], ["01"]).tolist()
    [-1, 0]
    """
    found = pd.Index(known, dtype=object).get_indexer(pd.Index(labels, dtype=object))
    if (lost := np.flatnonzero(found < 0)).size:
        loose, spelled = dict[str, int](), set(found.tolist())
        for at, label in enumerate(known):
            key = label.casefold().lstrip("0") or label[:1]
            loose[key] = -1 if key in loose or at in spelled else at
        found[lost] = [
            loose.get(labels[at].casefold().lstrip("0") or labels[at][:1], -1)
            for at in lost.tolist()
        ]
    return found


def _or_missing(values: FloatArray, at: IntArray) -> FloatArray:
    return np.concatenate([values, np.full_like(values[:1], np.nan)])[at]


def _checked_points(
    origins: Origins, sites: Sites, given: FloatArray, notes: list[str]
) -> tuple[FloatArray, str | None]:
    """The sites' points in the homes' system, and that system. They must lie near the homes."""
    name, crs, area = sites.table.name, origins.crs, _area(origins)
    are_degrees = could_be_degrees(given[~np.isnan(given[:, 0])])
    if area is None:
        return given, sites.crs or (LONGITUDE_LATITUDE if are_degrees else crs)
    if crs is None and is_geographic(sites.crs):
        raise InputError(
            f"{name}: the points are in longitude and latitude, but the homes' coordinate system "
            "is unknown. Give outlines that state theirs, or give x and y in the homes' system."
        )
    readings = _possible_systems(origins, sites, are_degrees)
    corners = in_km(area, crs)
    middle, radius = corners.mean(axis=0), float(straight_km(*corners)) / 2

    def beyond(points: FloatArray, system: str | None) -> FloatArray:
        try:
            return straight_km(in_km(points, system), middle) - radius
        except InputError:
            return np.full(len(points), np.inf)

    for system in readings:
        if ((km := beyond(given, system)) < max(_NEAR_KM, radius)).any():
            if system and system not in (crs, sites.crs):
                read = "as longitude and latitude" if is_geographic(system) else f"in {system[:40]}"
                notes.append(f"{name}: x and y were read {read}.")
            if (far := km > max(100, 4 * radius)).any():
                notes.append(
                    f"{name}: over {km[far].min():,.0f} km from the homes, there "
                    f"{'is' if far.sum() == 1 else 'are'} {counted(far.sum(), 'destination')}: "
                    f"{quoted(sites.labels[far])}. Check the coordinates, or remove the rows."
                )
            with located(name):
                return transform(given, system, crs), crs
    systems = [*readings, LONGITUDE_LATITUDE] if crs else readings
    swapped = any((beyond(given[:, ::-1], one) < max(_NEAR_KM, radius)).any() for one in systems)
    (x, y), (east, north) = np.nanmedian(given, axis=0), area.mean(axis=0)
    raise InputError(
        f"{name}: its points lie around ({x:.7g}, {y:.7g}), far from the homes around "
        f"({east:.7g}, {north:.7g}){f' in {crs[:40]}' if crs else ''}. "
        + (
            "The two coordinates seem to be exchanged: x is east or longitude, and comes first."
            if swapped
            else "They seem to be in another coordinate system. Give x and y in that of the homes"
            + (", lon and lat, or a column crs." if crs else ", or outlines that state it.")
        )
    )


def _possible_systems(origins: Origins, sites: Sites, are_degrees: bool) -> list[str | None]:
    """Those that the sites' points may be in, the likeliest first."""
    if origins.crs is None:
        return [None]
    if sites.crs:
        return [sites.crs]
    of_outlines = origins.outlines.crs if origins.outlines else None
    others = [of_outlines, LONGITUDE_LATITUDE if are_degrees else None]
    return [origins.crs, *filter(None, others)]


def _area(origins: Origins) -> FloatArray | None:
    """Two opposite corners of the area of the homes."""
    if origins.points is not None:
        points = origins.points
    elif origins.outlines is not None:
        import shapely

        corners = shapely.bounds(origins.outlines.geometries).reshape(-1, 2)
        points = transform(corners, origins.outlines.crs, origins.crs)
    else:
        return None
    if is_geographic(origins.crs) and np.nanmax(points[:, 0]) - np.nanmin(points[:, 0]) > 180:
        points = np.column_stack([points[:, 0] % 360, points[:, 1]])  # across the 180th meridian
    return np.array([np.nanmin(points, axis=0), np.nanmax(points, axis=0)])
