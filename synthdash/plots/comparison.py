"""The charts of a comparison. A rival keeps its place in them while its results are awaited."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from synthdash.comparison.methods import WITH_SAMPLE
from synthdash.plots.axes import Axis, linear_axis, log_axis
from synthdash.plots.chart import BOX, SEGMENT, WANTED, Chart, layer, overlay, steady_limit, ticks
from synthdash.plots.methods import method_colour

_HEIGHT = 340
_LEGEND = {
    "border_line_alpha": 0,
    "padding": 0,
    "margin": 2,
    "label_width": 115,
    "label_height": 9,
    "glyph_height": 9,
}
_NAMES = {"pgp": "PGP (%)", "aapd": "AAPD (%)", "seconds": "seconds"}
_SETTINGS = {
    "sample_percent": ("sample size", "sample size (% of households)"),
    "trials": ("trials", "trials per household (log scale)"),
    "inconsistency": ("inconsistency", "injected inconsistency (%)"),
}


def sweep_curves(
    curve: pd.DataFrame, rivals: Sequence[str], setting: str, now: float, level: str, measure: str
) -> Chart:
    """One measure against a setting, with a mark at its value `now`.

    Rivals that do not read the setting are level lines.
    """
    rows = curve.reset_index()
    rows = rows[rows["level"] == level]
    points = pd.DataFrame({"rival": rows["rival"], "at": rows["value"]})
    points["score"] = rows[measure] * (1 if measure == "seconds" else 100)
    name, label = _SETTINGS[setting]
    if setting == "trials":
        across = Axis(label, 0, float(np.log10(max(now, 2000))), log=True)
    else:
        across = linear_axis(label, 50 if setting == "sample_percent" else 20, [now])
    moving = {"sample_percent": WITH_SAMPLE, "trials": ("gargiulo",)}.get(setting, rivals)
    what = "Run time" if measure == "seconds" else f"{measure.upper()} of {level}"
    return _lines(points, rivals, moving, across, measure, f"{what} against {name}", now)


def zone_curves(scores: pd.DataFrame, rivals: Sequence[str]) -> Chart:
    """The PGP of persons against the zone's size. Zones within a factor of √2 share a point."""
    rows = scores[scores["level"] == "persons"]
    size = rows["wanted"].astype(float)
    points = (
        pd.DataFrame({"rival": rows["rival"], "at": size, "score": 100 * rows["pgp"]})
        .groupby(["rival", np.floor(2 * np.log2(size))], as_index=False)[["at", "score"]]
        .mean()
    )
    across = log_axis("persons in the zone (log scale)", 10, 1000, size)
    across = across._replace(start=0) if (size < 10).any() else across
    return _lines(points, rivals, rivals, across, "pgp", "PGP of persons against zone size", None)


def boxes(scores: pd.DataFrame, rivals: Sequence[str], level: str) -> Chart:
    """Each rival's PGP over all zones and seeds: its range, its quartiles and its median."""
    rows = scores[scores["level"] == level]
    shares = {"least": 0, "lower": 0.25, "median": 0.5, "upper": 0.75, "most": 1}
    groups = (100 * rows["pgp"].astype(float)).groupby(rows["rival"])
    five = pd.DataFrame({name: groups.quantile(share) for name, share in shares.items()})
    five = five.reindex(rivals).reset_index(names="rival")
    at, axis = np.arange(len(rivals)), _pgp_axis(five["least"])
    whiskers = pd.DataFrame({"x0": five["least"], "y0": at, "x1": five["most"], "y1": at})
    medians = pd.DataFrame(
        {"x0": five["median"], "y0": at - 0.4, "x1": five["median"], "y1": at + 0.4}
    )
    body = _bars(five["lower"], five["upper"], rivals).join(five)
    title = f"PGP of {level} over zones and seeds"

    def draw() -> hv.Overlay:
        tooltips = [("rival", "@rival"), *((name, f"@{name}{{0.0}}") for name in shares)]
        parts = [
            layer(hv.Segments(whiskers, SEGMENT), color="#555"),
            _bar_layer(body, tooltips),
            layer(hv.Segments(medians, SEGMENT), color="black", line_width=2),
        ]
        return _by_rival(parts, title, rivals, axis)

    return Chart((title, tuple(rivals), axis), [whiskers, body, medians], draw)


