"""Give counted records one more attribute, as the tables that have it say."""

import numpy as np

from synthdash.assembly.inputs.tables import Records, Table, ratio, sums
from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.errors import InputError
from synthdash.core.streams import stream
from synthdash.numerics.integerize.two_way import round_two_way
from synthdash.numerics.ipf import scale_in_turn

_PASSES = 50
_NEGLIGIBLE = 1e-15
"""What is left of a value that a table rules out, in case a more trusted table wants it."""

_MOST = 10**8


class _Margin:
    """One table, as the shares of the attribute's values within each of its other cells."""

    def __init__(self, records: Records, table: Table, name: str) -> None:
        column = table.columns[name]
        totals, own, theirs = table.match(records)
        self._shape = (len(totals), len(column.labels) + 1)  # the last is for values that it omits
        self.cells = theirs[:, None] * self._shape[1] + column.of % self._shape[1]
        counts = self._by_cell(own * self._shape[1] + column.codes, table.counts)[:, :-1]
        totals = counts.sum(axis=1, keepdims=True)
        self._shares, self._counted = ratio(counts, totals) + _NEGLIGIBLE, totals > 0

    def scale(self, expected: FloatArray) -> FloatArray:
        """Give each cell the table's shares. The table's totals are not used."""
        now = self._by_cell(self.cells, expected)[:, :-1]
        wanted, factors = self._shares * now.sum(axis=1, keepdims=True), np.ones(self._shape)
        np.divide(wanted, now, out=factors[:, :-1], where=self._counted & (now > 0))
        return expected * factors.take(self.cells)

    def _by_cell(self, cells: IntArray, values: FloatArray) -> FloatArray:
        return sums(cells, values, self._shape[0] * self._shape[1]).reshape(self._shape)


def expect(
    records: Records, name: str, tables: list[Table], seed: FloatArray
) -> tuple[FloatArray, IntArray]:
    """Split each row over the attribute's values, by IPF on the tables' frequencies.

    `tables` run from the least trusted to the most, which prevails where they disagree. Its cell of
    each row and value is given too. `seed` weighs the values that no table tells apart, for all
    rows or for each.
    """
    if len(records.zone) * seed.shape[-1] > _MOST:
        raise InputError(
            f'{tables[-1].name}: "{name}" has too many values for this many zones and '
            "attributes. Merge some of them, or assemble fewer zones at a time."
        )
    numbers, ones = records.number[:, None].astype(float), np.ones((seed.shape[-1], 1))

    def by_row(expected: FloatArray) -> FloatArray:
        return expected * ratio(numbers, expected @ ones)

    expected = by_row(np.broadcast_to(seed, (len(numbers), len(ones))))
    if records.codes:  # for a cell that the tables leave empty: the region, by age if possible
        for keep in ([name], [name, "age", "type"]):
            wide = _Margin(records, tables[-1].widened(keep), name).scale(expected)
            expected = by_row(wide + 1e-9 * expected)
    margins = [_Margin(records, table, name) for table in _distinct(tables, records, name)]
    scalings = [scaling for margin in margins for scaling in (margin.scale, by_row)]
    expected = scale_in_turn(expected, scalings, _PASSES, 1e-3)
    expected = scale_in_turn(expected, scalings[-2:], _PASSES, 1e-6)  # the most trusted alone
    return expected, margins[-1].cells


def attach(
    records: Records, name: str, tables: list[Table], seed: FloatArray, zones: list[str], draw: int
) -> Records:
    """Split the rows in whole numbers. Each keeps its count, and each zone its table's cells.

    Records come zone by zone. Those of an age that no table covers get the code -1.
    """
    tables = [table for table in tables if name in table.columns]
    expected, cells = expect(records, name, tables, seed)
    counts = np.zeros((len(expected), seed.shape[-1] + 1), dtype=np.int64)
    edges = np.searchsorted(records.zone, np.arange(len(zones) + 1))
    for zone, start, end in zip(zones, edges, edges[1:], strict=False):
        rng = stream(draw, name, zone)
        counts[start:end, 1:] = round_two_way(expected[start:end], cells[start:end], rng)
    blank = ~np.any([table.covers(records) for table in tables], axis=0) & (name != "sex")
    counts[blank, 0], counts[blank, 1:] = records.number[blank], 0
    return split_rows(records, name, counts, first=-1)


def split_rows(records: Records, name: str, counts: IntArray, first: int = 0) -> Records:
    """One row for each row and value that has a count. The first value's code is `first`."""
    rows, values = np.nonzero(counts)
    split = records.take(rows)
    return Records(split.zone, {**split.codes, name: values + first}, counts[rows, values])


def _distinct(tables: list[Table], records: Records, name: str) -> list[Table]:
    """Leave out a table when a more trusted one says all that it says, and would undo it."""

    def shape(table: Table) -> object:
        known = {n: c.of.tobytes() for n, c in table.columns.items() if n in [*records.codes, name]}
        return table.tier, frozenset(known.items())

    last = {shape(table): table for table in tables}
    return [table for table in tables if last[shape(table)] is table]
