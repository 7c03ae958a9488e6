"""Barthelemy and Toint's (2013) generator, for tables that disagree and no sample.

Step 1 draws the `pool`. Step 2 estimates the `table` of households: it maximises `entropy` under
the `constraints`, rounds, and runs a `tabu` search. Step 3 fills the `households` by
`member_draws`.
"""

from functools import partial

from synthdash.assembly.methods.barthelemy_toint.households import fill_households
from synthdash.assembly.methods.barthelemy_toint.pool import draw_pool
from synthdash.assembly.methods.barthelemy_toint.table import estimate_households
from synthdash.assembly.methods.interface import Assembly, Built, Settings, build_zones
from synthdash.assembly.methods.member_probabilities import MemberProbabilities
from synthdash.assembly.problem import Coded
from synthdash.assembly.reconciliation.pool import by_class
from synthdash.assembly.reconciliation.totals import settle_totals
from synthdash.core.arrays import IntArray
from synthdash.core.progress import Progress, part
from synthdash.core.streams import stream


def barthelemy_toint(coded: Coded, settings: Settings, progress: Progress) -> Assembly:
    """Draw a pool of individuals, estimate a table of households, and fill it from the pool.

    There are no fall-backs: the persons and households that do not fit together are left over.
    """
    totals = settle_totals(coded)
    pool = draw_pool(coded, totals.persons, settings.seed, part(progress, 0, 0.2))
    persons = by_class(coded, pool)
    plan = estimate_households(
        coded, persons, totals.households, settings, part(progress, 0.2, 0.4)
    )
    build = partial(
        _build, coded, MemberProbabilities(coded, persons, plan), persons, plan, settings.seed
    )
    zones = build_zones(build, totals.persons, settings.spread, part(progress, 0.4, 1))
    return Assembly(pool, plan, zones)


def _build(
    coded: Coded,
    chances: MemberProbabilities,
    persons: IntArray,
    plan: IntArray,
    seed: int,
    zone: int,
    progress: Progress,
) -> Built:
    rng = stream(seed, "gather", coded.label(zone))
    return fill_households(coded, chances, zone, plan[zone], persons[zone], rng, progress)
