"""Read `destinations`, `flows` and distance `bands` as offices publish them, into tidy tables.

`headers` knows the usual names of their columns, and `cells` reads their figures.
"""

from synthdash.io.tasks.placement.trip_tables.bands import read_bands
from synthdash.io.tasks.placement.trip_tables.destinations import read_destinations
from synthdash.io.tasks.placement.trip_tables.flows import read_flows
from synthdash.io.tasks.placement.trip_tables.headers import kind_of

__all__ = ["kind_of", "read_bands", "read_destinations", "read_flows"]
