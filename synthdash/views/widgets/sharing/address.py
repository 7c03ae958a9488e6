"""The page's URL: read once as the page opens, and then kept up to date."""

from typing import Any
from urllib.parse import urlencode

import panel as pn

from synthdash.views.widgets.sharing.states import State

_NOT_OURS = ("bokeh-", "utm_", "fbclid", "gclid")
_MOST_KEYS = 200
_RENAMED_TABS = {"Seeds": "Uncertainty"}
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
        self._wanted = {key: self.settings.pop(key, [""])[-1] for key in ("tab", "zone", "step")}
        self._location: Any = pn.state.location

    def keep(self, state: State, view: Any) -> None:
        """Look where the link says, and from then on write every change into the address bar."""
        tabs, titles = view.tabs, view.tab_titles
        found = {"zone": view.zone, "step": getattr(view, "chosen", None)}
        selectors = {key: select for key, select in found.items() if select is not None}

        def write(*_events: object) -> None:
            looks = {key: [s.value] * (s.value != s.values[0]) for key, s in selectors.items()}
            tab = [titles[tabs.active]] * bool(tabs.active)
            search = urlencode({**state.query(), **looks, "tab": tab}, doseq=True)
            if self._location is not None:
                self._location.search = f"?{search}" * bool(search)

        def choose(*_events: object) -> None:
            """A selector is filled only once there is a result."""
            for key, select in selectors.items():
                if self._wanted[key] in select.values:
                    select.value, self._wanted[key] = self._wanted[key], ""

        if (tab := _RENAMED_TABS.get(self._wanted["tab"], self._wanted["tab"])) in titles:
            tabs.active = titles.index(tab)
        choose()
        state.model.param.watch(write, [name for name in state.model.param if name != "name"])
        tabs.param.watch(write, "active")
        for select in selectors.values():
            select.param.watch(choose, "options")
            select.param.watch(write, "value")
