"""Step 2: each zone's table of households by composition."""

from functools import partial

import numpy as np

from synthdash.assembly.methods.barthelemy_toint.constraints import Margins, list_margins
from synthdash.assembly.methods.barthelemy_toint.entropy import maximise_entropy
from synthdash.assembly.methods.barthelemy_toint.tabu import Score, tabu_search
from synthdash.assembly.methods.interface import Settings
from synthdash.assembly.problem import Coded
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.progress import Progress, part
from synthdash.core.stages import Arrays, Stage
from synthdash.core.streams import stream

SIGMAS = (1.0, 10.0, 1e2, 1e3, 1e4, 1e6)
"""The values that are tried when none is given. The paper does not list its own."""

_CELLS_PER_BATCH = 200_000

_HEAVIEST = 1000.0
"""From this weight on, the entropy only breaks ties between tables."""

_ABOVE_ENTROPY = 50.0
"""More than one household can change the entropy by."""


def estimate_households(
    coded: Coded, persons: IntArray, settled: FloatArray, settings: Settings, progress: Progress
) -> IntArray:
    """Solve (EN) for each sigma and round it, then improve the best of these by tabu search."""
    margins, prior = list_margins(coded, persons, settled), coded.compositions.prior
    sigmas = SIGMAS if settings.sigma is None else (settings.sigma,)
    filled = np.flatnonzero((settled.sum(axis=1) > 1e-6) & persons.any(axis=1))
    length = max(_CELLS_PER_BATCH // margins.incidence.size, 1)
    batches = [filled[start : start + length] for start in range(0, len(filled), length)]
    given = (sigmas, settings.tabu_iterations, settings.seed)
    work = partial(_estimate, margins, prior, coded.zones, *given)
    found = settings.spread(Stage("plan", work, batches, np.array([*map(len, batches)])), progress)
    plan = np.zeros(settled.shape, dtype=np.int64)
    for zones, tables in zip(batches, found, strict=True):
        plan[zones] = tables
    return plan


def _estimate(
    margins: Margins,
    prior: FloatArray,
    labels: list[str],
    sigmas: tuple[float, ...],
    iterations: int,
    seed: int,
    zones: IntArray,
    progress: Progress,
) -> Arrays:
    """The table of each zone of a batch."""
    solved, found = [maximise_entropy(margins, zones, prior, sigma) for sigma in sigmas], []
    rounded = np.stack(solved, axis=1).round().astype(np.int64)
    for done, (zone, tables) in enumerate(zip(zones, rounded, strict=True)):
        report = part(progress, done / len(zones), (done + 1) / len(zones))
        report(0)
        score = zone_score(margins, zone, prior, max(sigmas))
        rng, best = stream(seed, "tabu", labels[zone]), score.of(tables).argmin()
        found.append(tabu_search(tables[best], score, iterations, rng, report))
    return tuple(found)


def zone_score(margins: Margins, zone: int, prior: FloatArray, sigma: float) -> Score:
    """Weigh each miss by its reliability and by the largest `sigma` that is tried.

    The paper only says that the weights follow the sources' quality. A strict constraint's
    outweighs all that one household can gain elsewhere.
    """
    weights = min(sigma, _HEAVIEST) * margins.reliability[zone] * ~margins.strict
    weights[margins.strict] = (weights @ margins.incidence).max() + _ABOVE_ENTROPY
    return Score(margins.incidence, margins.wanted[zone], weights, prior)
