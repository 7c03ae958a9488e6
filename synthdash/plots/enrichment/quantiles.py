"""Q-Q plots per modality, as in Figure 1 of Yaméogo et al. (2021)."""

import textwrap
from collections.abc import Mapping, Sequence

import holoviews as hv
import numpy as np
import pandas as pd

from synthdash.plots.chart import BOX, SEGMENT, Chart, layer, overlay, plain
from synthdash.plots.enrichment.style import round_span, row_names, short
from synthdash.plots.methods import method_colour

ACROSS = 7
"""Panels in a row. They share one figure, which repaints far sooner than twenty would."""

_WIDE, _HIGH = 0.9, 0.9
_HOVER = ["row", "figure", "role", "published", "obtained", "error"]


def qq_plots(
    residuals: Mapping[str, pd.DataFrame], names: Sequence[str], measure: str, shares: bool
) -> Chart:
    """One panel for each published row in `names`, with each method's residuals overlaid."""
    published = pd.concat([rows["published"] for rows in residuals.values()])
    low, high = (0.0, 1.0) if shares else round_span(published.min(), 1.15 * published.max())
    across = 4 if len(names) <= 8 else ACROSS
    down, left = np.divmod(np.arange(len(names)), across)
    bottom = -down.astype(float)
    frames = pd.DataFrame(
        dict(zip(BOX, (left, bottom, left + _WIDE, bottom + _HIGH), strict=True)), dtype=float
    )
    diagonals = frames.set_axis(SEGMENT, axis=1)
    titles = pd.DataFrame({"x": left + 0.03, "y": bottom + _HIGH - 0.03})
    titles["text"] = [plain(_wrapped(name)) for name in names]
    points: dict[str, pd.DataFrame] = {}
    for method, rows in reversed(list(residuals.items())):
        rows = rows.assign(row=row_names(rows))
        rows = rows[rows["row"].isin(names)].reset_index(drop=True)
        panel = pd.Index(names).get_indexer(rows["row"])
        x, y = (((rows[c] - low) / (high - low)).clip(0, 1) for c in ("published", "obtained"))
        points[method] = rows[_HOVER].assign(
            x=left[panel] + _WIDE * x,
            y=bottom[panel] + _HIGH * y,
            fill_alpha=np.where(held_out := rows["role"] == "held out", 0.0, 0.9),
            size=(4.5 if len(points) + 1 == len(residuals) else 8) + 4 * held_out,
        )

    def marks(starts: np.ndarray, length: float) -> list[tuple[float, str]]:
        steps = [(at, short(low + at * (high - low))) for at in (0, 0.5)]
        return [(float(s + length * at), label) for s in np.unique(starts) for at, label in steps]

    def draw() -> hv.Overlay:
        tooltips = [(name, f"@{name}") for name in _HOVER[:3]]
        tooltips += [(name, f"@{name}{{0,0.[000]}}") for name in _HOVER[3:5]]
        parts = [
            layer(hv.Rectangles(frames, BOX), color="#F5F6F7", line_color="#DDD"),
            layer(hv.Segments(diagonals, SEGMENT), color="#999"),
            layer(
                hv.Labels(titles, ["x", "y"], "text"),
                text_align="left",
                text_baseline="top",
                text_color="#333",
                text_font_size="8pt",
            ),
            *(
                layer(
                    hv.Points(frame, ["x", "y"], [*_HOVER, "fill_alpha", "size"], label=method),
                    color=method_colour(method),
                    fill_alpha="fill_alpha",
                    marker="circle" if at == len(points) else "diamond",
                    size="size",
                    hover_tooltips=[*tooltips, ("error", "@error{0.00%}")],
                )
                for at, (method, frame) in enumerate(points.items(), 1)
            ),
        ]
        return overlay(
            parts,
            "Obtained against published, by modality",
            height=int(95 + (130 if across == ACROSS else 195) * (down[-1] + 1)),
            xlabel=f"published {measure}",
            ylabel=f"obtained {measure}",
            xlim=(-0.04, across - 0.06),
            ylim=(bottom[-1] - 0.04, _HIGH + 0.02),
            xticks=marks(left, _WIDE),
            yticks=marks(bottom, _HIGH),
            legend_position="top",
            show_frame=False,
            min_width=125 * across,
        )

    # HoloViews takes a style that is the same for all points out of the data.
    styles = {method: set(frame["size"]) for method, frame in points.items()}
    axes = (list(names), measure, low, high, styles)
    return Chart(axes, [frames, diagonals, titles, *points.values()], draw)


def _wrapped(name: str) -> str:
    return "\n".join(textwrap.wrap(name, 18, max_lines=2, placeholder="…"))
