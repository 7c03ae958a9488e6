"""The markup of a table, which tells the server when one of its rows or misses is clicked."""

from collections.abc import Callable
from typing import Any, ClassVar

import param
from panel.reactive import ReactiveHTML

from synthdash.plots.population.crosstab import STYLE

_PAINT = """
const old = box.querySelector(".cross"), [left, top] = [old?.scrollLeft ?? 0, old?.scrollTop ?? 0]
const focused = box.getRootNode().activeElement?.dataset.click
box.innerHTML = data.shown.markup ?? ""
box.querySelector(".cross")?.scrollTo(left, data.shown.subject === state.subject ? top : 0)
if (focused) box.querySelector(`[data-click="${focused}"]`)?.focus({ preventScroll: true })
state.subject = data.shown.subject
"""
_RENDER = """
box.onclick = (event) => {
  const target = event.target.closest("[data-click]")
  if (target) data.clicked = [Number(target.dataset.click), Date.now()]
}
box.onkeydown = (event) => {
  if (event.key === "Enter" && event.target.matches("tr")) event.target.click()
}
self.shown()
"""


class Clickable(ReactiveHTML):
    """`on_click` is told the number in the `data-click` of the element that is clicked."""

    shown = param.Dict({}, doc="The markup, in a dict so that Panel passes it on unchanged.")
    clicked = param.List([], doc="The number of the element that was last clicked, and when.")

    _template = '<div id="box"></div>'
    _scripts: ClassVar[Any] = {"render": _RENDER, "shown": _PAINT}

    def __init__(self, on_click: Callable[[int], None] | None = None) -> None:
        super().__init__(stylesheets=[STYLE], sizing_mode="stretch_width", margin=(2, 10))
        if on_click is not None:
            self.param.watch(lambda event: on_click(int(event.new[0])), "clicked")

    def put(self, markup: str, subject: object = None) -> None:
        """Show markup whose text is escaped. It stays scrolled while its `subject` is the same."""
        self.shown = {"markup": markup, "subject": str(subject)}
