"""The dashboard of a task whose result lies in zones."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, ClassVar

import panel as pn

from synthdash.core.labels import Place
from synthdash.views.widgets.dashboard import Dashboard, R
from synthdash.views.widgets.export_tab import ExportTab
from synthdash.views.widgets.files_tab import FileTab
from synthdash.views.widgets.page_memory import memory_of
from synthdash.views.widgets.tabs import Tab
from synthdash.views.widgets.zone_map import MapTab
from synthdash.views.widgets.zone_selector import ZoneSelector, alone


class ZonedDashboard(Dashboard[R]):
    """Its second tab is Map, and its last are Export and Files. Its selector follows the zones.

    `_ALL_ZONES` are the titles of the tabs that take no notice of the selector.
    """

    _ALL_ZONES: ClassVar[tuple[str, ...]] = ()

    def _open_zoned(
        self,
        focus: ZoneSelector,
        controls: pn.viewable.Viewer,
        results: Mapping[str, Callable[[], Tab[R]]],
        export: Callable[[Any, MapTab], ExportTab],
        files: Callable[[Any], FileTab],
    ) -> None:
        self._focus, self.zone = focus, focus.select
        zone_map = cache(lambda: MapTab(self.refresh, memory_of(self._model)))
        inputs = {
            "Export": lambda: export(self._model, zone_map()).layout,
            "Files": lambda: files(self._model).layout,
        }
        first = next(iter(results))
        tabs: dict[str, Callable[[], Tab[R]]] = {first: results[first], "Map": zone_map, **results}
        self._open(controls, tabs, inputs, [self.pinning.button])

    def _zone_shown(self, result: R, title: str) -> Place | None:
        """The zone that a tab is about, or None for all."""
        return None if title in ("Map", *self._ALL_ZONES) else self._focus.located(result)

    def _scope(self, result: R) -> str:
        if self.tabs.active not in self._tabs:
            return ""
        return alone(self._zone_shown(result, self.tab_titles[self.tabs.active]))

    def _follow(self, result: R | None) -> None:
        if result is not None:
            self._focus.follow(result)
