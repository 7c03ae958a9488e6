"""The column of settings."""

import panel as pn

from synthdash.models.assembly import AssemblyModel
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import COMPACT, settings_column
from synthdash.views.widgets.sliders import Scale, log_slider

_COUNT = Scale(None, "", whole=True)
_OWN_SETTINGS = {
    "gargiulo": {"trials": _COUNT, "repeats": _COUNT},
    "barthelemy-toint": {
        "sigma": Scale(None, "best of several"),
        "tabu_iterations": Scale(0, "none", whole=True),
    },
}


class Controls(pn.viewable.Viewer):
    """Widgets bound to a model: setting either moves the other."""

    def __init__(self, model: AssemblyModel, zone: pn.widgets.Select) -> None:
        super().__init__()
        self._model, settings = model, model.param
        self._groups = {
            method: (text.pane(), [log_slider(model, name, scale) for name, scale in own.items()])
            for method, own in _OWN_SETTINGS.items()
        }
        self._layout = settings_column(
            model,
            [pn.widgets.Select.from_param(settings.method, **COMPACT)],
            zone,
            pn.Spacer(height=8),
            pn.widgets.FloatSlider.from_param(settings.inconsistency, format="0.[0]", **COMPACT),
            *(pn.widgets.Checkbox.from_param(settings[name]) for name in ("single_years", "links")),
            *(part for title, sliders in self._groups.values() for part in (title, *sliders)),
        )
        self._follow()
        model.param.watch(self._follow, "method")

    def _follow(self, *_events: object) -> None:
        for method, (title, sliders) in self._groups.items():
            ignored = method != self._model.method
            title.object = text.heading(f"Only for {method}" if ignored else f"For {method}")
            for slider in sliders:
                slider.disabled = ignored

    def __panel__(self) -> pn.Column:
        return self._layout
