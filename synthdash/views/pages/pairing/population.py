"""The tab Population: some of the links beside the errors, or the entities counted and listed."""

from collections.abc import Callable
from contextlib import suppress

import pandas as pd

from synthdash.core.errors import InfeasibleError
from synthdash.core.progress import Progress
from synthdash.core.wording import plural
from synthdash.crosstabs.people import People
from synthdash.models.pairing import PairingModel
from synthdash.pairing import Population, Problem, Result
from synthdash.plots import pairing as plots
from synthdash.plots.chart import Chart
from synthdash.plots.pairing_links import STYLE, links_drawing
from synthdash.views.pages.pairing.results import make_room
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, share_of_row
from synthdash.views.widgets.live import Paint
from synthdash.views.widgets.population.tab import PopulationTab

MOST_GENERATED = 2_000_000
"""With more entities and links than this, only the solved tables are counted."""

_LINKS, _DEGREE = "Links", "number of links"
_DRAWING_NOTE = (
    "The upper row is picked evenly from the solved tables, so common classes and numbers of links "
    "come up most. Under each are its partners, five at most, who may have other links too. A mark "
    "with no line has no link, and the lower row has three such at most. Hover over a mark for "
    "its class."
)
_NOTES = (
    "NRMSE is the root mean square gap between the shares wanted and obtained; for a size it is "
    "the relative gap. It shrinks as a table grows, so the count beside it says how many entities "
    "or links are affected. Below 0.0001 there is no bar.",
    "Your pairing table: the share of all links that joins each two classes.",
    "The same shares in the solution, on the same colour scale.",
    "Obtained minus wanted. Blue cells gained links, and red cells lost some.",
)


class PairedPopulation(PopulationTab):
    """It opens on the drawing, for which no population is generated."""

    def __init__(self, model: PairingModel, refresh: Callable[..., None]) -> None:
        super().__init__(model, refresh, self._paired, self._error_charts, _NOTES)
        self._drawing = text.pane()
        self._drawing.stylesheets = [*self._drawing.stylesheets, STYLE]
        self._links = share_of_row(column(self._drawing, text.how_to_read(_DRAWING_NOTE)), 3)
        self._bars = share_of_row(column(self._charts[0]), 4)
        self._below.styles = {"flex-wrap": "wrap"}
        self._drawn_with: object = None

    def _modes(self) -> list[str]:
        return [_LINKS, *super()._modes()]

    def prepare(self, result: Result, progress: Progress) -> Paint:
        model, is_drawing = self._model, self._mode.value == _LINKS
        sources = (model.seed, model.sample_percent, model.sample_a, model.sample_b)
        if sources != self._drawn_with:  # the same result then has other entities
            self._drawn_with = sources
            self.forget()
        paint_parts = (
            self._prepare_links(result) if is_drawing else super().prepare(result, progress)
        )

        def paint() -> None:
            for select in self._choices.selectors:
                select.visible = not is_drawing
            make_room(self._charts[1:], result.problem.a)
            paint_parts()

        return paint

    def _prepare_links(self, result: Result) -> Paint:
        charts = [plots.error_bars(result, self._model.pinned), *plots.pairing_maps(result)]
        (_, *maps), paint_errors = self._prepare_errors(charts)
        markup = links_drawing(result)

        def paint() -> None:
            self._drawing.object = markup
            paint_errors()
            for holder, own in ((self._below, maps), (self._top, [self._links, self._bars])):
                if own != holder.objects:
                    holder.objects = own

        return paint

    def _error_charts(self, result: Result, pinned: Result | None) -> list[Chart | str]:
        return [plots.error_bars(result, pinned), "", "", plots.pairing_maps(result)[-1]]

    def _paired(self, result: Result) -> People:
        """The generated rows if this is the model's result, or else what the tables count."""
        with suppress(InfeasibleError):
            is_small = result.size_a + result.size_b + result.links <= MOST_GENERATED
            if is_small and result is self._model.result:
                return _generated(result.problem, self._model.generate())
        return _counted(result)


def _levels(problem: Problem) -> dict[str, str]:
    """What each side is called. The letters keep persons from being taken for household members."""
    return {k: f"{plural(side.entity)} ({k.upper()})" for k, side in problem.populations.items()}


def _generated(problem: Problem, made: Population) -> People:
    tables, links = {}, made.links.copy(deep=False)
    for key, name in _levels(problem).items():
        rows = getattr(made, key)
        ends = [f"id_{end}" for end in ("ab" if problem.within else key)]
        at = [pd.Index(rows["id"]).get_indexer(links[end]) for end in ends]
        degrees = pd.concat(map(pd.Series, at)).value_counts().reindex(rows.index, fill_value=0)
        tables[name] = rows.assign(**{_DEGREE: degrees})
        for end, own in zip(ends, at, strict=True):
            links[f"class of {end[-1].upper()}"] = rows["class"].array.take(own)
    links = links.rename(columns={"id_a": "a_id", "id_b": "b_id"})
    return _opened(People.of_tables({**tables, "links": links}))


def _counted(result: Result) -> People:
    wide = {name: getattr(result, f"{key}_counts") for key, name in _levels(result.problem).items()}
    long = {name: table.stack() for name, table in {**wide, "links": result.link_counts}.items()}
    names = {"degree": _DEGREE, "class_a": "class of A", "class_b": "class of B"}
    tables = {n: own.index.to_frame(index=False).rename(columns=names) for n, own in long.items()}
    weights = {name: own.to_numpy(float) for name, own in long.items()}
    return _opened(People.of_tables(tables, weights=weights))


def _opened(people: People) -> People:
    people.opening = ("class", _DEGREE, "class of A", "class of B")
    return people
