"""Balanced assembly of persons whose relationships are known.

In each zone, `plan` counts the households of each composition, and `members` fills their places.
"""

from functools import partial

import numpy as np

from synthdash.assembly.inputs.compositions import OTHER
from synthdash.assembly.inputs.families import Families
from synthdash.assembly.inputs.relationships import COLUMN, INSTITUTION, MEMBERS
from synthdash.assembly.inputs.tables import Records
from synthdash.assembly.methods.families.members import Members
from synthdash.assembly.methods.families.plan import plan_zone
from synthdash.assembly.methods.interface import Settings
from synthdash.assembly.problem import Coded
from synthdash.assembly.reconciliation.pool import make_pool
from synthdash.assembly.reconciliation.totals import check_size, expected_households
from synthdash.assembly.synthesis.population import Population, of_rows
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.errors import InputError
from synthdash.core.progress import Progress, part
from synthdash.core.stages import Arrays, Stage
from synthdash.core.streams import stream
from synthdash.core.wording import counted


def by_relationship(
    coded: Coded, families: Families, settings: Settings, progress: Progress
) -> tuple[Population, IntArray, list[str]]:
    """The population, each zone's households by composition, and what had to give way."""
    expected, anchor = expected_households(coded), coded.anchor("persons")
    households_hold = coded.anchor("households").reliability > anchor.reliability
    sizes = np.maximum(anchor.totals, households_hold * (expected @ coded.compositions.size))
    check_size(anchor, sizes)
    persons = anchor.totals.round().astype(np.int64)
    pool = make_pool(coded, persons, settings.seed, part(progress, 0, 0.1))
    if (pool.codes[COLUMN] < 0).any():
        raise InputError(
            f'{anchor.name}: no table gives the "{COLUMN}" of persons of every age. Add the rest.'
        )
    members = Members(coded, families, pool)
    work = partial(_build, coded, families, members, expected, households_hold, settings.seed)
    stage = Stage("households", work, range(len(sizes)), sizes)
    compositions, roles, rows, outside, changes = zip(
        *settings.spread(stage, part(progress, 0.1, 1)), strict=True
    )
    settled, row = _settled(pool, rows, outside)
    role = np.concatenate([*roles, np.full(sum(map(len, outside)), OTHER, dtype=np.int8)])
    plan = np.array([np.bincount(own, minlength=expected.shape[1]) for own in compositions])
    made = of_rows(coded, [*compositions], settled, role, row, settings.seed)
    added, removed, aged, missed = np.sum(changes, axis=0).tolist()
    notes = _notes(anchor.name, added, removed, aged, missed)
    return made._replace(left_out=removed), plan, notes


def _build(
    coded: Coded,
    families: Families,
    members: Members,
    expected: FloatArray,
    households_hold: bool,
    seed: int,
    zone: int,
    progress: Progress,
) -> Arrays:
    """A zone's compositions, its members' roles and rows, its other persons, and what changed."""
    rng, kinds = stream(seed, "families", coded.label(zone)), coded.compositions
    persons = members.counts(zone) * (np.arange(len(MEMBERS)) != INSTITUTION)
    plan = plan_zone(kinds, families.needs, expected[zone], persons, households_hold, rng)
    composition = rng.permutation(np.arange(len(plan)).repeat(plan))
    role, rows, misses = members.fill(zone, composition, rng)
    gap = plan @ families.needs - persons
    changes = np.array([gap.clip(min=0).sum(), -gap.clip(max=0).sum(), *misses])
    progress(1)
    outside = members.draw(zone, INSTITUTION, members.counts(zone)[INSTITUTION], rng)
    placed, others = rows.astype(np.int32), outside.astype(np.int32)
    return composition.astype(np.int32), role.astype(np.int8), placed, others, changes


def _settled(pool: Records, rows: Arrays, outside: Arrays) -> tuple[Records, np.ndarray]:
    """The pool of the persons who were used, and each one's row in it, those outside last."""
    kept, numbers, inside, others, start = [], [], [], [], 0
    for own, rest in zip(rows, outside, strict=True):
        used, row, number = np.unique(np.append(own, rest), return_inverse=True, return_counts=True)
        row = (start + row).astype(np.int32)
        inside.append(row[: len(own)])
        others.append(row[len(own) :])
        kept.append(used)
        numbers.append(number)
        start += len(used)
    zone = np.arange(len(kept)).repeat([*map(len, kept)])
    settled = pool.take(np.concatenate(kept))._replace(zone=zone, number=np.concatenate(numbers))
    return settled, np.concatenate([*inside, *others])


def _notes(table: str, added: int, removed: int, aged: int, missed: int) -> list[str]:
    notes = []
    if added or removed:
        notes.append(
            f"{table}: so that every household has the members of its type, "
            f"{counted(added, 'person')} had to be added and {removed:,} left out."
        )
    if aged:
        notes.append(
            f"{table}: {counted(aged, 'person')} got another age, as no family in their zone could "
            "take them within the age limits."
        )
    if missed:
        notes.append(
            f"{table}: the sexes of the partners in their zone left {counted(missed, 'couple')} of "
            'one sex, or of two, against "same_sex" in types.csv, which is 0 unless it is given.'
        )
    return notes
