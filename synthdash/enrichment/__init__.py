"""Add an attribute to a population from published quantiles, means, counts or shares.

A `Problem` checks both tables and matches households to published rows (`inputs`). For each zone,
`solve.enrich` gathers the figures to meet (`preparation`), has one of the `methods` fit a
distribution for each cell of households, and draws their values (`synthesis`). The `Result`
measures those values against the figures. `matching` copies columns from a survey instead.
"""

from synthdash.enrichment.matching.problem import MatchingProblem
from synthdash.enrichment.methods import METHODS
from synthdash.enrichment.problem import Problem
from synthdash.enrichment.result import Result
from synthdash.enrichment.solve import enrich

__all__ = ["METHODS", "MatchingProblem", "Problem", "Result", "enrich"]
