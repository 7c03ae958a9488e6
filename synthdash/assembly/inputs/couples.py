"""How likely each head and partner are to be a couple, from their ages or from their age gap."""

from typing import NamedTuple

import numpy as np

from synthdash.assembly.inputs.ages import OLDEST
from synthdash.assembly.inputs.coding import Coder
from synthdash.assembly.inputs.member_limits import HEAD_PARTNER, Limits
from synthdash.assembly.inputs.tables import Column, Records, Table, combine, ratio, sums
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.errors import InputError

_SAME_SEX = 1e-4
"""The weight of partners of one sex, where the table does not give both sexes."""


class Couples(NamedTuple):
    """Couples fall in bins: `bins[type, head's class, partner's class]`.

    A class of person is age × sexes + sex. `counts[area[zone]]` are each bin's relative
    frequencies in a zone. Unless `by_type`, a couple's type makes no difference.
    """

    bins: IntArray
    counts: FloatArray
    area: IntArray
    by_type: bool

    def shares(self, zone: int) -> FloatArray:
        """Each bin's share of a zone's couples. The whole region's shares fill in, faintly."""
        region = self.counts.sum(axis=0) if len(self.counts) > 1 else self.counts[0]
        counts = self.counts[self.area[zone]] + 1e-3 * ratio(region, region.sum(keepdims=True))
        return counts / counts.sum()


def couple_records(
    coder: Coder, zone: IntArray, types: IntArray, head: IntArray, partner: IntArray
) -> Records:
    """Couples with the attributes that a table of couples may have. Gaps are between middles."""
    (head_age, head_sex), (age, sex) = (
        divmod(c, len(coder.persons["sex"])) for c in (head, partner)
    )
    middle = (coder.ages.low + coder.ages.high) // 2
    codes = {"type": types, "head_age": head_age, "partner_age": age, "head_sex": head_sex}
    codes |= {"partner_sex": sex, "gap": middle[head_age] - middle[age] + OLDEST + 15}
    return Records(zone, codes, np.ones(len(zone)))


def usual_couples(coder: Coder, limits: Limits) -> Table:
    """What stands in for a table of couples: the usual gaps, for the whole region."""
    gaps = np.arange(-OLDEST - 15, OLDEST + 16)
    listed = np.abs(gaps - limits.usual[HEAD_PARTNER, 0]) <= 8 * limits.usual[HEAD_PARTNER, 1]
    codes, within = np.arange(listed.sum()), 0 * coder.geography.within[0]
    column = Column([*map(str, gaps[listed])], codes, np.where(listed, listed.cumsum() - 1, -1))
    counts, tier = 1000 * limits.chances(HEAD_PARTNER, gaps[listed]), len(coder.geography.names)
    return Table("usual gaps", "couples", 1, tier, within, 0 * codes, {"gap": column}, counts)


def bin_couples(coder: Coder, table: Table | None) -> Couples:
    """Without a table, there is one bin."""
    ages, types = coder.ages, len(coder.households["type"])
    shape = (types, *[len(ages.low) * len(coder.persons["sex"])] * 2)
    if table is None:
        area = 0 * coder.geography.within[0]
        return Couples(np.zeros(shape, dtype=np.int64), np.ones((1, 1)), area, False)
    if not ("gap" in table.columns or {"head_age", "partner_age"} <= table.columns.keys()):
        raise InputError(
            f"{table.name}, header: add a column \"gap\" (the head's age less the partner's), "
            'or the two columns "head_age" and "partner_age".'
        )
    distinct = (types if "type" in table.columns else 1, *shape[1:])
    index = np.indices(distinct).reshape(3, -1)
    pairs = couple_records(coder, 0 * index[0], *index)
    same = pairs.codes["head_sex"] == pairs.codes["partner_sex"]
    by_class = "gap" in table.columns and not is_yearly(coder)
    columns = [name for name in table.columns if not (by_class and name == "gap")]
    _, own, cell = table.widened(columns).match(pairs)
    apart = [pairs.codes["head_age"], pairs.codes["partner_age"]] if by_class else []
    bins = combine([cell, same, *apart])
    first = np.unique(bins, return_index=True)[1]
    areas, cells = table.within.max() + 1, max(own.max(), cell.max()) + 1
    if by_class:
        counts = np.zeros((areas, len(first)))
        for gap, chances in enumerate(_partner_ages(coder, table)):
            rows = table.columns["gap"].codes == gap
            given = sums((table.area * cells + own)[rows], table.counts[rows], areas * cells)
            counts += (
                given.reshape(areas, -1)[:, cell[first]] * chances[tuple(a[first] for a in apart)]
            )
    else:
        given = sums(table.area * cells + own, table.counts, areas * cells)
        counts = given.reshape(areas, -1)[:, cell[first]]
    if not {"head_sex", "partner_sex"} <= table.columns.keys():
        counts = counts * np.where(same[first], _SAME_SEX, 1)
    return Couples(
        np.broadcast_to(bins.reshape(distinct), shape).copy(), counts, table.within, distinct[0] > 1
    )


def is_yearly(coder: Coder) -> bool:
    """Whether ages are single years, the last class aside, so that every couple has one gap."""
    return bool((coder.ages.low == coder.ages.high)[:-1].all())


def _partner_ages(coder: Coder, table: Table) -> list[FloatArray]:
    """For each class of gaps, the chance of each partner's age class, given the head's."""
    ages, column = coder.ages, table.columns["gap"]
    gaps = np.arange(len(column.of)) - OLDEST - 15
    found = []
    for at in range(len(column.labels)):
        inside = (column.of == at) * np.exp(-np.abs(gaps) / 5)  # a wide class thins out
        found.append(ages.averaged(gaps, inside / (inside.sum() or 1)) * (ages.high - ages.low + 1))
    return found
