"""What each task's report shows: its inputs, its tables of metrics and its charts.

Each function loads its own task's charts, so that no report pays for the others.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from synthdash.plots.chart import Chart

MOST_ROWS = 21
"""Published rows in the charts of an enrichment."""


class Contents(NamedTuple):
    """`inputs` and `metrics` are tables by title. Each chart comes with how to read it.

    A `wide` first chart takes a whole row.
    """

    title: str
    inputs: dict[str, pd.DataFrame]
    metrics: dict[str, pd.DataFrame]
    charts: list[tuple[Chart, str]]
    zoned: bool = True
    wide: bool = False


def _fit(model: Any, result: Any) -> Contents:
    from synthdash.fitting.diagnostics.misses import scored
    from synthdash.plots import fitting as plots
    from synthdash.plots.fitting.estimates import adjustments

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


def _assemble(model: Any, result: Any) -> Contents:
    from synthdash.assembly.diagnostics.summaries import Summary
    from synthdash.plots import assembly as plots
    from synthdash.plots.methods import method_colour

    whole, colour = Summary(result), method_colour(result.method)
    charts = [
        (plots.table_misses(whole.errors(), colour), "The share of each table that is misplaced."),
        (plots.margin_gaps(whole.disagreements(), colour), "Away from 0, the tables disagree."),
    ]
    if persons := whole.persons:
        bars = plots.type_size_bars(whole.type_sizes(), persons)
        charts += [
            (plots.age_pyramid(whole.roles(), whole.ages), "Everyone, by role in the household."),
            (bars, "Where blue ends with grey, the target is met."),
        ]
    if (couples := whole.couples()).to_numpy().any():
        note = "The darker a cell, the more couples have these two ages."
        charts.append((plots.couple_map(couples, whole.ages, persons), note))
    metrics = {
        "Errors by table": result.errors,
        "Disagreement between the tables": result.disagreements,
        "The worst zones": result.zone_errors.nsmallest(10, "pgp").query("pgp < 1"),
    }
    return Contents("Assembling households from tables", model.problem.tables, metrics, charts)


def _pair(model: Any, result: Any) -> Contents:
    from synthdash.plots import pairing as plots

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
    return Contents("Pairing two populations", inputs, metrics, charts, zoned=False, wide=True)


def _enrich(model: Any, result: Any) -> Contents:
    from synthdash.plots import enrichment as plots
    from synthdash.plots.enrichment.style import row_names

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


def _compare(model: Any, result: Any) -> Contents:
    from synthdash.plots import comparison as plots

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


_ENRICHED = ("population", "published")
_EXPERIMENTS = {"sample_percent": "pgp", "trials": "pgp", "inconsistency": "aapd"}

TASKS: dict[str, Callable[[Any, Any], Contents]] = {
    "fit": _fit,
    "assemble": _assemble,
    "pair": _pair,
    "enrich": _enrich,
    "compare": _compare,
}
"""By the task's name in report.json, a function of the model and its result."""
