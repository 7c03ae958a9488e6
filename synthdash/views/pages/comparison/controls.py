"""The column of settings."""

import panel as pn

from synthdash.models.comparison import ComparisonModel
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import COMPACT, settings_column
from synthdash.views.widgets.sliders import Scale, log_slider

_WHOLE = Scale(None, "", whole=True)


class Controls(pn.viewable.Viewer):
    """Widgets bound to a model: setting either moves the other."""

    def __init__(self, model: ComparisonModel) -> None:
        super().__init__()
        settings, widgets = model.param, pn.widgets
        self._model, self._population = model, text.pane()
        self._layout = settings_column(
            model,
            [self._population],
            widgets.IntInput.from_param(settings.seeds, **COMPACT),
            pn.Spacer(height=8),
            widgets.FloatSlider.from_param(settings.sample_percent, format="0.[0]", **COMPACT),
            widgets.Checkbox.from_param(settings.pooled, margin=(4, 10, 14, 10)),
            widgets.FloatSlider.from_param(settings.inconsistency, format="0.[0]", **COMPACT),
            log_slider(model, "trials", _WHOLE),
            log_slider(model, "repeats", _WHOLE),
            text.pane(text.heading("Rivals")),
            widgets.CheckBoxGroup.from_param(settings.rivals, **COMPACT),
        )
        self._describe()
        settings.watch(self._describe, "problem")

    def _describe(self, *_events: object) -> None:
        known = f"{self._model.problem.description}, which every rival tries to rebuild."
        self._population.object = text.heading("The known population") + text.paragraph(known)

    def __panel__(self) -> pn.Column:
        return self._layout
