"""The dashboard of a task whose result lies in zones."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import panel as pn

from synthdash.views.widgets.dashboard import Dashboard, R
from synthdash.views.widgets.export_tab import ExportTab
from synthdash.views.widgets.files_tab import FileTab
from synthdash.views.widgets.tabs import Tab
from synthdash.views.widgets.zone_map import MapTab
from synthdash.views.widgets.zone_selector import ZoneSelector


class ZonedDashboard(Dashboard[R]):
    """Its tabs end with Map, Export and Files, and its selector follows each result's zones."""

    def _open_zoned(
        self,
        focus: ZoneSelector,
        controls: pn.viewable.Viewer,
        results: Mapping[str, Callable[[], Tab[R]]],
        export: Callable[[Any, MapTab], ExportTab],
        files: Callable[[Any], FileTab],
    ) -> None:
        self._focus, self.zone = focus, focus.select
        zone_map = cache(lambda: MapTab(self.refresh))
        inputs = {
            "Export": lambda: export(self._model, zone_map()).layout,
            "Files": lambda: files(self._model).layout,
        }
        self._open(controls, {**results, "Map": zone_map}, inputs)

    def _follow(self, result: R | None) -> None:
        if result is not None:
            self._focus.follow(result)
