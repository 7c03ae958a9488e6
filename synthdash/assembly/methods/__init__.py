"""The methods of assembly, and their registry.

Each takes the coded tables, reconciles them in its own way, and gives the members of each
household, as `interface` describes. They share `places`, the layout of a zone's households, and
`member_probabilities`. The pages, the command line and the tests all read `METHODS`.
"""

from synthdash.assembly.methods.balanced import balanced
from synthdash.assembly.methods.barthelemy_toint import barthelemy_toint
from synthdash.assembly.methods.gargiulo import gargiulo
from synthdash.assembly.methods.interface import Method

METHODS: dict[str, Method] = {
    "balanced": balanced,
    "gargiulo": gargiulo,
    "barthelemy-toint": barthelemy_toint,
}
"""The first is the default."""
