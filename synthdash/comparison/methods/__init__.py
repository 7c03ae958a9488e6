"""The methods that are compared, and one run of one of them.

Those with a sample get it from `survey`, and estimate each zone's `joint_tables`. They then draw
households (`guo_bhat`) or weight them (`weighting`). The others are assembly's.
"""

import time
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash import assembly
from synthdash.comparison.classes import Population
from synthdash.comparison.known import Known
from synthdash.comparison.methods.guo_bhat import guo_bhat
from synthdash.comparison.methods.survey import in_codes, take_survey
from synthdash.comparison.methods.weighting import default_fitter, ipf_and_ipu
from synthdash.comparison.scoring import score_against
from synthdash.core.errors import located
from synthdash.core.progress import Progress, silent
from synthdash.fitting import FITTERS

WITH_SAMPLE = (next(iter(FITTERS)), "ipu", "guo-bhat")

_ALSO_READS = {"gargiulo": ("trials", "repeats"), "ipu": ("repeats",)}


def rivals() -> tuple[str, ...]:
    """Every method of assembly, then the methods that need a sample."""
    return (*assembly.METHODS, *WITH_SAMPLE)


def settings_read(rival: str) -> tuple[str, ...]:
    """The settings that a method reads, besides the seed and the inconsistency."""
    return ("sample_percent", "pooled") * (rival in WITH_SAMPLE) + _ALSO_READS.get(rival, ())


class Run(NamedTuple):
    """One method, the `rival`, with its settings. Those that it does not read are None."""

    rival: str
    seed: int
    inconsistency: float
    sample_percent: float | None = None
    pooled: bool | None = None
    trials: int | None = None
    repeats: int | None = None

    @classmethod
    def of(cls, rival: str, seed: int, inconsistency: float, **settings: float) -> "Run":
        """Drop the settings that cannot matter, so that equal runs are made only once."""
        kept: dict = {name: settings[name] for name in settings_read(rival)}
        return cls(rival, seed, inconsistency, **kept)


def score_run(known: Known, run: Run, progress: Progress = silent) -> pd.DataFrame:
    """A run's scores by level and zone, with the processor `seconds` that the method took."""
    with located(run.rival):
        made, seconds = rebuild(known, run, progress)
    return score_against(known.classified, made).assign(seconds=seconds).reset_index()


def rebuild(known: Known, run: Run, progress: Progress = silent) -> tuple[Population, float]:
    """Run a method. Gives its population, and its time without that of preparing its inputs."""
    noise = run.inconsistency / 100
    if run.sample_percent is None:
        problem = assembly.with_noise(known.tables, noise, run.seed)
        settings = {name: getattr(run, name) for name in _ALSO_READS.get(run.rival, ())}
        start = time.thread_time()
        result = assembly.assemble(problem, run.rival, seed=run.seed, progress=progress, **settings)
        return (result.households, result.persons), time.thread_time() - start
    survey = take_survey(known, run.sample_percent / 100, bool(run.pooled), noise, run.seed)
    start = time.thread_time()
    if run.rival == "ipu":
        truth = in_codes(known.classified.persons)
        drawn = ipf_and_ipu(survey, truth, run.repeats or 1, run.seed, progress)
    else:
        drawn = (guo_bhat if run.rival == "guo-bhat" else default_fitter)(
            survey, run.seed, progress
        )
    zones = np.arange(len(drawn)).repeat([*map(len, drawn)])
    return known.copied(survey.sample[np.concatenate(drawn)], zones), time.thread_time() - start
