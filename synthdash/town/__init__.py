"""An invented town whose every household is known, against which a method can be judged."""

from synthdash.town.characters import CHARACTERS
from synthdash.town.example import example_tables, example_town, survey_tables
from synthdash.town.generation import Town, generate_town
from synthdash.town.members import PARENT_GAPS, PARTNER_GAP
from synthdash.town.outlines import example_outlines
from synthdash.town.publishing import draw_sample, tabulate

__all__ = [
    "CHARACTERS",
    "PARENT_GAPS",
    "PARTNER_GAP",
    "Town",
    "draw_sample",
    "example_outlines",
    "example_tables",
    "example_town",
    "generate_town",
    "survey_tables",
    "tabulate",
]
