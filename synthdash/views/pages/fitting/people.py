"""A fit's people, counted through the sample's records, so that no copy has to be made."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.labels import Place, name_key
from synthdash.crosstabs.people import (
    OF_HOUSEHOLD,
    Controls,
    Interval,
    Page,
    People,
    Reference,
    homes,
)
from synthdash.crosstabs.records import Column, Lookup, Records
from synthdash.fitting import Result
from synthdash.fitting.replicates.intervals import Replicates
from synthdash.fitting.synthesis import population
from synthdash.fitting.synthesis.expansion import Copies
from synthdash.views.pages.fitting.focus import controls_inside, missed, zones_inside


def people_of(result: Result) -> People:
    """The people of a population, or those that its weights stand for."""
    if result._copies is None:
        return Weighted(result)
    return Resynthesized(result) if result._weighting.coded.kept else Copied(result, result._copies)


class _Fitted(People):
    """What all the results of a fit are compared with: its sample and its controls."""

    def __init__(
        self, result: Result, levels: dict[str, Records], home: IntArray | None = None
    ) -> None:
        self._result, self._coded = result, result._weighting.coded
        super().__init__(levels, home, self._coded.geography.names)
        controlled = {name_key(name.partition(".")[2]) for name in result.problem.attributes}
        names = self.attributes(result.problem.unit)
        self.opening = tuple(name for name in names if name_key(name) in controlled)[:1]

    def references(self, level: str, place: Place | None) -> list[Reference]:
        """Where the sample is tied to zones, it is the records that serve this place."""
        sample, geography = self._coded.sample, self._coded.geography
        regions = sample.regions(geography)[zones_inside(geography, place)]
        prior = sample.prior * np.isin(sample.region, np.unique(regions))
        weights = prior if level == sample.unit else prior[sample.owner]
        return [Reference("sample", "sample", self._sample, weights)]

    def controls(self, level: str, names: Sequence[str], place: Place | None) -> Iterator[Controls]:
        """Fitted tables come before held-out ones, and a table of just these attributes first."""
        controls, rows = self._coded.controls, self._result.residuals
        geography = self._coded.geography
        tiers = {name: at for at, name in enumerate(geography.names) if name in names}
        keys = {n: name_key(n.removesuffix(OF_HOUSEHOLD)) for n in names if n not in tiers}
        tables: dict[tuple[int, str], list[int]] = {}
        for at, category in enumerate(controls.categories):
            fits = category.level == level and all(category.tier <= at for at in tiers.values())
            if fits and set(keys.values()) <= set(_parts(category.attribute)):
                tables.setdefault((category.tier, category.attribute), []).append(at)
        inside, found = controls_inside(self._coded, place), []
        for (tier, attribute), categories in tables.items():
            own = np.flatnonzero(inside & np.isin(controls.category, categories))
            if own.size:
                held_out = not rows["importance"].to_numpy()[own].any()
                width = 0 if attribute == "total" else len(_parts(attribute))
                found.append((held_out, width, tier, attribute, own))
        for held_out, _, tier, attribute, own in sorted(found, key=lambda table: table[:4]):
            used, codes = np.unique(controls.category[own], return_inverse=True)
            parts, labels = _parts(attribute), [controls.categories[at].label for at in used]
            split = [label.split(":") if len(parts) > 1 else [label] for label in labels]
            if all(len(label) == len(parts) for label in split):
                columns = {}
                for name, key in keys.items():
                    texts = pd.Series([label[parts.index(key)] for label in split])
                    columns[name] = Column.of(texts).through(codes)
                for name, above in tiers.items():
                    zones = geography.parents(tier, above)[controls.zone[own]]
                    columns[name] = Column.of(geography.labels[above]).through(zones)
                yield Controls(
                    "held out" if held_out else "controls",
                    [columns[name] for name in names],
                    rows["wanted"].to_numpy(float)[own],
                    rows["obtained"].to_numpy(float)[own],
                    np.where(missed(self._result)[own], own, -1),
                )

    @cached_property
    def _sample(self) -> People:
        return People(*_sample_records(self._result))


class Weighted(_Fitted):
    """The sample's records, each with the sum of its weights in a place."""

    replicates: Replicates | None = None
    """What gives the intervals, if there are any."""

    def __init__(self, result: Result) -> None:
        super().__init__(result, *_sample_records(result))
        self._sample = People(self.levels, self.home)
        self._last: tuple[Place | None, FloatArray] | None = None

    def counts(self, level: str, place: Place | None) -> FloatArray:
        if self._last is None or self._last[0] != place:
            self._last = place, self._count_units(zones_inside(self._coded.geography, place))
        units, sample = self._last[1], self._coded.sample
        return units if level == sample.unit else units[sample.owner]

    def interval(
        self, level: str, cells: IntArray, count: int, place: Place | None
    ) -> Interval | None:
        if self.replicates is None:
            return None
        zones = zones_inside(self._coded.geography, place)
        ends = self.replicates.bounds(level, cells, count, zones)
        return Interval(*ends, self.replicates.caption(self._result))

    def _count_units(self, inside: BoolArray) -> FloatArray:
        weighting, pool = self._result._weighting, self._result._weighting.pool
        if inside.all():
            by_cell = weighting.by_cell
        else:
            by_cell = np.zeros(len(pool.prior))
            for zones, cells, weights in weighting.regions():
                by_cell[cells] += weights[inside[zones]].sum(axis=0)
        spread = by_cell.repeat(pool.sizes) * pool.shares
        return np.bincount(pool.records, spread, len(self._coded.sample.prior)).astype(float)


