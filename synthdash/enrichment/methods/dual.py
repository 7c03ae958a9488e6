"""Newton's method on the dual of the maximum-entropy problem.

`numerics.dual_newton` searches along a step by slopes alone, and its only penalty is a ridge. Here
a constraint may also have slack, and a step is capped and then halved until the dual's value falls
(Armijo's rule). The two would stop at different points, and so give different draws.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dposv
from scipy.sparse.linalg import splu

from synthdash.core.arrays import FloatArray
from synthdash.enrichment.methods.softmax import Constraints, Softmax

ITERATIONS = 60

_LONGEST, _SUFFICIENT, _SOFTNESS = 10.0, 1e-4, 0.3


class Solution(NamedTuple):
    """The multipliers, the cells' probabilities, the shares obtained, and misses beyond slack."""

    multipliers: FloatArray
    probabilities: FloatArray
    obtained: FloatArray
    miss: FloatArray


def solve_dual(
    cells: Softmax,
    constraints: Constraints,
    shares: FloatArray,
    ridge: FloatArray,
    start: FloatArray,
    tolerance: FloatArray,
    tick: Callable[[], None],
    iterations: int = ITERATIONS,
) -> Solution:
    """Minimise Σ_c mass_c log Z_c(λ) + Σ_k share_k (ridge_k λ_k² / 2 − target_k λ_k).

    The ridge keeps the minimum finite where constraints conflict: each is missed by ridge × λ.
    A constraint with slack gets a term in log cosh λ, whose slope cannot exceed that slack.
    """
    target, slack = constraints.target, constraints.slack

    def evaluate(point: FloatArray) -> tuple[float, FloatArray]:
        value, probabilities = cells.tilt(point)
        soft = np.logaddexp(_SOFTNESS * point, -_SOFTNESS * point) / _SOFTNESS
        terms = (ridge * point / 2 - target) * point + slack * soft
        return value + float(shares @ terms), probabilities

    point, longest = start, _LONGEST
    value, probabilities = evaluate(point)
    for _ in range(iterations):
        tick()
        slack_used = np.tanh(_SOFTNESS * point)
        gradient = cells.totals(probabilities) + shares * (
            ridge * point + slack * slack_used - target
        )
        if (np.abs(gradient) <= tolerance * shares).all():
            break
        diagonal = shares * (ridge + slack * _SOFTNESS * (1 - slack_used**2))
        step = -_solve(cells.hessian(probabilities), diagonal, gradient)
        first = length = min(1.0, longest / np.abs(step).max())
        for _ in range(30):
            trial = evaluate(point + length * step)
            if trial[0] <= value + _SUFFICIENT * length * (gradient @ step):
                break
            length /= 2
        else:
            break
        longest = 4 * longest if length == first else max(_LONGEST, length * np.abs(step).max())
        point, (value, probabilities) = point + length * step, trial
    obtained = cells.totals(probabilities) / shares
    return Solution(point, probabilities, obtained, (np.abs(obtained - target) - slack).clip(0))


def _solve(hessian: Any, diagonal: FloatArray, gradient: FloatArray) -> FloatArray:
    if sparse.issparse(hessian):
        matrix = sparse.csc_array(hessian + sparse.diags_array(diagonal))
        order = np.argsort(np.diff(matrix.indptr), kind="stable")  # few neighbours, little fill
        factors = splu(matrix[order][:, order], "NATURAL", diag_pivot_thresh=0)
        return factors.solve(gradient[order])[np.argsort(order)]
    hessian[np.diag_indices(len(diagonal))] += diagonal
    *_, step, failed = dposv(hessian, gradient)
    return np.linalg.lstsq(hessian, gradient)[0] if failed else step
