"""Assemble households from aggregate tables alone, with no sample.

A `Problem` checks and codes the tables (`inputs`). `solve.assemble` settles their totals
(`reconciliation`), and one of the `methods` places persons in households. `synthesis` gives them
their other attributes, and the `Result` scores them (`diagnostics`). `tabulation` makes such tables
from a known population, and `noise` makes them disagree.
"""

from synthdash.assembly.methods import METHODS
from synthdash.assembly.noise import with_noise
from synthdash.assembly.problem import Problem
from synthdash.assembly.result import Result
from synthdash.assembly.solve import assemble
from synthdash.assembly.tabulation import tabulate

__all__ = ["METHODS", "Problem", "Result", "assemble", "tabulate", "with_noise"]
