"""The new attribute within any groups of households, from `Result.distribution`."""

from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd
from bokeh.models import NumeralTickFormatter

from synthdash.plots.chart import (
    BOX,
    OBTAINED,
    PALETTE,
    SEGMENT,
    Chart,
    layer,
    overlay,
    plain,
    ticks,
)
from synthdash.plots.heat_map import heat_map

LEVELS = tuple(np.arange(1, 100) / 100)
"""The quantiles that the charts need."""

_SHOWN = {"first_decile": 0.1, "median": 0.5, "ninth_decile": 0.9}
_TICKS = "0.[000]a"


def boxes(table: pd.DataFrame, name: str, span: tuple[float, float]) -> Chart:
    """Each group's quartiles as a box, and its first and ninth deciles as whiskers."""
    labels, rows = list(table.index), np.arange(len(table))
    at = {level: table[level].to_numpy() for level in (0.1, 0.25, 0.5, 0.75, 0.9)}
    whiskers, medians, quartiles = (
        pd.DataFrame(dict(zip(names, (at[low], rows - half, at[high], rows + half), strict=True)))
        for names, low, high, half in (
            (SEGMENT, 0.1, 0.9, 0),
            (SEGMENT, 0.5, 0.5, 0.32),
            (BOX, 0.25, 0.75, 0.32),
        )
    )
    hover = {"label": labels, "households": table["households"].to_numpy()}
    hover |= {key: at[level] for key, level in _SHOWN.items()}
    quartiles = quartiles.assign(**hover)

    def draw() -> hv.Overlay:
        tooltips = [("group", "@label")]
        tooltips += [(key.replace("_", " "), f"@{key}{{0,0.[00]}}") for key in list(hover)[1:]]
        parts = [
            layer(hv.Segments(whiskers, SEGMENT), color="#555"),
            layer(
                hv.Rectangles(quartiles, BOX, list(hover)),
                color=OBTAINED,
                line_alpha=0,
                hover_tooltips=tooltips,
            ),
            layer(hv.Segments(medians, SEGMENT), color="white", line_width=2),
        ]
        return overlay(
            parts,
            "Deciles and quartiles by group",
            height=max(400, 70 + 16 * len(rows)),
            xlabel=name,
            ylabel=table.index.name,
            xlim=span,
            ylim=(-0.6, len(rows) - 0.4),
            xformatter=NumeralTickFormatter(format=_TICKS),
            yticks=ticks(labels, most=len(labels)),
            invert_yaxis=True,
            show_legend=False,
        )

    return Chart((labels, name, table.index.name, span), [whiskers, quartiles, medians], draw)


def cumulative_curves(table: pd.DataFrame, name: str, span: tuple[float, float]) -> Chart:
    """The distribution function of as many of the largest groups as there are colours."""
    lines = {
        label: pd.DataFrame({"x": row.to_numpy(float), "y": 100 * np.array(LEVELS), "label": label})
        for label, row in _largest(table)[list(LEVELS)].iterrows()
    }

    def draw() -> hv.Overlay:
        return overlay(
            _curves(lines, ("value", "@x{0,0.[00]}"), ("% below", "@y")),
            "Distribution" + " in the largest groups" * (len(lines) < len(table)),
            height=400,
            xlabel=name,
            ylabel="share below (%)",
            xlim=span,
            ylim=(0, 100),
            xformatter=NumeralTickFormatter(format=_TICKS),
            legend_position="bottom_right",
            show_grid=True,
        )

    return Chart((list(lines), len(lines) < len(table), name, span), list(lines.values()), draw)


def lorenz_curves(table: pd.DataFrame, name: str) -> Chart:
    """The same groups' Lorenz curves, from `Result.lorenz`, below the line of equality."""
    x = 100 * np.array([0, *LEVELS, 1])
    lines = {
        label: pd.DataFrame({"x": x, "y": 100 * np.r_[0, row.to_numpy(float), 1], "label": label})
        for label, row in _largest(table)[list(LEVELS)].iterrows()
    }
    equality = pd.DataFrame([[0.0, 0.0, 100.0, 100.0]], columns=list(SEGMENT))

    def draw() -> hv.Overlay:
        curves = _curves(lines, ("% of households", "@x{0}"), ("% of the total", "@y{0.0}"))
        return overlay(
            [layer(hv.Segments(equality, SEGMENT), color="#999"), *curves],
            "Lorenz curve" + " in the largest groups" * (len(lines) < len(table)),
            height=400,
            xlabel="households, from the lowest value up (%)",
            ylabel=f"share of all {name} (%)",
            xlim=(0, 100),
            ylim=(0, 100),
            legend_position="top_left",
            show_grid=True,
        )

    return Chart((list(lines), len(lines) < len(table), name), [equality, *lines.values()], draw)


def _largest(table: pd.DataFrame) -> pd.DataFrame:
    ranks = np.argsort(-table["households"].to_numpy(), kind="stable")
    return table.iloc[np.sort(ranks[: len(PALETTE)])]


def _curves(lines: dict[Any, pd.DataFrame], *tooltips: tuple[str, str]) -> list[Any]:
    return [
        layer(
            hv.Curve(line, "x", ["y", "label"], label=plain(label)),
            color=ink,
            line_width=2,
            hover_tooltips=[("group", "@label"), *tooltips],
        )
        for (label, line), ink in zip(lines.items(), PALETTE, strict=False)
    ]


def share_map(table: pd.DataFrame, name: str) -> Chart:
    """Each group's share in each category."""
    shares = 100 * table.iloc[:, 1:].rename_axis(columns=name)
    return heat_map(
        shares,
        (0, 100),
        title="Share of each group (%)",
        height=max(300, 100 + 19 * len(table)),
        marks=shares.map("{:.0f}".format, na_action="ignore").fillna("").to_numpy(),
        most=(len(table), 20),
    )
