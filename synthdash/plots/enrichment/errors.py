"""The errors on each figure, as in the paper's Tables 4 and 5, and on what was held out."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from synthdash.enrichment.inputs.mixed_figures import MEAN
from synthdash.plots.axes import linear_axis
from synthdash.plots.chart import Chart
from synthdash.plots.enrichment.style import round_span, row_names, short
from synthdash.plots.errors import labelled_bars
from synthdash.plots.heat_map import heat_map
from synthdash.plots.methods import method_colour

SPAN = 10
"""The error, in %, at which the colours are at their darkest."""


def error_maps(
    rows: pd.DataFrame, names: Sequence[str], figures: Sequence[str], method: str, shares: bool
) -> list[Chart]:
    """The absolute and the relative miss on the published rows `names`, with their signs."""
    index = pd.Index(names, name="modality")
    columns = pd.Index(
        figures, name="category" if shares else "figure" if MEAN in figures else "quantile"
    )
    scale = 100 if shares else 1
    span = SPAN if shares else round_span(0, rows["published"].abs().median() * SPAN / 100)[1]
    rows = rows.assign(row=row_names(rows)).set_index(["row", "figure"])
    tables = {
        name: rows[name].unstack().reindex(index=index, columns=columns)
        for name in ("residual", "error", "published", "obtained")
    }
    miss, error = tables.pop("residual"), tables.pop("error")
    if shares:
        error = miss.abs() / tables["published"].where(tables["published"] > 0)
    maps = {
        f"Absolute error of {method}{' (points)' * shares}": (scale * miss, span),
        f"Relative error of {method} (%)": (100 * error * np.sign(miss), SPAN),
    }
    return [
        heat_map(
            table,
            (-reach, reach),
            title=title,
            height=max(265, 100 + 19 * len(names)),
            details=tables,
            marks=table.abs().map(_mark, decimals=max(0, 2 - round(np.log10(reach)))).to_numpy(),
        )
        for title, (table, reach) in maps.items()
    ]


def held_out_bars(errors: pd.DataFrame, method: str, shares: bool) -> Chart:
    """One method's mean error in each test of `EnrichmentModel.validate`."""
    label = "mean error (points)" if shares else "mean error (%)"
    own = 100 * errors.xs(method, level="method").rename_axis("held out")
    words = [f"{mean:.1f}, worst {worst:.1f}" for mean, worst in own.to_numpy()]
    axis = linear_axis(label, 20, 100 * errors["mean"])
    title = f"Held-out error of {method}"
    means = own["mean"].rename(label)
    return labelled_bars(means, words, axis, title=title, colour=method_colour(method), room=0.55)


def _mark(value: float, decimals: int) -> str:
    if np.isnan(value):
        return ""
    return short(round(value, decimals))
