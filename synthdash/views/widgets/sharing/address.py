"""The page's URL: read once as the page opens, and then kept up to date."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

import panel as pn

from synthdash.scenario.links import Query

_NOT_OURS = ("bokeh-", "utm_", "fbclid", "gclid")
_LOOKS = ("tab", "zone", "step")
_MOST_KEYS = 200
_RENAMED_TABS = {"Seeds": "Uncertainty", "Populations": "Classes"}
"""The titles that older links give, with those of today."""


def link_query() -> dict[str, list[str]]:
    """The query of the visitor's link, without the keys that Bokeh and trackers add."""
    return {
        key: [word.decode(errors="replace") for word in words]
        for key, words in [*pn.state.session_args.items()][:_MOST_KEYS]
        if words and not key.startswith(_NOT_OURS)
    }


class Address:
    """`settings` are those of the visitor's link. The rest of it says where the page looks."""

    def __init__(self) -> None:
        self.settings = link_query()
        self._looks = {key: self.settings.pop(key)[-1] for key in _LOOKS if key in self.settings}
        self.step = self._looks.get("step", "")
        self._location: Any = pn.state.location

    def keep(self, query: Callable[[], Query], model: Any, view: Any, kept: dict[str, Any]) -> None:
        """Look where the link says, and from then on write every change into the address bar.

        A link without settings looks where the page last did, which is `kept`.
        """
        tabs, titles = view.tabs, view.tab_titles
        found = {"zone": view.zone, "step": getattr(view, "chosen", None)}
        selectors = {key: select for key, select in found.items() if select is not None}
        wanted = ({} if self.settings else kept.get("looks", {})) | self._looks

        def write(*_events: object) -> None:
            chosen = {key: s.value for key, s in selectors.items() if s.value != s.values[0]}
            looks = {key: wanted[key] for key in selectors if key in wanted} | chosen
            kept["looks"] = looks | ({"tab": titles[tabs.active]} if tabs.active else {})
            search = urlencode({**query(), **kept["looks"]}, doseq=True)
            if self._location is not None:
                self._location.search = f"?{search}" * bool(search)

        def choose(*events: object) -> None:
            """A selector is filled only once there is a result."""
            for key, select in selectors.items():
                if wanted.get(key) in select.values:
                    select.value = wanted.pop(key)
                elif events:
                    wanted.pop(key, None)

        if (tab := _RENAMED_TABS.get(wanted.get("tab", ""), wanted.get("tab"))) in titles:
            tabs.active = titles.index(tab)
        choose()
        model.param.watch(write, [name for name in model.param if name != "name"])
        tabs.param.watch(write, "active")
        for select in selectors.values():
            select.param.watch(choose, "options")
            select.param.watch(write, "value")
        if wanted or query():
            pn.state.onload(write)
