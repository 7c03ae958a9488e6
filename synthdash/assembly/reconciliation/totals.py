"""Settle the tables' totals: how many persons and households each zone is to have.

Every table but the most trusted is used for its frequencies (Barthelemy and Toint 2013).
"""

from typing import NamedTuple

import numpy as np

from synthdash.assembly.inputs.tables import Records, grid, ratio, sums
from synthdash.assembly.problem import Coded
from synthdash.assembly.reconciliation.attributes import attach
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.errors import InputError
from synthdash.core.memory import require_memory
from synthdash.core.progress import Progress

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
    households, persons = _households(coded), of_persons.totals.round()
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
    return Totals(persons.astype(np.int64), households)


def make_pool(coded: Coded, persons: IntArray, seed: int, progress: Progress) -> Records:
    """Every zone's persons, counted by all their attributes, and sorted by zone, age and sex."""
    zones = np.flatnonzero(persons)
    pool, attributes = Records(zones, {}, persons[zones]), coded.coder.persons
    for done, (name, labels) in enumerate(attributes.items()):
        progress(done / len(attributes))
        weights = age_seed(coded) if name == "age" else np.ones(len(labels))
        pool = attach(pool, name, coded.tables["persons"], weights, coded.zones, seed)
    return pool


def age_seed(coded: Coded) -> FloatArray:
    """Spread a wide class over its years. Ages that the main table omits get nobody."""
    tables = [t for t in [*coded.tables["persons"], coded.anchor("persons")] if "age" in t.columns]
    listed = [table.columns["age"].of >= 0 for table in tables]
    main = tables[-1] is coded.anchor("persons")
    return coded.coder.ages.width * (listed[-1] if main else np.any(listed, axis=0))


def by_class(coded: Coded, pool: Records) -> IntArray:
    """The persons of each zone and class."""
    shape = (len(coded.zones), len(coded.classes["age"]))
    cells = pool.zone * shape[1] + class_of(coded, pool)
    return sums(cells, pool.number, shape[0] * shape[1]).astype(np.int64).reshape(shape)


def class_of(coded: Coded, persons: Records) -> IntArray:
    """Each row's class."""
    return persons.codes["age"] * len(coded.coder.persons["sex"]) + persons.codes["sex"]


def _households(coded: Coded) -> FloatArray:
    """IPF on the frequencies of every table of households, at the main one's totals."""
    kinds, tables = coded.compositions, coded.tables["households"]
    totals, records = coded.anchor("households").totals, grid(len(coded.zones), kinds.codes)
    expected = np.tile(kinds.prior, len(totals))
    margins = [(table, *table.match(records)) for table in tables]
    for _ in range(200):
        before = expected
        for table, counts, _, cells in margins:
            given = table.totals[table.within[records.zone]] > 0
            factors = ratio(counts + 1e-15, sums(cells, expected, len(counts)))[cells]
            expected = expected * np.where(given, factors, 1)
            expected *= ratio(totals, sums(records.zone, expected, len(totals)))[records.zone]
        if np.abs(expected - before).max() < 1e-9:
            break
    return expected.reshape(len(totals), -1)
