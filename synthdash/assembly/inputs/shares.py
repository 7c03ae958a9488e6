"""Tables that give shares in place of counts."""

import numpy as np
import pandas as pd

from synthdash.assembly.inputs.sources import COUNTED, kind_of
from synthdash.assembly.inputs.tables import Table, combine
from synthdash.core.labels import find_column

SHARES = ("share", "percent", "percentage", "pct", "proportion", "%")


def share_column(name: str, table: pd.DataFrame) -> str | None:
    """The column of shares of a table that has no counts."""
    if kind_of(name) not in COUNTED or not isinstance(table, pd.DataFrame):
        return None
    found = (find_column(table, heading) for heading in SHARES)
    return None if find_column(table, "count") else next(filter(None, found), None)


def marked(table: Table, stated: bool, notes: list[str]) -> Table:
    """Mark a table of shares. Fractions that sum to 1 or to 100 in every area are shares too."""
    totals = table.totals[table.totals > 0]
    if not stated and table.kind in ("heads", "children", "couples") and (table.counts % 1).any():
        stated = _are_whole(totals)
    if stated:
        notes.append(f"{table.name}: read as shares within each area, so it sets no total.")
        if name := _summed_within(table):
            notes.append(
                f'{table.name}: its shares add up within each "{name}", but are read as shares of '
                f'the whole area, which makes every "{name}" equally common. Give counts, or make '
                "this table the least reliable and disregard its score."
            )
    return table._replace(is_shares=stated)


def _summed_within(table: Table) -> str | None:
    """The column, if any, for each of whose labels the shares sum to 1 or to 100."""
    for name, column in table.columns.items():
        totals = np.bincount(combine([table.area, column.codes]), table.counts)
        totals = totals[totals > 0]
        if len(totals) > np.count_nonzero(table.totals) and _are_whole(totals):
            return name
    return None


def _are_whole(totals: np.ndarray) -> bool:
    return any(np.allclose(totals, whole, rtol=0.01) for whole in (1, 100))
