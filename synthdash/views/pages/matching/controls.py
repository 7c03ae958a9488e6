"""The column of settings."""

from functools import partial
from html import escape
from typing import Any

import panel as pn

from synthdash.core.labels import find_column
from synthdash.models.matching import MatchingModel
from synthdash.views.widgets.layout import COMPACT, settings_column


class Controls(pn.viewable.Viewer):
    """Widgets bound to a model: setting either moves the other."""

    def __init__(self, model: MatchingModel, shown: pn.widgets.Select) -> None:
        super().__init__()
        self._model, self._following, settings = model, False, model.param
        self._widgets: dict[str, Any] = {
            name: pn.widgets.MultiChoice(
                label=settings[name].label,
                description=settings[name].doc,
                placeholder=hint,
                **COMPACT,
            )
            for name, hint in (("on", "add an attribute"), ("copy", "by default, all that are new"))
        }
        self._widgets["weight"] = pn.widgets.Select(label=settings.weight.label, **COMPACT)
        self._layout = settings_column(
            model,
            [self._widgets["on"]],
            self._widgets["weight"],
            pn.widgets.IntSlider.from_param(settings.min_donors, **COMPACT),
            self._widgets["copy"],
            shown,
        )
        self._follow()
        settings.watch(self._follow, ["problem", *self._widgets])
        for name, widget in self._widgets.items():
            widget.param.watch(partial(self._lead, name), "value")

    def _follow(self, *_events: object) -> None:
        model, self._following = self._model, True
        try:
            population, columns = model.problem._population, list(model.problem._survey.cells)
            shared = [name for name in columns if find_column(population.cells, name)]
            for name, options in (("on", shared), ("copy", columns)):
                chosen = list(getattr(model, name))
                # The widget shows its labels as HTML, and its choices in the order of its options.
                offered = {escape(one): one for one in [*chosen, *options]}
                self._widgets[name].param.update(options=offered, value=chosen)
            usual = find_column(model.problem.survey, "weight")
            weights = {f"column {name}": name for name in [*columns, model.weight] if name}
            options_shown = {f"automatic: {usual or 'all equal'}": "", **weights}
            self._widgets["weight"].param.update(options=options_shown, value=model.weight or "")
        finally:
            self._following = False

    def _lead(self, name: str, event: Any) -> None:
        if not self._following:
            setattr(self._model, name, event.new or None if name == "weight" else list(event.new))

    def __panel__(self) -> pn.Column:
        return self._layout
