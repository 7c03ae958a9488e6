"""An invented town whose every household is known, against which a method can be judged.

`generation` makes each zone from one of the `characters`: first its households' `compositions`,
then their `members`, and then their `attributes`, which take their values from `categories`.
`publishing` gives counts and samples of a town. `example` is the example town, `outlines` its
map, `buildings` what stands on it, and `destinations` its workplaces and schools.
"""

from synthdash.datasets.town.buildings import example_buildings
from synthdash.datasets.town.characters import CHARACTERS
from synthdash.datasets.town.destinations import example_schools, example_workplaces
from synthdash.datasets.town.example import example_tables, example_town, survey_tables
from synthdash.datasets.town.generation import Town, generate_town
from synthdash.datasets.town.members import PARENT_GAPS, PARTNER_GAP
from synthdash.datasets.town.outlines import example_outlines, example_zone_layer
from synthdash.datasets.town.publishing import draw_sample, tabulate

__all__ = [
    "CHARACTERS",
    "PARENT_GAPS",
    "PARTNER_GAP",
    "Town",
    "draw_sample",
    "example_buildings",
    "example_outlines",
    "example_schools",
    "example_tables",
    "example_town",
    "example_workplaces",
    "example_zone_layer",
    "generate_town",
    "survey_tables",
    "tabulate",
]
