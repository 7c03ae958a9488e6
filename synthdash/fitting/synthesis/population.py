"""The tables that a fit hands over: households, persons, or weights."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import IntArray
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.synthesis.expansion import Copies
from synthdash.fitting.weighting.weights import Weighting

_CELLS = 1 << 21
"""About how many cells of households and persons one piece holds."""


class Piece(NamedTuple):
    """Copies that follow each other: their `records` and `zones`, and the rows before them."""

    records: np.ndarray
    zones: IntArray
    units_before: int = 0
    members_before: int = 0


def whole(copies: Copies) -> Piece:
    """All the copies at once."""
    records = np.concatenate([np.empty(0, dtype=np.int64), *copies.records])
    return Piece(records, np.arange(len(copies.sizes)).repeat(copies.sizes))


def pieces(coded: Coded, copies: Copies) -> Iterator[Piece]:
    """The copies in pieces of one length, zone after zone. There is at least one."""
    sizes, ends, layout = household_sizes(coded), np.cumsum(copies.sizes), coded.layout
    width = 2 + len(coded.geography.names) + layout.units.shape[1]
    if layout.members is not None:
        zone_columns = len(coded.geography.names) * coded.members_carry_zones
        width += sizes.mean() * (2 + zone_columns + layout.members.shape[1])
    length, units, members = max(int(_CELLS / width), 1), 0, 0

    def piece(records: np.ndarray) -> Piece:
        zones = np.searchsorted(ends, units + np.arange(len(records)), side="right")
        return Piece(records, zones, units, members)

    waiting = np.empty(0, dtype=np.int64)
    for records in copies.records:
        waiting = np.concatenate([waiting, records])
        while len(waiting) > length:
            yield piece(waiting[:length])
            units, members = units + length, members + int(sizes[waiting[:length]].sum())
            waiting = waiting[length:]
    yield piece(waiting)


def divisible(coded: Coded) -> bool:
    """Whether pieces are written as the whole is. Dates get one format, and kept rows one type."""
    tables = (table for table in coded.layout if table is not None)
    return not coded.kept and not any(t.kind in "mM" for table in tables for t in table.dtypes)


def units(coded: Coded, piece: Piece) -> pd.DataFrame:
    """One row per copy: a new id, its source's, its zones and its attributes."""
    ids = {
        f"{coded.sample.unit[:-1]}_id": piece.units_before + np.arange(1, len(piece.zones) + 1),
        "source_id": coded.sample.ids.array.take(piece.records),
    }
    new = _joined(ids | coded.geography.columns(piece.zones), coded.layout.units, piece.records)
    return coded.kept.before(coded.kept.units, new) if coded.kept else new


def members(coded: Coded, piece: Piece) -> pd.DataFrame:
    """One row per person of each copied household."""
    sizes = household_sizes(coded)
    copied = sizes[piece.records]
    offsets = (np.cumsum(sizes) - sizes)[piece.records] - (np.cumsum(copied) - copied)
    order, homes = np.arange(copied.sum()), piece.units_before + np.arange(1, len(copied) + 1)
    ids = {"person_id": piece.members_before + order + 1, "household_id": homes.repeat(copied)}
    zones = coded.geography.columns(piece.zones.repeat(copied)) if coded.members_carry_zones else {}
    new = _joined(ids | zones, coded.layout.members, order + offsets.repeat(copied))
    return coded.kept.before(coded.kept.members, new) if coded.kept else new


def household_sizes(coded: Coded) -> IntArray:
    """Each sampled household's number of persons."""
    return np.bincount(coded.sample.owner, minlength=len(coded.sample.prior))


def weights(weighting: Weighting) -> Iterator[pd.DataFrame]:
    """Zone by zone, the weight of each record that can serve the zone, in the sample's order."""
    coded, pool = weighting.coded, weighting.pool

    def table(zone: int, records: IntArray, values: np.ndarray) -> pd.DataFrame:
        ids = {f"{coded.sample.unit[:-1]}_id": coded.sample.ids.array.take(records)}
        zones = coded.geography.columns(np.full(len(records), zone))
        return pd.DataFrame({**ids, **zones, "weight": values})

    for zone, cells, fitted in weighting.zones():
        rows = slice(pool.edges[cells.start], pool.edges[cells.stop])
        order = np.argsort(pool.records[rows])
        spread = fitted.repeat(pool.sizes[cells]) * pool.shares[rows]
        yield table(zone, pool.records[rows][order], spread[order])
    if not weighting.partition.groups:
        yield table(0, pool.records[:0], np.empty(0))


def _joined(first: dict[str, Any], attributes: pd.DataFrame, rows: IntArray) -> pd.DataFrame:
    taken = attributes.take(rows).reset_index(drop=True)
    return pd.concat([pd.DataFrame(first, copy=False), taken], axis=1)
