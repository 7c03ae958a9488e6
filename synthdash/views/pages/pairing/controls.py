"""The column of settings."""

from collections.abc import Callable
from html import escape
from typing import Any

import panel as pn

from synthdash.core.wording import plural, sentence
from synthdash.io.tasks.examples import PAIRING_EXAMPLES, pairing_example
from synthdash.models.pairing import PRESETS, PairingModel
from synthdash.pairing.problem import CONSTRAINTS
from synthdash.views.pages.pairing.files import open_example
from synthdash.views.pages.pairing.zones import ZoneColumns
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import COMPACT, method_select, settings_column
from synthdash.views.widgets.sliders import relaxation_slider

_OWN, _CUSTOM = "Your own tables", "Your own settings"
_NOTHING = "Start from nothing"
_SOLVERS = {
    "squares": "spreads the error",
    "min-error": "least total error",
    "hypotheses": "the paper's search",
}


class Controls(pn.viewable.Viewer):
    """Widgets bound to a model: setting either moves the other. `start` begins a new problem."""

    def __init__(self, model: PairingModel, start: Callable[[], None]) -> None:
        super().__init__()
        self._model, self._start = model, start
        self._example = pn.widgets.Select(label="Example", **COMPACT)
        self._preset = pn.widgets.Select(label="Preset", **COMPACT)
        self._sliders = {name: relaxation_slider(model, f"relax_{name}") for name in CONSTRAINTS}
        self._sizes: dict[str, Any] = {
            key: pn.widgets.EditableIntSlider.from_param(model.param[f"size_{key}"], **COMPACT)
            for key in "ab"
        }
        self._percent = pn.widgets.FloatSlider.from_param(
            model.param.sample_percent, format="0", **COMPACT
        )
        self._zones = ZoneColumns(model)
        self._layout = settings_column(
            model,
            [method_select(model.param.solver, _SOLVERS)],
            self._example,
            self._preset,
            self._zones.layout,
            text.pane(text.heading("How far may each input give way?")),
            *self._sliders.values(),
            *self._sizes.values(),
            self._percent,
        )
        self._follow_problem()
        self._follow_sources()
        self._follow_relaxations()
        sources = [f"{kind}_{key}" for kind in ("sample", "existing") for key in "ab"]
        model.param.watch(self._follow_sources, ["problem", *sources])
        model.param.watch(self._follow_problem, "problem")
        model.param.watch(self._follow_sizes, ["size_a", "size_b"])
        model.param.watch(self._follow_relaxations, [f"relax_{name}" for name in CONSTRAINTS])
        self._example.param.watch(self._open_example, "value")
        self._preset.param.watch(self._apply_preset, "value")

    def _follow_problem(self, *_events: object) -> None:
        problem = self._model.problem
        for key, side in problem.sides.items():
            step = 10 ** max(len(str(side.size)) - 3, 0)
            label = escape(f"{sentence(plural(side.entity))} wanted")  # this widget takes HTML
            self._sizes[key].param.update(label=label, start=step, end=3 * side.size, step=step)
        name = problem.name
        is_example = name in PAIRING_EXAMPLES and pairing_example(name)[0] is problem
        _offer(
            self._example,
            [*PAIRING_EXAMPLES.values(), _NOTHING],
            PAIRING_EXAMPLES[name] if is_example else _OWN,
        )

    def _follow_sources(self, *_events: object) -> None:
        """A slider that could change nothing, or that repeats another, is hidden."""
        model, problem = self._model, self._model.problem
        free = set(problem.constraints) - fixed_inputs(model)
        for name, label in problem.labels.items():
            self._sliders[name].param.update(label=sentence(label), visible=name in free)
        for key, slider in self._sizes.items():
            slider.visible = f"size_{key}" in free
        self._percent.visible = bool(model.sample_a or model.sample_b)

    def _follow_sizes(self, *_events: object) -> None:
        for key, slider in self._sizes.items():
            slider.end = max(slider.end, getattr(self._model, f"size_{key}"))

    def _follow_relaxations(self, *_events: object) -> None:
        matches = (name for name, preset in PRESETS.items() if preset == self._model.relaxations)
        _offer(self._preset, list(PRESETS), next(matches, _CUSTOM))

    def _open_example(self, _event: object) -> None:
        names = {title: name for name, title in PAIRING_EXAMPLES.items()}
        name = names.get(self._example.value)
        if name and pairing_example(name)[0] is not self._model.problem:
            open_example(self._model, name)
        elif self._example.value == _NOTHING:
            self._start()
            self._follow_problem()

    def _apply_preset(self, _event: object) -> None:
        if self._preset.value in PRESETS:
            self._model.relaxations = PRESETS[self._preset.value]

    def __panel__(self) -> pn.Column:
        return self._layout


def fixed_inputs(model: PairingModel) -> frozenset[str]:
    """As `model.posed.fixed`, but it is quick and never raises."""
    keys = [key for key in "ab" if model._rows(key)]
    return model.problem.fixed | {f"{name}_{key}" for name in ("size", "freq") for key in keys}


def _offer(select: pn.widgets.Select, choices: list[str], current: str) -> None:
    """Show `current`, listing it only while it is current if it is none of the choices."""
    select.param.update(options=list(dict.fromkeys([*choices, current])), value=current)
