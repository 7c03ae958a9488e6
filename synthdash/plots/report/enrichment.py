"""What the report of an enrichment shows."""

from typing import Any

from synthdash.plots import enrichment as plots
from synthdash.plots.enrichment.style import row_names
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
    names, measure = names[:MOST_ROWS], f"share of {result.name}" if shares else result.name
    maps = plots.error_maps(own, names, problem.figures, result.method, shares)
    charts = [(chart, f"Obtained minus published, on each figure.{where}") for chart in maps]
    panels = plots.qq_plots({result.method: own}, names, measure, shares)
    charts.insert(0, (panels, f"A figure that is met lies on the diagonal.{where}"))
    metrics = {
        "Errors by role": result.errors,
        "The worst figures": rows.nlargest(10, "error").set_index("zone"),
        "Rows in conflict": result.conflicts.set_index("zone"),
    }
    return Contents(f"Adding {result.name} to a population", inputs, metrics, charts, wide=True)
