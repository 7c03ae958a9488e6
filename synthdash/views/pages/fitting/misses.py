"""The tab that lists the missed controls, and gives the cause and the cures of one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import panel as pn

from synthdash.core.progress import Progress
from synthdash.core.wording import counted, figure
from synthdash.fitting import Explanation, Problem, Result
from synthdash.fitting.causes import explanation as causes
from synthdash.fitting.causes.diagnosis import diagnose
from synthdash.models.fitting import FittingModel
from synthdash.views.hosting import host
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import column
from synthdash.views.widgets.live import Paint

MOST_LISTED = 500

_COMPACT = """
.tabulator, .tabulator .tabulator-row { font-size: 13px !important; min-height: 0 !important; }
.tabulator .tabulator-cell, .tabulator .tabulator-col-content { padding: 3px 6px !important; }
.tabulator .tabulator-col-title { padding-right: 0 !important; }
.tabulator-row { cursor: pointer; }
"""
_TITLES = {
    causes.NO_RECORD: "The sample has no such record",
    causes.NO_LOCAL_RECORD: "The zone's part of the sample has no such record",
    causes.TOTALS: "The tables' totals disagree",
    causes.WIDER_ZONE: "The controls of nested zones clash",
    causes.BOUNDS: "The bounds on the weights are too tight",
    causes.ITERATIONS: "The fit stopped too early",
    causes.FITTER: "The fitter cannot reach it",
    causes.ESTIMATE: "The estimate and the sample disagree",
    causes.ROUNDING: "Rounding to whole numbers",
    causes.KEPT: "The population that stays",
    causes.NOT_MISSED: "This control is not missed",
    causes.NOT_FOUND: "A clash over many zones",
}
_ALL_MET = (
    "No control is missed. If one is, it is listed here with its cause and a cure. To see one, "
    "use a small part of the sample, or bound the weights."
)


class Misses:
    """The cause is shown at once. The cures follow in a second run, since each is tried first."""

    def __init__(self, model: FittingModel, refresh: Callable[..., None]) -> None:
        self._model, self._refresh = model, refresh
        self._problem: Problem | None = None
        self._chosen: int | None = None
        self._listed: list[int] = []
        self._explained: tuple[Result, Explanation, bool] | None = None
        self._before_cure: list[tuple[str, dict[str, Any]]] = []
        self._count, self._cause, self._clash = text.pane(), text.pane(), text.pane()
        self._table = pn.widgets.Tabulator(
            show_index=False,
            disabled=True,
            sortable=False,
            pagination=None,
            layout="fit_columns",
            max_height=420,
            widths={"Zone": 105, "Wanted": 70, "Obtained": 80},
            text_align={"Wanted": "right", "Obtained": "right"},
            formatters={
                name: {"type": "textarea"} for name in ("Zone", "Control", "Wanted", "Obtained")
            },
            sizing_mode="stretch_width",
            margin=(2, 10),
            stylesheets=[_COMPACT],
        )
        self._table.param.watch(self._select, "selection")
        self._cures = pn.Column(sizing_mode="stretch_width")
        self._undo = pn.widgets.Button(visible=False, on_click=self._take_back)
        sides = ((self._count, self._table), (self._cause, self._undo, self._cures, self._clash))
        halves = (
            pn.Column(*side, sizing_mode="stretch_width", styles={"flex": "1 1 340px"})
            for side in sides
        )
        self.layout = column(pn.FlexBox(*halves, sizing_mode="stretch_width"))

    def choose(self, control: int) -> None:
        """Explain a row of the result's residuals."""
        self._follow_problem()
        self._chosen = int(control)
        self._refresh()

    def prepare(self, result: Result, progress: Progress) -> Paint:
        self._follow_problem()
        listed, control = result.misses.head(MOST_LISTED), self._chosen
        if control is None or control >= len(result.residuals):
            control = int(listed.index[0]) if len(listed) else None
        why, tried = (None, True) if control is None else self._explain(result, control, progress)
        count = f"{counted(len(result.misses), 'missed control')}, the worst first."
        count += f" The first {MOST_LISTED} are listed." * (len(result.misses) > MOST_LISTED)
        count = f"{count} Click one for its cause." if len(listed) else _ALL_MET
        frame = _listing(listed)

        def paint() -> None:
            self._count.object, self._listed = text.paragraph(count), []
            if not frame.equals(self._table.value):
                self._table.value = frame
            selection = [at for at, row in enumerate(listed.index) if row == control]
            self._table.param.update(selection=selection, visible=len(frame) > 0)
            self._listed = listed.index.tolist()
            self._show(why, tried)
            if not tried:
                self._refresh()

        return paint

    def _follow_problem(self) -> None:
        """Forget the choice and the cures of another problem."""
        if self._problem is not self._model.problem:
            self._problem, self._chosen, self._before_cure = self._model.problem, None, []

    def _explain(
        self, result: Result, control: int, progress: Progress
    ) -> tuple[Explanation, bool]:
        """The explanation as far as it has come, and whether its cures have been tried."""
        last = self._explained
        if last is None or last[0] is not result or last[1].control != control:
            why = diagnose(result, control, progress)
            self._explained = last = (result, why, why.cause == causes.NOT_MISSED)
        elif not last[2]:
            cures = self._model._cures(result, last[1], progress, host().guard)
            self._explained = last = (result, replace(last[1], cures=cures), True)
        return last[1:]

    def _show(self, why: Explanation | None, tried: bool) -> None:
        self._undo.visible = bool(self._before_cure)
        if self._before_cure:
            self._undo.label = f"Undo: {self._before_cure[-1][0]}"
        if why is None:
            self._cause.object, self._clash.object, self._cures.objects = "", "", []
            return
        lines = [text.paragraph(line) for line in (why.miss, why.reason, why.advice) if line]
        self._cause.object = text.heading(_TITLES[why.cause]) + "".join(lines)
        self._clash.object = _clash(why.clash)
        offers: list[pn.viewable.Viewable] = []
        for cure in why.cures:
            apply = partial(self._apply, why.control, cure)
            button = pn.widgets.Button(label=cure.label, color="primary", on_click=apply)
            offers += [button, text.pane(text.paragraph(cure.effect))]
        if not offers and why.cause != causes.NOT_MISSED:
            status = "No setting that was tried cures it." if tried else "Trying cures…"
            offers = [text.pane(text.paragraph(status))]
        self._cures.objects = offers and [text.pane(text.heading("Cures")), *offers]

    def _select(self, event: Any) -> None:
        if event.new and event.new[0] < len(self._listed):
            self.choose(self._listed[event.new[0]])

    def _apply(self, control: int, cure: causes.Cure, _event: object) -> None:
        before = {name: getattr(self._model, name) for name in cure.settings}
        if before != cure.settings:  # else the button was pressed twice
            self._chosen = control
            self._before_cure.append((cure.label, before))
            self._model.param.update(cure.settings)

    def _take_back(self, _event: object) -> None:
        if self._before_cure:
            self._model.param.update(self._before_cure.pop()[1])
            self._refresh()


def _named(rows: pd.DataFrame) -> pd.DataFrame:
    """The zone, the control and its count as text."""
    controls = (
        f"{attribute} = {category} ({level})" if category else f"all {level}"
        for level, attribute, category in rows[["level", "attribute", "category"]].to_numpy()
    )
    zones = (f"{name} {zone}" for name, zone in rows[["geography", "zone"]].to_numpy())
    wanted = [*map(figure, rows["wanted"])]
    return pd.DataFrame({"Zone": [*zones], "Control": [*controls], "Wanted": wanted}, dtype=object)


def _listing(misses: pd.DataFrame) -> pd.DataFrame:
    return _named(misses).assign(Obtained=[*map(figure, misses["obtained"])]).astype(object)


def _clash(clash: pd.DataFrame) -> str:
    if len(clash) < 2:
        return ""
    table = _named(clash)
    table["Zone"] += [f", sum of each {name}" * bool(name) for name in clash["summed_over"]]
    note = "They cannot all hold. Without any one of them, the others can."
    return (
        text.heading("The controls that clash")
        + text.paragraph(note)
        + text.table(table, index=False)
    )
