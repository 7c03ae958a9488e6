"""The tab that finds the zones and controls that were missed."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pandas as pd
import panel as pn

from synthdash.core.labels import Place
from synthdash.core.progress import Progress
from synthdash.core.wording import counted
from synthdash.fitting import Result
from synthdash.plots import fitting as plots
from synthdash.plots.chart import Chart
from synthdash.plots.fitting.estimates import within_margin
from synthdash.plots.fitting.zones import SPAN, control_names, flagged, miss
from synthdash.views.pages.fitting.focus import Focus, missed, within
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, kept, offer, row
from synthdash.views.widgets.live import LiveChart, Paint, showing

PAGE = 20
"""Zones in the heat-map at a time."""

_ALL_MET = "These counts are met exactly in every zone, so there is no miss to draw."


class _Drawn(NamedTuple):
    """The residuals behind the heat-map, its zones from left to right, and those of the bars."""

    rows: pd.DataFrame
    zones: list[str]
    detail: pd.DataFrame


class Zones:
    """A heat-map of one geography, worst zone first, and the zone that was clicked in it.

    `explain` is told the index among the residuals of a miss that is clicked.
    """

    def __init__(
        self, focus: Focus, refresh: Callable[..., None], explain: Callable[[int], None]
    ) -> None:
        self._focus, self._explain = focus, explain
        self._drawn: _Drawn | None = None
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
                "Obtained minus wanted, in % of what was wanted (of 1, where that is less). The "
                f"worst zone is on the left. Blue is too many and red too few, darkest from {SPAN}%"
                ", and grey is no control. A miss over the threshold and over any margin of error "
                "has its size written. Click a miss for its cause, or another cell for its zone.",
                on_click=self._drill,
            ),
            LiveChart(
                "The zone that is chosen on the left or clicked in the heat-map, or else the one "
                "with the largest miss. Where blue ends with grey, the control is met. Click a "
                "missed one for its cause.",
                on_click=self._click_bar,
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
        chosen = result.residuals.assign(missed=missed(result))
        chosen = chosen[(chosen["importance"] == 0) == held_out]
        nothing = f"Nothing is {'held out' if held_out else 'fitted'} here."
        present = set(chosen["geography"].unique())
        geographies = [name for name in result.problem.geographies if name in present]
        if not geographies:
            return partial(self._paint, showing(self._charts, [nothing, ""]), None, "")
        geography = kept(self._geography, geographies)
        rows, threshold = chosen[chosen["geography"] == geography], self._threshold.value or 0
        worst = rows[["missed"]].assign(size=miss(rows).abs().round(6))
        worst = worst.assign(missed=worst["size"] * worst["missed"])
        worst = worst.groupby(rows["zone"], sort=False).max()
        ranked = worst.sort_values(
            ["missed", "size"], ascending=False, kind="stable"
        ).index.tolist()
        pages = {
            f"{start + 1} to {min(start + PAGE, len(ranked))}": ranked[start : start + PAGE]
            for start in range(0, len(ranked), PAGE)
        }
        zones = pages[kept(self._page, list(pages))]
        place = self._focus.located(result) or (geography, ranked[0])
        detail = within(chosen, place)
        charts: list[Chart | str] = [
            plots.zone_map(rows, zones, threshold) if worst["size"].any() else _ALL_MET,
            plots.zone_bars(detail) if len(detail) else _no_own(place),
        ]
        paint_charts = showing(self._charts, charts)
        count = "" if held_out else _total(chosen)
        count += _count(rows[flagged(rows, threshold)], rows, threshold)

        def paint() -> None:
            for select, choices in ((self._geography, geographies), (self._page, list(pages))):
                offer(select, choices)
                select.visible = len(choices) > 1
            self._paint(paint_charts, _Drawn(rows, zones, detail), count)

        return paint

    def _paint(self, paint_charts: Paint, drawn: _Drawn | None, count: str) -> None:
        self._flagged.object, self._drawn = text.paragraph(count), drawn
        paint_charts()

    def _drill(self, x: float, y: float) -> None:
        if self._drawn is None or not 0 <= (at := math.floor(x + 0.5)) < len(self._drawn.zones):
            return
        rows, zone = self._drawn.rows, self._drawn.zones[at]
        in_line = pd.factorize(control_names(rows))[0] == math.floor(y + 0.5)
        cell = rows[in_line & (rows["zone"] == zone) & rows["missed"]]
        if cell.empty:
            self._focus.choose((rows["geography"].iloc[0], zone))
        else:
            self._explain(int(cell.index[0]))

    def _click_bar(self, _x: float, y: float) -> None:
        rows, at = self._drawn and self._drawn.detail, math.floor(y + 0.5)
        if rows is not None and 0 <= at < len(rows) and rows["missed"].iloc[at]:
            self._explain(int(rows.index[at]))


def _no_own(place: Place) -> str:
    return f"There is no such count for {' '.join(place)} itself. Click a zone in the heat-map."


def _total(controls: pd.DataFrame) -> str:
    """The same count as in the sentence above the tabs."""
    return f"Missed in all: {controls['missed'].sum():,} of {counted(len(controls), 'control')}. "


def _count(flags: pd.DataFrame, rows: pd.DataFrame, threshold: float) -> str:
    zones = f"{flags['zone'].nunique():,} of {counted(rows['zone'].nunique(), 'zone')}"
    controls = f"{len(flags):,} of {counted(len(rows), 'control')}"
    margin = " and by more than any margin of error" * bool(within_margin(rows).notna().any())
    return f"Off by over {threshold:g}%{margin}: {controls}, in {zones}."
