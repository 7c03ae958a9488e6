"""Run the integer programmes that round a pairing, with HiGHS."""

import warnings

from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, milp

from synthdash.core.arrays import FloatArray

NODE_LIMIT, GAP = 300, 0.02
"""These bound the search. A time limit would make the result depend on the machine."""

_SLOW_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")


def search(
    cost: FloatArray,
    rows: LinearConstraint,
    bounds: Bounds,
    whole: ArrayLike,
    gap: float = GAP,
    is_small: bool = False,
) -> FloatArray | None:
    """The cheapest values that were found, or None.

    On the small programme of a few zones, HiGHS's heuristics take longer than its branching.
    """
    options: dict[str, object] = {"node_limit": NODE_LIMIT, "mip_rel_gap": gap}
    if not is_small:
        return milp(cost, constraints=rows, bounds=bounds, integrality=whole, options=options).x
    options |= {f"mip_heuristic_run_{name}": False for name in _SLOW_HEURISTICS}
    with warnings.catch_warnings():  # scipy passes them on, and an older HiGHS ignores them
        warnings.filterwarnings("ignore", "Unrecognized options")
        return milp(cost, constraints=rows, bounds=bounds, integrality=whole, options=options).x