class Copied(Weighted):
    """The sample's records, each with its number of copies. Rows are made a page at a time."""

    def __init__(self, result: Result, copies: Copies) -> None:
        super().__init__(result)
        self._records = np.concatenate([np.empty(0, dtype=np.int32), *copies.records])
        self._sizes = copies.sizes
        self._members = population.household_sizes(self._coded)

    def attributes(self, level: str) -> list[str]:
        return [*dict.fromkeys([*super().attributes(level), *self.geographies])]

    def having(self, names: Sequence[str]) -> People:
        """A sampled record has no zone, so a count by zone needs a record for each copy."""
        return self._each_copy if set(names) & set(self.geographies) else self

    def page(
        self, level: str, place: Place | None, chosen: BoolArray, start: int, size: int
    ) -> Page:
        sample = self._coded.sample
        units = np.flatnonzero(zones_inside(self._coded.geography, place).repeat(self._sizes))
        is_unit = level == sample.unit
        each = chosen if is_unit else np.bincount(sample.owner[chosen], minlength=len(sample.prior))
        ends = np.cumsum(each[self._records[units]], dtype=np.int64)
        total = int(ends[-1]) if ends.size else 0
        wanted = np.arange(start, min(start + size, total))
        at = np.searchsorted(ends, wanted, "right")
        if is_unit:
            has_members = self.home is not None
            return Page(self._units(units[at]), total, np.where(has_members, units[at], -1))
        rows, records = self._persons(np.unique(units[at]))
        skipped = start - (ends[at[0] - 1] if at.size and at[0] else 0)
        rows = rows[chosen[records]].iloc[skipped : skipped + len(wanted)]
        return Page(rows.reset_index(drop=True), total, units[at])

    def household(self, number: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        return self._units(np.array([number])), self._persons(np.array([number]))[0]

    def _count_units(self, inside: BoolArray) -> FloatArray:
        records = self._records if inside.all() else self._records[inside.repeat(self._sizes)]
        return np.bincount(records, minlength=len(self._coded.sample.prior)).astype(float)

    def _piece(self, units: IntArray) -> population.Piece:
        zones = np.searchsorted(np.cumsum(self._sizes), units, "right")
        return population.Piece(self._records[units], zones)

    def _units(self, units: IntArray) -> pd.DataFrame:
        """Some rows of the exported table, by their positions in it."""
        rows = population.units(self._coded, self._piece(units))
        return rows.assign(**{rows.columns[0]: units + 1})

    def _persons(self, units: IntArray) -> tuple[pd.DataFrame, IntArray]:
        """The exported rows of some households' members, and their rows in the sample."""
        piece = self._piece(units)
        sizes = self._members[piece.records]
        ids = _runs(self._persons_so_far[units], sizes) + 1
        rows = population.members(self._coded, piece)
        rows = rows.assign(person_id=ids, household_id=(units + 1).repeat(sizes))
        return rows, self._sampled_members(piece.records)

    def _sampled_members(self, records: np.ndarray) -> IntArray:
        return _runs(np.cumsum(self._members)[records], self._members[records])

    @cached_property
    def _each_copy(self) -> People:
        """The exported columns, each as a look-up into the sample."""
        coded, records, unit = self._coded, self._records, self._coded.sample.unit
        geography, zones = coded.geography, np.arange(len(self._sizes)).repeat(self._sizes)
        ids = pd.RangeIndex(1, len(records) + 1)
        columns = {
            f"{unit[:-1]}_id": Lookup(ids),
            "source_id": Lookup(coded.sample.ids, (records,)),
        }
        for name, labels, within in zip(*geography, strict=True):
            columns[name] = Lookup(labels, (zones, within))
        columns |= Records.of(coded.layout.units).repeated(records)
        levels = {unit: Records(len(records), columns)}
        if coded.layout.members is None:
            return _Fitted(self._result, levels)
        home = np.arange(len(records)).repeat(self._members[records])
        columns = {
            "person_id": Lookup(pd.RangeIndex(1, len(home) + 1)),
            "household_id": Lookup(ids, (home,)),
            **Records.of(coded.layout.members).repeated(self._sampled_members(records)),
        }
        return _Fitted(self._result, levels | {"persons": Records(len(home), columns)}, home)

    @cached_property
    def _persons_so_far(self) -> IntArray:
        return np.cumsum(self._members[self._records])


class Resynthesized(_Fitted):
    """A population that keeps some zones of an earlier one, whose rows are in memory anyway."""

    def __init__(self, result: Result) -> None:
        tables = {"households": result.households, "persons": result.persons}
        levels = {name: Records.of(table) for name, table in tables.items() if table is not None}
        super().__init__(result, levels, homes(levels))


def _sample_records(result: Result) -> tuple[dict[str, Records], IntArray | None]:
    """The sample with the columns that a population takes from it, and each person's household."""
    sample, layout = result._weighting.coded.sample, result._weighting.coded.layout
    units = Records.of(layout.units)
    ids = {f"{sample.unit[:-1]}_id": Lookup(sample.ids)}
    levels = {sample.unit: Records(len(sample.ids), ids | units.columns)}
    if layout.members is None:
        return levels, None
    ids = {"household_id": Lookup(sample.ids, (sample.owner,))}
    levels["persons"] = Records(len(sample.owner), ids | Records.of(layout.members).columns)
    return levels, sample.owner


def _runs(ends: IntArray, sizes: IntArray) -> IntArray:
    """The `sizes` numbers that come before each of the `ends`.

    >>> _runs(np.array([5, 2]), np.array([2, 1])).tolist()
    [3, 4, 1]
    """
    return np.arange(sizes.sum()) + (ends - np.cumsum(sizes)).repeat(sizes)


def _parts(attribute: str) -> list[str]:
    return [name_key(part.strip()) for part in attribute.split(":")]
