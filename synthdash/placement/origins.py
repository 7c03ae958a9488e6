"""Each home's zone and point, whether it was placed in this run, earlier, or not at all."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.geometry.coordinates import LONGITUDE_LATITUDE, could_be_degrees, stated_crs
from synthdash.core.geometry.zones import ZoneOutlines
from synthdash.core.labels import find_column, natural
from synthdash.placement.destinations.locations import Origins, positions
from synthdash.placement.homes import Homes, home_outlines
from synthdash.placement.homes.zone_column import zone_codes
from synthdash.placement.problem import Problem


def outlines_of(problem: Problem, zone: str, places_homes: bool) -> ZoneOutlines | None:
    """The outlines of the homes' zones, which `zone` names as for `home_outlines`."""
    if not problem.outlines:
        return None
    zone = zone or ("" if places_homes else _column_of_flows(problem))
    return home_outlines(problem._people.homes.cells, problem.outlines, zone)


def origins_of(
    problem: Problem, zone: str, outlines: ZoneOutlines | None, homes: Homes | None
) -> Origins:
    """With no outlines, the zones are in the column `zone`, or else in the likeliest one."""
    table, notes = problem._people.homes, list(problem._people.notes)
    if outlines is not None:
        column = outlines.geography
        notes += outlines.notes
    elif zone:
        column = table.column(zone if zone in table.cells else zone.partition("=")[0])
    else:
        column = _column_of_flows(problem) or find_column(table.cells, "zone") or ""
        column = column or next(iter(problem.geographies), "")
    if not column and problem.flows is not None:
        raise InputError(
            f"{table.name}: no column holds the origins of the flows. Name it with --zone."
        )
    if column and problem.households is None:
        problem._people.require_one_zone(column)
    codes, labels = (
        zone_codes(table.cells, column) if column else (np.zeros(len(table.cells), np.int64), [""])
    )
    zones = sorted(labels, key=natural)
    codes = pd.Index(zones, dtype=object).get_indexer(pd.Index(labels, dtype=object))[codes]
    points = problem._points if homes is None else homes.table[["x", "y"]].to_numpy(float)
    crs = problem.crs if outlines is None else outlines.crs
    if homes is None and points is not None:
        crs = problem.crs or stated_crs(*table) or _likely_crs(table.name, points, outlines, notes)
    return Origins(column, codes, zones, outlines, points, crs, tuple(notes))


def _likely_crs(
    name: str, points: np.ndarray, outlines: ZoneOutlines | None, notes: list[str]
) -> str | None:
    """The system of homes that came with none."""
    known = points[~np.isnan(points[:, 0])]
    if outlines is not None and _mostly_within(known, outlines.geometries):
        return outlines.crs
    if could_be_degrees(known):
        notes.append(f"{name}: x and y were read as longitude and latitude.")
        return LONGITUDE_LATITUDE
    if outlines is not None:
        raise InputError(
            f"{name}: the homes' x and y lie outside {outlines.name}, so they seem to be in "
            "another coordinate system. Give outlines in the homes' system, or place them again."
        )
    notes.append(
        f"{name}: no coordinate system is known for x and y, so they are taken as metres. If they "
        "are in feet or Web Mercator, give the outlines that the homes were placed in."
    )
    return None


def _mostly_within(points: np.ndarray, geometries: Sequence[object] | np.ndarray) -> bool:
    import shapely

    low, high = shapely.total_bounds(geometries).reshape(2, 2)
    return bool(((points >= low) & (points <= high)).all(axis=1).mean() > 0.5)


def _column_of_flows(problem: Problem) -> str:
    """The homes' column that holds the most origins of the flows. Those named like zones win."""
    if problem._flows is None:
        return ""
    cells, origins = problem._people.homes.cells, problem._flows.origins
    others = [name for name in cells if cells[name].head(100_000).nunique() <= 2 * len(origins)]
    for columns in (problem.geographies, others):
        found = {n: (positions(origins, zone_codes(cells, n)[1]) >= 0).sum() for n in columns}
        if any(found.values()):
            return max(found, key=found.__getitem__)
    return ""
