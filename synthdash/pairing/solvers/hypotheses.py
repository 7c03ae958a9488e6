"""The paper's own solver: Algorithm 1 of Thiriot and Sevenet (2020)."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from synthdash.core.progress import Progress, silent
from synthdash.core.warnings import with_warnings
from synthdash.pairing.by_zone.solve import solve_by_zone
from synthdash.pairing.linear_program import Program
from synthdash.pairing.problem import Problem
from synthdash.pairing.result import Result
from synthdash.pairing.rounding.graphical_counts import CrowdedError, realised
from synthdash.pairing.rounding.whole_counts import Rounding, RoundingError
from synthdash.pairing.solvers.conflict import ConflictError, require_region
from synthdash.pairing.solvers.inference import ContradictionError, Inference
from synthdash.pairing.tables import Tables, compare, weighted_error


@with_warnings
def hypotheses(problem: Problem, progress: Progress = silent) -> Result:
    """Assume each subset of the relaxed inputs exact, infer the rest, and keep the lowest E.

    E is compared before rounding, and a tie goes to the hypothesis that assumes least. The
    result's `hypotheses` table says what became of each one.

    >>> from synthdash.pairing.problem import Side
    >>> cars = Side("car", 100, ["any"], [1], [1], [[1]])
    >>> drivers = Side("driver", 200, ["any"], [1], [1], [[1]])
    >>> hypotheses(Problem(cars, drivers, [[1]])).hypotheses.query("outcome == 'won'").E.tolist()
    [0.5]
    """
    return solve_by_zone(problem, _best_hypothesis, progress)


def _best_hypothesis(problem: Problem, progress: Progress, whole: Rounding) -> Result:
    soft = [name for name in problem.constraints if name not in problem.hard]
    tried = [names for size in range(len(soft) + 1) for names in combinations(soft, size)]
    outcomes, reasons = ["failed"] * len(tried), [""] * len(tried)
    errors = np.full(len(tried), np.nan)
    inference, solutions = Inference(problem), dict[int, Tables]()
    for row, assumed in enumerate(tried):
        progress(0.8 * row / len(tried))
        try:
            solutions[row] = inference.solve(problem.hard.union(assumed))
        except ContradictionError as contradiction:
            reasons[row] = str(contradiction)
        else:
            outcomes[row] = "consistent"
            errors[row] = weighted_error(problem, compare(problem, solutions[row]))

    def report() -> pd.DataFrame:
        names = [", ".join(assumed) or "(nothing more)" for assumed in tried]
        return pd.DataFrame({"assumed": names, "outcome": outcomes, "E": errors, "why": reasons})

    program = Program(problem)
    try:
        require_region(program, progress)
        for row in sorted(solutions, key=lambda row: errors[row].round(10)):
            progress(0.8)
            try:
                tables = whole(program, program.from_tables(solutions[row]))
                result = realised(problem, tables, lambda _: progress(0.8))
            except CrowdedError:
                outcomes[row], reasons[row] = "failed", "a class is too small for its links"
            except RoundingError:
                outcomes[row], reasons[row] = "failed", "rounding it breaks a hard constraint"
            else:
                outcomes[row] = "won"
                return replace(result, hypotheses=report())
        raise ConflictError(
            problem,
            "The hard constraints can hold, but none of the paper's hypotheses leads to a "
            'solution. The solver "squares" also searches between them: try it here.',
        )
    except ConflictError as error:
        error.hypotheses = report()
        raise
