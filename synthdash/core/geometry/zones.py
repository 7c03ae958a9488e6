"""Find which zone each feature of a layer is, from the values in its columns."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.errors import InputError
from synthdash.core.geometry.coordinates import is_geographic, true_areas
from synthdash.core.geometry.layer import OWN_ID, Layer, centroids, polygons_in, repaired
from synthdash.core.labels import find_column
from synthdash.core.wording import counted, listing, quoted

ROW_NUMBERS = (OWN_ID, "fid", "ogc_fid", "objectid", "id", "gid", "index")


class ZoneMatch(NamedTuple):
    """The layer and its column `key` that name the zones of a geography."""

    layer: Layer
    geography: str
    key: str
    features: dict[str, list[int]]
    """The positions in the layer of each zone's features."""
    missing: tuple[str, ...]
    """The zones that have none."""
    rivals: tuple[str, ...]
    """Other columns that name as many zones, but give them other features."""


@dataclass(frozen=True, eq=False)
class ZoneOutlines:
    """One valid shape for each of `zones`. The other fields are those of a match and its layer."""

    name: str
    geography: str
    key: str
    zones: tuple[str, ...]
    geometries: np.ndarray
    crs: str | None
    missing: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def centres(self) -> FloatArray:
        """Each zone's centroid, as a row of x and y."""
        return centroids(self.geometries, self.crs)

    def areas(self) -> FloatArray:
        """Each zone's area on the ground, in square metres."""
        return true_areas(self.geometries, self.crs)


def with_polygons(layers: Sequence[Layer]) -> list[Layer]:
    """The layers that have polygons, each without its other features."""
    kept = []
    for layer in layers:
        is_area = np.bincount(polygons_in(layer.geometries)[1], minlength=len(layer)) > 0
        if is_area.all():
            kept.append(layer)
        elif is_area.any():
            others = counted(int((~is_area).sum()), "feature")
            kept.append(layer.only(is_area, f"{layer.name}: left out {others} with no polygon."))
    if not kept:
        raise InputError(
            f"{layers[0].name}: no feature is a polygon. Give the zones' areas, not points."
        )
    return kept


def match_features(
    layers: Sequence[Layer], zones: Mapping[str, Collection[str]], key: str = ""
) -> ZoneMatch:
    """Find the column that names the zones of a geography. `zones` has the finest first.

    The finest geography with features for half its zones wins, or else the best covered. Only the
    column `key` is tried, if one is given.
    """
    if not zones:
        raise InputError(f"{layers[0].name}: this run has no zones to map. Name their column.")
    ranked = sorted(_candidates(layers, zones, key), key=lambda one: one[0], reverse=True)
    if not ranked:
        seen = quoted(
            f"{column}: {next(filter(None, cells))}"
            for layer in layers
            for column, cells in layer.attributes.items()
            if any(cells)
        )
        what = f'the property "{key}" does not hold' if key else "no property holds"
        raise InputError(
            f"{layers[0].name}: {what} the names of zones, such as "
            f"{quoted(next(iter(zones.values())), 3)}. It has {seen or 'no properties'}. "
            "Add a property with each zone's name."
        )
    best, layer, geography, key, named = ranked[0]
    features: dict[str, list[int]] = {}
    for at in np.flatnonzero(named != "").tolist():
        features.setdefault(named[at], []).append(at)
    rivals = tuple(
        column
        for rank, other, among, column, theirs in ranked
        if other is layer and among == geography and rank[:5] == best[:5] and any(theirs != named)
    )
    missing = tuple(zone for zone in zones[geography] if zone not in features)
    return ZoneMatch(layer, geography, key, features, missing, rivals)


