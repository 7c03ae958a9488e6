"""Give everyone an age in years, within their class and within the limits between kin."""

import numpy as np
from numpy.random import Generator

from synthdash.assembly.inputs.ages import Ages
from synthdash.assembly.problem import Coded
from synthdash.assembly.synthesis.kinship import GapCosts, Kin
from synthdash.assembly.synthesis.population import Population
from synthdash.core.arrays import IntArray
from synthdash.core.progress import Progress
from synthdash.core.streams import stream
from synthdash.core.wording import counted

_SWEEPS = 10


def with_years(
    coded: Coded, made: Population, seed: int, progress: Progress
) -> tuple[Population, list[str]]:
    """Spread each class over its years, and then exchange the years within it."""
    ages, every = coded.coder.ages, np.arange(coded.coder.ages.high[-1] + 1)
    costs = GapCosts.of(Ages([*map(str, every)], every, every), coded.limits)
    zones = made.pool.zone.astype(np.int32)[made.row]
    order = np.argsort(zones, kind="stable")
    edges = np.searchsorted(zones[order], np.arange(len(coded.zones) + 1))
    years, failed = np.zeros(len(zones), dtype=np.int16), 0
    for zone, label in enumerate(coded.zones):
        progress(zone / len(edges))
        at, rng = order[edges[zone] : edges[zone + 1]], stream(seed, "years", label)
        classes, role = made.pool.codes["age"][made.row[at]], made.role[at]
        own, kin = _spread(ages, classes, rng), Kin.of(role)
        own = own[costs.exchange(role, own, classes, _SWEEPS, rng)]
        for family in costs.broken(kin, own):
            choices = [every[ages.low[c] : ages.high[c] + 1] for c in classes[family]]
            own[family], kept = costs.nearest(kin.rank[family], own[family], choices)
            failed += not kept
        years[at] = own
    note = (
        f"In {counted(failed, 'household')}, no ages in years within the members' classes keep all "
        "the age limits at once. Widen the limits."
    )
    return made._replace(years=years), [note] * bool(failed)


def _spread(ages: Ages, classes: IntArray, rng: Generator) -> IntArray:
    """Each year gets its share of its class, by systematic sampling."""
    years, reach = np.empty(len(classes), dtype=np.int64), ages.by_year().cumsum(axis=1)
    for code in np.unique(classes):
        at = rng.permutation(np.flatnonzero(classes == code))
        points = (np.arange(len(at)) + rng.random()) / len(at) * reach[code, -1]
        years[at] = np.searchsorted(reach[code], points, "right").clip(max=ages.high[code])
    return years
