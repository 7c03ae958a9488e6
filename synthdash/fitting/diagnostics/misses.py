"""Say what is wrong with a fit: which controls it misses, and why."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.core.labels import as_label, find_column
from synthdash.core.wording import counted, figure, listing, quoted
from synthdash.fitting.inputs.totals import ZONE, attribute_sums, zone_totals
from synthdash.fitting.synthesis.expansion import Copies
from synthdash.fitting.weighting.weights import Weighting

_GROUPS = _UNMET, _SETTLING, _ESTIMATES, _ROUNDING, _STAYING = (
    "unmet",
    "to settle unequal totals",
    "by more than their margins of error",
    "through rounding alone",
    "in zones that were not made anew",
)


def scored(residuals: pd.DataFrame, *, held_out: bool = False) -> pd.DataFrame:
    """The categories that were fitted, or those that were `held_out`. Totals are left out."""
    return residuals[(residuals["category"] != "") & ((residuals["importance"] == 0) == held_out)]


def miss_notes(
    weighting: Weighting, fitted: FloatArray, population: FloatArray | None
) -> list[str]:
    """Count and name the controls that the `population` misses, or else the weights.

    There is no note if rounding alone is to blame, or if all lie in zones that were not made anew.
    """
    coded, obtained = weighting.coded, fitted if population is None else population
    table = coded.controls.located.assign(fitted=fitted, obtained=obtained)
    table["miss"] = (table["obtained"] - table["wanted"]).abs()
    counted_as_missed = weighting.missed(obtained, whole=population is not None)
    missed = counted_as_missed & (coded.kept.open if coded.kept else True)
    unfitted = weighting.missed(fitted) & (coded.kept.open if coded.kept else True)
    if not (missed.any() and unfitted.any()):
        return []
    sampled = weighting.pool.expected(weighting.sizes.size)
    absent = missed & (weighting.add_up(sampled) == 0)
    absent &= weighting.add_up(np.tile(weighting.sizes.size[:, None], sampled.shape[1])) > 0
    notes = absent_categories(table[absent])
    notes += _out_of_bounds(table[missed & ~absent & _beyond(weighting, sampled)], weighting)
    disagreement, estimated = _disagreement(weighting), coded.controls.margins > 0
    table["group"] = np.select(
        [
            ~missed,
            estimated,
            _settles(table, unfitted, disagreement),
            ~_in_zone_of(table, unfitted),
        ],
        [_STAYING, _ESTIMATES, _SETTLING, _ROUNDING],
        _UNMET,
    )
    estimates = int((estimated & (weighting.importance > 0)).sum())
    notes.append(_unmet(table[counted_as_missed], estimates, whole=population is not None))
    notes += _resized(weighting, disagreement)
    notes += _on_caps(weighting)
    unmet = weighting.zones_with(unfitted)
    runs = (run.zones for run in weighting.fitted.runs if run.hit_limit)
    if stopped := sum(len(zones) for zones in runs if unmet[zones].any()):
        notes.append(
            f"the fit reached its iteration limit in {counted(stopped, 'zone')}. "
            "More iterations may fit them better."
        )
    unmoved = (run for run in weighting.fitted.runs if (run.history == run.history[0]).all())
    if idle := sum(
        len(run.zones) for run in unmoved if unmet[run.zones].any() and run.history[0, 0]
    ):
        notes.append(
            f"in {counted(idle, 'zone')}, no iteration came closer to the controls than the "
            "sample's own weights, so those were kept."
        )
    return [f"{coded.source}: {note}" for note in notes]


def _on_caps(weighting: Weighting) -> list[str]:
    caps, weights = weighting.partition.caps, weighting.by_cell
    if caps is None:
        return []
    held = (np.isclose(weights, caps.most) | np.isclose(weights, caps.least)) & (weights > 1e-6)
    if not held.any():
        return []
    return [
        f"the controls pull {counted(weighting.pool.sizes[held].sum(), 'record')} beyond the "
        "expansion factors or absolute bounds, which the weights keep. Wider ones may miss less."
    ]


def _beyond(weighting: Weighting, sampled: FloatArray) -> BoolArray:
    """The controls that no weights within the bounds could meet, even with no other control."""
    (low, high), prior = weighting.bounds, weighting.add_up(sampled)
    wanted = weighting.coded.controls.table["wanted"].to_numpy()
    if weighting.coded.kept:
        wanted = weighting.coded.kept.left(wanted)
    return (prior > 0) & ((wanted < low * prior) | (wanted / high > prior))


def absent_categories(table: pd.DataFrame) -> list[str]:
    return [
        f"{figure(rows['wanted'].sum())} {level} of {attribute} "
        f"{quoted(rows['category'].unique())} are wanted in {_zones(rows)}, but the sample has "
        "none there. Check the spelling, merge categories, or use a wider sample."
        for (level, attribute), rows in table.groupby(["level", "attribute"])
    ]


def _out_of_bounds(table: pd.DataFrame, weighting: Weighting) -> list[str]:
    if table.empty:
        return []
    low, high = weighting.bounds
    return [
        f"the bounds {low:g} to {high:g} put {counted(len(table), 'control')} out of reach in "
        f"{_zones(table)}: {_controls(table)}. Widen the bounds."
    ]


def _disagreement(weighting: Weighting) -> pd.Series:
    """For each zone and level, by how much its attributes must miss to agree on one total."""
    sums = attribute_sums(weighting.coded.controls, weighting.coded.sampled, weighting.importance)
    sums = sums[sums["complete"]].merge(zone_totals(sums), on=ZONE, suffixes=("", "_total"))
    return (sums["wanted"] - sums["wanted_total"]).abs().groupby([sums[k] for k in ZONE]).sum()


def _in_zone_of(table: pd.DataFrame, controls: BoolArray) -> BoolArray:
    """The controls that lie in the same zone as any of some `controls`."""
    return pd.Series(controls).groupby([table["tier"], table["at"]]).transform("any").to_numpy()


def _settles(table: pd.DataFrame, unfitted: BoolArray, disagreement: pd.Series) -> BoolArray:
    """The controls of the zones whose weights miss no more than their unequal totals call for."""
    allowed = disagreement.reindex(pd.MultiIndex.from_frame(table[ZONE]), fill_value=0).to_numpy()
    misses = (table["fitted"] - table["wanted"]).abs() * unfitted
    sums = misses.groupby([table[key] for key in ZONE]).transform("sum").to_numpy()
    return (sums <= 1.001 * allowed) & (table["miss"].to_numpy() < allowed + 1) & (allowed > 0)


def _unmet(table: pd.DataFrame, estimates: int, whole: bool) -> str:
    """Count every miss once. The gravest are named, so that the others do not hide them."""
    groups = [(group, rows) for group in _GROUPS if len(rows := table[table["group"] == group])]
    (group, rows), *others = groups
    misses, leaves = (
        ("the population misses", "the population leaves")
        if whole
        else ("the weights miss", "the weights leave")
    )
    note, how = f"{misses} {counted(len(table), 'control')}", f" {group}," * (group != _UNMET)
    if others:
        parts = (f"{len(own):,} {cause}" for cause, own in others)
        note += f": {', '.join(parts)}, and {len(rows):,}{how}"
    elif group == _ESTIMATES:
        note = f"{leaves} {len(rows):,} of {counted(estimates, 'estimate')} outside their margins,"
    else:
        note += how
    margin = rows["margin_of_error"] if group == _ESTIMATES else 1
    worst = rows.loc[(rows["miss"] / margin).idxmax()]
    note += (
        f" in {_zones(rows)}. Those are {_controls(rows)}. The worst is {_name(worst)} in "
        f"{worst['geography']} {worst['zone']}, {figure(worst['obtained'])} for "
        f"{figure(worst['wanted'])}"
    )
    if group == _ESTIMATES:
        margin = figure(worst["margin_of_error"])
        return f"{note} ± {margin}. One true count in ten lies outside such a margin."
    return f"{note}."


def _resized(weighting: Weighting, disagreement: pd.Series) -> list[str]:
    """Name the zones of persons alone whose size has moved away from their attributes' sums."""
    sizes, geography, moved = weighting.sizes, weighting.coded.geography, {}
    changes = weighting.counts[:, 0] - sizes.size
    for zone in np.flatnonzero(np.abs(changes) > 0.5):
        allowed = disagreement.get((0, zone, weighting.coded.sample.unit), np.inf)
        if abs(change := changes[zone]) > allowed + 0.5:
            moved[f"{geography.names[0]} {geography.labels[0][zone]} ({change:+,.0f})"] = change
    if not moved:
        return []
    return [
        f"to miss less, the fit changed the number of persons in {counted(len(moved), 'zone')}: "
        f"{listing(sorted(moved, key=lambda name: -abs(moved[name])))}. "
        'To keep that number, give each zone a "total" control.'
    ]


