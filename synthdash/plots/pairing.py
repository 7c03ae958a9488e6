"""The charts of a pairing."""

import holoviews as hv
import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.wording import plural, sentence
from synthdash.pairing import Problem, Result
from synthdash.pairing.tables import HARD_TOLERANCE
from synthdash.plots.bars import marker_layer, markers, paired_bars
from synthdash.plots.chart import BOX, OBTAINED, PALETTE, Chart, layer, overlay, steady_limit, ticks

_DECADES = [(power, f"{10.0**power:g}") for power in range(-4, 1)]
_NRMSE_AXIS = "NRMSE (log scale)"


def _decades(nrmse: FloatArray) -> FloatArray:
    """Place errors on the log axis, which starts where a constraint counts as met."""
    return np.log10(np.maximum(nrmse, HARD_TOLERANCE))


def error_bars(result: Result, pinned: Result | None = None) -> Chart:
    """Each constraint's NRMSE, with the count of entities or links that it stands for."""
    errors, problem = result.errors, result.problem
    labels = [sentence(label) for label in problem.labels.values()]
    rows, ends = np.arange(len(errors)), _decades(errors["nrmse"].to_numpy())
    moved = [
        ("hard · " if name in problem.hard else "") + result.describe_moved(name)
        for name in errors.index
    ]
    bars = pd.DataFrame({"left": -4.0, "bottom": rows - 0.35, "right": ends, "top": rows + 0.35})
    bars = bars.assign(label=labels, nrmse=errors["nrmse"].to_numpy(), moved=moved)
    marks = [] if pinned is None else [markers(_decades(pinned.errors["nrmse"].to_numpy()))]
    words = [f"{nrmse:.4f} · {count}" for nrmse, count in zip(bars["nrmse"], moved, strict=True)]
    edge = float(np.ceil(max(0, ends.max(), *(frame["x0"].max() for frame in marks))))
    text = pd.DataFrame({"x": edge + 0.05, "y": rows, "text": words})
    limit = edge + 2

    def draw() -> hv.Overlay:
        tooltips = [("input", "@label"), ("NRMSE", "@nrmse{0.00000}"), ("count", "@moved")]
        boxes = hv.Rectangles(bars, BOX, ["label", "nrmse", "moved"])
        parts = [
            layer(boxes, color=OBTAINED, line_alpha=0, hover_tooltips=tooltips),
            layer(
                hv.Labels(text, ["x", "y"], "text"),
                text_align="left",
                text_color="#333",
                text_font_size="9pt",
            ),
            *map(marker_layer, marks),
        ]
        return overlay(
            parts,
            "How far each input gave way" + (" (orange: the pinned result)" if marks else ""),
            height=250,
            xlabel=_NRMSE_AXIS,
            ylabel="input",
            xlim=(-4, limit),
            ylim=(-0.6, len(rows) - 0.4),
            xticks=_DECADES,
            yticks=ticks(labels),
            invert_yaxis=True,
            show_legend=False,
        )

    return Chart((labels, limit, len(marks)), [bars, text, *marks], draw)


def pairing_maps(result: Result) -> list[Chart]:
    """The share of links in each pair of classes: wanted, obtained, and their difference."""
    found = result.comparisons["pairing"]
    wanted, obtained = 100 * found.wanted, 100 * found.obtained
    top = steady_limit(1.25 * wanted.max(), obtained.max())
    gap = steady_limit(0.4 * wanted.max(), np.abs(obtained - wanted).max())
    return [
        _heat_map(result.problem, wanted, "Wanted (% of links)", (0, top)),
        _heat_map(result.problem, obtained, "Obtained (% of links)", (0, top)),
        _heat_map(result.problem, obtained - wanted, "Difference (points)", (-gap, gap)),
    ]


