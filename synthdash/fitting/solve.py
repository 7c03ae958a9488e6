"""Fit weights to a problem, and draw a population from them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from synthdash.core.checks import checked_seed, choice, whole
from synthdash.core.progress import Progress, part, silent
from synthdash.core.stages import Spread, in_turn
from synthdash.core.threads import one_thread
from synthdash.core.warnings import with_warnings
from synthdash.fitting.diagnostics.misses import negative_weights
from synthdash.fitting.fitters import FITTERS
from synthdash.fitting.fitters.calibration import Calibration
from synthdash.fitting.fitters.raking import LOGIT_CEILING
from synthdash.fitting.preparation.borrowing import Borrow
from synthdash.fitting.preparation.partition import Partition
from synthdash.fitting.preparation.prepare import prepare
from synthdash.fitting.problem import Problem
from synthdash.fitting.result import Result
from synthdash.fitting.settings import TRUST, checked_borrow, checked_bounds, checked_trust
from synthdash.fitting.synthesis.expansion import draw_copies
from synthdash.fitting.weighting.weights import Weighting, run_all
from synthdash.numerics.integerize import INTEGERIZERS

ITERATIONS = 1000


@with_warnings
def fit(
    problem: Problem,
    fitter: str = "entropy",
    *,
    bounds: tuple[float, float | None] = (0, None),
    importance: Mapping[str, float] | None = None,
    iterations: int = ITERATIONS,
    scaling: bool = True,
    trust: float = TRUST,
    borrow: Borrow = 0,
    progress: Progress = silent,
    _spread: Spread = in_turn,
) -> Result:
    """Give each sampled unit a weight in each zone, so that the weights meet the controls.

    Parameters
    ----------
    problem : Problem
        The sample, the controls and the zones.
    fitter : str, default "entropy"
        A key of `FITTERS`.
    bounds : tuple, default (0, None)
        The lowest and the highest ratio of a weight to its prior, once the priors are scaled to the
        zone's total.
    importance : dict, optional
        Multiplies the importance of some of `problem.attributes`. 0 holds one out of the fit.
    iterations : int, default 1000
        The most that a fit may take.
    scaling : bool, default True
        Whether a complete table that does not add up to its zone's total is scaled to it.
    trust : float, optional
        φ. The higher it is, the closer the fit to controls that have a margin of error.
    borrow : float or "auto", default 0
        For a sample that is tied to zones, the share of a zone's prior that comes from the whole
        sample.
    progress : callable, optional
        Called with the share done, from 0 to 1. It cancels the work by raising.

    Returns
    -------
    Result
        The weights and their errors. `populate` makes a population of them.

    Examples
    --------
    >>> import pandas as pd
    >>> import synthdash as sd
    >>> sample = pd.DataFrame({"household_id": [1, 2, 3], "car": ["no", "yes", "yes"]})
    >>> controls = pd.DataFrame({"zone": ["A"], "car=no": [30], "car=yes": [10]})
    >>> result = sd.fitting.fit(sd.fitting.Problem(controls, sample))
    >>> next(result.weights())["weight"].round(3).tolist()
    [30.0, 5.0, 5.0]
    """
    method, limit = choice(FITTERS, fitter, "fitter"), whole(iterations, "iterations", 1, 10**6)
    settings = (importance, bool(scaling), checked_trust(trust), checked_borrow(borrow))
    notes = list(problem._coded.warnings)
    with one_thread():
        prepared = prepare(problem, notes, checked_bounds(bounds), *settings)
        sizes, seed_bounds, partition = prepared.sizes, prepared.seed_bounds, prepared.partition

        def weigh(name: str, blocks: Partition, progress: Progress) -> Weighting:
            fitted = run_all(name, method, blocks, limit, _spread, progress)
            return Weighting(
                prepared.coded, sizes, prepared.importance, prepared.bounds, blocks, fitted
            )

        weighting = weigh("weights", partition, part(progress, 0, 0.5 if seed_bounds else 1))
        # Caps tie a seed zone's blocks together, so they are added only if they may bind.
        if seed_bounds and seed_bounds.may_bind(partition.pool, sizes.size, weighting.by_cell):
            capped = prepared.capped(weighting.counts, notes)
            weighting = weigh("capped weights", capped, part(progress, 0.5, 1))
        counts = weighting.obtained(weighting.counts)
    if fitter == "logit" and prepared.bounds[1] == np.inf:
        notes.append(f"logit needs an upper bound on weights, and used {LOGIT_CEILING:,}.")
    if not isinstance(method, Calibration) and partition.targets.goals.estimated.any():
        notes.append(f"{fitter} takes no account of margins of error. entropy does.")
    notes += negative_weights(weighting)
    return Result(problem, fitter, "none", tuple(notes), weighting, counts, None)


@with_warnings
def populate(
    result: Result,
    integerizer: str = "balanced",
    seed: int = 0,
    progress: Progress = silent,
    *,
    _spread: Spread = in_turn,
) -> Result:
    """Turn a fit's weights into whole households and persons.

    Parameters
    ----------
    result : Result
        What `fit` gave.
    integerizer : str, default "balanced"
        A key of `INTEGERIZERS`.
    seed : int, default 0
        The same seed gives the same population.
    progress : callable, optional
        Called with the share done, from 0 to 1. It cancels the work by raising.

    Returns
    -------
    Result
        A new result, whose errors are those of the population.

    Examples
    --------
    >>> import synthdash as sd
    >>> result = sd.fitting.fit(sd.LearnModel().problem)  # a sample of eight households
    >>> len(sd.fitting.populate(result).households)
    40
    """
    method, seed = choice(INTEGERIZERS, integerizer, "integerizer"), checked_seed(seed)
    with one_thread():
        copies = draw_copies(result._weighting, method, seed, _spread, progress)
    return replace(result, integerizer=integerizer, _copies=copies)
