"""Count cross-tables in every replicate, and give each cell its interval."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.checks import choice
from synthdash.core.labels import as_label
from synthdash.core.memory import require_memory
from synthdash.core.stages import Arrays
from synthdash.core.wording import listing
from synthdash.fitting.fitters import FITTERS
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.preparation.prepare import NO_BOUNDS
from synthdash.fitting.replicates.cross_tables import CrossTable, by_unit, usual_tables
from synthdash.fitting.result import Result
from synthdash.fitting.synthesis import population

ENOUGH = 19
"""The fewest replicates whose range holds one more replicate nine times in ten."""

WHOLE_AREA = "all"

_CLASHES = "Where controls clash, the replicates miss them too, and the intervals do not show it."


class Replicates:
    """The replicates of a problem: in each, the copies of every sampled unit in every zone.

    `deviations` are those of the zone effects, in each geography and last in the whole area. A
    `note` goes into the caption.
    """

    def __init__(
        self, coded: Coded, drawn: Sequence[Arrays], deviations: FloatArray, note: str
    ) -> None:
        self._coded, self.deviations, self._note = coded, deviations, note
        self._copies = [_by_zone(coded, records, sizes) for records, sizes in drawn]
        self.count = len(self._copies)
        self.left_out = max((self.count + 1) // 20 - 1, 0)
        """How many of the lowest counts, and of the highest, lie outside an interval."""

    def caption(self, result: Result) -> str:
        """What an interval is, for the reader of a table that has the counts of a `result`."""
        ends = f", without the {self.left_out} lowest and highest" * bool(self.left_out)
        few = f" So few give too narrow a range: ask for {ENOUGH} or more." * (self.count < ENOUGH)
        what = (
            f"An interval is the range of {self.count:,} replicates{ends}.{few} It leaves out any "
            "bias of the survey or the controls, so expect the truth to lie outside it more than "
            "one time in ten."
        )
        weighting = result._weighting
        unmet = weighting.missed(result._fitted) & ~(weighting.coded.controls.margins > 0)
        clash = _CLASHES * bool((unmet & result._missed).any())
        return " ".join(filter(None, [what, self._note, _other_method(result), clash]))

    @property
    def rows(self) -> int:
        """How many rows `tables` gives in all."""
        return sum(copies.nnz for copies in self._copies)

    def bounds(
        self, level: str, codes: IntArray, cells: int, zones: BoolArray | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """The ends of each cell's interval, in some finest `zones` together.

        `codes` gives the cell of each of the sample's records of that `level`, or -1.
        """
        chosen = np.ones(self._copies[0].shape[0], dtype=bool) if zones is None else zones
        counts = by_unit(self._coded, level, np.asarray(codes), cells)
        low, high = self._ends(sparse.csr_array(chosen[None, :].astype(float)), counts)
        return low[0], high[0]

    def intervals(
        self, result: Result, table: CrossTable, geography: str | None, zone: object = None
    ) -> pd.DataFrame:
        """A row per zone and cell, with the `count` of a result and the interval's two ends."""
        areas = self._coded.geography
        if geography is None and zone is None:
            return self._by_zone(result, table, np.zeros_like(areas.within[0]))
        tiers = {name: tier for tier, name in enumerate(areas.names)}
        tier = choice(tiers, geography or areas.names[0], "geography")
        name, labels, holder = areas.names[tier], areas.labels[tier], areas.within[tier]
        if zone is not None:
            at = choice(dict(zip(labels, range(len(labels)), strict=True)), as_label(zone), name)
            labels, holder = labels[[at]], np.where(holder == at, 0, -1)
        found = self._by_zone(result, table, holder)
        found.insert(0, name, labels.repeat(len(table.labels)), allow_duplicates=True)
        return found

    def usual_intervals(self, result: Result) -> pd.DataFrame:
        """The intervals of the `usual_tables` in every zone of every geography, and in all."""
        tables, areas = list(usual_tables(self._coded)), self._coded.geography
        table = CrossTable(
            pd.concat([one.labels for one in tables], ignore_index=True),
            sparse.hstack([one.counts for one in tables], format="csr"),
        )
        whole_area = (WHOLE_AREA, pd.Index([WHOLE_AREA]), np.zeros_like(areas.within[0]))
        parts = []
        for name, labels, holder in [*zip(*areas, strict=True), whole_area]:
            parts.append(found := self._by_zone(result, table, holder))
            found.insert(0, "geography", name)
            found.insert(1, "zone", labels.repeat(len(table.labels)))
        return pd.concat(parts, ignore_index=True)

    def tables(self) -> Iterator[pd.DataFrame]:
        """Replicate by replicate, a row for each sampled unit in each zone that copies it."""
        coded = self._coded
        for number, copies in enumerate(self._copies, 1):
            zones = np.arange(copies.shape[0]).repeat(np.diff(copies.indptr))
            yield pd.DataFrame(
                {
                    "replicate": np.full(copies.nnz, number),
                    "zone": coded.geography.labels[0].take(zones),
                    "source_id": coded.sample.ids.array.take(copies.indices),
                    "copies": copies.data,
                }
            )

    def _by_zone(self, result: Result, table: CrossTable, holder: IntArray) -> pd.DataFrame:
        """`holder` numbers the wider zone of each finest one, or is -1."""
        zones = np.flatnonzero(holder >= 0)
        shape = (holder.max() + 1, len(holder))
        adding = sparse.csr_array((np.ones(len(zones)), (holder[zones], zones)), shape)
        low, high = self._ends(adding, table.counts)
        columns = {"count": _counted(result, adding, table.counts), "low": low, "high": high}
        found = table.labels.take(np.tile(range(len(table.labels)), shape[0]))
        found = found.rename(columns={name: f"sample_{name}" for name in columns})
        return found.reset_index(drop=True).assign(
            **{name: _whole_if_it_is(values.ravel()) for name, values in columns.items()}
        )

    def _ends(self, adding: sparse.csr_array, counts: sparse.csr_array) -> FloatArray:
        shape = (self.count, adding.shape[0], counts.shape[1])
        cure = "Ask for fewer replicates, cells or zones."
        require_memory(8.0 * np.prod(shape), "intervals", "counting every cell", cure)
        counted = np.empty(shape)
        for own, copies in zip(counted, self._copies, strict=True):
            own[:] = (adding @ copies @ counts).toarray()
        counted.sort(axis=0)
        return counted[[self.left_out, -1 - self.left_out]]