def _heat_map(problem: Problem, values: FloatArray, title: str, span: tuple[float, float]) -> Chart:
    a, b = problem.a, problem.b
    y, x = (index.ravel() for index in np.indices(values.shape))
    cells = pd.DataFrame({"left": x - 0.5, "bottom": y - 0.5, "right": x + 0.5, "top": y + 0.5})
    cells = cells.assign(color=values.ravel(), a=np.take(a.classes, y), b=np.take(b.classes, x))

    def draw() -> hv.Overlay:
        tooltips = [("row", "@a"), ("column", "@b"), (title, "@color{0.000}")]
        boxes = layer(
            hv.Rectangles(cells, BOX, ["color", "a", "b"]),
            color="color",
            cmap="RdBu" if span[0] else "Blues",
            clim=span,
            colorbar=True,
            clabel="",
            colorbar_opts={"width": 8, "padding": 4},
            line_color="white",
            line_width=1 if values.size < 200 else 0,
            hover_tooltips=tooltips,
        )
        return overlay(
            [boxes],
            title,
            height=int(np.clip(190 + 12 * len(a.classes), 290, 620)),
            xlabel=f"{b.entity} class",
            ylabel=f"{a.entity} class",
            xlim=(-0.5, len(b.classes) - 0.5),
            ylim=(-0.5, len(a.classes) - 0.5),
            xticks=ticks(b.classes, most=13),
            yticks=ticks(a.classes),
            xrotation=45 if len(b.classes) < 8 else 90,
            invert_yaxis=True,
        )

    return Chart((a.entity, a.classes, b.entity, b.classes, span), [cells], draw)


def side_charts(result: Result, key: str, pinned: Result | None = None) -> list[Chart]:
    """One side's class frequencies, mean degrees and spread of degrees, against the inputs."""
    side = result.problem.sides[key]
    entities, kind = sentence(plural(side.entity)), f"{side.entity} class"

    def measures(counts: FloatArray) -> tuple[FloatArray, ...]:
        sizes = counts.sum(axis=1)
        means = counts @ side.degrees / sizes.clip(min=1e-300)
        return 100 * sizes / sizes.sum(), means, 100 * counts.sum(axis=0) / sizes.sum()

    wanted = measures(side.frequencies[:, None] * side.degree_probabilities)
    obtained = measures(getattr(result.tables, key))
    before: tuple[FloatArray | None, ...] = (None,) * 3
    if pinned is not None:
        old = pinned.problem.sides[key]
        if old.classes == side.classes and np.array_equal(old.degrees, side.degrees):
            before = measures(getattr(pinned.tables, key))
    share, degrees = f"% of {plural(side.entity)}", [str(degree) for degree in side.degrees]
    charts = [
        (side.classes, f"{entities} by class", share, kind),
        (side.classes, f"Mean links per {side.entity}", "links", kind),
        (degrees, f"{entities} by number of links", share, "links"),
    ]
    return [
        paired_bars(
            labels, wanted[at], obtained[at], before[at], title=title, measure=x, category=y
        )
        for at, (labels, title, x, y) in enumerate(charts)
    ]


def free_variable(shares: pd.DataFrame, column: str, entity: str) -> Chart:
    """An uncontrolled column, in the sample and in the synthetic population (Figures 8 and 9)."""
    return paired_bars(
        list(shares.index),
        100 * shares["sample"].to_numpy(),
        100 * shares["synthetic"].to_numpy(),
        title=f"{sentence(plural(entity))} by {column}",
        measure=f"% of {plural(entity)}",
        category=column,
        names=("sample", "synthetic"),
    )


def trade_off(sweep: pd.DataFrame, problem: Problem, constraint: str) -> Chart:
    """All seven errors as one relaxation runs through the index of `sweep`."""
    steps = [f"{value:g}" if value else "hard" for value in sweep.index]
    labels = [sentence(label) for label in problem.labels.values()]
    lines = [
        pd.DataFrame({"x": np.arange(len(steps)), "y": _decades(errors.to_numpy())}).assign(
            nrmse=errors.to_numpy(), step=steps, label=label
        )
        for (_, errors), label in zip(sweep.items(), labels, strict=True)
    ]
    limit = float(np.ceil(np.log10(max(sweep.fillna(0).max().max(), 1)))) + 0.1

    def draw() -> hv.Overlay:
        tooltips = [("input", "@label"), ("relaxation", "@step"), ("NRMSE", "@nrmse{0.00000}")]
        curves = [
            layer(
                hv.Curve(line, "x", ["y", "nrmse", "step", "label"], label=label),
                color=colour,
                line_width=4 if name == constraint else 2,
                line_dash="dashed" if name.endswith("_b") else "solid",
                hover_tooltips=tooltips,
            )
            for line, label, colour, name in zip(lines, labels, PALETTE, sweep, strict=True)
        ]
        return overlay(
            curves,
            "What one relaxation costs the other inputs",
            height=420,
            xlabel=f"relaxation of: {problem.labels[constraint]}",
            ylabel=_NRMSE_AXIS,
            xlim=(-0.2, len(steps) - 0.8),
            ylim=(-4.1, limit),
            xticks=ticks(steps),
            yticks=_DECADES,
            show_grid=True,
            legend_position="right",
        )

    return Chart((steps, labels, constraint, limit), lines, draw)
