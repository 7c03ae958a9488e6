"""What the report of an enrichment shows."""

from typing import Any

from synthdash.plots import enrichment as plots
from synthdash.plots.enrichment.distributions import LEVELS
from synthdash.plots.enrichment.style import row_names, scales
from synthdash.plots.report.contents import Contents

MOST_ROWS = 21
"""The most published rows that the charts show."""

_ENRICHED = ("population", "published")


def contents(model: Any, result: Any) -> Contents:
    """Its inputs, its tables of metrics and its charts."""
    problem, rows, shares = result.problem, result.residuals, result.problem.categorical
    inputs = {problem.names.get(key, key): getattr(problem, key) for key in _ENRICHED}
    zone = rows.groupby("zone")["households"].max().idxmax()
    where = f" They are those of {zone}, the largest zone." if rows["zone"].nunique() > 1 else ""
    own = rows[rows["zone"] == zone]
    names = row_names(own).unique().tolist()
    where += f" Only the first {MOST_ROWS} rows are drawn." * (len(names) > MOST_ROWS)
    names, charts = names[:MOST_ROWS], []
    for scale in scales(problem, own):
        part, measure = scale.of(own), scale.measure(result.name)
        panels = plots.qq_plots({result.method: part}, names, measure, shares)
        charts.append((panels, f"A figure that is met lies on the diagonal.{where}"))
        maps = plots.error_maps(part, names, scale.figures, result.method, scale.shares)
        charts += [(chart, f"Obtained minus published, on each figure.{where}") for chart in maps]
    metrics = {
        "Errors by role": result.errors,
        "The worst figures": rows.nlargest(10, "error").set_index("zone"),
        "Rows in conflict": result.conflicts.set_index("zone"),
    }
    if not shares:
        # The page shows any column "mean" as an error, in percent.
        names_shown = {"mean": "mean value", "gini": "Gini index"}
        table = result.inequality().rename(columns=names_shown)
        metrics["Inequality"] = table.set_index("households")
        curve = plots.lorenz_curves(result.lorenz(levels=LEVELS), result.name)
        charts.append((curve, "The further the curve is below the diagonal, the less equal."))
    return Contents(f"Adding {result.name} to a population", inputs, metrics, charts, wide=True)
