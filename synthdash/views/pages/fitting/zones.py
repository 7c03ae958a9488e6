"""The tab that finds the zones and controls that were missed."""

import math
from collections.abc import Callable
from functools import partial

import pandas as pd
import panel as pn

from synthdash.core.labels import Place, natural
from synthdash.core.progress import Progress
from synthdash.core.wording import counted
from synthdash.fitting import Result
from synthdash.plots import fitting as plots
from synthdash.plots.chart import Chart
from synthdash.plots.fitting.estimates import within_margin
from synthdash.plots.fitting.zones import SPAN, flagged, miss
from synthdash.views.pages.fitting.focus import Focus, within
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, kept, offer, row
from synthdash.views.widgets.live import LiveChart, Paint, showing

PAGE = 40
"""Zones in the heat-map at a time."""


class Zones:
    """A heat-map of one geography, and the zone that was clicked in it."""

    def __init__(self, focus: Focus, refresh: Callable[..., None]) -> None:
        self._focus = focus
        self._drawn: list[Place] = []
        self._threshold = pn.widgets.FloatSlider(
            label="Flag misses over (%)",
            start=0,
            end=50,
            step=0.5,
            value=5,
            format="0.[0]",
            width=200,
        )
        self._geography = pn.widgets.Select(label="Geography", width=130, margin=(0, 10))
        self._page = pn.widgets.Select(label="Worst first", width=130, margin=(0, 10))
        self._counts = pn.widgets.RadioButtonGroup(options=["Controls", "Held out"], align="center")
        self._flagged = text.pane(align="center")
        self._charts = [
            LiveChart(
                "Obtained minus wanted, in % of what was wanted (of 1, where that is less). Blue "
                f"is too many and red too few, darkest from {SPAN}%. A cross flags a miss over "
                "the threshold and over any margin of error, and grey is no control. Click a "
                "column to look into its zone.",
                on_click=self._drill,
            ),
            LiveChart(
                "The zone that is chosen on the left or clicked in the heat-map, or else the one "
                "with the largest miss. Where blue ends with grey, the control is met."
            ),
        ]
        detail = pn.Column(self._charts[1], width=360)
        self.layout = column(
            row(self._threshold, self._counts, self._geography, self._page, self._flagged),
            row(self._charts[0], detail),
        )
        for widget in (self._threshold, self._counts, self._geography, self._page):
            widget.param.watch(refresh, "value")

    def prepare(self, result: Result, progress: Progress) -> Paint:
        held_out = self._counts.value == "Held out"
        chosen = result.residuals[(result.residuals["importance"] == 0) == held_out]
        nothing = f"Nothing is {'held out' if held_out else 'fitted'} here."
        present = set(chosen["geography"].unique())
        geographies = [name for name in result.problem.geographies if name in present]
        if not geographies:
            return partial(self._paint, showing(self._charts, [nothing, ""]), [], "")
        geography = kept(self._geography, geographies)
        rows, threshold = chosen[chosen["geography"] == geography], self._threshold.value or 0
        misses = miss(rows).abs().round(6)
        ranked = misses.groupby(rows["zone"], sort=False).max()
        ranked = ranked.sort_values(ascending=False, kind="stable").index.tolist()
        pages = {
            f"{start + 1} to {min(start + PAGE, len(ranked))}": ranked[start : start + PAGE]
            for start in range(0, len(ranked), PAGE)
        }
        zones = sorted(pages[kept(self._page, list(pages))], key=natural)
        place = self._focus.narrow(result)[0] or (geography, ranked[0])
        detail = within(chosen, place)
        charts: list[Chart | str] = [
            plots.zone_map(rows, zones, threshold),
            plots.zone_bars(detail) if len(detail) else nothing,
        ]
        paint_charts = showing(self._charts, charts)
        count = _count(rows[flagged(rows, threshold)], rows, threshold)

        def paint() -> None:
            for select, choices in ((self._geography, geographies), (self._page, list(pages))):
                offer(select, choices)
                select.visible = len(choices) > 1
            self._paint(paint_charts, [(geography, zone) for zone in zones], count)

        return paint

    def _paint(self, paint_charts: Paint, drawn: list[Place], count: str) -> None:
        self._flagged.object, self._drawn = text.paragraph(count), drawn
        paint_charts()

    def _drill(self, x: float, _y: float) -> None:
        if 0 <= (at := math.floor(x + 0.5)) < len(self._drawn):
            self._focus.choose(self._drawn[at])


def _count(missed: pd.DataFrame, rows: pd.DataFrame, threshold: float) -> str:
    zones = f"{missed['zone'].nunique():,} of {counted(rows['zone'].nunique(), 'zone')}"
    controls = f"{len(missed):,} of {counted(len(rows), 'control')}"
    margin = " and by more than any margin of error" * bool(within_margin(rows).notna().any())
    return f"Missed by over {threshold:g}%{margin}: {controls}, in {zones}."
