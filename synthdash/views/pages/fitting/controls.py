"""The column of settings."""

from functools import partial
from typing import Any

import panel as pn
from bokeh.models import CustomJSTickFormatter

from synthdash.core.warnings import no_warnings
from synthdash.fitting import Result
from synthdash.models.fitting import FittingModel, example_name, example_problem
from synthdash.plots.chart import plain
from synthdash.views.pages.fitting.files import Inputs
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import COMPACT, method_select, row, settings_column
from synthdash.views.widgets.sliders import LogSlider, Scale, log_slider

_IMPORTANCE, _IMPORTANCE_SPAN = Scale(0.0, "held out", "× "), (0.01, 100)
_LOWER_BOUND = 'return tick > 0 ? String(Number(tick.toPrecision(3))) : "no bound"'
_EXAMPLES = {
    "town": "Town: pooled sample, exact counts",
    "survey": "Survey: thin sample, estimates",
}
_FITTERS = {
    "entropy": "least change of weights",
    "ipu": "one control at a time",
    "hipf": "households, then persons",
    "linear": "least squares",
    "raking": "the same as entropy",
    "logit": "strictly within bounds",
    "truncated": "linear, never negative",
}
_INTEGERIZERS = {
    "balanced": "keeps the controls",
    "trs": "draws the remainders",
    "pp": "draws every household",
    "round": "largest remainders",
    "none": "keeps the fractions",
}
_OWN = "Your own data"
_AUTO = """
:host(.auto) .bk-slider-value { font-size: 0; }
:host(.auto) .bk-slider-value::after { content: "by zone"; font-size: 12px; }
:host(.auto) .noUi-handle { opacity: 0.3; }
"""


class Controls(pn.viewable.Viewer):
    """Widgets bound to a model: setting either moves the other."""

    def __init__(self, model: FittingModel, zone: pn.widgets.Select) -> None:
        super().__init__()
        self._model = model
        self._sliders: dict[str, LogSlider] = {}
        self._importances = pn.Column(sizing_mode="stretch_width")
        settings, slider = model.param, pn.widgets.FloatSlider.from_param
        self._example = pn.widgets.Select(label="Example", **COMPACT)
        self._trust = log_slider(model, "trust", Scale(None, ""))
        self._borrowing = _Borrowing(model)
        self._scaling = pn.widgets.Checkbox.from_param(settings.scaling, margin=(6, 10, 0, 10))
        self._layout = settings_column(
            model,
            [
                method_select(settings.fitter, _FITTERS, "Fitter (weighting method)"),
                method_select(settings.integerizer, _INTEGERIZERS, "Integerizer (rounding method)"),
            ],
            zone,
            self._example,
            pn.Spacer(height=4),
            slider(settings.sample_percent, format="0.[00]", **COMPACT),
            slider(settings.min_ratio, format=CustomJSTickFormatter(code=_LOWER_BOUND), **COMPACT),
            log_slider(model, "max_ratio", Scale(None, "no bound")),
            log_slider(model, "iterations", Scale(None, "the usual limit", whole=True)),
            self._borrowing.layout,
            self._trust,
            self._scaling,
            text.pane(text.heading("Importance of each attribute")),
            self._importances,
        )
        self._follow()
        model.param.watch(self._follow, ["problem", "importance"])
        self._follow_problem()
        model.param.watch(self._follow_problem, "problem")
        self._example.param.watch(self._open_example, "value")

    def follow(self, result: Result) -> None:
        """Say so if scaling is on and found no table to scale."""
        idle = self._model.scaling and "published" not in result.residuals
        self._scaling.label = f"{self._model.param.scaling.label}{' (none scaled)' * idle}"

    def _follow_problem(self, *_events: object) -> None:
        """Offer φ only with margins of error, and borrowing only with a tied sample."""
        problem = self._model.problem
        self._trust.visible = bool((problem._coded.controls.margins > 0).any())
        self._borrowing.layout.visible = problem._coded.sample.tier is not None
        title = _EXAMPLES.get(example_name(problem) or "", _OWN)
        options = [*_EXAMPLES.values(), *[_OWN] * (title == _OWN)]
        self._example.param.update(options=options, value=title)

    @no_warnings()
    def _open_example(self, event: Any) -> None:
        for name, title in _EXAMPLES.items():
            if title == event.new and example_problem(name) is not self._model.problem:
                self._model.param.update(problem=example_problem(name), **Inputs.FRESH)

    def _follow(self, *_events: object) -> None:
        keys = self._model.problem.attributes
        if rebuilt := tuple(self._sliders) != keys:
            self._sliders = {
                key: LogSlider(_IMPORTANCE_SPAN, _IMPORTANCE, partial(self._lead, key), _label(key))
                for key in keys
            }
        for key, slider in self._sliders.items():
            slider.show(self._model.importance.get(key, 1.0))
        if rebuilt:
            self._importances.objects = [slider.widget for slider in self._sliders.values()]

    def _lead(self, key: str, importance: float) -> None:
        if key in self._model.problem.attributes:  # else the slider was for the last problem
            self._model.importance = {**self._model.importance, key: importance}

    def __panel__(self) -> pn.Column:
        return self._layout


class _Borrowing:
    """A slider for the share, and a box for "auto". Moving the slider clears the box."""

    def __init__(self, model: FittingModel) -> None:
        self._model, self._showing = model, False
        self._share = pn.widgets.FloatSlider(
            label="Share borrowed",
            start=0,
            end=1,
            step=model.param.borrow.step,
            format="0%",
            stylesheets=[_AUTO],
            **COMPACT,
        )
        self._auto = pn.widgets.Checkbox(label="auto", align="end", margin=(0, 10, 2, 5))
        self.layout = row(self._share, self._auto)
        self._follow()
        model.param.watch(self._follow, "borrow")
        self._share.param.watch(self._lead, "value")
        self._auto.param.watch(self._lead, "value")

    def _follow(self, *_events: object) -> None:
        auto, self._showing = self._model.borrow == "auto", True
        try:
            self._auto.value, self._share.css_classes = auto, ["auto"] * auto
            if not auto:
                self._share.value = self._model.borrow
        finally:
            self._showing = False

    def _lead(self, event: Any) -> None:
        if not self._showing:
            share = round(min(max(self._share.value or 0, 0), 1), 6)
            self._model.borrow = "auto" if event.obj is self._auto and event.new else share


def _label(key: str) -> str:
    level, attribute = key.split(".", 1)
    return plain(f"{attribute} ({level})")
