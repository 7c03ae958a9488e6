"""Balanced assembly: settle all the counts first, then allocate the persons to households.

In each zone, `role_counts` says how many of each class are heads or children. `allocation` puts
them in households, and `age_repair` runs a `swap_search` where an age limit is broken.
"""

from functools import partial

import numpy as np

from synthdash.assembly.inputs.ages import ADULT
from synthdash.assembly.inputs.compositions import CHILD, HEAD
from synthdash.assembly.methods.balanced.age_repair import AgeRepair
from synthdash.assembly.methods.balanced.allocation import allocate
from synthdash.assembly.methods.balanced.role_counts import count_roles
from synthdash.assembly.methods.interface import Assembly, Built, Settings, build_zones
from synthdash.assembly.problem import Coded
from synthdash.assembly.reconciliation.expected_roles import expected_roles
from synthdash.assembly.reconciliation.household_plan import plan_everyone
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.progress import Progress, part
from synthdash.core.streams import stream


def balanced(
    coded: Coded, settings: Settings, progress: Progress, repair: AgeRepair | None = None
) -> Assembly:
    """Plan a place for everyone, count who takes which role, and only then form households.

    No household is filled before another, so the last are no worse than the first. A lesson
    passes a `repair` of its own, to watch the households as they are formed.
    """
    pool, persons, plan = plan_everyone(coded, settings.seed, part(progress, 0, 0.3))
    slots = coded.compositions.slots(plan, len(coded.types))[..., [HEAD, CHILD]]
    roles = np.hstack(
        [
            expected_roles(coded, kind, persons, slots[..., at].astype(float))
            for at, kind in enumerate(("heads", "children"))
        ]
    )
    repair = repair or AgeRepair(coded)
    build = partial(_build, coded, repair, persons, plan, roles, slots, settings.seed)
    zones = build_zones(build, persons.sum(axis=1), settings.spread, part(progress, 0.3, 1))
    return Assembly(pool, plan, zones)


def _build(
    coded: Coded,
    repair: AgeRepair,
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
    roles = count_roles(expected[zone].copy(), slots[zone].T.ravel(), persons[zone], adult, rng)
    composition = rng.permutation(np.arange(plan.shape[1]).repeat(plan[zone]))
    places = allocate(coded, zone, composition, roles, rng)
    broken = repair.run(zone, places, roles, rng, report)[: len(composition)]
    placed = places.classes[: places.starts[len(composition)]]
    report()
    return Built(composition, broken, placed.astype(np.int16))
