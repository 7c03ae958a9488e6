"""Gargiulo's sample-free method, as Lenormand and Deffuant (2013) give it in Algorithm 2.

`filling` makes one run in one zone, and `distance` scores it, so that the best run can be kept.
"""

from functools import partial

from synthdash.assembly.inputs.ages import ADULT
from synthdash.assembly.methods.gargiulo.distance import Distance
from synthdash.assembly.methods.gargiulo.filling import distributions, fill
from synthdash.assembly.methods.interface import Assembly, Built, Settings, build_zones
from synthdash.assembly.methods.member_probabilities import MemberProbabilities
from synthdash.assembly.problem import Coded
from synthdash.assembly.reconciliation.household_plan import plan_everyone
from synthdash.core.arrays import IntArray
from synthdash.core.progress import Progress, part
from synthdash.core.streams import stream


def gargiulo(coded: Coded, settings: Settings, progress: Progress) -> Assembly:
    """Pick a household, draw its members from the tables, and keep them if they are all free.

    A trial ends at the first member who is not among the remaining persons, which is all that
    sets Algorithm 2 apart from Algorithm 1. A household that fails `trials` times takes persons
    at random and falls back to type "other". Each zone keeps the best of `repeats` runs by χ².

    Where the paper is silent: fall-backs are filled after all other households, so that they take
    nobody who is needed; children keep to the age limits with both parents; and other adults are
    drawn from those whom the tables leave without a role. The persons and the households to fill
    are the pool and the plan that "balanced" uses.
    """
    pool, persons, plan = plan_everyone(coded, settings.seed, part(progress, 0, 0.2))
    chances = MemberProbabilities(coded, persons, plan)
    given = (persons, plan, settings.seed, settings.trials, settings.repeats)
    build = partial(_build, coded, chances, Distance(coded, chances), *given)
    zones = build_zones(build, persons.sum(axis=1), settings.spread, part(progress, 0.2, 1))
    return Assembly(pool, plan, zones)


def _build(
    coded: Coded,
    chances: MemberProbabilities,
    distance: Distance,
    persons: IntArray,
    plan: IntArray,
    seed: int,
    trials: int,
    repeats: int,
    zone: int,
    progress: Progress,
) -> Built:
    adult = coded.coder.ages.high[coded.classes["age"]] >= ADULT
    tables, label = distributions(chances, zone, persons[zone], adult), coded.label(zone)
    run = partial(fill, coded.compositions, plan[zone], persons[zone], tables, trials)
    runs = (
        run(stream(seed, "fill", label, str(k)), part(progress, k / repeats, (k + 1) / repeats))
        for k in range(repeats)
    )
    return min(runs, key=partial(distance, zone)) if repeats > 1 else next(runs)
