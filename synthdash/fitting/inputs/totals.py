"""Each zone's number of households and of persons, and where the controls disagree on it."""

from typing import Any

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.wording import counted, figure, listing
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.inputs.controls import Controls
from synthdash.fitting.inputs.geography import Geography

ZONE = ["tier", "at", "level"]


def attribute_sums(
    controls: Controls, sampled: FloatArray, importance: FloatArray, kept: FloatArray | None = None
) -> pd.DataFrame:
    """Add up each attribute in each zone. It is `complete` if it counts every sampled record.

    `sampled` is the share of its level's records that each category counts, or NaN for one that
    adds up numbers, and so says nothing of a zone's size. `kept` is what an earlier population
    counts towards each control. The `variance` of a sum is in squared margins of error, and is
    infinite if some category has no margin.
    """
    shares, located = sampled[controls.category], controls.located
    used = (importance > 0) & ~np.isnan(shares)
    keys = located[[*ZONE, "attribute"]].assign(stated=located["category"] == "")[used]
    groups, first = _groups(keys)
    terms = {
        "wanted": located["wanted"].to_numpy(),
        "share": shares,
        "kept": np.zeros(len(shares)) if kept is None else kept,
        "variance": np.nan_to_num(controls.margins**2, nan=np.inf),
    }
    sums = pd.DataFrame({name: own[used] for name, own in terms.items()}).groupby(groups).sum()
    columns = {name: column.array.take(first) for name, column in keys.items()}
    columns |= {name: column.array for name, column in sums.items()}
    columns["importance"] = _highest(importance[used], groups)[first]
    return pd.DataFrame(columns | {"complete": sums["share"].to_numpy() > 1 - 1e-12})


def zone_totals(sums: pd.DataFrame) -> pd.DataFrame:
    """Each zone's best total of each level, and whether it is `stated`, `exact` or `estimated`.

    It is the `total` row, unless that is an estimate and a complete table is more precise. With
    no such row it is the median sum of the most precise, and then most important, tables.
    """
    sums = sums[sums["complete"]]
    zones = _groups(sums[ZONE])[0]
    stated, variance, importance, wanted = (
        sums[name].to_numpy() for name in ("stated", "variance", "importance", "wanted")
    )
    plain, estimated = np.isinf(variance), (variance > 0) & np.isfinite(variance)
    precision = -np.select(
        [stated & ~estimated, variance == 0, plain & (_highest(stated, zones) == 0)],
        [-3, -2, -1],
        variance * np.where(stated, 1 - 1e-9, 1),
    )
    best = np.flatnonzero(precision == _highest(precision, zones))
    best = best[importance[best] == _highest(importance[best], zones[best])]
    keys: dict[str, Any] = {name: sums[name].values for name in ZONE}
    keys |= {"stated": stated, "exact": variance == 0, "estimated": estimated}
    codes = np.array([pd.factorize(key, sort=True)[0] for key in keys.values()])
    best = best[np.lexsort([wanted[best], *codes[::-1, best]])]
    starts = np.flatnonzero(np.diff(codes[:, best], prepend=-1).any(axis=0))
    medians = best[starts + (np.diff(starts, append=len(best)) - 1) // 2]
    return pd.DataFrame({name: own[medians] for name, own in (keys | {"wanted": wanted}).items()})


def _groups(keys: pd.DataFrame) -> tuple[IntArray, IntArray]:
    """Number the distinct rows in order of appearance, and give the position of each one's first.

    Every fit groups its controls many times, and on small tables pandas is slow to do so.
    """
    groups = np.zeros(len(keys), dtype=np.int64)
    for _, column in keys.items():
        codes, values = column.factorize()
        groups = pd.factorize(groups * len(values) + codes)[0]
    return groups, np.unique(groups, return_index=True)[1]


def _highest(values: np.ndarray, groups: IntArray) -> FloatArray:
    """For each row, the highest value in its group."""
    highest = np.full(groups.max(initial=0) + 1, -np.inf)
    np.maximum.at(highest, groups, values)
    return highest[groups]


def disagreements(coded: Coded, importance: FloatArray) -> list[str]:
    """Name the zones whose controls disagree on a count. Estimates are expected to."""
    importance = np.where(coded.controls.margins > 0, 0, importance)
    sums = attribute_sums(coded.controls, coded.sampled, importance)
    rows = coded.controls.located[importance > 0]
    return _unequal(sums, coded.geography) + _unnested(rows, zone_totals(sums), coded.geography)


def _unequal(sums: pd.DataFrame, geography: Geography) -> list[str]:
    """Name the zones whose attributes add up to different totals."""
    zones = _groups(sums[ZONE])[0]
    most = sums["wanted"].groupby(zones).transform("max")
    least = sums["wanted"].where(sums["complete"]).groupby(zones).transform("min")
    differing = sums.assign(gap=most - least, least=least)[differ(most, least)]
    notes = []
    for (tier, level), found in differing.groupby(["tier", "level"]):
        order = found.sort_values("gap", ascending=False, kind="stable")["at"].unique()
        worst = found[found["at"] == order[0]]
        worst = worst[worst["complete"] | (worst["wanted"] > worst["least"])]
        given = (
            f"{figure(wanted)} by {attribute}"
            for attribute, wanted in zip(worst["attribute"], worst["wanted"], strict=True)
        )
        name, labels = geography.names[tier], geography.labels[tier].take(order)
        notes.append(
            f"the totals of {level} disagree between attributes in {counted(len(order), 'zone')}, "
            f"by up to {figure(found['gap'].max())}: {name} {listing(labels)}. "
            f"In {name} {labels[0]} there are {listing(given)}."
        )
    return notes


def _unnested(rows: pd.DataFrame, totals: pd.DataFrame, geography: Geography) -> list[str]:
    """Name the zones whose count of something is not the sum over the zones inside them."""
    rows = rows[rows["category"] != ""]
    rows = pd.concat([totals.assign(attribute="total", category=""), rows])
    what, notes = ["level", "attribute", "category"], []
    for tier in range(1, len(geography.names)):
        parents = rows[rows["tier"] == tier]
        for child in reversed(range(tier)):
            parent_of = geography.parents(child, tier)
            inside = rows[rows["tier"] == child]
            inside = inside.assign(at=parent_of[inside["at"]]).groupby(["at", *what])["wanted"]
            both = parents.merge(inside.agg(["sum", "size"]).reset_index(), on=["at", *what])
            every = both["size"] == np.bincount(parent_of)[both["at"]]
            gap = both["sum"] - both["wanted"]
            both = both.assign(gap=gap.abs())[
                differ(both["sum"], both["wanted"]) & (every | (gap > 0))
            ].sort_values("gap", ascending=False, kind="stable")
            if len(both):
                worst, name = both.iloc[0], geography.names[tier]
                labels = geography.labels[tier].take(both["at"].unique())
                kind = f' of {worst["attribute"]} "{worst["category"]}"' * bool(worst["category"])
                notes.append(
                    f"the {geography.names[child]} zones do not add up to their parent in "
                    f"{counted(len(labels), 'zone')}: {name} {listing(labels)}. {name} {labels[0]} "
                    f"wants {figure(worst['wanted'])} {worst['level']}{kind}, and the zones "
                    f"inside it {figure(worst['sum'])}."
                )
                break
    return notes


def differ(one: pd.Series, other: pd.Series) -> pd.Series:
    """Whether two sums differ by more than their rounding."""
    return (one - other).abs() > 1e-6 + 1e-9 * other
