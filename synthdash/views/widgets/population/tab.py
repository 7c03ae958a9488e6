"""The people of a result, above the task's main errors."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import panel as pn

from synthdash.core.labels import Place
from synthdash.core.progress import Progress
from synthdash.crosstabs.people import People
from synthdash.crosstabs.table import Limits, cross
from synthdash.plots.chart import Chart
from synthdash.plots.population import crosstab, pyramid
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, row, share_of_row
from synthdash.views.widgets.live import LiveChart, Paint, showing
from synthdash.views.widgets.page_memory import memory_of
from synthdash.views.widgets.pinning import pinned_result
from synthdash.views.widgets.population.browser import Browser
from synthdash.views.widgets.population.choices import Choice, Choices
from synthdash.views.widgets.population.clickable import Clickable
from synthdash.views.widgets.zone_selector import ZoneSelector

Errors = Callable[[Any, Any], Sequence[Chart | str]]
"""Gives the charts of a result's errors, from it and from the pinned result or None."""

_CHARTS, _FIGURES, _BROWSE = "Charts", "Figures", "Browse"
_ALL_FIGURES = Limits(most=(100, 20), bins=(9, 9))
_SENTENCE = {
    "background": "#F3F7FA",
    "border-radius": "6px",
    "padding": "24px",
}
_TABLE_NOTE = (
    "A blue bar is the count in the population. Where it ends with the grey one, a control is met. "
    "A black mark is the sample, weighted and scaled to the same total, and a red mark is the "
    "pinned result. Numbers are put in classes, and rare categories are taken together. Hover over "
    "a cell for its figures, or press Figures for them all."
)
_PYRAMID_NOTE = (
    "The colours are those of the table. A class of ages is spread over its years, so that a bar's "
    "area is its share. The oldest class is drawn to 90 at least. Anyone with no age, or outside "
    "the two commonest sexes, is left out."
)


