"""The tab that says how sure a count is: intervals from replicates, then the effect of the seed."""

from collections.abc import Callable

import panel as pn

from synthdash.core.progress import Progress, part
from synthdash.fitting import Result
from synthdash.fitting.replicates.cross_tables import attributes_of_few_values, cross_table
from synthdash.fitting.replicates.intervals import ENOUGH
from synthdash.models.fitting import FittingModel
from synthdash.plots.chart import plain
from synthdash.plots.fitting.intervals import interval_bars
from synthdash.views.pages.fitting.focus import Focus
from synthdash.views.pages.fitting.studies import Seeds
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, kept, offer, row
from synthdash.views.widgets.live import LiveChart, Paint

_ABOUT = (
    "The population is one of many that your data allow. Each replicate is another: the survey is "
    "resampled, the estimates move within their margins of error, and each zone differs from the "
    "sample by chance. Each takes about as long as a fit, and none changes the population."
)
_FIXED = (
    "The controls fix these counts, so they have hardly any interval. What they leave open is how "
    "attributes go together: cross two on the tab Population."
)


class Uncertainty:
    """One attribute's intervals in the zone that is shown, above the tab of seeds."""

    def __init__(self, model: FittingModel, focus: Focus, refresh: Callable[..., None]) -> None:
        self._model, self._focus, self._seeds = model, focus, Seeds(model, refresh)
        count = pn.widgets.IntInput.from_param(model.param.replicates, width=100, step=ENOUGH)
        self._start = pn.widgets.Button(
            label=f"Draw {ENOUGH} replicates",
            color="primary",
            align="end",
            on_click=lambda _: model.param.update(replicates=ENOUGH),
        )
        self._attribute = pn.widgets.Select(label="Attribute", width=220, visible=False)
        self._attribute.param.watch(refresh, "value")
        self._chart = LiveChart(
            "The line is the population's count, and the band is where the replicates put it. An "
            "exact control has no band, since the replicates are fitted to it too. A wide band "
            "means that the data say little about this count here. Choose a zone on the left."
        )
        self._caption, self._table = text.pane(), text.pane()
        self._shown = row(self._chart, self._table)
        self.layout = column(
            text.pane(text.heading("How sure is each count?")),
            row(count, self._start, self._attribute),
            self._caption,
            self._shown,
            text.pane(text.heading("How much does the seed matter?")),
            self._seeds.layout,
        )

    def prepare(self, result: Result, progress: Progress) -> Paint:
        paint_intervals = self._intervals(result, part(progress, 0, 0.9))
        paint_seeds = self._seeds.prepare(result, part(progress, 0.9, 1))

        def paint() -> None:
            wanted = bool(self._model.replicates)
            self._start.visible, self._attribute.visible = not wanted, wanted
            self._shown.visible = wanted
            paint_intervals()
            paint_seeds()

        return paint

    def _intervals(self, result: Result, progress: Progress) -> Paint:
        if (
            not self._model.replicates
            or result.problem.controls is not self._model.problem.controls
        ):
            return lambda: self._caption.param.update(object=text.paragraph(_ABOUT))
        replicates, choices = self._model._replicated(progress), _choices(result)
        level, attributes = choices[chosen := kept(self._attribute, list(choices))]
        place = self._focus.narrow(result)[0]
        cells = cross_table(result.problem._coded, attributes, level)
        found = replicates.intervals(result, cells, *place or (None, None)).iloc[:, -3:]
        labels = cells.labels.iloc[:, 0].tolist() if attributes else [level]
        title = f"{chosen} in {' '.join(place) if place else 'all zones'}"
        paint_chart = self._chart.prepare(interval_bars(labels, found, title, level))
        shown = found.set_axis(labels).rename(columns={"count": "population"})

        is_fixed = (found["high"] - found["low"]).sum() <= 1e-3 * found["count"].sum()
        lines = [replicates.caption(result), *[_FIXED] * bool(is_fixed and found["count"].any())]

        def paint() -> None:
            offer(self._attribute, list(choices))
            self._caption.object = "".join(map(text.paragraph, lines))
            self._table.object = text.table(shown, digits=1)
            paint_chart()

        return paint


def _choices(result: Result) -> dict[str, tuple[str, list[str]]]:
    """The attributes that no fitted control sets come first, since they are the least sure."""
    problem, fitted = result.problem, result._weighting.partition.categories
    controlled = {part.casefold() for one in fitted for part in one.attribute.split(":")}
    found = sorted(
        attributes_of_few_values(problem._coded), key=lambda one: one[1].casefold() in controlled
    )
    choices = {plain(f"{name} ({level})"): (level, [name]) for level, name in found}
    return choices | {f"all {problem.unit}": (problem.unit, [])}
