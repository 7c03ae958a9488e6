"""Balanced assembly: settle all the counts first, then deal the persons out."""

from functools import partial

import numpy as np

from synthdash.assembly.inputs.ages import ADULT
from synthdash.assembly.inputs.compositions import CHILD, HEAD
from synthdash.assembly.methods.balanced.age_repair import Mender
from synthdash.assembly.methods.balanced.allocation import deal
from synthdash.assembly.methods.balanced.role_counts import cast
from synthdash.assembly.methods.interface import Assembly, Built, Settings, build_zones
from synthdash.assembly.problem import Coded
from synthdash.assembly.reconciliation.expected_roles import expected_roles
from synthdash.assembly.reconciliation.household_plan import plan_everyone
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.progress import Progress, part
from synthdash.core.streams import stream


def balanced(coded: Coded, settings: Settings, progress: Progress) -> Assembly:
    """Plan a place for everyone, count who takes which role, and only then form households.

    No household is served before another, so the last are no worse than the first.
    """
    pool, persons, plan = plan_everyone(coded, settings.seed, part(progress, 0, 0.3))
    slots = coded.compositions.slots(plan, len(coded.types))[..., [HEAD, CHILD]]
    roles = np.hstack(
        [
            expected_roles(coded, kind, persons, slots[..., at].astype(float))
            for at, kind in enumerate(("heads", "children"))
        ]
    )
    build = partial(_build, coded, Mender(coded), persons, plan, roles, slots, settings.seed)
    zones = build_zones(build, persons.sum(axis=1), settings.spread, part(progress, 0.3, 1))
    return Assembly(pool, plan, zones)


def _build(
    coded: Coded,
    mender: Mender,
    persons: IntArray,
    plan: IntArray,
    expected: FloatArray,
    slots: IntArray,
    seed: int,
    zone: int,
    progress: Progress,
) -> Built:
    """`expected` has each zone's heads of each type, then its children."""
    adult = coded.coder.ages.high[coded.classes["age"]] >= ADULT
    rng, report = stream(seed, "deal", coded.label(zone)), partial(progress, 1)
    roles = cast(expected[zone].copy(), slots[zone].T.ravel(), persons[zone], adult, rng)
    composition = rng.permutation(np.arange(plan.shape[1]).repeat(plan[zone]))
    seats = deal(coded, zone, composition, roles, rng)
    broken = mender.mend(zone, seats, roles, rng, report)[: len(composition)]
    placed = seats.classes[: seats.starts[len(composition)]]
    report()
    return Built(composition, broken, placed.astype(np.int16))
