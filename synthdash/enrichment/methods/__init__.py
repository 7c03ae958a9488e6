"""The methods of enrichment, and their registry, whose first is the default.

Each takes one zone's cells and figures, and gives a distribution for each cell, as `interface`
describes. `heuristic` is the paper's. `maxent` starts from a smooth `prior`, tilts it (`softmax`,
`dual`) until the figures hold, and settles their `conflicts`. With brackets or means it runs as
`maxent_mixed`, after `shaping` the prior.
"""

from synthdash.enrichment.methods.heuristic import heuristic
from synthdash.enrichment.methods.interface import Method
from synthdash.enrichment.methods.maxent import maxent

METHODS: dict[str, Method] = {"maxent": maxent, "heuristic": heuristic}
