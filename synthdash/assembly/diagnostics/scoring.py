"""Count a population in the cells of each input table, and against its own pool and plan."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.assembly.inputs.compositions import CHILD, HEAD, PARTNER
from synthdash.assembly.inputs.couples import couple_records, is_yearly
from synthdash.assembly.inputs.tables import Records, Table, combine, grid, ratio, sums
from synthdash.assembly.problem import Coded
from synthdash.assembly.reconciliation.pool import class_of
from synthdash.assembly.synthesis.population import Population
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.numerics.measures.distributions import similarity


class Tally(NamedTuple):
    """A table's cells, and those that only the population has, each with its area."""

    table: Table
    wanted: FloatArray
    obtained: FloatArray
    area: IntArray


def tallies(coded: Coded, population: Population) -> list[Tally]:
    """Recount every table. Age gaps cannot be recounted where ages are classes."""
    found = []
    for kind, tables in coded.tables.items():
        if not tables:
            continue
        counted = _records(coded, population, kind)
        for table in reversed(tables):
            if kind == "couples" and "gap" in table.columns and not is_yearly(coded.coder):
                continue
            records = counted.take(table.covers(counted))
            wanted, own, theirs = table.match(records)
            area = np.empty(len(wanted), dtype=np.int64)
            area[own], area[theirs] = table.area, table.within[records.zone]
            obtained = sums(theirs, records.number, len(wanted))
            if table.is_shares:
                wanted = (
                    wanted * ratio(np.bincount(area, obtained), np.bincount(area, wanted))[area]
                )
            found.append(Tally(table, wanted, obtained, area))
    return found


def table_errors(found: list[Tally]) -> pd.DataFrame:
    """Each table's measures over all its cells, and the share of its areas that pass."""
    rows = {}
    for table, wanted, obtained, area in found:
        areas = similarity(wanted, obtained, area, table.within.max() + 1)
        whole = similarity(wanted, obtained, 0 * area, 1)
        rows[table.name] = whole.assign(passes=areas["passes"].mean())
    return pd.concat(rows, names=["table", None]).droplevel(1)


def zone_errors(coded: Coded, population: Population, plan: IntArray) -> pd.DataFrame:
    """Each zone's persons against its pool, and its types and sizes against its plan."""
    pool, built, zones = population.pool, population.households, len(coded.zones)
    planned = grid(zones, coded.compositions.codes)
    zone = np.append(planned.zone, built.zone)
    cell = combine([zone, *(np.append(planned.codes[n], built.codes[n]) for n in ("type", "size"))])
    cells, split = cell.max() + 1, len(planned.zone)
    levels = {
        "households": similarity(
            sums(cell[:split], plan, cells),
            sums(cell[split:], built.number, cells),
            zone[np.unique(cell, return_index=True)[1]],
            zones,
        ),
        "persons": similarity(pool.number, population.placed.number, pool.zone, zones),
    }
    labelled = {level: table.set_axis(coded.zones) for level, table in levels.items()}
    return pd.concat(labelled, names=["level", "zone"])


def _records(coded: Coded, population: Population, kind: str) -> Records:
    if kind in ("persons", "households"):
        return population.placed if kind == "persons" else population.households
    role = {"heads": HEAD, "children": CHILD, "couples": PARTNER}[kind]
    classes, found = class_of(coded, population.pool), []
    for _, persons in population.pieces():
        at = persons.start + np.flatnonzero(population.role[persons] == role)
        found.append(_in_role(coded, population, classes, role, at).merged())
    zone, codes, number = zip(*found, strict=True)
    joined = {name: np.concatenate([own[name] for own in codes]) for name in codes[0]}
    return Records(np.concatenate(zone), joined, np.concatenate(number))


def _in_role(
    coded: Coded, population: Population, classes: IntArray, role: int, at: IntArray
) -> Records:
    rows = population.row[at]
    types = population.households.codes["type"][population.kind[population.home[at]]]
    zone = population.pool.zone[rows]
    if role == PARTNER:
        heads = classes[population.row[at - 1]]
        return couple_records(coded.coder, zone, types, heads, classes[rows])
    codes = {name: population.pool.codes[name][rows] for name in ("age", "sex")}
    return Records(zone, codes | {"type": types}, np.ones(len(at)))
