"""Solve one problem under several settings of its relaxations."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.core.errors import InfeasibleError
from synthdash.core.progress import Progress, part
from synthdash.pairing.problem import CONSTRAINTS, Problem, Relaxations
from synthdash.pairing.solvers import SOLVERS


def errors_by_setting(
    problem: Problem, solver: str, settings: Sequence[Relaxations], progress: Progress
) -> FloatArray:
    """A row for each setting, with the seven NRMSE. They are NaN where the solver refuses."""
    errors = np.full((len(settings), len(CONSTRAINTS)), np.nan)
    for row, relaxations in enumerate(settings):
        report = part(progress, row / len(settings), (row + 1) / len(settings))
        with suppress(InfeasibleError):
            result = SOLVERS[solver](replace(problem, relaxations=relaxations), report)
            errors[row] = result.errors["nrmse"]
    return errors
