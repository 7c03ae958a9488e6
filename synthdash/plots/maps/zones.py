"""A result's zones, and their outlines."""

from dataclasses import replace
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

import pandas as pd

from synthdash import enrichment, fitting
from synthdash.core.labels import as_label
from synthdash.datasets.town import example_zone_layer
from synthdash.datasets.town.example import example_plan
from synthdash.io.readers.outlines import Outlines, ZoneShapes, match_zones

_last: WeakKeyDictionary[Outlines, tuple[object, ZoneShapes]] = WeakKeyDictionary()


def labels(column: pd.Series) -> pd.Series:
    """A column as labels, with "" for an empty cell."""
    codes, values = pd.factorize(column)
    return pd.Series(pd.Index([*map(as_label, values), ""]).take(codes), column.index)


def crosswalk(problem: Any) -> pd.DataFrame:
    """One row per finest zone, and one column per geography, finest first."""
    if isinstance(problem, enrichment.Problem):
        return problem.population[list(problem.zones)].drop_duplicates().apply(labels)
    coded = problem._coded
    geography = coded.geography if isinstance(problem, fitting.Problem) else coded.coder.geography
    return pd.DataFrame(geography.columns(pd.RangeIndex(geography.within.shape[1]).to_numpy()))


def shapes_for(problem: Any, outlines: Outlines | None) -> ZoneShapes | None:
    """Match outlines to a problem's zones. With none given, only the example town has any."""
    table = crosswalk(problem)
    zones = tuple((name, tuple(filter(None, table[name].unique()))) for name in table)
    if outlines is None:
        if not zones or set(zones[0][1]) != set(example_plan()[0]):
            return None
        outlines = _town()
    return _matched(outlines, zones)


def _matched(outlines: Outlines, zones: tuple[tuple[str, tuple[str, ...]], ...]) -> ZoneShapes:
    """Kept as long as the outlines are, so that a page can tell that it has these shapes."""
    last = _last.get(outlines)
    if last is None or last[0] != zones:
        last = _last[outlines] = (zones, match_zones(outlines, dict(zones)))
    return last[1]


@cache
def _town() -> Outlines:
    """They are in true metres already, so the example pages need not load a projection."""
    return Outlines((replace(example_zone_layer(), crs=None),))
