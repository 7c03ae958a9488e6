"""From what a method built to households, persons and leftovers with all their attributes."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.assembly.inputs.coding import NUMBERS
from synthdash.assembly.inputs.compositions import CHILD, FALLBACK, HEAD, OTHER, ROLES, Compositions
from synthdash.assembly.inputs.tables import Records, grid, sums
from synthdash.assembly.methods.interface import Assembly, Built
from synthdash.assembly.problem import Coded
from synthdash.assembly.reconciliation.attributes import attach
from synthdash.assembly.reconciliation.pool import class_of
from synthdash.assembly.synthesis.record_allocation import allocate_records
from synthdash.core.arrays import BoolArray, IntArray
from synthdash.core.stages import Lazy

_PIECE = 1 << 16
"""Households at a time, so that nothing wider than a code is held for everyone."""


class Population(NamedTuple):
    """Households, and persons who each have a `home`, a `role` and a `row` of the `pool`.

    Household `h` is the row `kind[h]` of `households`. `unbuilt` and `unplaced` count what was
    planned or pooled, and left over. Persons who live in no household come last, with a `home`
    one past the last. `years` has everyone's age, if single years were asked for. `left_out` counts
    the published persons who were not made, because their table gave way.
    """

    households: Records
    kind: IntArray
    fallback: BoolArray
    pool: Records
    home: np.ndarray
    role: np.ndarray
    row: np.ndarray
    unbuilt: Records
    unplaced: Records
    years: np.ndarray | None = None
    left_out: int = 0

    @property
    def housed(self) -> int:
        """How many persons live in households."""
        return int(np.searchsorted(self.home, self.home.dtype.type(len(self.kind))))

    @property
    def placed(self) -> Records:
        """The pool without those who are left over."""
        return self.pool._replace(number=_counts(self.row, len(self.pool.zone)))

    def pieces(self) -> Iterator[tuple[slice, slice]]:
        """Runs of households, each with its run of persons. There is at least one."""
        homes = [*range(0, len(self.kind) or 1, _PIECE), len(self.kind)]
        persons = np.searchsorted(self.home, np.array(homes, dtype=self.home.dtype)).tolist()
        for own, members in zip(pairwise(homes), pairwise(persons), strict=True):
            yield slice(*own), slice(*members)
        for start in range(persons[-1], len(self.row), _PIECE):
            yield slice(homes[-1], homes[-1]), slice(start, min(start + _PIECE, len(self.row)))


def complete(coded: Coded, assembly: Assembly, seed: int) -> Population:
    """Give each place a person of its class from the pool, and each household its attributes."""
    kinds, pool, built, labels = coded.compositions, assembly.pool, assembly.zones, coded.zones
    count = len(kinds.type)
    wanted = Lazy(len(built), lambda zone: (labels[zone], *_places(kinds, built[zone])))
    row = allocate_records(pool, class_of(coded, pool), list(pool.codes)[2:], wanted, seed)
    role = np.concatenate([_roles(kinds, one) for one in built])
    home = np.cumsum(role == HEAD, dtype=np.int32)
    home -= 1
    by_zone = [(one.composition + one.fallback * count).astype(np.int32) for one in built]
    fallback = np.concatenate([own >= count for own in by_zone])

    made = np.array([np.bincount(own % count, minlength=count) for own in by_zone])
    unbuilt = grid(len(built), kinds.codes)._replace(number=(assembly.plan - made).ravel())
    households, kind = _households(coded, by_zone, seed)
    unplaced = pool._replace(number=pool.number - _counts(row, len(pool.zone)))
    unbuilt, unplaced = (records.take(records.number > 0) for records in (unbuilt, unplaced))
    population = Population(households, kind, fallback, pool, home, role, row, unbuilt, unplaced)
    short = coded.anchor("persons").totals.round() - sums(pool.zone, pool.number, len(labels))
    return population._replace(left_out=int(short.clip(min=0).sum()))


def of_rows(
    coded: Coded,
    compositions: list[np.ndarray],
    pool: Records,
    role: np.ndarray,
    row: np.ndarray,
    seed: int,
) -> Population:
    """From each zone's `compositions`, and persons who have their rows and use the whole pool."""
    households, kind = _households(coded, compositions, seed)
    home = np.cumsum(role == HEAD, dtype=np.int32) - np.int32(1)
    home[coded.compositions.size[np.concatenate(compositions)].sum() :] = len(kind)
    none, fallback = np.arange(0), np.zeros(len(kind), dtype=bool)
    unbuilt = grid(1, coded.compositions.codes)._replace(number=coded.compositions.type).take(none)
    return Population(households, kind, fallback, pool, home, role, row, unbuilt, pool.take(none))