def _other_method(result: Result) -> str:
    """Say how the replicates' method differs from the one that was chosen, if it does."""
    weighting, fitter, integerizer = result._weighting, result.fitter, result.integerizer
    is_bounded = weighting.bounds != NO_BOUNDS or weighting.partition.caps is not None
    is_other_rounding = integerizer not in ("balanced", "none")
    differences = [
        f"are fitted by entropy in place of {fitter}" * (FITTERS[fitter] is not FITTERS["entropy"]),
        "have no bounds on their weights" * is_bounded,
        f"are rounded by balanced in place of {integerizer}" * is_other_rounding,
    ]
    if not any(differences):
        return ""
    return (
        f"The replicates {listing(filter(None, differences))}, since they stand for the true "
        "population. So your own count can lie outside its interval."
    )


def _by_zone(coded: Coded, records: np.ndarray, sizes: IntArray) -> sparse.csr_array:
    """Zones by sampled units: the number of copies."""
    zones = np.arange(len(sizes), dtype=np.int32).repeat(sizes)
    ones, shape = np.ones(len(records), dtype=np.int32), (len(sizes), len(coded.sample.prior))
    return sparse.csr_array((ones, (zones, records)), shape)


def _counted(result: Result, adding: sparse.csr_array, counts: sparse.csr_array) -> FloatArray:
    """A cross-table of the population, or else of the weights."""
    weighting, pool = result._weighting, result._weighting.pool
    if result._copies is not None:
        records = population.whole(result._copies).records
        return (
            adding @ _by_zone(weighting.coded, records, result._copies.sizes) @ counts
        ).toarray()
    shape = (len(pool.sizes), counts.shape[0])
    by_cell = sparse.csr_array((pool.shares, pool.records, pool.edges), shape) @ counts
    found, by_column = np.zeros((adding.shape[0], counts.shape[1])), adding.tocsc()
    for zones, cells, weights in weighting.regions():
        found += by_column[:, zones] @ (weights @ by_cell[cells])
    return found.round(6)


def _whole_if_it_is(values: FloatArray) -> np.ndarray:
    return values if (values % 1).any() else values.astype(np.int64)
