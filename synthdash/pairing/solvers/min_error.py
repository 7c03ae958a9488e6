"""The solver that minimises the paper's own error, E."""

from functools import partial

import clarabel
import numpy as np
from scipy import sparse

from synthdash.core.progress import Progress, silent
from synthdash.core.warnings import with_warnings
from synthdash.pairing.by_zone.solve import solve_by_zone
from synthdash.pairing.problem import Problem
from synthdash.pairing.result import Result
from synthdash.pairing.solvers.descent import Convex, Objective, Tangent
from synthdash.pairing.solvers.relaxed_solve import solve_jointly
from synthdash.pairing.solvers.squares import SQUARES


def _cone_programme(tangent: Tangent) -> Convex:
    """Give each soft constraint a variable that bounds its error, and minimise their sum."""
    residuals, jacobian, heights = tangent
    n, count = jacobian.shape[1], len(heights)
    starts = np.cumsum([0, *heights[:-1]])
    order = np.insert(count + np.arange(len(residuals)), starts, np.arange(count))
    rows = sparse.block_array([[None, sparse.eye_array(count)], [jacobian, None]], format="csr")
    return Convex(
        sparse.csr_array((n + count, n + count)),
        np.r_[np.zeros(n), np.ones(count)],
        -rows[order],
        np.insert(residuals, starts, 0),
        [clarabel.SecondOrderConeT(height + 1) for height in heights],
    )


ERROR = Objective(1, _cone_programme)


@with_warnings
def min_error(problem: Problem, progress: Progress = silent) -> Result:
    """Minimise E, the sum of NRMSE / relaxation (Thiriot and Sevenet 2020, equation 29).

    The optimum tends to put all the error on a few constraints, and jumps when another becomes
    cheaper. Here only the number of drivers gives way, as it costs less per link.

    >>> from synthdash.pairing.problem import Side
    >>> cars = Side("car", 100, ["any"], [1], [1], [[1]])
    >>> drivers = Side("driver", 200, ["any"], [1], [1], [[1]])
    >>> min_error(Problem(cars, drivers, [[1]])).links
    100
    """
    return solve_by_zone(problem, partial(solve_jointly, SQUARES, ERROR), progress)
