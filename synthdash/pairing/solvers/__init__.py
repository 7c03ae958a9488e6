"""The pairing solvers, and their registry, which the page, the command and the tests read.

`squares` and `min_error` share `relaxed_solve`: a test of `feasibility`, a `descent`, then
rounding. `hypotheses` is the paper's own search, built on `inference`. When hard constraints cannot
all hold, `conflict` finds which, and `conflict_explanation` says why.
"""

from collections.abc import Callable

from synthdash.core.progress import Progress
from synthdash.pairing.problem import Problem
from synthdash.pairing.result import Result
from synthdash.pairing.solvers.hypotheses import hypotheses
from synthdash.pairing.solvers.min_error import min_error
from synthdash.pairing.solvers.squares import squares

SOLVERS: dict[str, Callable[[Problem, Progress], Result]] = {
    "squares": squares,
    "min-error": min_error,
    "hypotheses": hypotheses,
}
"""The first is the default."""
