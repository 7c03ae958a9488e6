"""Draw the replicates. Each is a whole population, made from a random stream of its own."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import FloatArray
from synthdash.core.columns import Z_90
from synthdash.core.memory import require_memory
from synthdash.core.progress import Progress, part
from synthdash.core.stages import Arrays, Spread, Stage, in_turn
from synthdash.core.streams import stream
from synthdash.core.threads import one_thread
from synthdash.fitting import limits
from synthdash.fitting.fitters.entropy import entropy
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.preparation.borrowing import Borrow, borrowed_shares, is_thin
from synthdash.fitting.preparation.partition import Partition, Targets
from synthdash.fitting.preparation.prepare import NO_BOUNDS, prepare
from synthdash.fitting.preparation.table_scaling import scale_tables
from synthdash.fitting.preparation.zone_sizes import refuse_empty, zone_sizes
from synthdash.fitting.problem import Problem
from synthdash.fitting.replicates.intervals import Replicates
from synthdash.fitting.replicates.zone_effects import ZoneEffects
from synthdash.fitting.replicates.zone_priors import VaryingPool
from synthdash.fitting.solve import ITERATIONS
from synthdash.fitting.synthesis import population
from synthdash.fitting.synthesis.expansion import draw_copies
from synthdash.fitting.weighting.weights import Weighting, run_all
from synthdash.numerics.integerize import INTEGERIZERS

_BORROWING = (
    "Each zone has few records of its own, so the replicates borrow from the others. Your "
    "population does not, so its count can lie outside its interval."
)
_TOO_THIN = "Each zone has so few records of its own that the intervals are much too narrow."


class _Common(NamedTuple):
    """What every replicate starts from. `coded` has the counts as they were published."""

    coded: Coded
    importance: FloatArray
    scaling: bool
    trust: float
    borrowed: FloatArray | None
    effects: ZoneEffects
    size: FloatArray
    seed: int


def replicate(
    problem: Problem,
    count: int,
    seed: int,
    progress: Progress,
    spread: Spread = in_turn,
    *,
    importance: Mapping[str, float],
    scaling: bool,
    trust: float,
    borrow: Borrow,
) -> Replicates:
    """Draw `count` replicates. The keywords are those of `fit`.

    They stand for the true population, and not for the method that was chosen. So they are fitted
    by entropy with no bounds, and rounded by "balanced". And a thin sample is borrowed from,
    since most kinds of household that live in a zone are not among its own few records.
    """
    coded, note = problem._coded, ""
    if not borrow and (tier := coded.sample.tier) is not None and is_thin(coded):
        pairs = len(coded.sample.prior) * len(coded.geography.labels[tier])
        borrow, note = ("auto", _BORROWING) if pairs <= limits.BORROWED.most else (0, _TOO_THIN)
    with one_thread():
        prepared = prepare(problem, [], NO_BOUNDS, importance, scaling, trust, borrow)
        size, cure = prepared.sizes.size, "Ask for fewer."
        require_memory(16 * count * size.sum(), "replicates", f"keeping {count:,} of them", cure)
        borrowed, effects = borrowed_shares(coded, borrow, []), ZoneEffects.of(prepared)
    refuse_empty(prepared.coded, prepared.importance, prepared.sizes)
    light = coded.numbers()._replace(controls=coded.controls)
    common = _Common(light, prepared.importance, scaling, trust, borrowed, effects, size, seed)
    stage = Stage("replicates", partial(_draw, common), range(count), np.ones(count))
    return Replicates(coded, spread(stage, progress), effects.deviations, note)


def resampled(coded: Coded, rng: Generator) -> Coded:
    """The Bayesian bootstrap: multiply each unit's weight by an exponential draw of mean 1.

    It varies as much as drawing units with replacement, but loses no rare kind of household that
    a control needs. Priors are scaled within each of the sample's areas, which so are its strata.
    """
    prior = coded.sample.prior * rng.standard_exponential(len(coded.sample.prior))
    return coded._replace(sample=coded.sample._replace(prior=prior))


def within_margins(coded: Coded, rng: Generator) -> Coded:
    """Add a normal error to each estimate. One that falls under 0 is 0."""
    errors = np.nan_to_num(coded.controls.margins) / Z_90
    wanted = coded.controls.table["wanted"].to_numpy() + errors * rng.standard_normal(len(errors))
    return coded.with_wanted(np.maximum(wanted, 0))


def _draw(common: _Common, number: int, progress: Progress) -> Arrays:
    """The sampled unit behind each copy, and each zone's number of copies."""
    rng, importance = stream(common.seed, "replicate", str(number)), common.importance
    coded, seed = within_margins(resampled(common.coded, rng), rng), int(rng.integers(2**53))
    with one_thread():
        if common.scaling:
            coded, importance = scale_tables(coded, importance, [])
        pool = VaryingPool(coded, common.borrowed, common.effects, common.size, seed)
        sizes = zone_sizes(coded, pool, importance, [])
        if not sizes.size.any():
            return np.empty(0, np.int32), np.zeros(len(sizes.size), np.int64)
        targets = Targets.of(coded, sizes, importance, common.trust)
        blocks = Partition(coded, pool, sizes.size, targets, NO_BOUNDS)
        fitted = run_all("weights", entropy, blocks, ITERATIONS, in_turn, part(progress, 0, 0.6))
        weighting = Weighting(coded, sizes, importance, NO_BOUNDS, blocks, fitted)
        rounding = part(progress, 0.6, 1)
        copies = draw_copies(weighting, INTEGERIZERS["balanced"], seed, in_turn, rounding)
    return population.whole(copies).records.astype(np.int32), copies.sizes
