"""The zone and the rows that the charts show. They never change what is fitted."""

from collections.abc import Callable

import pandas as pd
import panel as pn

from synthdash.core.labels import Place, natural
from synthdash.crosstabs.people import People, zone_columns
from synthdash.enrichment import Problem, Result
from synthdash.plots.enrichment.style import row_names
from synthdash.views.widgets.layout import COMPACT, kept, offer
from synthdash.views.widgets.zone_selector import ZoneSelector

PAGE = 21
"""Published rows shown at a time."""


class Focus(ZoneSelector):
    """The zones, and one `page` of a zone's rows, which is hidden while there is no other.

    The place of a published zone has no name of a geography.
    """

    def __init__(self, refresh: Callable[..., None]) -> None:
        super().__init__(refresh)
        self.page = pn.widgets.Select(label="Rows shown", visible=False, **COMPACT)
        self.page.param.watch(refresh, "value")

    def places(self, result: Result) -> list[Place]:
        problem = result.problem
        columns = geographies(problem)[bool(problem.zones) :]
        others = People.of_tables({"households": problem.population}, columns).places()
        published = sorted(problem._coded.areas.names, key=natural) if problem.zones else []
        return [*others, *(("", zone) for zone in published if zone)]

    def follow(self, result: Result) -> None:
        """Offer the zones of `result`, and the pages of the zone that is chosen."""
        super().follow(result)
        if (pages := list(_pages(self.rows(result)))) != self.page.options:
            offer(self.page, pages)
            self.page.visible = len(pages) > 1

    def rows(self, result: Result) -> pd.DataFrame:
        """The residuals of one published zone: the first that the chosen place has."""
        rows = residuals_inside(result, self.located(result))
        rows = result.residuals if rows.empty else rows
        return rows[rows["zone"] == min(rows["zone"].unique(), key=natural)]

    def names(self, rows: pd.DataFrame) -> list[str]:
        """The names of the published rows on the chosen page of a zone's residuals."""
        pages = _pages(rows)
        return pages[kept(self.page, list(pages))]


def geographies(problem: Problem) -> list[str]:
    """The population's columns of zones, starting with those by which figures are published."""
    return [*dict.fromkeys([*problem.zones, *zone_columns(problem.population)])]


def residuals_inside(result: Result, place: Place | None) -> pd.DataFrame:
    """The residuals of the published zones in which the households of a place live."""
    rows, coded = result.residuals, result.problem._coded
    if place is None or not result.problem.zones:
        return rows
    if not place[0]:
        return rows[rows["zone"] == place[1]]
    if place[0] not in coded.population.cells:
        return rows.iloc[:0]
    here = coded.population.labels(place[0], may_be_empty=True) == place[1]
    return rows[rows["zone"].isin([coded.areas.names[at] for at in set(coded.areas.zone[here])])]


def _pages(rows: pd.DataFrame) -> dict[str, list[str]]:
    names = row_names(rows).unique().tolist()
    return {
        f"{at + 1} to {min(at + PAGE, len(names))}": names[at : at + PAGE]
        for at in range(0, len(names), PAGE)
    }
