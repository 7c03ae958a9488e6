"""The zone that the tabs look at. It changes what is shown, never what is fitted."""

import pandas as pd

from synthdash.core.labels import Place, as_label, natural
from synthdash.fitting import Problem, Result
from synthdash.views.widgets.zone_selector import ZoneSelector


class Focus(ZoneSelector):
    """A selector of the zones that have controls."""

    def places(self, result: Result) -> list[Place]:
        rows = result.residuals
        return [
            (geography, zone)
            for geography in reversed(result.problem.geographies)
            for zone in sorted(rows["zone"][rows["geography"] == geography].unique(), key=natural)
        ]

    def narrow(self, result: Result) -> tuple[Place | None, pd.DataFrame]:
        """The chosen zone and its residuals; or None and them all, if `result` has no such zone."""
        place, rows = self.place, result.residuals
        if place is not None and len(own := within(rows, place)):
            return place, own
        return None, rows


def within(rows: pd.DataFrame, place: Place) -> pd.DataFrame:
    """The residuals of one zone."""
    return rows[(rows["geography"] == place[0]) & (rows["zone"] == place[1])]


def finest_zones(problem: Problem, place: Place) -> list[str]:
    """The zones of the finest geography that lie in `place`."""
    geography, zone = place
    if problem.zones is None:
        return [zone]
    zones = problem.zones.rename(columns=str)
    finest, holder = (zones[name].map(as_label) for name in (problem.geographies[0], geography))
    return finest[holder == zone].tolist()
