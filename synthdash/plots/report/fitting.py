"""What the report of a fit shows."""

from typing import Any

from synthdash.fitting.diagnostics.misses import scored
from synthdash.plots import fitting as plots
from synthdash.plots.fitting.estimates import adjustments
from synthdash.plots.report.contents import Contents


def contents(model: Any, result: Any) -> Contents:
    """Its inputs, its tables of metrics and its charts."""
    problem, rows = result.problem, result.residuals
    tables = {key: getattr(problem, key) for key in ("households", "persons", "controls", "zones")}
    inputs = {problem.names.get(key, key): t for key, t in tables.items() if t is not None}
    fitted, held = scored(rows), scored(rows, held_out=True)
    charts = []
    if len(fitted):
        charts += [
            (plots.attribute_errors(fitted), "SAE is the sum of the misses over what was wanted."),
            (plots.bland_altman(fitted), "Each point is a control. The solid line is the bias."),
        ]
    if len(held):
        note = "These counts were scored but not fitted."
        charts.append((plots.attribute_errors(held, held_out=True), note))
    if len(fitted) + len(held):
        note = "A count that is met lies on the diagonal."
        charts.append((plots.obtained_against_wanted(fitted, held), note))
    if len(ratios := result.weight_ratios()):
        charts += [
            (plots.convergence(result.history), "The weights' errors, before they are rounded."),
            (plots.weight_histogram(ratios), "Far from 1, the sample is unlike the zones."),
        ]
    sizes = result.weight_spread[["effective_size"]].agg(["min", "median", "max"]).T
    metrics = {
        "Errors by level": result.errors,
        "Errors by attribute": result.errors_by("geography", "level", "attribute"),
        "Errors on what was held out": result.errors_by("level", "attribute", held_out=True),
        "The worst zones": result.worst_zones().query("tae > 0"),
        "Effective sample size of the zones": sizes.rename_axis("measure"),
    }
    if len(adjusted := adjustments(fitted, ["geography", "level", "attribute"])):
        metrics["Scaled tables and estimates"] = adjusted
    return Contents("Fitting a sample to zone controls", inputs, metrics, charts)
