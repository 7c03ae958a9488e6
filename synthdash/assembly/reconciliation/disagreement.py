"""Where the tables disagree on a total, and what was done about it."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from synthdash.assembly.inputs.compositions import CHILD, HEAD, PARTNER
from synthdash.assembly.inputs.tables import Records, Table, ratio, sums
from synthdash.assembly.problem import Coded
from synthdash.core.arrays import BoolArray, IntArray
from synthdash.core.wording import counted, figure, listing

_UNITS = {"heads": "households"}
_ROLES = {"households": HEAD, "heads": HEAD, "children": CHILD, "couples": PARTNER}


def disagreements(
    coded: Coded, pool: Records, plan: IntArray, shown: Callable[[Table], BoolArray] | None = None
) -> pd.DataFrame:
    """For each table: its own total, the one settled on, and how far their areas are apart.

    `shown` picks each table's areas. A table with none is left out.
    """
    geography, rows = coded.coder.geography, {}
    names, places = [*geography.names, "all"], plan @ coded.compositions.members
    for table in (table for tables in coded.tables.values() for table in reversed(tables)):
        stated = table.totals
        if table.kind == "persons":
            settled = sums(table.within[pool.zone], pool.number * table.covers(pool), len(stated))
        else:
            settled = sums(table.within, places[:, _ROLES[table.kind]], len(stated))
        if table.is_shares:
            stated = settled
        if shown:
            if not (areas := shown(table)).any():
                continue
            stated, settled = stated * areas, settled * areas
        gaps = ratio(np.abs(stated - settled), np.maximum(settled, 1))
        apart = np.abs(stated - settled) >= 1
        worst = int(np.where(apart, gaps, 0).argmax())
        labels = [*geography.labels, ["all"]][table.tier]
        rows[table.name] = {
            "counts": _UNITS.get(table.kind, table.kind),
            "geography": names[table.tier],
            "reliability": table.reliability,
            "stated": stated.sum(),
            "settled": settled.sum(),
            "ratio": stated.sum() / max(settled.sum(), 1),
            "areas_apart": int(apart.sum()),
            "worst_area": labels[worst] if apart.any() else "",
            "worst_gap": gaps[worst] * apart.any(),
            "use": "shares" if table.is_shares else "frequencies" if apart.any() else "counts",
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("table")


def disagreement_notes(table: pd.DataFrame) -> list[str]:
    """One sentence on all the tables that gave way."""
    apart = table[table["areas_apart"] > 0]
    if apart.empty:
        return []
    described = (
        f"{row.Index} has {figure(row.stated)} {row.counts} against {figure(row.settled)}, and "
        f"differs in {counted(row.areas_apart, 'area')}"
        for row in apart.itertuples()
    )
    held = listing(table.index[table["use"] == "counts"])
    return [
        "The totals of some tables disagree with those settled on, so only their frequencies "
        f"hold: {'; '.join(described)}." + f" The totals of {held} hold." * bool(held)
    ]
