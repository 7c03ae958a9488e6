"""Sliders on a log scale, with a stop at one end for 0 or for "no limit"."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import panel as pn
import param
from bokeh.models import CustomJSTickFormatter

from synthdash.views.widgets.layout import COMPACT

STEP = 0.1
"""In powers of ten."""

_FORMAT = """
const value = Number((10 ** tick).toPrecision(2))
return Math.abs(tick - stop) < reach ? word : prefix + (whole ? Math.round(value) : value)
"""


class Scale(NamedTuple):
    """A slider's stop, which is 0 at its left end or None at its right, and how it is worded.

    With no `word`, the slider has no stop.
    """

    stop: float | None
    word: str
    prefix: str = ""
    whole: bool = False


class LogSlider:
    """Calls `on_move` with what the user chooses. Its range grows to fit what `show` is given."""

    def __init__(
        self, span: tuple[float, float], scale: Scale, on_move: Callable[[Any], None], label: str
    ) -> None:
        low, self._high = map(math.log10, span)
        self._low = math.ceil(round(low / STEP, 6)) * STEP  # the first step within the span
        self._scale, self._on_move = scale, on_move
        self._stop, self._showing, self._reach = math.nan, False, (self._low, self._high)
        self.widget = pn.widgets.FloatSlider(label=label, step=STEP, tooltips=False, **COMPACT)
        self.widget.param.watch(self._lead, "value")

    def show(self, value: float | None) -> None:
        """Move to `value` without calling `on_move`."""
        position = math.log10(value) if value else self._low
        if position < self._low:
            self._low = math.floor(position)
        if position > self._high:
            self._high = math.ceil(position)
        on_left = self._scale.stop is not None
        start, end = self._low - 2 * STEP * on_left, self._high + 2 * STEP * (not on_left)
        stop = start if on_left else end
        if not self._scale.word:  # which leaves the stop out of reach
            start, end = self._low, self._high
        if stop != self._stop:
            self._stop = stop
            wording = self._scale._asdict() | {"stop": stop, "reach": 1.5 * STEP}
            self.widget.format = CustomJSTickFormatter(code=_FORMAT, args=wording)
        self._showing, self._reach = True, (start, end)
        try:
            self.widget.param.update(start=start, end=end)
            if value != self._chosen():
                self.widget.value = position if value else stop
        finally:
            self._showing = False

    def _chosen(self) -> float | None:
        position = min(self.widget.value or 0.0, self._reach[1] + STEP)
        if abs(position - self._stop) < 1.5 * STEP:
            return self._scale.stop
        value = float(f"{10**position:.2g}")
        return math.floor(value + 0.5) if self._scale.whole else value

    def _lead(self, _event: object) -> None:
        low, high = self._reach  # a browser could send any position, and move the ends too
        if not self._showing and low - STEP / 2 <= (self.widget.value or 0.0) <= high + STEP / 2:
            self._on_move(self._chosen())


def log_slider(model: param.Parameterized, name: str, scale: Scale) -> pn.widgets.FloatSlider:
    """Bind a slider to a parameter, both ways. It starts out spanning the soft bounds."""
    parameter = model.param[name]
    low, high = parameter.get_soft_bounds()
    slider = LogSlider(
        (low or 1, high),  # a count of 0 is the stop
        scale,
        lambda to: setattr(model, name, to),
        str(parameter.label),
    )
    slider.show(getattr(model, name))
    model.param.watch(lambda _: slider.show(getattr(model, name)), name)
    return slider.widget


def relaxation_slider(model: param.Parameterized, name: str) -> pn.widgets.FloatSlider:
    """A slider for how far an input may give way, with a stop for "hard"."""
    return log_slider(model, name, Scale(0.0, "hard", "relax "))