def run_times(means: pd.DataFrame, rivals: Sequence[str]) -> Chart:
    """Each rival's seconds for one run."""
    seconds = means["seconds"].astype(float).groupby("rival").first().reindex(rivals).to_numpy()
    axis, title = _axis("seconds", seconds), "Run time at the present settings"
    body = _bars(axis.start, axis.place(np.nan_to_num(seconds)), rivals).assign(
        rival=rivals, seconds=seconds
    )

    def draw() -> hv.Overlay:
        tooltips = [("rival", "@rival"), ("seconds", "@seconds{0,0.000}")]
        return _by_rival([_bar_layer(body, tooltips)], title, rivals, axis)

    return Chart((title, tuple(rivals), axis), [body], draw)


def _lines(
    points: pd.DataFrame,
    rivals: Sequence[str],
    marked: Sequence[str],
    across: Axis,
    measure: str,
    title: str,
    now: float | None,
) -> Chart:
    """One curve of `score` against `at` per rival, dashed if it needs no sample."""
    up = _axis(measure, points["score"])
    points = points.astype({"at": float, "score": float, "rival": object})
    points = points.assign(x=across.place(points["at"]), y=up.place(points["score"]))
    lines = {rival: points[points["rival"] == rival].reset_index(drop=True) for rival in rivals}
    dotted = {rival: line for rival, line in lines.items() if rival in marked}
    x = np.nan if now is None else float(across.place(now))
    mark = pd.DataFrame({"x0": [x], "y0": up.start, "x1": x, "y1": up.end})

    def draw() -> hv.Overlay:
        tooltips = [
            ("rival", "@rival"),
            (across.label.partition(" (")[0], "@at{0,0.[0]}"),
            (_NAMES[measure], "@score{0,0.00}"),
        ]
        columns = ["y", "rival", "at", "score"]
        parts = [layer(hv.Segments(mark, SEGMENT), color=WANTED, line_width=4)]
        for rival, line in lines.items():
            style = {"line_dash": "solid" if rival in WITH_SAMPLE else "dashed", "line_width": 2}
            curve = hv.Curve(line, "x", columns, label=rival)
            parts.append(layer(curve, color=method_colour(rival), hover_tooltips=tooltips, **style))
        for rival, line in dotted.items():
            parts.append(layer(hv.Scatter(line, "x", "y"), color=method_colour(rival), size=5))
        return overlay(
            parts,
            title,
            height=_HEIGHT,
            legend_position="bottom",
            legend_cols=2,
            legend_opts=_LEGEND,
            show_grid=True,
            **_along("x", across),
            **_along("y", up),
        )

    axes = (title, tuple(rivals), across, up)
    return Chart(axes, [mark, *lines.values(), *dotted.values()], draw)


def _axis(measure: str, values: Any) -> Axis:
    if measure == "seconds":
        return log_axis("processor seconds (log scale)", 0.01, 10, values)
    if measure == "pgp":
        return _pgp_axis(values)
    return linear_axis(_NAMES[measure], 25, values)


def _pgp_axis(values: pd.Series) -> Axis:
    """It ends at 100, and reaches as far down as the values need."""
    reach = steady_limit(10, 100 - values.astype(float).min())
    return Axis(_NAMES["pgp"], max(100 - reach, 0), 100.0, log=False)


def _along(side: str, axis: Axis) -> Mapping[str, Any]:
    margin = (axis.end - axis.start) / 40
    return {
        f"{side}label": axis.label,
        f"{side}lim": (axis.start - margin, axis.end + margin),
        f"{side}ticks": axis.ticks if axis.log else 6,
    }


def _bars(left: Any, right: Any, rivals: Sequence[str]) -> pd.DataFrame:
    at = np.arange(len(rivals))
    bars = pd.DataFrame({"left": left, "bottom": at - 0.3, "right": right, "top": at + 0.3})
    return bars.assign(color=[*map(method_colour, rivals)])


def _bar_layer(bars: pd.DataFrame, tooltips: list[tuple[str, str]]) -> hv.Element:
    details = [name for name in bars if name not in BOX]
    element = hv.Rectangles(bars, BOX, details)
    return layer(element, color="color", line_alpha=0, hover_tooltips=tooltips)


def _by_rival(parts: list[hv.Element], title: str, rivals: Sequence[str], axis: Axis) -> hv.Overlay:
    return overlay(
        parts,
        title,
        height=230,
        ylabel="rival",
        ylim=(-0.6, len(rivals) - 0.4),
        yticks=ticks(rivals),
        invert_yaxis=True,
        show_legend=False,
        show_grid=True,
        **_along("x", axis),
    )
