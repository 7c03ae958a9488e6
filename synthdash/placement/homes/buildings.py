"""Each building's id, weight and capacity, from whichever columns its file has."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.core.errors import InputError
from synthdash.core.geometry.layer import OWN_ID, Layer
from synthdash.core.labels import find_column, name_key
from synthdash.core.wording import counted, listing, quoted
from synthdash.placement.homes.kinds import kind_columns, left_out, non_residential
from synthdash.placement.homes.settings import WEIGHTS, HomeSettings

# Column names without their case and punctuation. A Shapefile cuts a name at ten characters.
_DWELLINGS = (
    r"(n|nb|no|num|number|total)?(of)?(dwel(l|li|lin|lings?)?|units|flats|apartments|households)|"
    r"(dwelling|housing|res|residential)(units|count)|(dwelling|housing)un?|unitsres|buildingflats|"
    r"(nb|nombrede)?(logements|logts?)|nblog|wohnungen|woningen|viviendas"
)
_FLOOR_AREA = r"(gross|total)?(floor|living|res)(area|space)(m2|sqm|sqft)?|gfa|surfacehabitable"
_FLOORS = r"(n|nb|num|numberof|building|nombred)?(floors|levels|store?ys|stories|etages)|buildingl"
_IDS = (r"(building|bldg|bld|address)(id)?", r"id|osmid|uprn|cleabs", r".*(id|code|ref)", "name")
_ZONE_ID = re.compile(r"(zone|taz|tract|district|geo|post|postal|zip)(id|code)")
_BLANKS = ("", "na", "n/a", "nan", "null", "none", "unknown", "-")

_LAST_RESORT = 1e-12
"""The weight of a building that has none, against the largest."""


class Buildings(NamedTuple):
    """One entry for each building of a layer."""

    ids: np.ndarray
    weights: FloatArray
    """0 for a building that is left out."""
    capacities: FloatArray
    """Infinite where none is given."""
    doubtful: np.ndarray
    """The kind of a building in which evidently nobody lives, and else ""."""
    summary: dict[str, Any]
    notes: list[str]


def describe_buildings(
    layer: Layer, footprints: FloatArray, settings: HomeSettings, noun: str
) -> Buildings:
    """Read the columns. `footprints` are in square metres, and 0 for a point.

    A dwelling holds one household, so dwellings do not limit the persons in a building.
    """
    notes: list[str] = []
    stated = _column(layer, _DWELLINGS)
    dwellings = _numbers(layer, stated) if stated else np.full(len(layer), np.nan)
    doubtful = np.where(dwellings > 0, "", non_residential(layer))
    dropped, note = left_out(layer, settings.leave_out, doubtful != "")
    notes += filter(None, [note])
    expected = ~dropped & (doubtful == "")
    weights, basis = _weights(layer, footprints, expected, settings.weight, notes)
    limit = _column(layer, "capacity") or (stated if noun == "household" else None)
    given = dwellings if limit == stated else _numbers(layer, limit) if limit else np.nan * weights
    capacities = np.nan_to_num(np.ceil(given), nan=np.inf)
    if fractions := int((given % 1 > 0).sum()):
        notes.append(
            f'{layer.name}: "{limit}" has a fraction for {counted(fractions, "building")}, and was '
            "rounded up as a capacity."
        )
    weights = np.where(dropped | (capacities == 0) | (dwellings == 0), 0.0, weights)
    if not weights.any():
        raise InputError(
            f"{layer.name}: no building can take a home, since each is left out or has no "
            f"{basis}. Leave fewer kinds out, or choose another weight."
        )
    ids, named_by = _ids(layer)
    summary = {
        "weight": basis,
        "capacity": limit,
        "building_id": named_by,
        "buildings": len(layer),
        "buildings_left_out": int(dropped.sum()),
    }
    return Buildings(ids, weights, capacities, doubtful, summary, notes)


def _weights(
    layer: Layer, footprints: FloatArray, kept: BoolArray, weight: str, notes: list[str]
) -> tuple[FloatArray, str]:
    """The weights, and what they are in words. An empty cell is noted where `kept` is true."""
    columns = {"dwellings": _column(layer, _DWELLINGS) or _column(layer, "capacity")}
    columns["floor_area"] = _column(layer, _FLOOR_AREA)
    floors = _column(layer, _FLOORS)
    if weight == "auto":
        columns = {
            name: column if column and _is_filled(layer, column, kept, notes) else None
            for name, column in columns.items()
        }
        by_shape = "floor_area" if floors else "footprint"
        weight = next(filter(columns.get, columns), by_shape if footprints.any() else "equal")
    if weight == "equal":
        return np.ones(len(layer)), "equal shares"
    if (
        column := columns.get(weight)
        if weight in WEIGHTS
        else find_column(layer.attributes, weight)
    ):
        values = _numbers(layer, column)
        if blank := int((np.isnan(values) & kept).sum()):
            notes.append(
                f'{layer.name}: "{column}" is empty for {counted(blank, "building")}, where homes '
                "are placed only if a zone has no other room. Fill it in, or choose another weight."
            )
        least = _LAST_RESORT * np.nan_to_num(values).max() * kept
        return np.where(np.isnan(values), least, values), f'"{column}"'
    if footprints.any() and (weight == "footprint" or (weight == "floor_area" and floors)):
        areas = np.where(footprints > 0, footprints, np.nan)
        areas = _filled(layer, areas, kept, "footprint", notes)
        if weight == "footprint" or not floors:
            return areas, "footprint"
        storeys = np.maximum(_numbers(layer, floors, strict=False), 1)
        storeys = _filled(layer, storeys, kept, f'number in "{floors}"', notes)
        return areas * storeys, f'footprint × "{floors}"'
    raise InputError(
        f'{layer.name}: nothing in it gives the weight "{weight}". It has '
        f"{'shapes' if footprints.any() else 'points'} with "
        f"{quoted(layer.attributes.columns, 12) or 'no columns'}. Name a column of numbers, or "
        f"choose among {listing(WEIGHTS)}."
    )


def _is_filled(layer: Layer, column: str, kept: BoolArray, notes: list[str]) -> bool:
    """Whether at least half the buildings have a number in a column, and not all have 0."""
    values = _numbers(layer, column)[kept]
    if (known := int(np.isfinite(values).sum())) and 2 * known < len(values):
        notes.append(
            f'{layer.name}: "{column}" is given for only {counted(known, "building")} of '
            f"{len(values):,}, so it is not the weight. If the others have none, choose it."
        )
    return 2 * known >= len(values) and bool(np.nansum(values))


def _filled(
    layer: Layer, values: FloatArray, kept: BoolArray, what: str, notes: list[str]
) -> FloatArray:
    """The values, with their median for those that are missing."""
    missing = np.isnan(values)
    usual = 1.0 if missing.all() else float(np.median(values[~missing]))
    if count := int((missing & kept).sum()):
        notes.append(
            f"{layer.name}: there is no {what} for {counted(count, 'building')}, so the median of "
            f"{usual:,.0f} was taken."
        )
    return np.where(missing, usual, values)


def _column(layer: Layer, pattern: str) -> str | None:
    return next(iter(_columns(layer, pattern)), None)


def _columns(layer: Layer, pattern: str) -> list[str]:
    plain = {name: re.sub(r"[\W_]", "", name.casefold()) for name in layer.attributes}
    return [name for name in plain if re.fullmatch(pattern, plain[name])]


def _numbers(layer: Layer, column: str, strict: bool = True) -> FloatArray:
    """A column's numbers, NaN where it is empty. Other text is refused, if `strict`."""
    codes, labels = pd.factorize(layer.attributes[column])
    values = pd.to_numeric(labels, errors="coerce").to_numpy(float, copy=True)
    for at in np.flatnonzero(~((values >= 0) & (values < 1e12))):
        text = re.sub(r"\s", "", labels[at])
        is_number = re.fullmatch(r"\d{1,12}(\.\d+|,(\d{1,2}|\d{4,}))?", text)
        values[at] = float(text.replace(",", ".")) if is_number else np.nan
        if strict and not is_number and text.casefold() not in _BLANKS:
            feature = layer.attributes.index[int((codes == at).argmax())]
            raise InputError(
                f'{layer.name}, feature {feature}, column "{column}": {labels[at][:40]!r} is not '
                "a number of 0 or more. Correct it, or leave it empty."
            )
    return values[codes]


def _ids(layer: Layer) -> tuple[np.ndarray, str]:
    """The ids and where they are from. A few may repeat, as the parts of one building do."""
    named = [name for pattern in _IDS for name in _columns(layer, pattern)]
    named = [name for name in named if not _ZONE_ID.fullmatch(name_key(name))]
    # OpenStreetMap's column "building" holds kinds, which may all differ in a small file.
    worded = [name for name in kind_columns(layer) if name in named and _are_words(layer, name)]
    for column in sorted(named, key=lambda name: (name == OWN_ID, name in worded)):
        ids = layer.attributes[column].to_numpy(object)
        if all(ids) and len(set(ids)) > 0.9 * len(ids):
            return ids, column
    return np.array([*map(str, layer.attributes.index)], dtype=object), "(the feature's number)"


def _are_words(layer: Layer, column: str) -> bool:
    return not re.search(r"\d", "".join(layer.attributes[column].head(100)))
