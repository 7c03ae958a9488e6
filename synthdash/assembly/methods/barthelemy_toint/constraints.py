"""What the tables ask of each zone's households by composition, as linear constraints."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.assembly.inputs.compositions import CHILD
from synthdash.assembly.inputs.tables import Table, grid, ratio, sums
from synthdash.assembly.problem import Coded
from synthdash.assembly.reconciliation.expected_roles import children_scale, expected_roles
from synthdash.core.arrays import BoolArray, FloatArray, IntArray


class Margins(NamedTuple):
    """The constraints `incidence @ households = wanted[zone]`.

    Each has its table's `reliability[zone]`, as a share of the highest, or 0 in a zone that the
    table leaves empty. The `strict` ones are the paper's set Ω.
    """

    incidence: FloatArray
    wanted: FloatArray
    reliability: FloatArray
    strict: BoolArray


def list_margins(coded: Coded, persons: IntArray, settled: FloatArray) -> Margins:
    """The number of persons, each table of households, and the heads and children by type.

    The tables give their frequencies, at the `settled` households' total; a district's are those
    of each of its zones. The more reliable of the main tables of persons and of households is
    strict, and the persons win a tie.
    """
    kinds, totals = coded.compositions, settled.sum(axis=1, keepdims=True)
    of_persons, of_households = coded.anchor("persons"), coded.anchor("households")
    strict = of_households if of_households.reliability > of_persons.reliability else of_persons
    found: list[tuple[Table, np.ndarray, np.ndarray]] = [
        (of_persons, kinds.size[None], persons.sum(axis=1, keepdims=True))
    ]
    for table in coded.tables["households"] + coded.tables["heads"]:
        incidence, counts = _cells(coded, table)
        if len(incidence) > 1 or table is of_households:
            found.append(
                (table, incidence, totals * ratio(counts, counts.sum(1, keepdims=True), 0))
            )
    if kinds.members[:, CHILD].any():
        table = coded.tables["children"][-1]
        slots = kinds.slots(settled, len(coded.types))[..., CHILD]
        counts = expected_roles(coded, "children", persons, slots).sum(axis=2)
        incidence = kinds.slots(np.eye(len(kinds.type)), len(coded.types))[..., CHILD].T
        some = incidence.any(axis=1)
        counts = counts[:, some].round(6) * children_scale(coded, persons)
        found.append((table, incidence[some], counts))
    reliability = np.hstack(
        [
            np.outer(table.totals[table.within] > 0, np.full(len(rows), table.reliability))
            for table, rows, _ in found
        ]
    )
    return Margins(
        np.vstack([rows for _, rows, _ in found]).astype(float),
        np.hstack([wanted for *_, wanted in found]).astype(float),
        reliability / max(table.reliability for table, *_ in found),
        np.concatenate([np.full(len(rows), table is strict) for table, rows, _ in found]),
    )


def _cells(coded: Coded, table: Table) -> tuple[BoolArray, FloatArray]:
    """Which compositions are in each of a table's cells, and each zone's count of that cell."""
    codes = coded.compositions.codes
    _, own, cell = table.widened(table.columns).match(grid(1, codes))
    used, width = pd.unique(cell), max(own.max(), cell.max()) + 1
    counts = sums(table.area * width + own, table.counts, (table.within.max() + 1) * width)
    return used[:, None] == cell, counts.reshape(-1, width)[:, used][table.within]
