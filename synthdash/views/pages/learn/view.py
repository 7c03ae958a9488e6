"""The view of the page /learn: the choice of a lesson, the playback buttons and the scene."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from synthdash.core.progress import Progress, silent
from synthdash.core.wording import sentence
from synthdash.lessons.rounding import DRAWS
from synthdash.lessons.steps import METHODS, frames
from synthdash.lessons.street import STREET, paired
from synthdash.models.learn import SPEEDS, LearnModel, last_step
from synthdash.pairing import ConflictError
from synthdash.plots.learn import (
    INPUT_WIDTHS,
    STYLE,
    assembly_scene,
    enrichment_scene,
    fit_scene,
    pairing_inputs,
    pairing_scene,
    rounding_scene,
)
from synthdash.views.hosting import served
from synthdash.views.pages.learn import link
from synthdash.views.pages.learn.playback import Playback
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import row
from synthdash.views.widgets.live import Paint, Worker
from synthdash.views.widgets.notebook import cell_scripts, load_extension
from synthdash.views.widgets.sharing.address import link_query

_LARGE = """
:host { font-size: SIZE; --font-size: SIZE; }
.bk-btn, .bk-btn-group .bk-btn, select.bk-input, label { font-size: SIZE; }
.bk-btn, .bk-btn-group .bk-btn { padding: .2em .7em; }
.bk-btn-group { flex-wrap: wrap !important; }
.bk-btn.bk-active { font-weight: bold; }
select.bk-input { height: auto; padding: .2em 1.6em .2em .6em; }
:focus-visible { outline: 3px solid #1a1a1a !important; outline-offset: 2px; z-index: 1; }
"""
_AS_HEADERS = f"""
.bk-input-group.bk-inline {{ display: grid; width: 100%; align-items: center; white-space: normal;
  grid-template-columns: {" ".join(f"{width}%" for width in INPUT_WIDTHS)}; }}
.bk-input-group.bk-inline::before {{ content: "Tick what may give way"; font-size: .8em; }}
.bk-input-group.bk-inline > label {{ display: flex; justify-content: center; align-items: center;
  margin: 0; font-size: .9em; cursor: pointer; }}
.bk-input-group label > span {{ max-width: 8.3em; line-height: 1.15; }}
input[type=checkbox] {{ flex: none; width: 1.3em; height: 1.3em; font-size: 1em; margin: 0; }}
@media (max-width: 699px) {{
  .bk-input-group.bk-inline {{ grid-template-columns: 1fr 1fr; row-gap: .6em; }}
  .bk-input-group.bk-inline > label {{ justify-content: start; }}
  .bk-input-group label > span {{ max-width: none; }}
}}
"""
_ON_A_PAGE, _IN_A_NOTEBOOK = "max(13px, min(1.35vw, 2.4vh))", "14px"
_STEPPED: dict[str, Callable[[int], str]] = {
    **{method: partial(fit_scene, method) for method in METHODS},
    "assembly": assembly_scene,
    "enrichment": enrichment_scene,
}
_ROOMY = "@media (max-width: 1099px) { :host { display: none !important } }"
_KEYS = "Keys: ← → step, ↑ ↓ pass, Space play"


class LearnView(pn.viewable.Viewer):
    """The view of a `LearnModel`. Without one it makes its own, and a page keeps it in its URL."""

    def __init__(self, model: LearnModel | None = None) -> None:
        super().__init__()
        load_extension()
        document = pn.state.curdoc
        whole_page = model is None and bool(document and document.session_context)
        self._model = model = LearnModel() if model is None else model
        ignored = link.follow(model, link_query()) if whole_page else []
        large = _LARGE.replace("SIZE", _ON_A_PAGE if whole_page else _IN_A_NOTEBOOK)
        style: dict[str, Any] = {"stylesheets": [large], "margin": (3, 10)}
        self._playback = Playback(
            large, whole_page=whole_page, sizing_mode="stretch_width", margin=(3, 10)
        )
        choices = pn.widgets.CheckBoxGroup.from_param(
            model.param.relaxed,
            options={sentence(label): name for name, label in STREET.labels.items()},
            inline=True,
            sizing_mode="stretch_width",
            stylesheets=[large, _AS_HEADERS],
            margin=(0, 10),
        )
        self._note = text.pane(
            text.problem("Part of the link was left out.", *ignored), visible=bool(ignored)
        )
        self._scene, self._inputs = _scene_pane(), _scene_pane()
        self._choices = pn.Column(choices, self._inputs, sizing_mode="stretch_width")
        buttons: Any = partial(
            pn.widgets.RadioButtonGroup.from_param, color="primary", variant="outline", **style
        )
        self._layout = pn.Column(
            row(
                buttons(model.param.lesson),
                pn.HSpacer(),
                pn.pane.HTML(_KEYS, visible=whole_page, align="center", stylesheets=[_ROOMY]),
                buttons(model.param.speed),
            ),
            self._playback,
            self._note,
            self._scene,
            self._choices,
            *cell_scripts(),
            sizing_mode="stretch_width",
        )
        self._following, self._spanned = False, ""
        self._worker = Worker(self._work, self._show_stopped)
        if served():
            self._worker.open()
        else:
            self._work(silent)()
        model.param.watch(self._change, [name for name in model.param if name != "name"])
        self._playback.param.watch(self._lead, "value")

    def _lead(self, _event: object) -> None:
        if not self._following:
            playback = self._playback
            value = min(max(playback.value, playback.first), playback.last)
            setattr(self._model, "draw" if playback.drawing else "step", value)

    def _change(self, *events: object) -> None:
        if any(getattr(event, "name", "") == "lesson" for event in events):
            self._playback.playing = False
        self._note.visible = False
        if self._model.lesson == self._spanned:  # another lesson's steps wait for the worker
            self._follow()
        self._worker.request()

    def _follow(self) -> None:
        model, self._spanned = self._model, self._model.lesson
        span = {"first": 1, "last": DRAWS, "stride": 1, "value": model.draw}
        if last := last_step(model.lesson):
            stride = last // frames(model.lesson)[-1].iteration if model.lesson in METHODS else 1
            span = {"first": 0, "last": last, "stride": stride, "value": min(model.step, last)}
        self._following = True
        try:
            self._playback.param.update(
                span,
                drawing=not last,
                seconds=SPEEDS[model.speed],
                query=link.query(model),
            )
        finally:
            self._following = False

    def _work(self, _progress: Progress) -> Paint:
        model = self._model
        lesson, inputs, made = model.lesson, "", None
        if lesson in _STEPPED:
            markup = _STEPPED[lesson](min(model.step, last_step(lesson)))
        elif lesson == "rounding":
            markup = rounding_scene(model.draw)
        else:
            made = paired(frozenset(model.relaxed or ()), model.draw)
            markup, inputs = pairing_scene(made), pairing_inputs(made)

        def paint() -> None:
            if self._spanned != lesson == model.lesson:
                self._follow()
            self._scene.object, self._inputs.object = markup, inputs
            self._choices.visible = made is not None
            self._playback.idle = isinstance(made, ConflictError)

        return paint

    def _show_stopped(self, cause: str) -> None:
        self._note.param.update(object=text.problem(cause), visible=True)

    def __panel__(self) -> pn.Column:
        return self._layout


def _scene_pane() -> pn.pane.HTML:
    return pn.pane.HTML(
        stylesheets=[STYLE], disable_math=True, sizing_mode="stretch_width", margin=(3, 10)
    )
