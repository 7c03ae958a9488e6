"""Tables that give shares in place of counts."""

import numpy as np
import pandas as pd

from synthdash.assembly.inputs.sources import COUNTED, kind_of
from synthdash.assembly.inputs.tables import Table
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
        stated = any(np.allclose(totals, whole, rtol=0.01) for whole in (1, 100))
    if stated:
        notes.append(f"{table.name}: read as shares within each area, so it sets no total.")
    return table._replace(is_shares=stated)
