"""Which homes the map shows, and the colour of each."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from bokeh.palettes import Viridis7

from synthdash.core.arrays import IntArray
from synthdash.core.columns import Input
from synthdash.core.labels import natural
from synthdash.core.ranges import numbers_of
from synthdash.core.streams import stream
from synthdash.core.wording import figure
from synthdash.placement import Result
from synthdash.plots.chart import PALETTE, WANTED

MOST_DOTS = 12_000
DISTANCE, PLAIN = "distance (km)", "(one colour)"

_COLOURS = (*PALETTE[:1], PALETTE[5], PALETTE[2], PALETTE[4], PALETTE[1], PALETTE[6], "#F0E442")
_NO_ATTRIBUTE = re.compile(r"(?i)(.*[_ ])?(id|x|y)|building")


class Dots(NamedTuple):
    """The `homes` that are shown out of `total` `noun`s, and each one's position among `labels`."""

    homes: IntArray
    classes: IntArray
    labels: list[str]
    colours: list[str]
    noun: str
    total: int


def attributes(result: Result) -> list[str]:
    """What the dots can be coloured by: the homes' columns, the persons', and their trips."""
    people, trips = result.problem._people, result._assignment
    own = [
        n for n in (*people.homes.cells, *people.records.cells) if not _NO_ATTRIBUTE.fullmatch(n)
    ]
    added = [] if trips is None else [result.column, *[DISTANCE] * (trips.mean is not None)]
    zones = [name for name in own if name in (*result.problem.geographies, result.zone)]
    return [*dict.fromkeys([*(name for name in own if name not in zones), PLAIN, *added, *zones])]


def dots(result: Result, attribute: str) -> Dots:
    """A dot for each household, or for each person if the attribute is theirs. Many are thinned."""
    people, trips = result.problem._people, result._assignment
    is_own = (
        attribute in (() if result.problem.households is None else people.homes.cells)
        or attribute == PLAIN
    )
    is_trip = trips is not None and attribute in (result.column, DISTANCE)
    homes = np.arange(len(people.homes.cells)) if is_own else people.home
    rows = trips.going if trips and is_trip else np.arange(len(homes))
    total, rng = len(rows), stream(0, "dots")
    rows = rng.choice(rows, min(total, MOST_DOTS), replace=False)
    if trips and is_trip:
        cells = (
            trips.km[rows] if attribute == DISTANCE else trips.who.sites.labels[trips.site[rows]]
        )
    elif attribute != PLAIN:
        cells = (people.homes if is_own else people.records).cells[attribute].iloc[rows].array
    else:
        cells = np.full(len(rows), "home")
    codes, labels = Input("", pd.DataFrame({"value": cells})).coded("value")
    classes, labels, colours = _classes(codes, labels)
    if attribute == PLAIN:
        colours = [PALETTE[1]] * len(labels)  # light, so that the flows stand out
    noun = people.home_noun if is_own else people.noun
    return Dots(homes[rows], classes, labels, colours, noun, total)


def _classes(codes: IntArray, labels: list[str]) -> tuple[IntArray, list[str], list[str]]:
    """Many numbers go in fifths, and the rarer of many labels go together."""
    numbers = numbers_of(np.array(labels, dtype=object))[codes]
    known = np.isfinite(numbers)
    if len(labels) > len(_COLOURS) and known.mean() > 0.5:
        starts = np.unique(np.quantile(numbers[known], np.arange(5) / 5, method="lower"))
        names = [f"{figure(low)} to under {figure(high)}" for low, high in pairwise(starts)]
        names.append(f"{figure(starts[-1])} and over")
        classes = np.where(known, np.searchsorted(starts, numbers, "right") - 1, len(starts))
        return classes, [*names, "other"], [*Viridis7[5::-1][: len(names)], WANTED]
    commonest = np.argsort(-np.bincount(codes), kind="stable")[: len(_COLOURS)]
    kept = sorted(commonest.tolist(), key=lambda at: natural(labels[at]))
    position = np.full(len(labels), len(kept))
    position[kept] = range(len(kept))
    names = [labels[at] or "(blank)" for at in kept]
    return position[codes], [*names, "all others"], [*_COLOURS[: len(kept)], WANTED]
