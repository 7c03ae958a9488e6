"""Tabs that keep only the open one in the browser, which makes repainting quick."""

from collections.abc import Mapping

import panel as pn


def lazy_tabs(contents: Mapping[str, pn.viewable.Viewable]) -> pn.Tabs:
    """Like `pn.Tabs(dynamic=True)`, which asks a CDN for styles when a closed tab is updated."""
    holders = [pn.Column(sizing_mode="stretch_width") for _ in contents]
    tabs = pn.Tabs(*zip(contents, holders, strict=True), sizing_mode="stretch_width")

    def fill(*_events: object) -> None:
        with pn.io.hold():
            for at, (holder, content) in enumerate(zip(holders, contents.values(), strict=True)):
                holder.objects = [content] if at == tabs.active else []

    fill()
    tabs.param.watch(fill, "active")
    return tabs
