"""The course that `squares` and `min-error` share: feasible region, descent, whole numbers."""

from dataclasses import replace

from synthdash.core.progress import Progress, part
from synthdash.pairing.conflict import ConflictError, require_region
from synthdash.pairing.descent import Descent, Objective
from synthdash.pairing.problem import CONSTRAINTS, Problem
from synthdash.pairing.program import Program
from synthdash.pairing.result import Result
from synthdash.pairing.rounding import RoundingError, make_whole
from synthdash.pairing.tables import Tables


def solve_jointly(
    problem: Problem, start: Objective, objective: Objective, progress: Progress
) -> Result:
    """Minimise `objective` over all three tables at once, from a first guess made with `start`."""

    def solve(problem: Problem, progress: Progress) -> Tables:
        program = Program(problem)
        descent = Descent(program, require_region(program, progress))
        return make_whole(
            program, descent.minimise(descent.first_guess(start), objective, progress)
        )

    def cures(names: tuple[str, ...]) -> bool:
        relaxations = problem.relaxations._replace(**dict.fromkeys(names, 1.0))
        try:
            solve(replace(problem, relaxations=relaxations), lambda _: progress(0.9))
        except (ConflictError, RoundingError):
            return False
        return True

    try:
        return Result(problem, solve(problem, part(progress, 0, 0.8)))
    except RoundingError as error:
        sizes = problem.hard & {"size_a", "size_b"}
        suspects = sizes.union(error.missed) or problem.hard
    conflict = tuple(name for name in CONSTRAINTS if name in suspects)
    found: list[tuple[str, ...]] = [(name,) for name in conflict if cures((name,))]
    if not found and len(conflict) > 1 and cures(conflict):
        found = [conflict]
    raise ConflictError(
        problem,
        "The hard constraints hold for fractions of entities, but no whole numbers were found "
        f"that keep them. {'Change a size by one or two' if sizes else 'Raise the sizes'}.",
        conflict,
        found,
    )
