"""A slider for a relaxation: a log scale, with a stop for "hard" at its left end."""

import math

import panel as pn
import param
from bokeh.models import CustomJSTickFormatter

STEP = 0.1
"""In powers of ten."""

_FORMAT = 'return tick < hard + 0.05 ? "hard" : "relax " + Number((10 ** tick).toPrecision(2))'


def relaxation_slider(model: param.Parameterized, name: str) -> pn.widgets.FloatSlider:
    """Bind a slider to a parameter, both ways. Its range grows to fit a value set from code."""
    low, high = (math.log10(bound) for bound in model.param[name].softbounds)
    slider = pn.widgets.FloatSlider(
        step=STEP, tooltips=False, sizing_mode="stretch_width", margin=(1, 10)
    )
    following = False

    def follow(*_events: object) -> None:
        nonlocal following
        value = getattr(model, name)
        position = math.log10(value) if value else low
        start = min(slider.start, math.floor(min(position, low)) - 2 * STEP)
        if start != slider.start:
            slider.format = CustomJSTickFormatter(code=_FORMAT, args={"hard": start + STEP})
        following = True
        try:
            end = max(slider.end, high, math.ceil(position))
            slider.param.update(start=start, end=end)
            if value != chosen():
                slider.value = position if value else start
        finally:
            following = False

    def chosen() -> float:
        position = slider.value or 0.0
        return 0.0 if position < slider.start + 1.5 * STEP else float(f"{10**position:.2g}")

    def lead(_event: object) -> None:
        if not following:
            setattr(model, name, chosen())

    follow()
    model.param.watch(follow, name)
    slider.param.watch(lead, "value")
    return slider
