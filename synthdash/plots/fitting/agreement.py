"""How closely the population agrees with the controls, and with what was held out."""

from collections.abc import Mapping

import holoviews as hv
import numpy as np
import pandas as pd

from synthdash.numerics.measures.controls import agreement
from synthdash.plots.axes import linear_axis, log_axis
from synthdash.plots.chart import (
    HELD_OUT,
    LEVELS,
    OBTAINED,
    SEGMENT,
    Chart,
    layer,
    overlay,
    steady_limit,
)
from synthdash.plots.fitting.estimates import given_columns
from synthdash.plots.population.errors import error_bars

MOST_POINTS = 5000
"""Points of one colour in a chart. Beyond it, the worst half is kept and the rest is thinned."""

_HOVER = ["zone", "attribute", "category", "wanted", "obtained"]
_COLOURS = {"held out": HELD_OUT, **LEVELS}


def attribute_errors(
    rows: pd.DataFrame, pinned: pd.DataFrame | None = None, *, held_out: bool = False
) -> Chart:
    """The SAE of each attribute in `rows`, with the count that it stands for.

    `pinned` are the same rows of another result.
    """
    errors = _by_attribute(rows)
    marks = None if pinned is None or pinned.empty else _by_attribute(pinned)["sae"]
    words = [f"{sae:.2f}% · {tae:,.0f} off" if tae else "met" for sae, tae in errors.to_numpy()]
    sae = errors["sae"].rename("SAE (%)")
    both = sae if marks is None else pd.concat([sae, marks])
    if held_out:
        axis, title = linear_axis("off by (%)", 40, both), "Error on what was not controlled"
    else:
        axis, title = log_axis("off by (%, log scale)", 0.01, 100, both), "Error on the controls"
    colour = HELD_OUT if held_out else OBTAINED
    return error_bars(sae, words, axis, marks, title=title, colour=colour)


def _by_attribute(rows: pd.DataFrame) -> pd.DataFrame:
    errors = agreement(rows["wanted"], rows["obtained"], [rows["level"], rows["attribute"]])
    labels = pd.Index([f"{name} ({level})" for level, name in errors.index], name="attribute")
    sae, tae = errors["sae"].to_numpy(), errors["tae"].to_numpy()
    return pd.DataFrame({"sae": 100 * sae, "tae": tae}, labels)


def worst_of_attribute(rows: pd.DataFrame, y: float) -> int | None:
    """The index of the largest miss behind the bar at `y` in `attribute_errors(rows)`."""
    bars = rows.groupby(["level", "attribute"], sort=False).ngroup()
    misses = rows["residual"][bars == round(y)].abs()
    return int(misses.idxmax()) if misses.any() else None


def point_at(chart: Chart, x: float, y: float) -> int | None:
    """The index of the residual whose point was clicked in one of the two charts of points."""
    points = pd.concat([frame for frame in chart.layers if "zone" in frame])[["x", "y"]]
    offsets = (points - [x, y]) / points.abs().max().clip(lower=1)
    distances = np.hypot(offsets["x"], offsets["y"] / 2)
    return int(distances.idxmin()) if distances.min() < 0.05 else None


def obtained_against_wanted(controls: pd.DataFrame, held_out: pd.DataFrame) -> Chart:
    """One point per count, and the diagonal on which they should all lie."""
    rows = pd.concat([held_out.assign(level="held out"), controls])
    limit = steady_limit(1.1 * rows["wanted"].max(), rows["obtained"].max()) ** 0.5
    diagonal = pd.DataFrame([[0.0, 0.0, limit, limit]], columns=SEGMENT)
    points = _points(rows.assign(x=_root(rows["wanted"]), y=_root(rows["obtained"])))

    def draw() -> hv.Overlay:
        span = (-limit / 50, limit)
        return overlay(
            [layer(hv.Segments(diagonal, SEGMENT), color="#888"), *_point_layers(points)],
            "Obtained against wanted",
            height=270,
            xlabel="wanted (count, square-root scale)",
            ylabel="obtained (count)",
            xlim=span,
            ylim=span,
            xticks=_root_ticks(limit),
            yticks=_root_ticks(limit),
            legend_position="bottom_right",
            show_legend=True,
        )

    return Chart((limit, list(points), given_columns(rows)), [diagonal, *points.values()], draw)


