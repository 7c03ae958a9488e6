"""The example town's buildings: houses and blocks of flats along streets, and a few churches."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from synthdash.core.geometry.layer import Layer
from synthdash.core.streams import stream
from synthdash.datasets.town.example import example_plan
from synthdash.datasets.town.outlines import CRS, example_zone_layer

_SHARE_OF_FLATS = {"centre": 0.5, "students": 0.4, "suburb": 0.04, "retired": 0.08}
"""Among the buildings of a zone of each character."""

_SPARE = 1.15
"""Dwellings for each household."""

_LOT, _STREETS_APART = 34, 110
"""Metres from one building to the next in a street, and from one street to the next."""


@cache
def example_buildings() -> Layer:
    """Footprints with a `building_id`, a `type`, `dwellings` and `floors`.

    The first zone of each district has a church, whose `dwellings` is empty.

    >>> example_buildings().attributes["type"].value_counts()["church"].item()
    6
    """
    outlines, (sizes, _, characters) = example_zone_layer(), example_plan()
    built = []
    for zone, outline in zip(outlines.attributes["zone"], outlines.geometries, strict=True):
        rng, share = stream(0, "buildings", zone), _SHARE_OF_FLATS[characters[zone]]
        built.append(_zone(outline, _SPARE * sizes[zone], share, zone.endswith(" 1"), rng))
    table = pd.concat(built)
    table.index = pd.RangeIndex(1, len(table) + 1)
    table.insert(0, "building_id", [f"B{number:04}" for number in table.index])
    shapes = table.pop("shape").to_numpy()
    return Layer("the example town's buildings", table.astype(object), shapes, CRS)


def _zone(
    outline: Any, wanted: float, share_of_flats: float, has_church: bool, rng: Generator
) -> pd.DataFrame:
    """Build on the lots around the middle of a zone, until it has the `wanted` dwellings."""
    import shapely

    angle = rng.uniform(0, np.pi)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    along, street, side = np.mgrid[-20:21, -6:7, -1:2:2].reshape(3, -1)
    lots = np.column_stack([_LOT * along, _STREETS_APART * street + 18 * side])
    lots = lots[np.argsort(np.hypot(*lots.T) * rng.lognormal(0, 0.45, len(lots)))]
    centres = lots @ turn + shapely.get_coordinates(outline.centroid)
    centres = centres[shapely.contains_xy(outline.buffer(-25), *centres.T)]

    is_flats = rng.random(len(centres)) < share_of_flats
    floors = np.where(is_flats, rng.integers(3, 7, len(centres)), 2)
    dwellings = np.where(is_flats, 3 * floors, rng.integers(1, 5, len(centres)))
    kinds = np.select([is_flats, dwellings > 1], ["apartments", "terrace"], "house")
    sides = np.column_stack([np.where(is_flats, 22, 4 + 5 * dwellings), 9 + 3 * is_flats])
    if has_church:
        kinds[0], floors[0], dwellings[0], sides[0] = "church", 1, 0, (32, 18)
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * sides[:, None] / 2
    count = int(np.searchsorted(np.cumsum(dwellings), wanted)) + 1
    table = {
        "type": kinds,
        "dwellings": np.where(dwellings > 0, dwellings.astype(str), ""),
        "floors": floors.astype(str),
        "shape": shapely.polygons((corners @ turn + centres[:, None]).round(1)),
    }
    return pd.DataFrame(table).head(count)
