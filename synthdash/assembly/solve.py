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

DEFAULTS = Settings()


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

    "gargiulo" tries each household `trials` times, and keeps each zone's best of `repeats` runs.
    "barthelemy-toint" weighs its less reliable tables by `sigma`, or tries several values if it
    is None, then improves its table of households for `tabu_iterations`.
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
