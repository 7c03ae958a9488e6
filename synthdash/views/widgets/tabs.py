"""Tabs that keep only the open one in the browser, which makes repainting quick."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Protocol, TypeVar

import panel as pn

from synthdash.core.progress import Progress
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

    def fill(*_events: object) -> None:
        with pn.io.hold():
            for at, (holder, content) in enumerate(zip(holders, builders, strict=True)):
                if at != tabs.active:
                    holder.objects = []
                else:
                    holder.objects = [content() if callable(content) else content]

    fill()
    tabs.param.watch(fill, "active")
    return tabs
