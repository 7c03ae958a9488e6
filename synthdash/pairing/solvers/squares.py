"""The default solver: least squares over all seven constraints at once."""

from functools import partial

import numpy as np
from scipy import sparse

from synthdash.core.progress import Progress, silent
from synthdash.core.warnings import with_warnings
from synthdash.pairing.by_zone.solve import solve_by_zone
from synthdash.pairing.problem import Problem
from synthdash.pairing.result import Result
from synthdash.pairing.solvers.descent import Convex, Objective, Tangent
from synthdash.pairing.solvers.relaxed_solve import solve_jointly


def _quadratic_programme(tangent: Tangent) -> Convex:
    residuals, jacobian, _ = tangent
    no_rows = sparse.csr_array((0, jacobian.shape[1]))
    return Convex(2 * (jacobian.T @ jacobian), 2 * (residuals @ jacobian), no_rows, np.zeros(0), [])


SQUARES = Objective(2, _quadratic_programme)


@with_warnings
def squares(problem: Problem, progress: Progress = silent) -> Result:
    """Minimise the sum of (NRMSE / relaxation)² over the constraints that are not hard.

    Squaring splits the error among the constraints, which Thiriot and Sevenet (2020, section 5.3)
    leave open, and makes the solution move smoothly with the relaxations. Here 100 cars want a
    driver each, and there are 200 drivers: both numbers give way.

    >>> from synthdash.pairing.problem import Side
    >>> cars = Side("car", 100, ["any"], [1], [1], [[1]])
    >>> drivers = Side("driver", 200, ["any"], [1], [1], [[1]])
    >>> squares(Problem(cars, drivers, [[1]])).links
    120
    """
    return solve_by_zone(problem, partial(solve_jointly, SQUARES, SQUARES), progress)
