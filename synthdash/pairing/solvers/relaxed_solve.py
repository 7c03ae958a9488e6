"""The steps that `squares` and `min-error` share: feasible region, descent, whole numbers."""

from dataclasses import replace

from synthdash.core.progress import Progress, part
from synthdash.pairing.linear_program import Program
from synthdash.pairing.problem import Problem
from synthdash.pairing.result import Result
from synthdash.pairing.rounding.graphical_counts import CrowdedError, realised
from synthdash.pairing.rounding.whole_counts import Rounding, RoundingError
from synthdash.pairing.solvers.conflict import ConflictError, require_region
from synthdash.pairing.solvers.descent import Descent, Objective


def solve_jointly(
    start: Objective, objective: Objective, problem: Problem, progress: Progress, whole: Rounding
) -> Result:
    """Minimise `objective` over all three tables at once, from a first guess made with `start`."""

    def solve(problem: Problem, progress: Progress) -> Result:
        program = Program(problem)
        descent = Descent(program, require_region(program, progress))
        x = descent.minimise(descent.first_guess(start), objective, progress)
        return realised(problem, whole(program, x), lambda _: progress(1))

    def cures(names: tuple[str, ...]) -> bool:
        relaxations = problem.relaxations._replace(**dict.fromkeys(names, 1.0))
        try:
            solve(replace(problem, relaxations=relaxations), lambda _: progress(0.9))
        except (ConflictError, RoundingError):
            return False
        return True

    try:
        return solve(problem, part(progress, 0, 0.8))
    except CrowdedError as error:
        reason, suspects = error.reason, problem.hard
    except RoundingError as error:
        reason = _not_whole(problem)
        suspects = (problem.hard & {"size_a", "size_b"}).union(error.missed)
        if not suspects - problem.fixed:
            suspects = problem.hard
    conflict = tuple(name for name in problem.constraints if name in suspects)
    loose = tuple(name for name in conflict if name not in problem.fixed)
    found: list[tuple[str, ...]] = [(name,) for name in loose if cures((name,))]
    if not found and len(loose) > 1 and cures(loose):
        found = [loose]
    raise ConflictError(problem, reason, conflict, found)


def _not_whole(problem: Problem) -> str:
    cure = (
        "Change a size by one or two" if problem.hard & {"size_a", "size_b"} else "Raise the sizes"
    )
    if problem.fixed:
        cure = "An existing population keeps its size, so allow one more degree, such as 0"
    parity = "A link has two ends, so the degrees must add up to an even number. "
    return (
        "The hard constraints hold for fractions of entities, but no whole numbers were found "
        f"that keep them. {parity if problem.within else ''}{cure}."
    )