def bland_altman(rows: pd.DataFrame) -> Chart:
    """Each control's miss against its size, with the bias and the limits of agreement."""
    found = agreement(rows["wanted"], rows["obtained"], []).iloc[0]
    levels = found[["upper", "bias", "lower"]].fillna(found["bias"]).to_numpy(float)
    rows = rows.assign(x=_root((rows["wanted"] + rows["obtained"]) / 2), y=rows["residual"])
    right = steady_limit(1.1 * rows["wanted"].max(), rows["x"].max() ** 2) ** 0.5
    reach = max(rows["y"].abs().max(), np.abs(levels).max())
    top = steady_limit(max(5, right**2 / 400), 1.2 * reach)
    lines = pd.DataFrame({"x0": 0.0, "y0": levels, "x1": right, "y1": levels})
    words = "bias {1:z.2f}, limits {2:z,.2f} to {0:z,.2f}".format(*levels)
    caption = pd.DataFrame({"x": [0.98 * right], "y": [0.9 * top], "text": [words]})
    points = _points(rows)
    limits, bias = lines.iloc[[0, 2]], lines.iloc[[1]]

    def draw() -> hv.Overlay:
        parts = [
            *_point_layers(points),
            layer(hv.Segments(limits, SEGMENT), color="black", line_dash="dashed"),
            layer(hv.Segments(bias, SEGMENT), color="black"),
            layer(
                hv.Labels(caption, ["x", "y"], "text"),
                text_align="right",
                text_color="#333",
                text_font_size="9pt",
            ),
        ]
        return overlay(
            parts,
            "Bland-Altman",
            height=270,
            xlabel="mean of wanted and obtained (count, square-root scale)",
            ylabel="obtained − wanted (count)",
            xlim=(-right / 50, right),
            ylim=(-top, top),
            xticks=_root_ticks(right),
            legend_position="bottom_right",
        )

    key = (right, top, list(points), given_columns(rows))
    return Chart(key, [*points.values(), limits, bias, caption], draw)


def _root(counts: pd.Series) -> pd.Series:
    """Place counts so that a district's do not squeeze its zones' into a corner."""
    return counts.clip(lower=0) ** 0.5


def _root_ticks(end: float) -> list[tuple[float, str]]:
    """Round counts, about evenly spaced along a square-root axis.

    >>> [label for _, label in _root_ticks(50)]
    ['0', '80', '300', '700', '1,000', '2,000']
    """
    counts = {float(f"{at**2:.1g}") for at in np.linspace(0, 0.9 * end, 6)}
    return [(count**0.5, f"{count:,.10g}") for count in sorted(counts)]


def _points(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    if "margin_of_error" in rows:
        rows = rows.fillna({"margin_of_error": 0})
    groups = {name: rows[rows["level"] == name] for name in _COLOURS}
    columns = ["x", "y", *_HOVER, *given_columns(rows)]
    return {name: _thinned(group)[columns] for name, group in groups.items() if len(group)}


def _thinned(rows: pd.DataFrame) -> pd.DataFrame:
    if len(rows) <= MOST_POINTS:
        return rows
    half, worst_first = (
        MOST_POINTS // 2,
        np.argsort(-rows["residual"].abs().to_numpy(), kind="stable"),
    )
    others = np.linspace(half, len(rows) - 1, half, dtype=int)
    return rows.iloc[worst_first[np.r_[:half, others]]]


def _tooltips(frame: pd.DataFrame) -> list[tuple[str, str]]:
    numbers = [*_HOVER[3:], *given_columns(frame)]
    return [
        *((name, f"@{name}") for name in _HOVER[:3]),
        *((name.replace("_", " "), f"@{name}{{0,0.[00]}}") for name in numbers),
    ]


def _point_layers(points: Mapping[str, pd.DataFrame]) -> list[hv.Element]:
    return [
        layer(
            hv.Points(frame, ["x", "y"], [*_HOVER, *given_columns(frame)], label=name),
            color=_COLOURS[name],
            size=4,
            alpha=0.6,
            line_color=None,
            hover_tooltips=_tooltips(frame),
        )
        for name, frame in points.items()
    ]
