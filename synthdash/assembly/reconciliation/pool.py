"""The pool: each zone's persons, counted by all their attributes, before any has a household."""

import numpy as np

from synthdash.assembly.inputs.relationships import COLUMN, by_age, has_ages
from synthdash.assembly.inputs.tables import Records, sums
from synthdash.assembly.problem import Coded
from synthdash.assembly.reconciliation.attributes import attach
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.progress import Progress


def make_pool(coded: Coded, persons: IntArray, seed: int, progress: Progress) -> Records:
    """Every zone's persons, counted by all their attributes, and sorted by zone, age and sex."""
    zones = np.flatnonzero(persons)
    pool, attributes = Records(zones, {}, persons[zones]), coded.coder.persons
    for done, (name, labels) in enumerate(attributes.items()):
        progress(done / len(attributes))
        weights = age_seed(coded) if name == "age" else np.ones(len(labels))
        if name == COLUMN and coded.families and not has_ages(coded.tables["persons"]):
            weights = by_age(coded.coder.ages)[:, coded.families.roles][pool.codes["age"]]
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
