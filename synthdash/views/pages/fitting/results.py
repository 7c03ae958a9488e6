"""The tabs on the errors and on the weights. Each prepares its content on the worker's thread."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from synthdash.core.labels import Place
from synthdash.core.progress import Progress
from synthdash.core.wording import counted, listing, sentence
from synthdash.fitting import Result
from synthdash.fitting.diagnostics.misses import scored
from synthdash.models.fitting import FittingModel
from synthdash.plots import fitting as plots
from synthdash.plots.chart import Chart
from synthdash.plots.fitting.agreement import MOST_POINTS, point_at, worst_of_attribute
from synthdash.plots.population.errors import lower
from synthdash.views.pages.fitting.focus import Focus, controls_inside, finest_zones, missed
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, row
from synthdash.views.widgets.live import LiveChart, Paint, showing
from synthdash.views.widgets.pinning import pinned_result

_THINNED = (
    f" Beyond {MOST_POINTS:,} points of one colour, the worst misses are all drawn and the "
    "others are thinned."
)
_NOTHING_HELD_OUT = (
    "Nothing is held out here, so the error on what was not controlled is unknown. To see it, "
    "drag an attribute's slider to its left end, or give rows of the controls an importance of 0."
)
_NOTHING_FITTED = "No category is fitted here, so there is no error on the controls to show."
_NO_SPREAD = "No control is off here, so there are no misses to draw against their sizes."
_CLICK = " Click a point for the cause of its miss."
NOTES = (
    "A bar is an attribute's SAE: the sum of its misses over the sum of what was wanted. The count "
    "beside it is that sum of misses. Totals are left out. Below 0.01% there is no bar. Where a "
    "table was scaled to its total, the scaled count is wanted. An estimate with a margin of error "
    "is not meant to be met exactly. Click a bar for the cause of its worst miss.",
    "These counts are known but were not fitted, so only the sample speaks for them. A bar is the "
    "sum of the misses over the sum of the counts. A small sample can meet every control and still "
    "be far off here. Part of this error stays with any sample, as zones differ in ways that no "
    "control captures.",
    "Each point is one category in one zone. It is met if it lies on the diagonal."
    + _CLICK
    + _THINNED,
    "Each point is one control. The solid line is the mean miss, or bias, and the dashed limits "
    "lie 1.96 standard deviations from it." + _CLICK + _THINNED,
)
"""How to read the four charts of the errors."""

_SPREAD = {
    "effective_size": "effective",
    "min_ratio": "min ratio",
    "max_ratio": "max ratio",
    "negative": "negative",
}


class ErrorCharts:
    """Makes the charts of the errors in the zone shown, and finds the control behind a click.

    `explain` is told that control's index among the residuals.
    """

    def __init__(self, focus: Focus, explain: Callable[[int], None]) -> None:
        self._focus, self._explain = focus, explain
        self._shown: tuple[pd.DataFrame, Sequence[Chart | str]] | None = None

    def main(self, result: Result, pinned: Result | None) -> list[Chart | str]:
        """Two charts for the first three of the `NOTES`. Points stand in if nothing is held out."""
        controls, held, bars = self._bars(result, pinned)
        charts = [*bars, ""]
        if held.empty:
            points = len(controls) and lower(plots.obtained_against_wanted(controls, held))
            charts[1:] = ["", points or ""]
        self._shown = controls, charts
        return charts

    def every(self, result: Result, pinned: Result | None) -> list[Chart | str]:
        """A chart for each of the `NOTES`."""
        controls, held, bars = self._bars(result, pinned)
        spread = "" if controls.empty else _NO_SPREAD
        charts = [
            *bars,
            plots.obtained_against_wanted(controls, held) if len(controls) + len(held) else "",
            plots.bland_altman(controls) if (controls["residual"].abs() > 0.02).any() else spread,
        ]
        self._shown = controls, charts
        return charts

    def click(self, at: int, x: float, y: float) -> None:
        """Explain the miss that was clicked in one of the charts."""
        if self._shown is None or isinstance(chart := self._shown[1][at], str) or at == 1:
            return
        control = worst_of_attribute(self._shown[0], y) if at == 0 else point_at(chart, x, y)
        if control is not None:
            self._explain(control)

    def _bars(
        self, result: Result, pinned: Result | None
    ) -> tuple[pd.DataFrame, pd.DataFrame, list[Chart | str]]:
        place, rows = self._focus.narrow(result)
        controls, held = scored(rows), scored(rows, held_out=True)
        before = None
        if pinned is not None:
            before = pinned.residuals[controls_inside(pinned._weighting.coded, place)]
            before = before[before["category"] != ""]
        first: Chart | str = _NOTHING_FITTED
        if len(controls):
            if _has_bar(controls) or (before is not None and _has_bar(scored(before))):
                first = plots.attribute_errors(controls, before)
            else:
                first = _no_bar(controls, int(missed(result)[rows.index].sum()))
        second = plots.attribute_errors(held, before, held_out=True) if len(held) else None
        return controls, held, [first, second or _NOTHING_HELD_OUT]


class Overview:
    """Errors by attribute, controlled or not, and count by count."""

    def __init__(self, model: FittingModel, errors: ErrorCharts) -> None:
        self._model, self._errors = model, errors
        self._charts = [LiveChart(note, partial(errors.click, at)) for at, note in enumerate(NOTES)]
        self.layout = column(row(*self._charts[:2]), row(*self._charts[2:]))

    def prepare(self, result: Result, progress: Progress) -> Paint:
        return showing(self._charts, self._errors.every(result, pinned_result(self._model)))


def _has_bar(controls: pd.DataFrame) -> bool:
    """Whether the error on some attribute is large enough for its bar to be seen."""
    misses = np.abs(controls["residual"].to_numpy(float))
    if not misses.any():
        return False
    bars = 2 * pd.factorize(controls["attribute"])[0] + (controls["level"] == "persons").to_numpy()
    wanted = np.bincount(bars, controls["wanted"].to_numpy(float))
    return bool((np.bincount(bars, misses) > 2e-4 * wanted).any())


def _no_bar(controls: pd.DataFrame, misses: int) -> str:
    names = listing(controls["attribute"].unique())
    if not misses:
        return f"Every control is met, so there is no error to draw on {names}."
    return (
        f"The population misses {counted(misses, 'control')}, but the error on each of {names} is "
        "under 0.02%, which is too little to draw."
    )


class Weights:
    """How the fits converged and why they stopped; how uneven the weights are."""

    def __init__(self, focus: Focus) -> None:
        self._focus = focus
        self._charts = [
            LiveChart(
                "Errors over all zones, before rounding. Iteration 0 is the prior. A curve that "
                "levels off above the floor means that some controls cannot be met."
            ),
            LiveChart(
                "Each record has a weight in each zone that it serves. At 1 it is as common there "
                "as in the sample. A wide spread means that a few records do most of the work: "
                "the effective size is the number of equal weights that would be as precise."
            ),
        ]
        self._stops, self._spread = text.pane(), text.pane()
        self.layout = column(
            row(column(self._charts[0], self._stops), column(self._charts[1], self._spread))
        )

    def prepare(self, result: Result, progress: Progress) -> Paint:
        place = self._focus.narrow(result)[0]
        ratios = result.weight_ratios(*place or ())
        charts = [plots.convergence(result.history), plots.weight_histogram(ratios)]
        stops, spread = _stops(result.stops), _spread(result, place)
        paint_charts = showing(self._charts, charts)

        def paint() -> None:
            paint_charts()
            self._stops.object, self._spread.object = stops, spread

        return paint


def _stops(stops: pd.DataFrame) -> str:
    named = stops.assign(zone=stops["geography"] + " " + stops["zone"])
    reasons = named.groupby("reason", sort=False).agg(
        fits=("zone", "size"),
        iterations=("iterations", "max"),
        where=("zone", lambda zones: listing(zones, most=3)),
    )
    lines = (
        f"{sentence(reason)}, after {counted(iterations, 'iteration')} at most: "
        f"{counted(fits, 'fit')} ({where})."
        for reason, fits, iterations, where in reasons.itertuples()
    )
    return text.heading("Why each fit stopped") + "".join(map(text.paragraph, lines))


def _spread(result: Result, place: Place | None) -> str:
    spread, finest = result.weight_spread, result.problem.geographies[0]
    if place is not None:
        spread = spread[spread.index.isin(finest_zones(result.problem, place))]
    spread = spread[spread["effective_size"] > 0].sort_values("effective_size", kind="stable")
    heading = text.heading("Effective sample size")
    if spread.empty:
        return heading + text.paragraph("Nobody lives here, so no record has a weight.")
    sizes, records = spread["effective_size"], counted(spread["records"].median(), "record")
    line = f"{sizes.median():,.0f} out of {records}"
    line += f" in the median {finest}. It is least in:" if len(spread) > 1 else "."
    least = spread.head(5)[list(_SPREAD)].rename(columns=_SPREAD).rename_axis(None)
    return heading + text.paragraph(line) + text.table(least, digits=2)