def copies_out_of_bounds(
    weighting: Weighting, copies: Copies, bounds: tuple[float, float]
) -> list[str]:
    """Report the records whose number of copies passes a project's absolute bounds."""
    if bounds == (0, np.inf):
        return []
    sample, kept = weighting.coded.sample, weighting.coded.kept
    counts = np.zeros(len(sample.prior), dtype=np.int64)
    for records in copies.records:
        counts += np.bincount(records, minlength=len(counts))
    if kept and (column := find_column(kept.units, "source_id")):
        earlier = kept.units[column].map(as_label).value_counts()
        counts += earlier.reindex(sample.ids.map(as_label), fill_value=0).to_numpy()
    used = np.unique(weighting.pool.records[(weighting.by_cell > 0).repeat(weighting.pool.sizes)])
    counts = counts[used]
    if not (outside := (counts < np.floor(bounds[0])) | (counts > np.ceil(bounds[1]))).any():
        return []
    return [
        f"The copies of {counted(outside.sum(), 'record')} lie outside the absolute bounds "
        f"{bounds[0]:g} and {bounds[1]:g}: they number {counts.min():,} to {counts.max():,}. Only "
        'the integerizer "balanced" keeps the bounds, and only for new copies in one seed zone.'
    ]


def negative_weights(weighting: Weighting) -> list[str]:
    """Report the weights under 0, which only the linear distance gives."""
    geography = weighting.coded.geography
    found = {
        zone: (weighting.pool.sizes[cells][row < 0].sum(), row[row < 0].sum())
        for zones, cells, weights in weighting.regions()
        if weights.min() < 0
        for zone, row in zip(zones.tolist(), weights, strict=True)
        if row.min() < 0
    }
    if not found:
        return []
    count, total = np.sum([*found.values()], axis=0)
    return [
        f"There are {counted(count, 'negative weight')}, {figure(total)} in all, in "
        f"{counted(len(found), 'zone')} ({geography.names[0]} "
        f"{listing(geography.labels[0].take([*found]))}). A population takes them as 0 and scales "
        'the others down, which worsens its fit. "truncated" gives none.'
    ]


def _by_miss(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    sums = table.groupby(keys, sort=False)["miss"].sum()
    return sums.sort_values(ascending=False, kind="stable").reset_index()


def _zones(table: pd.DataFrame) -> str:
    """Count the zones and name them, the worst first."""
    zones = _by_miss(table, ["geography", "zone"])
    names = listing(zones["geography"] + " " + zones["zone"], most=12)
    return f"{counted(len(zones), 'zone')} ({names})"


def _controls(table: pd.DataFrame) -> str:
    rows = _by_miss(table, ["level", "attribute", "category"]).to_dict("records")
    return listing(map(_name, rows))


def _name(row: Mapping[str, str]) -> str:
    if not row["category"]:
        return f"the total of {row['level']}"
    return f'{row["level"]} of {row["attribute"]} "{row["category"]}"'
