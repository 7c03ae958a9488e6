"""Where the controls were missed: zone by zone, and within one zone."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from synthdash.plots.bars import paired_bars
from synthdash.plots.chart import Chart
from synthdash.plots.fitting.estimates import given_columns, within_margin
from synthdash.plots.heat_map import heat_map

SPAN = 20
"""The miss, in %, at which the colours are at their darkest."""


def miss(rows: pd.DataFrame) -> pd.Series:
    """Obtained minus wanted, in % of what was wanted, or of 1 where that is less."""
    return 100 * rows["residual"] / rows["wanted"].clip(lower=1)


def flagged(rows: pd.DataFrame, threshold: float) -> pd.Series:
    """Whether each count is off by over `threshold` %, and by more than its margin.

    Where `rows` say which fitted controls are `missed`, no other of those is flagged.
    """
    counts = rows.get("missed", True) | (rows["importance"] == 0)
    return (miss(rows).abs().round(6) > threshold) & (within_margin(rows) != 1) & counts


def zone_map(rows: pd.DataFrame, zones: Sequence[str], threshold: float) -> Chart:
    """One geography's controls by `zones`, with the size written on each miss that is `flagged`."""
    rows = rows.assign(control=control_names(rows), miss=miss(rows), flag=flagged(rows, threshold))
    rows = rows.fillna({"margin_of_error": 0})
    controls = pd.Index(rows["control"].unique(), name="control")
    shown = rows[rows["zone"].isin(zones)].set_index(["control", "zone"])
    columns = pd.Index(zones, name=rows["geography"].iloc[0])
    tables = {
        name: shown[name].unstack().reindex(index=controls, columns=columns)
        for name in ("miss", "flag", "wanted", "obtained", *given_columns(rows))
    }
    misses, flags = tables.pop("miss"), tables.pop("flag")
    return heat_map(
        misses,
        (-SPAN, SPAN),
        title="Miss on each control (%)",
        height=int(np.clip(130 + 15 * len(controls), 265, 720)),
        details={name.replace("_", " "): table for name, table in tables.items()},
        marks=np.where(flags.eq(True), misses.abs().clip(upper=999).map(_written), ""),
        most=(40, 40),
    )


def _written(size: float) -> str:
    return f"{size:.0f}" if size >= 0.95 else f"{size:.1f}"


def zone_bars(rows: pd.DataFrame) -> Chart:
    """One zone's controls, wanted and obtained."""
    return paired_bars(
        control_names(rows).tolist(),
        rows["wanted"].to_numpy(float),
        rows["obtained"].to_numpy(float),
        title=f"{rows['geography'].iloc[0]} {rows['zone'].iloc[0]}",
        measure="count",
        category="control",
        headroom=1.1,
    )


def control_names(rows: pd.DataFrame) -> pd.Series:
    """Name each control, giving its level only where the name would otherwise be shared."""
    level, attribute, category = (rows[c].astype(str) for c in ("level", "attribute", "category"))
    names = attribute + " = " + category
    shared = level.groupby(names).transform("nunique") > 1
    return names.mask(shared, level + ": " + names).mask(category == "", "all " + level)
