"""The zone and the rows that the charts show. They never change what is fitted."""

from collections.abc import Callable

import pandas as pd
import panel as pn

from synthdash.core.labels import Place, natural
from synthdash.enrichment import Result
from synthdash.plots.enrichment.style import row_names
from synthdash.views.widgets.layout import COMPACT, kept, offer
from synthdash.views.widgets.zone_selector import ZoneSelector

PAGE = 21
"""Published rows shown at a time."""


class Focus(ZoneSelector):
    """One zone at a time, and one `page` of its rows, which is hidden while there is no other."""

    def __init__(self, refresh: Callable[..., None]) -> None:
        super().__init__(refresh, whole=False)
        self.page = pn.widgets.Select(label="Rows shown", visible=False, **COMPACT)
        self.page.param.watch(refresh, "value")

    def places(self, result: Result) -> list[Place]:
        return [("", zone) for zone in sorted(result.residuals["zone"].unique(), key=natural)]

    def follow(self, result: Result) -> None:
        """Offer the zones of `result`, and the pages of the zone that is chosen."""
        super().follow(result)
        if (pages := list(_pages(self.rows(result)))) != self.page.options:
            offer(self.page, pages)
            self.page.visible = len(pages) > 1

    def rows(self, result: Result) -> pd.DataFrame:
        """The residuals of the chosen zone, or else of the first."""
        rows, places, chosen = result.residuals, self.places(result), self.place
        return rows[rows["zone"] == (chosen if chosen and chosen in places else places[0])[1]]

    def names(self, rows: pd.DataFrame) -> list[str]:
        """The names of the published rows on the chosen page of a zone's residuals."""
        pages = _pages(rows)
        return pages[kept(self.page, list(pages))]


def _pages(rows: pd.DataFrame) -> dict[str, list[str]]:
    names = row_names(rows).unique().tolist()
    return {
        f"{at + 1} to {min(at + PAGE, len(names))}": names[at : at + PAGE]
        for at in range(0, len(names), PAGE)
    }
