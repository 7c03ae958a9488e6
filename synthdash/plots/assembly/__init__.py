"""The charts of an assembly. They take the tables of `assembly.diagnostics.summaries.Summary`."""

from synthdash.plots.assembly.households import couple_map, type_size_bars
from synthdash.plots.assembly.pyramid import age_pyramid
from synthdash.plots.assembly.tables import margin_gaps, table_misses
from synthdash.plots.assembly.zones import against_size, by_zone

__all__ = [
    "against_size",
    "age_pyramid",
    "by_zone",
    "couple_map",
    "margin_gaps",
    "table_misses",
    "type_size_bars",
]
