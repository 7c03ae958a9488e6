"""Settle the tables' totals: how many persons and households each zone is to have.

Every table but the most trusted is used for its frequencies (Barthelemy and Toint 2013).
"""

from typing import NamedTuple

import numpy as np

from synthdash.assembly.inputs.tables import Table, grid, ratio, sums
from synthdash.assembly.problem import Coded
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.errors import InputError
from synthdash.core.memory import require_memory
from synthdash.numerics.ipf import Scaling, scale_in_turn

MOST_PERSONS = 100_000_000

# Bytes at the peak, as measured: for everyone, and more for those of the zone that is being built.
_PER_PERSON = 12
_PER_PERSON_IN_ZONE = 74


class Totals(NamedTuple):
    """Each zone's number of `persons`, and its expected `households` by composition."""

    persons: IntArray
    households: FloatArray


def settle_totals(coded: Coded) -> Totals:
    """Make the households hold the persons, by scaling whichever of the two is less reliable.

    An open class of sizes takes up a difference while its households stay plausibly small.
    """
    kinds, of_persons = coded.compositions, coded.anchor("persons")
    households, persons = expected_households(coded), of_persons.totals.round()
    smallest = np.full(kinds.cell.max() + 1, np.inf)
    largest = np.zeros_like(smallest)
    np.minimum.at(smallest, kinds.cell, kinds.size)
    np.maximum.at(largest, kinds.cell, kinds.size)
    least, room = households @ smallest[kinds.cell], (largest - smallest)[kinds.cell]
    most = least + np.minimum(households @ room, 1.5 * households @ (room > 0) + 10)
    places = households @ kinds.size
    agree = (least - 1e-6 <= persons) & (persons <= most + 1e-6)
    if coded.anchor("households").reliability > of_persons.reliability:
        persons = np.where(agree | (persons == 0), persons, places.round())
    else:
        households = households * np.where(agree, 1, ratio(persons, places))[:, None]
    check_size(of_persons, persons)
    return Totals(persons.astype(np.int64), households)


def with_counts(coded: Coded) -> Coded:
    """The problem with each table of shares scaled to the totals that its areas are to have."""
    if not any(table.is_shares for tables in coded.tables.values() for table in tables):
        return coded
    totals = settle_totals(coded)
    heads, partners, children, _ = (totals.households @ coded.compositions.members).T
    zones = {"persons": totals.persons, "children": children, "couples": partners}

    def scaled(table: Table) -> Table:
        wanted = sums(table.within, zones.get(table.kind, heads), len(table.totals))
        return table._replace(counts=table.counts * ratio(wanted, table.totals)[table.area])

    tables = {k: [scaled(t) if t.is_shares else t for t in own] for k, own in coded.tables.items()}
    return coded._replace(tables=tables)


def check_size(of_persons: Table, persons: np.ndarray) -> None:
    """Refuse more persons, given by zone, than one run can make."""
    if persons.sum() > MOST_PERSONS:
        raise InputError(
            f"{of_persons.name}: {persons.sum():,.0f} persons are wanted, and one run makes "
            f"{MOST_PERSONS:,} at most. Split the region."
        )
    require_memory(
        _PER_PERSON * persons.sum() + _PER_PERSON_IN_ZONE * persons.max(),
        of_persons.name,
        f"assembling {persons.sum():,.0f} persons, {persons.max():,.0f} of them in one zone,",
        "Use smaller zones, split the region, or allow the process more memory.",
    )


def expected_households(coded: Coded) -> FloatArray:
    """IPF on the frequencies of every table of households, at the main one's totals."""
    kinds, tables = coded.compositions, coded.tables["households"]
    totals, records = coded.anchor("households").totals, grid(len(coded.zones), kinds.codes)

    def to_table(table: Table) -> Scaling:
        counts, _, cells = table.match(records)
        given = table.totals[table.within[records.zone]] > 0

        def scale(expected: FloatArray) -> FloatArray:
            factors = ratio(counts + 1e-15, sums(cells, expected, len(counts)))[cells]
            expected = expected * np.where(given, factors, 1)
            return expected * ratio(totals, sums(records.zone, expected, len(totals)))[records.zone]

        return scale

    seed = np.tile(kinds.prior, len(totals))
    return scale_in_turn(seed, [*map(to_table, tables)], 200, 1e-9).reshape(len(totals), -1)
