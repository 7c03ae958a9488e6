"""Direct Probabilistic Pairing (Thiriot and Sevenet 2020): two populations and their links.

A `Problem` checks the wanted sizes, shares and degrees (`inputs`). One of the `solvers` finds
real-valued counts on the `linear_program`, and `rounding` makes them whole. The `Result` holds
those three `tables`, from which `generation` draws entities and links. Where links stay inside
zones, `by_zone` runs the solver on each.
"""

from synthdash.pairing.generation.population import Population, generate
from synthdash.pairing.inputs.existing import Existing
from synthdash.pairing.inputs.sample import Sample
from synthdash.pairing.inputs.zones import Zones
from synthdash.pairing.problem import Problem, Relaxations, Side
from synthdash.pairing.result import Result
from synthdash.pairing.solvers import SOLVERS
from synthdash.pairing.solvers.conflict import ConflictError

__all__ = [
    "SOLVERS",
    "ConflictError",
    "Existing",
    "Population",
    "Problem",
    "Relaxations",
    "Result",
    "Sample",
    "Side",
    "Zones",
    "generate",
]