def _roles(kinds: Compositions, built: Built) -> np.ndarray:
    """The role of each of a zone's places. Every household starts with its one head."""
    members, size = kinds.members[built.composition], kinds.size[built.composition]
    members[built.fallback] = np.outer(size[built.fallback] - 1, np.eye(4)[OTHER]) + np.eye(4)[HEAD]
    return np.tile(np.arange(len(ROLES), dtype=np.int8), len(size)).repeat(members.ravel())


def _places(kinds: Compositions, built: Built) -> tuple[np.ndarray, IntArray]:
    """Each place's class, and its type and role as one code. A fall-back's oldest comes first."""
    composition, fallback, classes = built.composition, built.fallback, built.classes.copy()
    home = np.arange(len(composition)).repeat(kinds.size[composition])
    mixed = np.flatnonzero(fallback[home])
    classes[mixed] = classes[mixed[np.lexsort((-classes[mixed], home[mixed]))]]
    return classes, kinds.type[composition][home] * len(ROLES) + _roles(kinds, built)


def _counts(rows: np.ndarray, length: int) -> IntArray:
    """As `np.bincount`, which would first copy all the rows at twice their width."""
    counts = np.zeros(length, dtype=np.int64)
    np.add.at(counts, rows, 1)
    return counts


def household_table(coded: Coded, records: Records, rows: IntArray) -> pd.DataFrame:
    """One line per entry of `rows`: its zones and its attributes."""
    labels = coded.coder.households
    names = ["type", *NUMBERS, *labels]
    return _table(coded, records, rows, [n for n in names if n in records.codes], labels, True)


def person_table(coded: Coded, records: Records, rows: IntArray, zoned: bool) -> pd.DataFrame:
    """The same for persons. Ages are numbers where every class is a single year."""
    ages, labels = coded.coder.ages, coded.coder.persons
    table = _table(coded, records, rows, [*labels], labels, zoned)
    if (ages.low == ages.high).all():
        table["age"] = ages.low[records.codes["age"][rows]]
    return table


def _table(
    coded: Coded,
    records: Records,
    rows: IntArray,
    names: list[str],
    labels: dict[str, list[str]],
    zoned: bool,
) -> pd.DataFrame:
    columns: dict[str, object] = {}
    if zoned:
        columns |= coded.coder.geography.columns(records.zone[rows])
    for name in names:
        codes = records.codes[name][rows]
        columns[name] = pd.Index([*labels[name], ""]).take(codes) if name in labels else codes
    return pd.DataFrame(columns, copy=False)


def _households(coded: Coded, by_zone: list[np.ndarray], seed: int) -> tuple[Records, IntArray]:
    """Count the households by all their attributes, and give each household its row.

    The kinds `by_zone` are the compositions, then the same again as fall-backs.
    """
    kinds = coded.compositions
    as_other = {"type": 0 * kinds.type + coded.types.index(FALLBACK), "size": kinds.size}
    as_other |= {"children": 0 * kinds.members[:, CHILD], "other_adults": kinds.size - 1}
    codes = {name: np.append(values, as_other[name]) for name, values in kinds.codes.items()}
    count = 2 * len(kinds.type)
    records = grid(len(coded.zones), codes | {"": np.arange(count)})
    number = np.concatenate([np.bincount(own, minlength=count) for own in by_zone])
    records = records._replace(number=number).take(number > 0)
    for name, labels in list(coded.coder.households.items())[1:]:
        tables = coded.tables["households"]
        records = attach(records, name, tables, np.ones(len(labels)), coded.zones, seed)
    wanted = [(label, own, own) for label, own in zip(coded.zones, by_zone, strict=True)]
    extras = list(coded.coder.households)[1:]
    return records, allocate_records(records, records.codes.pop(""), extras, wanted, seed)
