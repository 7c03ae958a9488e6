"""The column of settings."""

from functools import partial
from typing import Any

import panel as pn

from synthdash.comparison.methods import settings_read
from synthdash.models.comparison import ComparisonModel
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import COMPACT, explained, settings_column
from synthdash.views.widgets.sliders import Scale, log_slider

_WHOLE = Scale(None, "", whole=True)
_RIVALS = {
    "balanced": "no sample, counts first",
    "gargiulo": "no sample, random trials",
    "barthelemy-toint": "no sample, leftovers",
    "entropy": "sample, least change",
    "ipu": "sample, one control at a time",
    "guo-bhat": "sample, draws households",
}


class Controls(pn.viewable.Viewer):
    """Widgets bound to a model: setting either moves the other."""

    def __init__(self, model: ComparisonModel) -> None:
        super().__init__()
        settings, widgets = model.param, pn.widgets
        self._model, self._population = model, text.pane()
        slider: Any = partial(widgets.FloatSlider.from_param, format="0.[0]", **COMPACT)
        self._for_some = {
            "sample_percent": slider(settings.sample_percent),
            "pooled": widgets.Checkbox.from_param(settings.pooled, margin=(4, 10, 14, 10)),
            "trials": log_slider(model, "trials", _WHOLE),
            "repeats": log_slider(model, "repeats", _WHOLE),
        }
        rivals = explained(settings.rivals.objects, _RIVALS)
        self._layout = settings_column(
            model,
            [self._population],
            widgets.IntInput.from_param(settings.seeds, **COMPACT),
            pn.Spacer(height=8),
            *self._for_some.values(),
            slider(settings.inconsistency),
            text.pane(text.heading("Rivals")),
            widgets.CheckBoxGroup.from_param(settings.rivals, options=rivals, **COMPACT),
        )
        self._describe()
        settings.watch(self._describe, "problem")
        self._hide_unread()
        settings.watch(self._hide_unread, "rivals")

    def _hide_unread(self, *_events: object) -> None:
        read = {name for rival in self._model.rivals or () for name in settings_read(rival)}
        for name, widget in self._for_some.items():
            widget.visible = name in read

    def _describe(self, *_events: object) -> None:
        known = f"{self._model.problem.description}, which every rival tries to rebuild."
        self._population.object = text.heading("The known population") + text.paragraph(known)

    def __panel__(self) -> pn.Column:
        return self._layout
