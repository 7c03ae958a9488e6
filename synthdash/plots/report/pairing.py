"""What the report of a pairing shows."""

from typing import Any

import pandas as pd

from synthdash.plots import pairing as plots
from synthdash.plots.report.contents import Contents


def contents(model: Any, result: Any) -> Contents:
    """Its inputs, its tables of metrics and its charts."""
    inputs = {}
    for key, side in result.problem.populations.items():
        classes = pd.DataFrame({"class": side.classes, "frequency": side.frequencies})
        inputs[f"{result.problem.name}: classes of {key.upper()} ({side.entity})"] = classes
        if (sample := getattr(model, f"sample_{key}")) is not None:
            inputs[f"{sample.name}: sample of {key.upper()}"] = sample.records
        if (existing := getattr(model, f"existing_{key}")) is not None:
            inputs[f"{existing.name}: existing population {key.upper()}"] = existing.rows
    charts = [(plots.error_bars(result), "How far each input gave way. A hard one has no error.")]
    charts += [(chart, "Each cell is a pair of classes.") for chart in plots.pairing_maps(result)]
    for key in result.problem.populations:
        note = f"Population {key.upper()}, against its inputs."
        charts += [(chart, note) for chart in plots.side_charts(result, key)]
    metrics = {f"Errors by constraint (E = {result.total_error:.5f})": result.errors}
    if result.by_zone:
        metrics["Errors by zone, the furthest first"] = plots.zone_table(result)
    return Contents("Pairing two populations", inputs, metrics, charts, zoned=False, wide=True)
