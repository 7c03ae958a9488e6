"""Cache each page's first figures, since copying one is several times faster than drawing it.

Only the server's own start-up adds to the cache, so it holds nothing of a visitor's.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from bokeh.core.serialization import Deserializer, Serializer
from bokeh.util.serialization import make_id

from synthdash.plots.chart import Chart, rendered
from synthdash.views.hosting import Drawn

_figures: list[tuple[object, Drawn]] = []
_recording = ContextVar("recording", default=False)


@contextmanager
def recording() -> Iterator[None]:
    """Keep each figure that this thread draws inside the block."""
    token = _recording.set(True)
    try:
        yield
    finally:
        _recording.reset(token)


def draw(view: str, chart: Chart) -> Drawn:
    """A new figure with the chart's axes. If it is a copy, it may still show other frames."""
    key = (view, getattr(chart.draw, "__code__", chart.draw), chart.axes)
    for kept, (encoded, layers) in _figures:
        if kept == key:
            return Drawn(Deserializer().decode(_with_new_ids(encoded, {})), layers)
    figure = rendered(chart)
    if _recording.get():
        _figures.append((key, Drawn(Serializer(deferred=False).encode(figure), chart.layers)))
    return Drawn(figure, chart.layers)


def _with_new_ids(value: Any, ids: dict[str, str]) -> Any:
    if isinstance(value, list):
        return [_with_new_ids(item, ids) for item in value]
    if not isinstance(value, dict):
        return value
    copy = {key: _with_new_ids(item, ids) for key, item in value.items()}
    if "id" in copy:
        copy["id"] = ids.setdefault(copy["id"], make_id())
    return copy
