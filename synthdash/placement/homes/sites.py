"""Where each zone's homes can be: in the buildings that stand in it, or else anywhere in it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.errors import InputError, located
from synthdash.core.geometry.coordinates import area_scales
from synthdash.core.geometry.layer import Layer, repaired
from synthdash.core.geometry.zones import ZoneOutlines
from synthdash.core.wording import counted, quoted
from synthdash.placement.homes.buildings import describe_buildings
from synthdash.placement.homes.kinds import tally
from synthdash.placement.homes.points import Cells, cells_of
from synthdash.placement.homes.settings import NON_RESIDENTIAL, HomeSettings

_LEAST_SHARE, _LEAST_AREA = 0.1, 100.0
"""A part of a building under this share, and under these square metres, only shows that the
border was drawn roughly."""


@dataclass(frozen=True, eq=False)
class Sites:
    """The places for homes, in the order of their zones.

    A site is the part of a building that lies in a zone, or the whole of a zone that has none.
    """

    outlines: ZoneOutlines
    settings: HomeSettings
    noun: str
    """What is placed: "household" or "person"."""
    zones: IntArray
    """Each site's position among the outlines' zones."""
    buildings: np.ndarray
    """Each site's building, or "" for a whole zone."""
    weights: FloatArray
    capacities: FloatArray
    cells: Cells
    source: str | None
    """The name of the buildings' file, if there is one."""
    summary: dict[str, Any]
    notes: tuple[str, ...]


def find_sites(
    outlines: ZoneOutlines,
    buildings: Layer | None = None,
    settings: HomeSettings | None = None,
    noun: str = "household",
) -> Sites:
    """Do the part of the work that does not depend on the seed."""
    settings, count = settings or HomeSettings(), len(outlines.zones)
    notes = list(outlines.notes)
    summary: dict[str, Any] = {"zone": outlines.geography, "outline_id": outlines.key}
    if outlines.crs is None:
        notes.append(
            f"{outlines.name}: it states no coordinate system, so its units are taken as metres. "
            "Save it with one, which for a Shapefile is its .prj file."
        )
    columns = [
        np.arange(count),
        outlines.geometries,
        np.full(count, "", dtype=object),
        np.ones(count),
        np.full(count, np.inf),
    ]
    if buildings is not None:
        built = _in_buildings(outlines, buildings, settings, noun, summary, notes)
        bare = ~np.isin(columns[0], built[0])
        columns = [np.append(ours, whole[bare]) for ours, whole in zip(built, columns, strict=True)]
    elif settings.leave_out or settings.weight != "auto":
        notes.append("There are no buildings, so the weight and the kinds to leave out are unused.")
    order = np.argsort(columns[0], kind="stable")
    zones, shapes, ids, weights, capacities = (column[order] for column in columns)
    with located(outlines.name):
        cells = cells_of(shapes, outlines.crs)
    source = None if buildings is None else buildings.name
    return Sites(
        outlines, settings, noun, zones, ids, weights, capacities, cells, source, summary, (*notes,)
    )


