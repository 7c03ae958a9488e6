"""A day for each placed person: from home to their destinations, and back."""

from collections import Counter
from functools import cache

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.core.geometry.coordinates import metric_crs, transform
from synthdash.core.wording import counted
from synthdash.io.export import usual_columns as usual
from synthdash.io.export.columns import Layout
from synthdash.io.export.markup import escaped, formatted
from synthdash.io.export.places import homes_of, is_known, points_of
from synthdash.io.export.population import beside, is_filled
from synthdash.io.output.files import Table

_FIRST_DEPARTURE, _LAST_DEPARTURE = 7 * 3600, 9 * 3600
_WORK, _SCHOOL, _OTHER = 9 * 3600, 7 * 3600, 2 * 3600
"""The seconds from leaving for an activity to leaving it."""

_LONGEST_DAY = 12 * 3600
"""Someone with several activities spends less time on each, if they would take longer."""

_LONGEST_WALK = 1000
"""In metres, as a straight line."""

_GOLDEN = (5**0.5 - 1) / 2
"""Its multiples spread any run of persons evenly over the hours of departure."""

_LEGS = np.array([f'\t\t\t<leg mode="{mode}"/>\n' for mode in ("walk", "car", "pt")], dtype=object)


class Plans:
    """`crs` is the system of the plans, in metres. `homes` are some, by which it is chosen."""

    def __init__(self, homes: FloatArray, layout: Layout, notes: list[str]) -> None:
        self._source = layout.crs
        self.crs = layout.crs and metric_crs(homes, layout.crs)
        if self.crs is None:
            notes.append(
                "population.xml.gz: the coordinate system is not known, so the file states none. "
                "MATSim will take x and y for metres in the system of its network."
            )
        elif self.crs != layout.crs:
            notes.append(
                "population.xml.gz: MATSim needs metres on the ground, so the coordinates are "
                f"projected to {self.crs}. Set that as the coordinateSystem of your scenario, or "
                "set another and MATSim will convert them."
            )
        # School comes before work, and anything else after it.
        self._activities = sorted(
            layout.activities,
            key=lambda name: (not usual.SCHOOL.search(name), not usual.WORK.search(name)),
        )

    @property
    def stated_crs(self) -> str | None:
        """The system in a form that MATSim reads, which is an EPSG code or the first WKT."""
        if self.crs is None or self.crs.startswith("EPSG:"):
            return self.crs
        from pyproj import CRS

        return CRS(self.crs).to_wkt("WKT1_GDAL")

    def projected(self, points: FloatArray) -> FloatArray:
        """In the system of the plans, to the millimetre."""
        return transform(points, self._source, self.crs).round(3)

    def note_gaps(self, households: Table | None, persons: Table, notes: list[str]) -> None:
        """Say how many persons lack the coordinates of their home, or of a destination."""
        homeless, lost = 0, Counter[str]()
        for people, homes in beside(persons, households):
            housed = is_known(homes_of(people, homes))
            homeless += int((~housed).sum())
            for name in (name for name in self._activities if name in people):
                going = housed & is_filled(people[name])
                lost[name] += int((going & ~is_known(points_of(people, name))).sum())
        if homeless:
            notes.append(
                f"population.xml.gz: there is no plan for {counted(homeless, 'person')} whose home "
                "has no coordinates. Place them, or remove them before you simulate."
            )
        notes += [
            f'population.xml.gz: "{name}" is not in the plans of {counted(count, "person")}, as '
            "their destination has no coordinates. Give the destinations x and y, or outlines."
            for name, count in (+lost).items()
        ]

    def markup(
        self, persons: pd.DataFrame, homes: FloatArray, drives: BoolArray, first: int
    ) -> list[np.ndarray]:
        """Columns of markup that make up each person's plan. `first` is the first one's row."""
        housed, homes = is_known(homes), self.projected(homes)
        stops = {name: self.projected(points_of(persons, name)) for name in self._activities}
        goes = {name: housed & is_known(points) for name, points in stops.items()}
        away, farthest = np.zeros(len(persons)), np.zeros(len(persons))
        for name, points in stops.items():
            away += goes[name] * _duration(name)
            farthest = np.fmax(farthest, np.hypot(*(points - homes).T))
        leaves = away > 0
        legs = _LEGS[np.select([farthest <= _LONGEST_WALK, drives], [0, 1], 2)]
        share = (first + np.arange(len(persons))) * _GOLDEN % 1
        time = _FIRST_DEPARTURE + share * (_LAST_DEPARTURE - _FIRST_DEPARTURE)
        at_home = _activity("home", homes, housed)
        fields = [_where(housed, '\t\t<plan selected="yes">\n')]
        fields += [*(_where(leaves, part) for part in at_home), _ending(leaves, time)]
        for name, points in stops.items():
            time = time + goes[name] * _duration(name) * _LONGEST_DAY / away.clip(min=_LONGEST_DAY)
            fields += [_where(goes[name], legs), *_activity(name, points, goes[name])]
            fields.append(_ending(goes[name], time))
        return [*fields, _where(leaves, legs), *at_home, _where(housed, "/>\n\t\t</plan>\n")]


def _duration(activity: str) -> int:
    if usual.SCHOOL.search(activity):
        return _SCHOOL
    return _WORK if usual.WORK.search(activity) else _OTHER


def _where(rows: BoolArray, markup: np.ndarray | str) -> np.ndarray:
    return np.where(rows, np.asarray(markup, dtype=object), "")


def _activity(name: str, points: FloatArray, rows: BoolArray) -> list[np.ndarray]:
    """The start of each row's element, which is left open."""
    x, y = (pd.Series(axis).where(rows) for axis in points.T)
    start = _where(rows, f'\t\t\t<activity type="{escaped(name)}"')
    return [start, formatted(x, ' x="{}"'.format), formatted(y, ' y="{}"'.format)]


def _ending(rows: BoolArray, seconds: FloatArray) -> np.ndarray:
    return _where(rows, _end_times()[seconds.astype(int) - _FIRST_DEPARTURE])


@cache
def _end_times() -> np.ndarray:
    """The end of an activity's element, for each second from the first departure on."""
    seconds = range(_FIRST_DEPARTURE, _LAST_DEPARTURE + _LONGEST_DAY + 1)
    clock = (f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}" for second in seconds)
    return np.array([f' end_time="{time}"/>\n' for time in clock], dtype=object)
