"""The column of settings."""

import panel as pn

from synthdash.models.assembly import AssemblyModel
from synthdash.views.widgets import text
from synthdash.views.widgets.layout import COMPACT, method_select, settings_column
from synthdash.views.widgets.sliders import Scale, log_slider

_METHODS = {
    "balanced": "counts first",
    "gargiulo": "random trials",
    "barthelemy-toint": "allows leftovers",
}
_DRAG = "Tables from different sources disagree. Drag to put these off, and see what gives way."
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
        self._sliders = {
            method: [log_slider(model, name, scale) for name, scale in own.items()]
            for method, own in _OWN_SETTINGS.items()
        }
        self._layout = settings_column(
            model,
            [method_select(settings.method, _METHODS)],
            zone,
            pn.Spacer(height=8),
            pn.widgets.FloatSlider.from_param(settings.inconsistency, format="0.[0]", **COMPACT),
            text.pane(text.paragraph(_DRAG), margin=(2, 10, 10, 10)),
            *(slider for sliders in self._sliders.values() for slider in sliders),
            *(pn.widgets.Checkbox.from_param(settings[name]) for name in ("single_years", "links")),
        )
        self._follow()
        model.param.watch(self._follow, "method")

    def _follow(self, *_events: object) -> None:
        for method, sliders in self._sliders.items():
            for slider in sliders:
                slider.visible = method == self._model.method

    def __panel__(self) -> pn.Column:
        return self._layout
