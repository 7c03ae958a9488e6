"""The charts of an enrichment. Most take rows of `Result.residuals`, for one zone."""

from synthdash.plots.enrichment.distributions import (
    boxes,
    cumulative_curves,
    lorenz_curves,
    share_map,
)
from synthdash.plots.enrichment.errors import error_maps, held_out_bars
from synthdash.plots.enrichment.quantiles import qq_plots

__all__ = [
    "boxes",
    "cumulative_curves",
    "error_maps",
    "held_out_bars",
    "lorenz_curves",
    "qq_plots",
    "share_map",
]
