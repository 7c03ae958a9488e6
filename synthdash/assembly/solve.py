"""Assemble a problem's households."""

from synthdash.assembly.methods import METHODS
from synthdash.assembly.methods.interface import Settings
from synthdash.assembly.problem import Problem
from synthdash.assembly.result import Result
from synthdash.assembly.synthesis.population import complete
from synthdash.core.checks import checked_seed, choice, number, whole
from synthdash.core.progress import Progress, part, silent
from synthdash.core.stages import Spread, in_turn
from synthdash.core.threads import one_thread
from synthdash.core.warnings import with_warnings

DEFAULTS = Settings()


@with_warnings
def assemble(
    problem: Problem,
    method: str = "balanced",
    *,
    seed: int = DEFAULTS.seed,
    trials: int = DEFAULTS.trials,
    repeats: int = DEFAULTS.repeats,
    sigma: float | None = DEFAULTS.sigma,
    tabu_iterations: int = DEFAULTS.tabu_iterations,
    progress: Progress = silent,
    _spread: Spread = in_turn,
) -> Result:
    """Make the persons that the tables count, and place them in households.

    Parameters
    ----------
    problem : Problem
        The aggregate tables.
    method : str, default "balanced"
        A key of `METHODS`.
    seed : int, default 0
        The same seed gives the same population.
    trials : int, optional
        How often "gargiulo" tries each household.
    repeats : int, optional
        "gargiulo" keeps each zone's best of this many runs.
    sigma : float or None, optional
        How much "barthelemy-toint" weighs its less reliable tables. With None it tries several
        values.
    tabu_iterations : int, optional
        For how many steps "barthelemy-toint" improves its table of households.
    progress : callable, optional
        Called with the share done, from 0 to 1. It cancels the work by raising.

    Returns
    -------
    Result
        The population, what is left over, and the errors.

    Examples
    --------
    >>> import pandas as pd
    >>> import synthdash as sd
    >>> households = pd.DataFrame({"household_id": [1, 2], "zone": "A", "type": "single"})
    >>> persons = pd.DataFrame(
    ...     {"household_id": [1, 2], "role": "head", "age": [30, 70], "sex": ["f", "m"]}
    ... )
    >>> problem = sd.assembly.tabulate(households, persons)
    >>> len(sd.assembly.assemble(problem).households)
    2
    """
    run, coded = choice(METHODS, method, "method"), problem._coded
    settings = Settings(
        checked_seed(seed),
        whole(trials, "trials", 1, 10**6),
        whole(repeats, "repeats", 1, 10**4),
        None if sigma is None else number(sigma, "sigma"),
        whole(tabu_iterations, "tabu iterations", 0, 10**8),
        _spread,
    )
    with one_thread():
        assembly = run(coded, settings, part(progress, 0, 0.9))
        progress(0.9)
        population = complete(coded, assembly, settings.seed)
    return Result(problem, method, population, assembly.plan, assembly.warnings)
