"""The tabs that show a result. Each prepares its content on the worker's thread."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import panel as pn

from synthdash.core.progress import Progress
from synthdash.core.wording import plural, sentence
from synthdash.models.pairing import PairingModel
from synthdash.pairing import Result, Side
from synthdash.pairing.generation.free_variables import free_columns
from synthdash.plots import pairing as plots
from synthdash.views.pages.pairing.controls import fixed_inputs
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column, row
from synthdash.views.widgets.live import LiveChart, Paint, showing


class Classes:
    """Frequencies and degrees on each side."""

    def __init__(self, model: PairingModel) -> None:
        self._model = model
        notes = (
            "Each class's share of the population. Where blue ends with grey, it is exact.",
            "Links per entity, averaged within each class. Grey is wanted and blue is obtained.",
            "All classes together. It can differ even where the means agree.",
        )
        self._charts = [LiveChart(note) for note in notes * 2]
        self._b = _wrapping(self._charts[3:])
        self.layout = column(_wrapping(self._charts[:3]), self._b)

    def prepare(self, result: Result, progress: Progress) -> Paint:
        keys, pinned = result.problem.populations, self._model.pinned
        charts = [chart for key in keys for chart in plots.side_charts(result, key, pinned)]
        paint_charts = showing(self._charts[: len(charts)], charts)

        def paint() -> None:
            make_room(self._charts[:3], result.problem.a)
            make_room(self._charts[3:], result.problem.b)
            paint_charts()
            self._b.visible = "b" in keys

        return paint


class FreeVariables:
    """Columns that no constraint controls, in the samples and in the population."""

    def __init__(self, model: PairingModel, refresh: Callable[..., None]) -> None:
        self._model = model
        note = (
            "No constraint controls this column. It drifts from the weighted sample (grey) when "
            "the mix of classes gives way, or when only a part of the sample is used."
        )
        self._columns = {key: pn.widgets.Select(label="Column") for key in "ab"}
        self._charts = {key: LiveChart(note) for key in "ab"}
        self._hints = {key: text.pane() for key in "ab"}
        self._bodies = {key: column(self._columns[key], self._charts[key]) for key in "ab"}
        self.layout = column(row(*(column(self._hints[k], self._bodies[k]) for k in "ab")))
        for select in self._columns.values():
            select.param.watch(refresh, "value")

    def prepare(self, result: Result, progress: Progress) -> Paint:
        paints = [self._prepare_side(key, side) for key, side in result.problem.sides.items()]

        def paint() -> None:
            for paint_side in paints:
                paint_side()

        return paint

    def _prepare_side(self, key: str, side: Side) -> Paint:
        """Tabulate the chosen column alone: a large sample can have hundreds."""
        sample, select = getattr(self._model, f"sample_{key}"), self._columns[key]
        names = [] if sample is None else free_columns(sample, side)
        chosen = select.value if select.value in names else next(iter(names), "")
        shares = self._model.free_variables(key, only=chosen).get(chosen)
        hint = f'Load a sample of {plural(side.entity)} with further columns under "Files".'
        if self._model._rows(key):
            hint = f"The {plural(side.entity)} exist already, so none of their columns can drift."
        if key not in self._model.problem.populations:
            hint = ""

        def paint() -> None:
            self._hints[key].object = text.paragraph(hint) if shares is None else ""
            self._bodies[key].visible = shares is not None
            if shares is not None:
                select.options = names  # a choice that is still on offer stays
                self._charts[key].update(plots.free_variable(shares, chosen, side.entity))

        return paint


class TradeOff:
    """One relaxation swept from hard to loose."""

    def __init__(self, model: PairingModel, refresh: Callable[..., None]) -> None:
        self._model = model
        self._swept = pn.widgets.Select(label="Relaxation to sweep", options=self._options())
        self._swept.value = "pairing"
        self._chart = LiveChart(
            "The problem is solved at each step, with the other six sliders where they are. The "
            "thick line is the swept input: as its error rises, the others can fall. A line stops "
            "where the hard constraints conflict, and lies on the floor where its input is met."
        )
        self.layout = column(self._swept, self._chart)
        self._swept.param.watch(refresh, "value")

    def _options(self) -> dict[str, str]:
        problem, fixed = self._model.problem, fixed_inputs(self._model)
        return {sentence(problem.labels[n]): n for n in problem.constraints if n not in fixed}

    def prepare(self, result: Result, progress: Progress) -> Paint:
        options = self._options()
        swept = self._swept.value if self._swept.value in options.values() else "pairing"
        chart = plots.trade_off(self._model.sweep(swept, progress=progress), result.problem, swept)

        def paint() -> None:
            if self._swept.value not in options.values():
                self._swept.value = swept
            self._swept.options = options
            self._chart.update(chart)

        return paint


class SolvedTables:
    """The solution as numbers, its errors beside a pinned result's, and the hypotheses tried."""

    def __init__(self, model: PairingModel, refresh: Callable[..., None]) -> None:
        self._model = model
        self._unit = pn.widgets.RadioButtonGroup(options=["Counts", "Probabilities"])
        self._tables = text.pane()
        self.layout = column(self._unit, self._tables)
        self._unit.param.watch(refresh, "value")

    def prepare(self, result: Result, progress: Progress) -> Paint:
        problem, as_counts = result.problem, self._unit.value == "Counts"
        blocks = {}
        for key, side in problem.populations.items():
            counts = getattr(result, f"{key}_counts").rename_axis(index=None, columns="links")
            sizes = counts.sum(axis=1)
            shares = counts.div(sizes, axis=0).assign(frequency=sizes / sizes.sum())
            title = f"{sentence(plural(side.entity))} by class and number of links ({key.upper()})"
            blocks[title] = counts.assign(total=sizes) if as_counts else shares
        links = result.link_counts.rename_axis(index=None, columns=None)
        blocks["Links by pair of classes"] = links if as_counts else links / result.links
        errors = result.errors
        if (pinned := self._model.pinned) is not None:
            errors = errors.join(pinned.errors.add_prefix("pinned "))
        blocks["Errors"] = errors.set_axis(pd.Index(map(sentence, problem.labels.values())))
        markup = "".join(text.heading(title) + text.table(frame) for title, frame in blocks.items())
        if result.hypotheses is not None:
            markup = hypotheses_table(result.hypotheses) + markup
        return partial(setattr, self._tables, "object", markup)


def _wrapping(charts: list[LiveChart]) -> pn.Row:
    return pn.Row(*charts, sizing_mode="stretch_width", styles={"flex-wrap": "wrap"})


def make_room(charts: list[LiveChart], side: Side) -> None:
    """Beside long names of classes, a chart goes to the next line sooner than be squeezed."""
    letters = min(max(map(len, plots.class_names(side))), 32)
    for chart in charts:
        chart.__panel__().styles = {"min-width": f"min({220 + 6 * letters}px, 100%)"}


def hypotheses_table(tried: pd.DataFrame) -> str:
    """What the paper's algorithm tried, the winner first."""
    ranked = tried.sort_values("E", kind="stable")
    ranked = ranked.sort_values("outcome", key=lambda outcomes: outcomes != "won", kind="stable")
    return text.heading(f"Hypotheses tried ({len(tried)})") + text.table(ranked, index=False)
