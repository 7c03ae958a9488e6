"""Read the outlines of zones from GeoJSON, and find which zone each of them is."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.core.errors import InputError
from synthdash.core.labels import as_label
from synthdash.core.wording import counted, quoted
from synthdash.io.readers.source import Readable, compose, decode, load

Polygon = list[FloatArray]
"""The outer ring and then the holes, each with a row of x and y per point."""

_OWN_ID = "(the feature's id)"
_CURE = "Export the zones as GeoJSON, as QGIS or ogr2ogr does."


class Feature(NamedTuple):
    """One outline: its properties as labels, and its polygons."""

    labels: dict[str, str]
    polygons: list[Polygon]


@dataclass(frozen=True, eq=False)
class Outlines:
    """A file's features, on a plane where x and y have the same scale."""

    name: str
    features: list[Feature]
    notes: tuple[str, ...]


class ZoneShapes(NamedTuple):
    """The polygons of one geography's zones, the property that named them, and what is amiss."""

    geography: str
    key: str
    polygons: dict[str, list[Polygon]]
    notes: list[str]


def read_outlines(file: Readable) -> Outlines:
    """Read polygons in longitude and latitude, or in any projected coordinates."""
    source, notes = load(file), list[str]()
    name = Path(source.name).name
    if source.content.startswith((b"PK", b"SQLite", b"\0\0\x27\x0a")):
        raise InputError(f"{name}: this is a zip, a shapefile or a GeoPackage. {_CURE}")
    try:
        document = json.loads(decode(source, notes), parse_float=_number, parse_int=str)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: this is not valid JSON ({error.msg}). {_CURE}"
        ) from None
    except RecursionError:
        raise InputError(f"{name}: its brackets nest too deeply. {_CURE}") from None
    return outlines_of(document, name, notes)


def _number(text: str) -> float | str:
    """A trailing zero is kept, since the zone 1.10 is not the zone 1.1."""
    return text if text.endswith("0") else float(text)


def outlines_of(document: Any, name: str, notes: Sequence[str] = ()) -> Outlines:
    """The same from a FeatureCollection, or one Feature, that is already parsed."""
    listed = None
    if isinstance(document, dict):
        listed = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(listed, list):
        raise InputError(f'{name}: there is no list of "features". {_CURE}')
    features = []
    for number, found in enumerate(listed, 1):
        try:
            if polygons := [*_polygons(found.get("geometry"))]:
                labels = {_OWN_ID: found.get("id"), **(found.get("properties") or {})}
                features.append(Feature(_labels(labels), polygons))
        except (AttributeError, LookupError, TypeError, ValueError, RecursionError):
            raise InputError(
                f"{name}, feature {number}: this is not a feature whose rings each have three or "
                f"more points of x and y. {_CURE}"
            ) from None
    if not features:
        raise InputError(f"{name}: no feature is a polygon. Give the zones' areas, not points.")
    if skipped := len(listed) - len(features):
        notes = [*notes, f"{name}: left out {counted(skipped, 'feature')} with no polygon."]
    _project([ring for one in features for polygon in one.polygons for ring in polygon])
    return Outlines(name, features, tuple(notes))


def match_zones(outlines: Outlines, zones: Mapping[str, Sequence[str]]) -> ZoneShapes:
    """Find the property that names the zones of a geography. `zones` has the finest first.

    The finest geography with outlines for half its zones wins, or else the best covered. Features
    that name the same zone are its parts.
    """
    if not zones:
        raise InputError(f"{outlines.name}: this run has no zones to map. Name their column.")
    columns: dict[str, dict[int, str]] = {}
    for at, feature in enumerate(outlines.features):
        for key, label in feature.labels.items():
            columns.setdefault(key, {})[at] = label
    candidates = []
    for tier, (geography, labels) in enumerate(zones.items()):
        exact, loose = set(labels), _by_loose_label(labels)
        for key, column in columns.items():
            named = {at: v if v in exact else loose.get(_loose(v)) for at, v in column.items()}
            found = {at: zone for at, zone in named.items() if zone is not None}
            share = len(set(found.values())) / max(len(exact), 1)
            # A column of row numbers can match as well as the ids do, so the name breaks a tie.
            alike = (key.casefold() == geography.casefold(), geography.casefold() in key.casefold())
            numbering = key.casefold() in (_OWN_ID, "fid", "objectid", "id", "gid", "index")
            rank = (-tier if share >= 0.5 else -len(zones), alike[0] and share >= 0.5, share)
            candidates.append(((*rank, alike[1], not numbering), geography, key, found))
    if not any(found for *_, found in candidates):
        seen = quoted(f"{key}: {next(iter(column.values()))}" for key, column in columns.items())
        raise InputError(
            f"{outlines.name}: no property holds the names of zones, such as "
            f"{quoted(next(iter(zones.values())), 3)}. It has {seen or 'no properties'}. "
            "Add a property with each zone's name."
        )
    _, geography, key, found = max(candidates, key=lambda candidate: candidate[0])
    polygons: dict[str, list[Polygon]] = {}
    for at, zone in found.items():
        polygons.setdefault(zone, []).extend(outlines.features[at].polygons)
    notes = list(outlines.notes)
    if missing := [zone for zone in zones[geography] if zone not in polygons]:
        notes.append(
            f"{outlines.name}: there is no outline for {counted(len(missing), 'zone')} of "
            f"{len(zones[geography]):,}: {quoted(missing, 20)}."
        )
    if spare := len(outlines.features) - len(found):
        notes.append(f"{outlines.name}: left out {counted(spare, 'outline')} of other zones.")
    return ZoneShapes(geography, key, polygons, notes)


def _labels(properties: dict[str, Any]) -> dict[str, str]:
    plain = {
        key: value for key, value in properties.items() if isinstance(value, str | int | float)
    }
    return {key: label for key, value in plain.items() if (label := compose(as_label(value)))}


def _loose(label: str) -> str:
    """A GIS often stores 01001 as the number 1001."""
    return label.casefold().lstrip("0")


def _by_loose_label(labels: Sequence[str]) -> dict[str, str | None]:
    """Each zone by its loose label, unless two zones share that."""
    found: dict[str, str | None] = {}
    for label in labels:
        found[_loose(label)] = None if _loose(label) in found else label
    return found


def _polygons(geometry: Any) -> Iterator[Polygon]:
    kind = geometry and geometry["type"]
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _polygons(part)
    elif kind in ("Polygon", "MultiPolygon"):
        listed = geometry["coordinates"]
        for rings in filter(None, [listed] if kind == "Polygon" else listed):
            yield [*map(_ring, rings)]


def _ring(points: Any) -> FloatArray:
    ring = np.array([point[:2] for point in points], dtype=float)
    if ring.ndim != 2 or ring.shape[1] != 2 or len(ring) < 3 or not (abs(ring) < 1e12).all():
        raise ValueError
    return ring


def _project(rings: list[FloatArray]) -> None:
    """Shorten degrees of longitude, in place, to their length at the middle latitude."""
    x, y = np.concatenate(rings).T
    if abs(x).max() > 360 or abs(y).max() > 90:
        return
    astride = np.ptp(x) > 180 > np.ptp(x % 360)  # the 180th meridian, as Fiji is
    scale = math.cos(math.radians((y.min() + y.max()) / 2))
    for ring in rings:
        ring[:, 0] = (ring[:, 0] % 360 if astride else ring[:, 0]) * scale
