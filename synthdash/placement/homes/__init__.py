"""Give each household a point in its zone, and a building where there are buildings.

`zone_column` matches the population to the outlines. `buildings` reads each one's weight and
capacity, and leaves out some `kinds`. `sites` cuts them at the zones' borders. `place` then makes
each zone's `allocation` of households to sites, and draws their `points`.
"""

from synthdash.placement.homes.place import Homes, place_homes
from synthdash.placement.homes.settings import NON_RESIDENTIAL, WEIGHTS, HomeSettings
from synthdash.placement.homes.sites import Sites, find_sites
from synthdash.placement.homes.zone_column import home_outlines

__all__ = [
    "NON_RESIDENTIAL",
    "WEIGHTS",
    "HomeSettings",
    "Homes",
    "Sites",
    "find_sites",
    "home_outlines",
    "place_homes",
]
