"""Scale each complete table to its zone's total, so that it keeps its shares."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.wording import counted, figure, listing
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.inputs.totals import ZONE, attribute_sums, differ, zone_totals

_TABLE = [*ZONE, "attribute", "stated"]


class Scaled(NamedTuple):
    """A problem with its tables scaled, and an `importance` of 0 for tables of only zeros."""

    coded: Coded
    importance: FloatArray


def scale_tables(coded: Coded, importance: FloatArray, notes: list[str]) -> Scaled:
    """Scale the fitted attributes whose categories cover the whole sample.

    If any is scaled, the controls' table gains the column `published`.
    """
    controls = coded.controls
    sums = attribute_sums(controls, coded.sampled, importance, coded.kept and coded.kept.obtained)
    sums["total"] = _totals(sums, coded) + sums["kept"]
    tables = sums[sums["complete"] & ~sums["stated"] & differ(sums["wanted"], sums["total"])]
    if tables.empty:
        return Scaled(coded, importance)
    tables = tables.assign(factor=tables["total"] / tables["wanted"])
    rows = controls.located.assign(stated=controls.table["category"] == "")[_TABLE]
    factor = rows.merge(tables, "left", _TABLE)["factor"].where(importance > 0).fillna(1).to_numpy()
    only_zeros, table = np.isinf(factor), controls.table
    factor, empty = np.where(only_zeros, 1, factor), np.isinf(tables["factor"])
    if not empty.all():
        notes.append(f"{coded.source}: {_scaling_note(tables[~empty], coded)}")
        columns = table.columns.intersection(["wanted", "margin_of_error"])
        scaled = {name: (table[name] * factor).round(9) for name in columns}
        table = table.assign(**scaled, published=table["wanted"])
    if empty.any():
        notes.append(
            f"{coded.source}: {counted(empty.sum(), 'table')} with only zeros, in zones whose "
            f"total is not 0, gave no shares to fit, and got an importance of 0: "
            f"{listing(_names(tables[empty], coded))}."
        )
    scaled_controls = controls._replace(table=table)
    return Scaled(coded._replace(controls=scaled_controls), np.where(only_zeros, 0, importance))


def _totals(sums: pd.DataFrame, coded: Coded) -> FloatArray:
    """For each row of `sums`, the new units or members of its zone, or NaN if that is open."""
    sums = sums.assign(wanted=np.maximum(sums["wanted"] - sums["kept"], 0))
    known, found = zone_totals(sums), np.full(len(sums), np.nan)
    for level in sums["level"].unique():
        totals = _level_totals(known[known["level"] == level], level, coded)
        for tier, total in enumerate(totals):
            rows = ((sums["level"] == level) & (sums["tier"] == tier)).to_numpy()
            found[rows] = total[sums["at"].to_numpy()[rows]]
    return found


def _level_totals(known: pd.DataFrame, level: str, coded: Coded) -> list[FloatArray]:
    """Each geography's totals of one level.

    A total is firm if it is stated or exact and is no estimate, or if the zones inside all have
    firm ones. Zones with no firm total share what their parent has left, in proportion to their
    own totals. Tables of persons that only disagree with each other have no total to be scaled to.
    """
    geography, is_unit = coded.geography, level == coded.sample.unit
    parents = [geography.parents(tier) for tier in range(len(geography.names) - 1)]
    firm: list[FloatArray] = []
    guessed: list[FloatArray] = []
    fallback: list[FloatArray] = []

    def by_zone(rows: pd.DataFrame, tier: int) -> FloatArray:
        values, rows = np.full(len(geography.labels[tier]), np.nan), rows[rows["tier"] == tier]
        values[rows["at"]] = rows["wanted"]
        return values

    def summed(values: FloatArray, tier: int) -> FloatArray:
        """Zones that keep their earlier population add no new units."""
        is_new = coded.kept.chosen if coded.kept and not tier else True
        return np.bincount(parents[tier], np.where(is_new, values, 0)).astype(float)

    is_firm = (known["stated"] | known["exact"]) & ~known["estimated"]
    is_target = is_firm | known["estimated"] | (is_unit and level == "households")
    for tier in range(len(geography.names)):
        own_firm, own, target = (
            by_zone(x, tier) for x in (known[is_firm], known, known[is_target])
        )
        inside = summed(firm[-1], tier - 1) if tier else own_firm
        firm.append(_first(inside, own_firm) if is_unit else _first(own_firm, inside))
        inside = summed(guessed[-1], tier - 1) if tier else own_firm
        best = _first(firm[-1], inside)
        guessed.append(_first(best, own))
        fallback.append(_first(best, target))
    totals = [fallback[-1]]
    for tier in reversed(range(len(parents))):
        taken = summed(np.nan_to_num(firm[tier]), tier)
        claimed = summed(np.where(np.isnan(firm[tier]), guessed[tier], 0), tier)
        left = totals[0] - taken
        share = left / np.where((claimed > 0) & (left > 0), claimed, np.nan)
        totals.insert(0, _first(firm[tier], guessed[tier] * share[parents[tier]], fallback[tier]))
    return totals


def _first(*choices: FloatArray) -> FloatArray:
    """Zone by zone, the first value that is not NaN."""
    return np.select([~np.isnan(values) for values in choices], choices, np.nan)


def _scaling_note(tables: pd.DataFrame, coded: Coded) -> str:
    change = (tables["total"] - tables["wanted"]).abs()
    largest = tables.loc[[change.idxmax()]]
    attributes = (f"{row[0]}.{row[1]}" for row in tables.groupby(["level", "attribute"]).groups)
    zones = counted(len(tables.drop_duplicates(["tier", "at"])), "zone")
    return (
        f"in {zones}, the categories of {listing(attributes)} do not add up to the total, and "
        f"were scaled to it, by {change.sum() / tables['wanted'].sum():.1%} on average. The "
        f"largest change is to {_names(largest, coded)[0]}, from "
        f"{figure(largest['wanted'].item())} to {figure(largest['total'].item())}. The residuals "
        "keep the published figures. To fit those as they are, turn scaling off (--no-scaling)."
    )


def _names(tables: pd.DataFrame, coded: Coded) -> list[str]:
    names, labels, _ = coded.geography
    return [
        f"{attribute} in {names[tier]} {labels[tier][at]}"
        for attribute, tier, at in tables[["attribute", "tier", "at"]].to_numpy()
    ]
