"""Assemble a problem's households."""

import numpy as np

from synthdash.assembly.inputs.compositions import CHILD, HEAD, OTHER, PARTNER
from synthdash.assembly.methods import METHODS
from synthdash.assembly.methods.families import by_relationship
from synthdash.assembly.methods.interface import Settings
from synthdash.assembly.problem import Coded, Problem
from synthdash.assembly.reconciliation.pool import make_pool
from synthdash.assembly.reconciliation.totals import check_size, with_counts
from synthdash.assembly.result import Result
from synthdash.assembly.synthesis.population import Population, complete, of_rows
from synthdash.assembly.synthesis.years import with_years
from synthdash.core.arrays import IntArray
from synthdash.core.checks import checked_seed, choice, number, whole
from synthdash.core.errors import InputError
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
    single_years: bool = False,
    links: bool = False,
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
    single_years : bool, default False
        Give ages in years, within the tables' classes and the age limits.
    links : bool, default False
        Give each person's partner and parents. Persons with relationships always have them.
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
    check_method(problem, method)
    settings = Settings(
        checked_seed(seed),
        whole(trials, "trials", 1, 10**6),
        whole(repeats, "repeats", 1, 10**4),
        None if sigma is None else number(sigma, "sigma"),
        whole(tabu_iterations, "tabu iterations", 0, 10**8),
        _spread,
    )
    with one_thread():
        if not coded.tables["households"]:
            population, plan, notes = _persons_alone(coded, settings.seed, part(progress, 0, 0.9))
        elif coded.families:
            population, plan, notes = by_relationship(
                coded, coded.families, settings, part(progress, 0, 0.9)
            )
        else:
            assembly = run(with_counts(coded), settings, part(progress, 0, 0.9))
            progress(0.9)
            population = complete(coded, assembly, settings.seed)
            plan, notes = assembly.plan, [*assembly.warnings]
        if single_years:
            population, failures = with_years(
                coded, population, settings.seed, part(progress, 0.9, 1)
            )
            notes += failures
    return Result(problem, method, population, plan, tuple(notes), links)


def needs_balanced(problem: Problem) -> str:
    """Why the published methods cannot solve a problem, or "" if they can."""
    coded = problem._coded
    if coded.families:
        return "cannot keep the persons' relationships"
    for kind, role in (("heads", HEAD), ("children", CHILD), ("couples", PARTNER)):
        is_needed = coded.tables["households"] and coded.compositions.members[:, role].any()
        if is_needed and not coded.tables[kind]:
            return f"needs a table of {kind}, and there is none"
    return ""


def check_method(problem: Problem, method: str) -> None:
    """Refuse a published method where the problem is not of the kind that it was made for."""
    if method != "balanced" and (cause := needs_balanced(problem)):
        raise InputError(f'method: "{method}" {cause}. Choose "balanced".')


def _persons_alone(
    coded: Coded, seed: int, progress: Progress
) -> tuple[Population, IntArray, list[str]]:
    persons = coded.anchor("persons").totals.round().astype(np.int64)
    check_size(coded.anchor("persons"), persons)
    pool = make_pool(coded, persons, seed, progress)
    row = np.arange(len(pool.zone), dtype=np.int32).repeat(pool.number)
    none, role = [np.arange(0)] * len(persons), np.full(len(row), OTHER, dtype=np.int8)
    plan = np.zeros((len(persons), 1), dtype=np.int64)
    return of_rows(coded, none, pool, role, row, seed), plan, []
