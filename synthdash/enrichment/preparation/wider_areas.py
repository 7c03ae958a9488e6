"""The figures that a zone is fitted to: its own, completed from the areas around it."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.enrichment.inputs.areas import Area
from synthdash.enrichment.inputs.published import ALL
from synthdash.enrichment.problem import Coded

Key = tuple[str, str]
"""An attribute and one of its modalities."""

EVERYONE: Key = (ALL, ALL)

FEW = 3
"""A row with fewer quantiles says too little about their spread, and borrows the others."""


class Figures(NamedTuple):
    """A zone's `values` by row, of which some are `borrowed` from `source`, times `factor`."""

    values: dict[Key, FloatArray]
    borrowed: dict[Key, BoolArray]
    source: str
    factor: float


class AreaRows:
    """Every area's rows. Only `fitted` figures can be borrowed, so held-out ones stay unseen."""

    def __init__(self, coded: Coded, fitted: BoolArray) -> None:
        rows, self._areas = coded.published.rows, coded.areas
        keys = list(zip(rows["attribute"], rows["modality"], strict=True))
        self.lines = {area: {keys[at]: at for at in own} for area, own in coded.areas.rows.items()}
        self._values = np.where(fitted, coded.published.values, np.nan)
        self._numeric = coded.published.levels is not None
        self._brackets, self._is_amount = coded.published.brackets, ~coded.published.is_share
        self._sizes = np.bincount(coded.areas.zone)
        self._averages: dict[Area, dict[Key, FloatArray]] = {}

    def figures(self, zone: int, keys: Collection[Key]) -> Figures:
        """What is known of the rows `keys`, which are those that somebody in the zone has."""
        chain = self._areas.chains[zone]
        own = {key: row for key, row in self._rows(chain[0]).items() if key in keys}
        wider, sources = self._wider(chain, own)
        factor = self._ratio(own, wider)
        values = dict(own)
        borrowed = {key: np.zeros(len(row), bool) for key, row in own.items()}
        for key in wider.keys() & keys:
            if key not in own and (key != EVERYONE or not own):
                values[key] = self._scaled(wider[key], factor)
                borrowed[key] = ~np.isnan(wider[key])
            elif key in own and self._numeric and _count(own[key]) < FEW:
                lent = self._scaled(wider[key], self._ratio({key: own[key]}, wider))
                values[key] = self._completed(own[key], lent)
                borrowed[key] = np.isnan(own[key]) & ~np.isnan(values[key])
        lenders = {sources[key] for key, mask in borrowed.items() if mask.any()}
        return Figures(values, borrowed, " and ".join(sorted(lenders)), factor)

    def last_resort(self, zone: int) -> Figures | None:
        """One row for a zone where nobody has a published modality: the mean of the nearest."""
        chain = self._areas.chains[zone]
        rows = next(filter(None, map(self._rows, chain)), None) or self._average(chain[-1])
        if not rows:
            return None
        mean = _mean([(rows[key], 1) for key in sorted(rows)])
        source = "the mean of modalities that nobody there has"
        return Figures({EVERYONE: mean}, {EVERYONE: ~np.isnan(mean)}, source, 1.0)

    def _ratio(self, own: dict[Key, FloatArray], wider: dict[Key, FloatArray]) -> float:
        """The median ratio of a zone's quantiles and means to the same ones of its wider area."""
        pairs = [(own[key], wider[key]) for key in own.keys() & wider.keys()]
        if not pairs:
            return 1.0
        here, there = np.hstack(pairs)
        positive = (here > 0) & (there > 0) & np.tile(self._is_amount, len(pairs))
        return float(np.median(here[positive] / there[positive])) if positive.any() else 1.0

    def _scaled(self, row: FloatArray, factor: float) -> FloatArray:
        return factor * row if self._brackets is None else self._brackets.scaled(row, factor)

    def _completed(self, own: FloatArray, borrowed: FloatArray) -> FloatArray:
        """Fill a row's blanks with borrowed figures. A row with brackets of its own takes none."""
        if self._brackets is None:
            return _completed(own, borrowed)
        if _count(own[self._brackets.columns]):
            return own
        row, start = np.where(np.isnan(own), borrowed, own), self._brackets.start
        row[:start] = _completed(own[:start], borrowed[:start])
        return row

    def _rows(self, area: Area) -> dict[Key, FloatArray]:
        rows = {key: self._values[at] for key, at in self.lines.get(area, {}).items()}
        return {key: row for key, row in rows.items() if _count(row)}

    def _wider(
        self, chain: tuple[Area, ...], own: dict[Key, FloatArray]
    ) -> tuple[dict[Key, FloatArray], dict[Key, str]]:
        """Each row from the nearest area that has it. Failing any, from the neighbours."""
        rows, sources = dict[Key, FloatArray](), dict[Key, str]()
        for area in reversed(chain[1:]):
            for key, row in self._rows(area).items():
                if key not in rows or _count(row) >= min(FEW, _count(rows[key])):
                    rows[key], sources[key] = row, _name(area)
        if own.keys() - {EVERYONE} or self._enough(rows):
            return rows, sources
        for area in chain[1:]:
            if self._enough(average := self._average(area)) or (average and area == chain[-1]):
                factor = self._ratio(rows, average)
                source = f"the mean of the published zones of {_name(area)}"
                scaled = {key: self._scaled(row, factor) for key, row in average.items()}
                return rows | scaled, sources | dict.fromkeys(average, source)
        return rows, sources

    def _enough(self, rows: dict[Key, FloatArray]) -> bool:
        """Whether there is more than a quantile or two of the whole population."""
        least = FEW if self._numeric else 1
        return any(key != EVERYONE or _count(row) >= least for key, row in rows.items())

    def _average(self, area: Area) -> dict[Key, FloatArray]:
        """The mean of the fullest rows of the zones within `area`, weighted by households."""
        if area not in self._averages:
            found = defaultdict(list)
            for chain, size in sorted(zip(self._areas.chains, self._sizes, strict=True)):
                for key, row in self._rows(chain[0]).items() if area in chain else ():
                    found[key].append((row, size))
            self._averages[area] = {key: _mean(pairs) for key, pairs in found.items()}
        return self._averages[area]


def _mean(pairs: list[tuple[FloatArray, int]]) -> FloatArray:
    """The weighted mean of the rows that have the most figures."""
    rows, sizes = map(np.array, zip(*pairs, strict=True))
    known = ~np.isnan(rows)
    alike = (known == known[known.sum(axis=1).argmax()]).all(axis=1)
    return np.average(rows[alike], axis=0, weights=sizes[alike])


def _name(area: Area) -> str:
    return f"area {area[1]}" if area[1] else "the whole area"


def _count(row: FloatArray) -> int:
    return len(row) - int(np.count_nonzero(np.isnan(row)))


def _completed(own: FloatArray, borrowed: FloatArray) -> FloatArray:
    """Fill a row's blanks with borrowed figures, wherever that keeps the quantiles in order."""
    below, above = np.fmax.accumulate(own), np.fmin.accumulate(own[::-1])[::-1]
    return np.where(np.isnan(own) & ~(borrowed <= below) & ~(borrowed >= above), borrowed, own)
