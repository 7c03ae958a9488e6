"""The scenes of /learn, as markup that scales with the screen. They hold no text of a user's."""

from synthdash.plots.learn.assembly import assembly_scene
from synthdash.plots.learn.enrichment import enrichment_scene
from synthdash.plots.learn.fit import fit_scene
from synthdash.plots.learn.pairing import INPUT_WIDTHS, pairing_inputs, pairing_scene
from synthdash.plots.learn.rounding import rounding_scene
from synthdash.plots.learn.style import STYLE

__all__ = [
    "INPUT_WIDTHS",
    "STYLE",
    "assembly_scene",
    "enrichment_scene",
    "fit_scene",
    "pairing_inputs",
    "pairing_scene",
    "rounding_scene",
]
