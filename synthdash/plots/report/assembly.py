"""What the report of an assembly shows."""

from typing import Any

from synthdash.assembly.diagnostics.summaries import Summary
from synthdash.plots import assembly as plots
from synthdash.plots.methods import method_colour
from synthdash.plots.report.contents import Contents


def contents(model: Any, result: Any) -> Contents:
    """Its inputs, its tables of metrics and its charts."""
    whole, colour = Summary(result), method_colour(result.method)
    charts = [
        (plots.table_misses(whole.errors(), colour), "The share of each table that is misplaced."),
        (plots.margin_gaps(whole.disagreements(), colour), "Away from 0, the tables disagree."),
    ]
    if persons := whole.persons:
        pyramid = plots.age_pyramid(whole.roles(), whole.ages)
        charts.append((pyramid, "Everyone, by role in the household."))
    if persons and result.problem._coded.tables["households"]:
        bars = plots.type_size_bars(whole.type_sizes(), persons)
        charts.append((bars, "Where blue ends with grey, the target is met."))
    if (couples := whole.couples()).to_numpy().any():
        note = "The darker a cell, the more couples have these two ages."
        charts.append((plots.couple_map(couples, whole.ages, persons), note))
    metrics = {
        "Errors by table": result.errors,
        "Disagreement between the tables": result.disagreements,
        "The worst zones": result.zone_errors.nsmallest(10, "pgp").query("pgp < 1"),
    }
    return Contents("Assembling households from tables", model.problem.tables, metrics, charts)
