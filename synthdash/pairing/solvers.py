"""The registry of solvers. The page, the command line and the tests all read it."""

from collections.abc import Callable

from synthdash.core.progress import Progress
from synthdash.pairing.hypotheses import hypotheses
from synthdash.pairing.min_error import min_error
from synthdash.pairing.problem import Problem
from synthdash.pairing.result import Result
from synthdash.pairing.squares import squares

SOLVERS: dict[str, Callable[[Problem, Progress], Result]] = {
    "squares": squares,
    "min-error": min_error,
    "hypotheses": hypotheses,
}
"""The first is the default."""
