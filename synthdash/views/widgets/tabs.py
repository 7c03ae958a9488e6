"""Tabs that keep only the open one in the browser, which makes repainting quick."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, Protocol, TypeVar

import panel as pn

from synthdash.core.progress import Progress
from synthdash.views.hosting import served
from synthdash.views.widgets.live import Paint

R_contra = TypeVar("R_contra", contravariant=True)


class Tab(Protocol[R_contra]):
    """A tab that shows a result: its layout, and how to bring it up to date."""

    layout: pn.Column

    def prepare(self, result: R_contra, progress: Progress) -> Paint:
        """Do the slow part, on the worker's thread, and give the function that paints it."""


def lazy_tabs(
    contents: Mapping[str, pn.viewable.Viewable | Callable[[], pn.viewable.Viewable]],
) -> pn.Tabs:
    """Like `pn.Tabs(dynamic=True)`, which asks a CDN for styles when a closed tab is updated.

    Content that is given as a function is built when its tab is first opened.
    """
    builders = [cache(one) if callable(one) else one for one in contents.values()]
    holders = [pn.Column(sizing_mode="stretch_width") for _ in contents]
    tabs = pn.Tabs(*zip(contents, holders, strict=True), sizing_mode="stretch_width")

    def open_content() -> pn.viewable.Viewable:
        content = builders[tabs.active]
        return content() if callable(content) else content

    def fill() -> None:
        with pn.io.hold():
            for at, holder in enumerate(holders):
                holder.objects = [open_content()] if at == tabs.active else []

    def switch(_event: object) -> None:
        if _is_loading():  # Panel would drop the change, and the tab would stay empty
            open_content()
            pn.state.onload(fill)
        else:
            fill()

    fill()
    tabs.param.watch(switch, "active")
    return tabs


def _is_loading() -> bool:
    """Whether a server has built the page, and the browser has not finished drawing it."""
    document: Any = pn.state.curdoc
    is_built = served() and getattr(document.session_context, "session", None) is not None
    return is_built and not pn.state.loaded
