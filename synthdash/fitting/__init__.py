"""Fit a sample to zone controls, and turn its weights into households and persons.

A `Problem` checks and codes its tables (`inputs`). `solve.fit` scales the tables and splits the
zones into blocks (`preparation`), then runs one of the `fitters` on every block (`weighting`).
`solve.populate` rounds the weights into copies of the sample (`synthesis`). The `Result` recounts
them, and explains what was missed (`diagnostics`).
"""

from synthdash.fitting.fitters import FITTERS
from synthdash.fitting.ipf import IPFResult, ipf
from synthdash.fitting.problem import Problem
from synthdash.fitting.result import Result
from synthdash.fitting.solve import fit, populate
from synthdash.numerics.integerize import INTEGERIZERS

__all__ = ["FITTERS", "INTEGERIZERS", "IPFResult", "Problem", "Result", "fit", "ipf", "populate"]
