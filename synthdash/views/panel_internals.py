"""Every use of Panel's and Bokeh's private parts. Each only saves time, memory or requests.

If a release of either library changes such a part, the pages do without it and still work.
"""

import json
from collections.abc import Callable, MutableMapping
from contextlib import suppress
from functools import cache
from inspect import isfunction, signature
from typing import Any

import panel as pn
from bokeh.core.property.descriptors import PropertyDescriptor
from panel.io import document as panel_document
from panel.io import resources as panel_resources
from panel.io.resources import CDN_DIST, DIST_DIR

_UNKNOWN = object()

_LINKED = ("css/loading.css", "bundled/theme/default.css", "bundled/theme/native.css")
_UNLINK = """
const unlink = () => {
  if (!window.Bokeh?.require) return setTimeout(unlink, 10)
  const {prototype} = Bokeh.require("models/dom/stylesheets").ImportedStyleSheet
  const {InlineStyleSheet} = Bokeh.require("core/dom"), linked = prototype.underlying
  prototype.underlying = function () {
    const css = sheets[this.url.split("?")[0]]
    return css === undefined ? linked.call(this) : new InlineStyleSheet(css)
  }
}
unlink()
"""


def local_stylesheets() -> str:
    """A script that gives a notebook the stylesheets which Panel would fetch from its CDN.

    Panel inlines them in a cell's first output, but links to them again whenever it changes.
    """
    paths = {CDN_DIST + name: DIST_DIR / name for name in _LINKED}
    sheets = {url: path.read_text("utf-8") for url, path in paths.items() if path.is_file()}
    return f"{{const sheets = {json.dumps(sheets)}{_UNLINK}}}"


def can_paint_unsent(document: Any) -> bool:
    """Whether no browser has the page yet, and `paint_unsent` can therefore change it."""
    connected = getattr(pn.state, "_connected", None)
    return isinstance(connected, MutableMapping) and not connected.get(document)


def paint_unsent(document: Any, paint: Callable[[], object]) -> None:
    """Change a page that no browser has fetched. Panel would put each change off until one has."""
    with pn.io.hold(freeze=True):
        pn.state._connected[document] = True
        try:
            paint()
        finally:
            pn.state._connected[document] = False


def release(document: Any) -> None:
    """Have Panel forget a page that was never served. Otherwise it stays in memory."""
    with suppress(AttributeError, TypeError):
        panel_document._cleanup_doc(document, destroy=False)


def answer_sliders_sooner() -> None:
    """Have Panel gather a slider's moves for 10 ms in place of 50, for the whole process.

    A view's worker merges the moves that come while it solves, so the wait saves it nothing.
    """
    for slider in (pn.widgets.FloatSlider, pn.widgets.IntSlider):
        slider._debounce = 10


def leave_out_mathjax() -> None:
    """Have Panel send MathJax only for a formula, for the whole process. The pages have none.

    It otherwise sends it with any HTML, and it is a third of the scripts that a page loads.
    """
    if hasattr(panel_resources, "_panel_use_mathjax"):
        panel_resources._panel_use_mathjax = lambda roots: False


@cache
def remember_defaults() -> None:
    """Have Bokeh remember its models' plain defaults, for the whole process.

    It otherwise works each one out and validates it at every reading. docs/workshop.md says what
    that costs a class. A release whose methods are missing or take other arguments is left alone.
    """
    descriptor: Any = PropertyDescriptor
    methods: Any = [getattr(descriptor, name, None) for name in ("_get", "has_unstable_default")]
    if not all(isfunction(one) and len(signature(one).parameters) == 2 for one in methods):
        return
    work_out, is_unstable = methods
    known: dict[tuple[type, str], object] = {}
    unstable: dict[tuple[type, str], bool] = {}

    def has_unstable_default(self: Any, model: Any) -> bool:
        if (key := (type(model), self.name)) not in unstable:
            unstable[key] = is_unstable(self, model)
        return unstable[key]

    def remembered(self: Any, model: Any) -> object:
        name, state = self.name, model.__dict__
        given, made = state.get("_property_values"), state.get("_unstable_default_values")
        if given is None or made is None or name in state.get("__themed_values__", ()):
            return work_out(self, model)
        if name in given:
            return given[name]
        if name in made:
            return made[name]
        value = known.get(key := (type(model), name), _UNKNOWN)
        if value is _UNKNOWN:
            value = work_out(self, model)
            plain = value is None or isinstance(value, str | int | float)
            if plain and not has_unstable_default(self, model):
                known[key] = value
        return value

    descriptor._get, descriptor.has_unstable_default = remembered, has_unstable_default
