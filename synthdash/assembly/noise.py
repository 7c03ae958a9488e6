"""Make tables disagree, as those from different sources do."""

import numpy as np

from synthdash.assembly.problem import Problem
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.checks import number
from synthdash.core.errors import InputError
from synthdash.core.streams import stream


def with_noise(problem: Problem, noise: float, seed: int = 0) -> Problem:
    """Make a problem's tables disagree, all but its main table of persons and those of shares.

    Each table is scaled up or down by between half of `noise` and all of it, like the sources in
    Barthelemy and Toint's Table 2.1. Within it, each cell moves by up to half as much again, and is
    rounded at random.

    Parameters
    ----------
    problem : Problem
        The tables to start from.
    noise : float
        A share from 0 to 0.5.
    seed : int, default 0
        The same seed gives the same noise.

    Returns
    -------
    Problem
        The same tables with other counts.

    Examples
    --------
    >>> import synthdash as sd
    >>> exact = sd.AssemblyModel.example().problem
    >>> noisy = sd.assembly.with_noise(exact, 0.1)
    >>> noisy.tables["heads.csv"].equals(exact.tables["heads.csv"])
    False
    """
    if number(noise, "noise") > 0.5:
        raise InputError(f"noise: {noise} is too much. Give a share up to 0.5, such as 0.1.")
    if not noise:
        return problem
    coded = problem._coded
    anchor = coded.anchor("persons")
    counts = {
        table.name: disturbed(table.counts, noise, stream(seed, "noise", table.name))
        for tables in coded.tables.values()
        for table in tables
        if table is not anchor and not table.is_shares
    }
    return problem._recounted(counts)


def disturbed(counts: FloatArray, noise: float, rng: np.random.Generator) -> IntArray:
    """One table's counts, put off as `with_noise` describes."""
    scale = 1 + noise * rng.choice([-1, 1]) * rng.uniform(0.5, 1)
    moved = counts * (1 + noise * rng.uniform(-0.5, 0.5, len(counts)))
    moved *= scale * counts.sum() / (moved.sum() or 1)
    return (moved + rng.random(len(counts))).astype(np.int64)