def zone_outlines(
    layers: Sequence[Layer], zones: Mapping[str, Collection[str]], key: str = ""
) -> ZoneOutlines:
    """Match features to zones, repair them, and join those that are parts of one zone."""
    import shapely

    layer, geography, key, features, missing, rivals = match_features(
        with_polygons(layers), zones, key
    )
    notes, labels = list(layer.notes), sorted(features)
    if len(layers) > 1:
        notes.append(f"{layer.name}: this layer was taken, since it names the zones best.")
    if rivals:
        notes.append(
            f'{layer.name}: the zones were found by "{key}", but {quoted(rivals)} would fit too, '
            "with other outlines. If that is the right column, name it as the zone column."
        )
    owners = np.repeat(np.arange(len(labels)), [len(features[zone]) for zone in labels])
    parts = layer.geometries[np.concatenate([features[zone] for zone in labels])]
    parts, faults = repaired(_cut_at_180(parts) if is_geographic(layer.crs) else parts)
    if faults:
        named = (f'"{labels[owners[at]]}" ({fault})' for at, fault in faults.items())
        notes.append(
            f"{layer.name}: repaired {counted(len(faults), 'invalid polygon')}, of zone "
            f"{listing(named, most=5)}. Check the shape in a GIS."
        )
    groups = np.split(parts, np.flatnonzero(np.diff(owners)) + 1)
    joined = [group[0] if len(group) == 1 else shapely.union_all(group) for group in groups]
    shapes = shapely.normalize(np.array(joined, dtype=object))
    if (flat := shapely.area(shapes) == 0).any():
        raise InputError(
            f"{layer.name}: the outline of zone {quoted(np.array(labels)[flat])} is an invalid "
            "polygon with no area. Draw it again."
        )
    return ZoneOutlines(
        layer.name, geography, key, tuple(labels), shapes, layer.crs, missing, tuple(notes)
    )


def _candidates(
    layers: Sequence[Layer], zones: Mapping[str, Collection[str]], key: str
) -> Iterator[tuple[tuple[float, ...], Layer, str, str, np.ndarray]]:
    """Each column that names some zones, with its rank and each feature's zone or ""."""
    known = {name: (set(labels), _by_loose_label(labels)) for name, labels in zones.items()}
    for layer in layers:
        chosen = find_column(layer.attributes, key) if key else None
        for column, cells in layer.attributes.items():
            if key and column != chosen:
                continue
            codes, values = pd.factorize(cells.to_numpy(object))
            loosened = [*map(_loose, values)]
            for tier, (geography, (exact, loose)) in enumerate(known.items()):
                # Where a feature is spelled as the zone 01, a feature 1 is another zone.
                spelled, alike = exact.intersection(values), [loose.get(s, "") for s in loosened]
                named = [
                    value if value in exact else zone if value and zone not in spelled else ""
                    for value, zone in zip(values, alike, strict=True)
                ]
                if not (share := len(set(named) - {""}) / max(len(exact), 1)):
                    continue
                # A column of row numbers can match as well as the ids do, so the name breaks a tie.
                ours, theirs = geography.casefold(), column.casefold()
                rank = (
                    -tier if share >= 0.5 else -len(zones),
                    ours == theirs and share >= 0.5,
                    share,
                    ours in theirs,
                    theirs not in ROW_NUMBERS,
                    -len(layer),
                )
                yield rank, layer, geography, column, np.array(named, dtype=object)[codes]


def _loose(label: str) -> str:
    """A GIS often stores 01001 as the number 1001."""
    return label.casefold().lstrip("0")


def _by_loose_label(labels: Collection[str]) -> dict[str, str]:
    """Each zone by its loose label, or "" where two zones share that."""
    found: dict[str, str] = {}
    for label in labels:
        found[_loose(label)] = "" if _loose(label) in found else label
    return found


def _cut_at_180(geometries: np.ndarray) -> np.ndarray:
    """Cut in two each shape with a ring that jumps across the 180th meridian."""
    import shapely

    west, _, east, _ = shapely.bounds(geometries).T
    cut = geometries.copy()
    for at in np.flatnonzero((east - west > 180) & (west < -90) & (east > 90)):
        rings = shapely.get_rings(polygons_in(geometries[at : at + 1])[0])
        steps = np.concatenate([abs(np.diff(shapely.get_coordinates(r)[:, 0])) for r in rings])
        if ((steps > 180) & (steps < 360)).any():
            whole = shapely.transform(cut[at], lambda xy: xy + (xy[:, :1] < 0) * (360, 0))
            halves = shapely.box([0, 180], -90, [180, 360], 90)
            near, far = shapely.intersection(shapely.make_valid(whole), halves)
            cut[at] = shapely.union(near, shapely.transform(far, lambda xy: xy - (360, 0)))
    return cut
