"""Read the outlines of zones, and lay those of a run's zones flat for a map."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.core.errors import located
from synthdash.core.geometry.coordinates import local_plane, transform
from synthdash.core.geometry.layer import Layer, polygons_in
from synthdash.core.geometry.zones import match_features, with_polygons
from synthdash.core.wording import counted, quoted
from synthdash.io.readers.layers import LayerFiles, read_layers

Polygon = list[FloatArray]
"""The outer ring and then the holes, each with a row of x and y per point."""


@dataclass(frozen=True, eq=False)
class Outlines:
    """The layers of polygons in a file, in its own coordinates."""

    layers: tuple[Layer, ...]

    @property
    def name(self) -> str:
        """What messages call them."""
        return self.layers[0].name


class ZoneShapes(NamedTuple):
    """The polygons of one geography's zones, the property that named them, and what is amiss.

    They lie on a plane where x and y have the same scale.
    """

    geography: str
    key: str
    polygons: dict[str, list[Polygon]]
    notes: list[str]


def read_outlines(files: LayerFiles) -> Outlines:
    """Read polygons in any format and coordinate system that `read_layers` knows."""
    return Outlines(tuple(with_polygons(read_layers(files))))


def match_zones(outlines: Outlines, zones: Mapping[str, Sequence[str]]) -> ZoneShapes:
    """The shapes of the geography that `match_features` finds. `zones` has the finest first."""
    layer, geography, key, features, missing, _ = match_features(outlines.layers, zones)
    labels = [zone for zone, own in features.items() for _ in own]
    with located(layer.name):
        flat = _flattened(layer.geometries[np.concatenate([*features.values()])], layer.crs)
    polygons: dict[str, list[Polygon]] = {zone: [] for zone in features}
    for owner, rings in flat:
        polygons[labels[owner]].append(rings)
    notes = list(layer.notes)
    if missing:
        notes.append(
            f"{layer.name}: there is no outline for {counted(len(missing), 'zone')} of "
            f"{len(zones[geography]):,}: {quoted(missing, 20)}."
        )
    if spare := len(layer) - len(labels):
        notes.append(f"{layer.name}: left out {counted(spare, 'outline')} of other zones.")
    return ZoneShapes(geography, key, polygons, notes)


def _flattened(geometries: np.ndarray, crs: str | None) -> list[tuple[int, Polygon]]:
    """Each polygon's position among the geometries, and its rings in metres."""
    import shapely

    polygons, owners = polygons_in(geometries)
    _, points, (ring_starts, polygon_starts) = shapely.to_ragged_array(polygons)
    rings = np.split(transform(points, crs, local_plane(points, crs)), ring_starts[1:-1])
    spans = zip(owners.tolist(), polygon_starts[:-1], polygon_starts[1:], strict=True)
    return [(owner, rings[start:end]) for owner, start, end in spans]
