"""The zone that the tabs look at. It changes what is shown, never what is fitted."""

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray
from synthdash.core.labels import Place, natural
from synthdash.fitting import Problem, Result
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.inputs.geography import Geography
from synthdash.views.widgets.zone_selector import ZoneSelector


class Focus(ZoneSelector):
    """A selector of the zones of every geography."""

    def places(self, result: Result) -> list[Place]:
        geography = result.problem._coded.geography
        tiers = reversed([*zip(geography.names, geography.labels, strict=True)])
        return [(name, zone) for name, zones in tiers for zone in sorted(zones, key=natural)]

    def narrow(self, result: Result) -> tuple[Place | None, pd.DataFrame]:
        """The chosen zone, or None for all, with the residuals of every zone that lies in it."""
        place, rows = self.located(result), result.residuals
        return place, rows[controls_inside(result._weighting.coded, place)] if place else rows

    def _source(self, result: Result) -> object:
        return result.problem._coded.geography


def missed(result: Result) -> BoolArray:
    """Which of the residuals are missed, as the result's summary counts them."""
    return result._missed


def within(rows: pd.DataFrame, place: Place) -> pd.DataFrame:
    """The residuals of one zone's own controls."""
    return rows[(rows["geography"] == place[0]) & (rows["zone"] == place[1])]


def zones_inside(geography: Geography, place: Place | None) -> BoolArray:
    """Which of the finest zones lie in a place. None do if there is no such place."""
    if place is None or place[0] not in geography.names:
        return np.full(geography.within.shape[1], place is None)
    tier = geography.names.index(place[0])
    return geography.within[tier] == geography.labels[tier].get_indexer([place[1]])[0]


def controls_inside(coded: Coded, place: Place | None) -> BoolArray:
    """Which controls are those of a zone that lies wholly in a place."""
    outside, controls = ~zones_inside(coded.geography, place), coded.controls
    tiers = np.array([category.tier for category in controls.categories])
    reach = [np.bincount(within, outside, len(outside)) for within in coded.geography.within]
    return np.array(reach)[tiers[controls.category], controls.zone] == 0


def finest_zones(problem: Problem, place: Place) -> list[str]:
    """The zones of the finest geography that lie in `place`."""
    geography = problem._coded.geography
    return geography.labels[0][zones_inside(geography, place)].tolist()
