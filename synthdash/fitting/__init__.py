"""Fit a sample to zone controls, and turn its weights into households and persons.

A `Problem` checks and codes its tables (`inputs`). `solve.fit` scales the tables and splits the
zones into blocks (`preparation`), then runs one of the `fitters` on every block (`weighting`).
`solve.populate` rounds the weights into copies of the sample (`synthesis`). The `Result` recounts
them, and says what was missed (`diagnostics`). On demand, `causes` finds why a control is missed,
and `replicates` fits again with other samples and controls, to give intervals.
"""

from synthdash.fitting.causes.explanation import Explanation
from synthdash.fitting.fitters import FITTERS
from synthdash.fitting.ipf import IPFResult, ipf
from synthdash.fitting.problem import Problem
from synthdash.fitting.result import Result
from synthdash.fitting.solve import fit, populate
from synthdash.numerics.integerize import INTEGERIZERS

__all__ = [
    "FITTERS",
    "INTEGERIZERS",
    "Explanation",
    "IPFResult",
    "Problem",
    "Result",
    "fit",
    "ipf",
    "populate",
]