class PopulationTab:
    """A cross-table beside an age pyramid, all its figures, or the rows themselves.

    `people` gives a result's people, and `errors` a chart for each of the `notes`, which say how
    to read them. In place of a chart it may give a sentence, or "" for nothing. `focus` chooses
    the zone, and `tools` join the selectors. `on_click` is told the position of the error chart
    that was clicked, with the x and y, and `on_miss` the number of a miss in the cross-table.
    """

    def __init__(
        self,
        model: Any,
        refresh: Callable[..., None],
        people: Callable[[Any], People],
        errors: Errors,
        notes: Sequence[str],
        focus: ZoneSelector | None = None,
        *,
        tools: Sequence[pn.widgets.Widget] = (),
        on_click: Callable[[int, float, float], None] | None = None,
        on_miss: Callable[[int], None] | None = None,
    ) -> None:
        self._model, self._refresh, self._focus = model, refresh, focus
        self._people, self._errors = people, errors
        self._kept: list[tuple[Any, People]] = []
        self._choices = Choices(refresh, memory_of(model).kept)
        self._mode = pn.widgets.RadioButtonGroup(
            options=self._modes(), margin=(2, 10), align="center"
        )
        self._mode.param.watch(refresh, "value")
        self._table = Clickable(on_miss)
        self._pyramid = LiveChart(_PYRAMID_NOTE)
        self._left = share_of_row(column(self._table, text.how_to_read(_TABLE_NOTE)), 3)
        self._right = share_of_row(column(self._pyramid), 2)
        self._browser: Browser | None = None
        self._published: Clickable | None = None
        self._top = row(self._left, self._right)
        self._charts = [
            LiveChart(note, on_click and partial(on_click, at)) for at, note in enumerate(notes)
        ]
        self._below = row()
        self._sentences = [column(text.pane(styles=_SENTENCE)) for _ in notes]
        selectors = row(*self._choices.selectors, *tools, self._mode)
        selectors.styles = {"flex-wrap": "wrap"}
        self.layout = column(selectors, self._top, self._below)
        self.layout.margin = 0

    def prepare(self, result: Any, progress: Progress) -> Paint:
        pin = pinned_result(self._model)
        people, pinned = self._people_of(result, pin)
        place = self._focus.located(result) if self._focus else None
        choice = self._choices.settle(people)
        parts, paint_top = self._prepare_top(people, pinned, choice, place)
        below, paint_errors = self._prepare_errors(self._errors(result, pin))
        published, paint_published = self._prepare_published(people, choice, place)
        if len(parts) == 1:
            parts += published
        else:  # the pyramid has the place beside the table
            below = published + below

        def paint() -> None:
            self._choices.show(choice)
            paint_top()
            paint_errors()
            paint_published()
            for holder, own in ((self._top, parts), (self._below, below)):
                if own != holder.objects:
                    holder.objects = own

        return paint

    def _modes(self) -> list[str]:
        """The ways to show the people. The tab opens on the first."""
        return [_CHARTS, _FIGURES, _BROWSE]

    def forget(self) -> None:
        """Ask for the people again, because one of the `tools` changed who they are."""
        self._kept = []

    def _people_of(self, result: Any, pin: Any) -> tuple[People, People | None]:
        """Those of a result are kept with their coded columns, as long as it is shown or pinned."""
        found = {id(own): (own, people) for own, people in self._kept}
        for own in (result, pin):
            if own is not None and id(own) not in found:
                found[id(own)] = own, self._people(own)
        self._kept = [found[id(own)] for own in (result, pin) if own is not None]
        return found[id(result)][1], None if pin is None else found[id(pin)][1]

    def _prepare_errors(self, charts: Sequence[Chart | str]) -> tuple[list[Any], Paint]:
        """What stands under the population, and the function that paints it."""
        parts: list[Any] = []
        paints: list[Paint] = []
        for view, sentence, chart in zip(self._charts, self._sentences, charts, strict=True):
            if not isinstance(chart, str):
                parts.append(view.__panel__())
                paints.append(view.prepare(chart))
            elif chart:
                parts.append(sentence)
                paints.append(partial(setattr, sentence[0], "object", text.paragraph(chart)))
        return parts, lambda: [paint() for paint in paints]

    def _prepare_published(
        self, people: People, choice: Choice, place: Place | None
    ) -> tuple[list[Any], Paint]:
        """The table of published figures, if there is one, and the function that paints it."""
        found = people.published(choice.level, choice.names, place)
        if found is None or self._mode.value == _BROWSE:
            return [], lambda: None
        if self._published is None:
            self._published = Clickable()
            self._published.styles = {"flex": "0 1 500px" if people.age_and_sex else "0 1 430px"}
        return [self._published], partial(self._published.put, crosstab.published(found))

    def _prepare_top(
        self, people: People, pinned: People | None, choice: Choice, place: Place | None
    ) -> tuple[list[Any], Paint]:
        """What stands above the errors, and the function that paints it."""
        where, mode = " ".join(place or ()).strip(), self._mode.value
        if mode == _BROWSE or not choice.names:
            self._browser = self._browser or Browser(self._refresh)
            return [self._browser.layout], self._browser.prepare(people, choice, place)
        limits = _ALL_FIGURES if mode == _FIGURES else Limits()
        table = cross(people, choice.level, choice.names, place, pinned, limits)
        ages: list[Chart] = []
        if mode == _FIGURES:
            markup = crosstab.figures(table, where)
        else:
            markup = crosstab.bars(table, where)
            if people.age_and_sex is not None:
                by_age = cross(people, *people.age_and_sex, place, pinned, pyramid.LIMITS)
                ages = [pyramid.pyramid(by_age)] if by_age.counts.any() else []
        paint_pyramid = showing([self._pyramid] * len(ages), ages)

        def paint() -> None:
            self._table.put(markup, (mode, choice.level, choice.names))
            paint_pyramid()

        return [self._left, *[self._right] * len(ages)], paint