def _in_buildings(
    outlines: ZoneOutlines,
    layer: Layer,
    settings: HomeSettings,
    noun: str,
    summary: dict[str, Any],
    notes: list[str],
) -> list[np.ndarray]:
    """The zone, shape, id, weight and capacity of each site in a building."""
    import shapely

    notes += layer.notes
    shapes = _usable_shapes(layer, outlines, notes)
    zones, found, at_border = _meetings(shapes, outlines.geometries)
    if not len(found):
        raise InputError(
            f"{layer.name} and {outlines.name} do not overlap. The buildings span "
            f"{_extent(layer.geometries, layer.crs)}, and the population's zones "
            f"{_extent(outlines.geometries, outlines.crs)}. Check that they cover the same "
            "place, and that each file states its true coordinate system. A table of points "
            "needs lon and lat, x and y in the outlines' system, or a column crs that names theirs."
        )
    # Only the buildings in these zones are described, since a file may cover a whole country.
    inside = np.bincount(found, minlength=len(layer)) > 0
    shapes, found = shapes[inside], (np.cumsum(inside) - 1)[found]
    areas = shapely.area(shapes)
    footprints = areas * area_scales(shapely.bounds(shapes)[:, :2], outlines.crs)
    about = describe_buildings(layer.only(inside), footprints, settings, noun)
    notes += about.notes
    summary |= {**about.summary, "buildings_outside": int((~inside).sum())}

    # A point on a border goes to the first of its zones, and a polygon is cut.
    is_first, is_point = np.diff(found, prepend=-1) > 0, areas[found] == 0
    parts, shares = shapes[found], (is_first | ~is_point).astype(float)
    cut = at_border & ~is_point
    parts[cut] = shapely.intersection(parts[cut], outlines.geometries[zones[cut]])
    shares[cut] = shapely.area(parts[cut]) / areas[found[cut]]
    kept = (shares >= _LEAST_SHARE) | (shares * footprints[found] >= _LEAST_AREA)
    shares, capacities = _divided(found, shares, kept, about.capacities[found])
    kept &= (capacities > 0) & (about.weights[found] > 0)
    if kinds := tally(about.doubtful[np.bincount(found, kept) > 0]):
        notes.append(
            f"{layer.name}: homes may be in buildings of the kinds {kinds}. Leave out these "
            f'kinds by name, or all of them as "{NON_RESIDENTIAL}".'
        )
    columns = (zones, parts, about.ids[found], about.weights[found] * shares, capacities)
    return [column[kept] for column in columns]


def _usable_shapes(layer: Layer, outlines: ZoneOutlines, notes: list[str]) -> np.ndarray:
    """Valid polygons in the outlines' system. Whatever has no area becomes one of its points."""
    import shapely

    if layer.crs is None and outlines.crs is not None:
        notes.append(
            f"{layer.name}: it states no coordinate system, so that of {outlines.name} was taken."
        )
    given = layer.to_crs(outlines.crs).geometries
    shapes, faults = repaired(given)
    if faults:
        notes.append(
            f"{layer.name}: repaired {counted(len(faults), 'invalid polygon')}, in feature "
            f"{quoted(layer.attributes.index[list(faults)])}."
        )
    flat = shapely.area(shapes) == 0
    flat[flat] = shapely.get_type_id(shapes[flat]) != shapely.GeometryType.POINT
    points, owners = shapely.get_coordinates(given[flat], return_index=True)
    shapes[flat] = shapely.points(points[np.unique(owners, return_index=True)[1]])
    return shapes


def _meetings(shapes: np.ndarray, outlines: np.ndarray) -> tuple[IntArray, IntArray, BoolArray]:
    """Each zone and shape that meet, in the order of the shapes, and whether it is at a border."""
    import shapely

    # Most shapes lie well inside a zone, and are spared the slower test.
    within = shapely.STRtree(shapes).query(outlines, predicate="contains_properly")
    others = np.flatnonzero(np.bincount(within[1], minlength=len(shapes)) == 0)
    zones, found = shapely.STRtree(shapes[others]).query(outlines, predicate="intersects")
    zones, found = np.append(within[0], zones), np.append(within[1], others[found])
    order = np.lexsort((zones, found))
    return zones[order], found[order], order >= within.shape[1]


def _divided(
    found: IntArray, shares: FloatArray, kept: BoolArray, capacities: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Each part's share without the slivers, and its whole share of the building's capacity."""
    outside = 1 - np.bincount(found, shares)
    shares = np.where(kept, shares, 0.0)
    totals = np.bincount(found, shares) + np.where(outside >= _LEAST_SHARE, outside, 0)
    shares = shares / np.maximum(totals, 1e-12)[found]
    reached = pd.Series(shares).groupby(found).cumsum().to_numpy()
    limits = np.where(np.isfinite(capacities), capacities, 0)
    upto = np.floor(reached * limits + 0.5)
    before = np.where(np.diff(found, prepend=-1) > 0, 0, np.roll(upto, 1))
    return shares, np.where(np.isfinite(capacities), upto - before, np.inf)


def _extent(geometries: np.ndarray, crs: str | None) -> str:
    import shapely

    west, south, east, north = shapely.total_bounds(geometries)
    system = "no stated system" if crs is None else crs[:40]
    return f"x {west:.7g} to {east:.7g} and y {south:.7g} to {north:.7g} in {system}"
