"""What the report of a comparison shows."""

from typing import Any

from synthdash.plots import comparison as plots
from synthdash.plots.report.contents import Contents

_EXPERIMENTS = {"sample_percent": "pgp", "trials": "pgp", "inconsistency": "aapd"}


def contents(model: Any, result: Any) -> Contents:
    """Its inputs, its tables of metrics and its charts."""
    design, levels, charts = result._design, ("households", "persons"), []
    for setting, measure in _EXPERIMENTS.items():
        curve, now = result._curve(setting), getattr(design, setting)
        if curve.index.get_level_values("value").nunique() > 1:
            for level in levels:
                chart = plots.sweep_curves(curve, design.rivals, setting, now, level, measure)
                charts.append((chart, "Each point is a mean over zones and seeds."))
    note = "Each zone gives a score per seed. The box holds the middle half of them."
    charts += [(plots.boxes(result.scores, design.rivals, level), note) for level in levels]
    inputs = dict(zip(levels, result._known.population, strict=True))
    metrics = {"Mean scores at the present settings": result.means}
    return Contents("Comparing methods", inputs, metrics, charts, zoned=False)
