"""From controls as an office prints them to plain counts: no total twice, no share, no gap."""

from functools import partial

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.table_totals import (
    Counts,
    find_totals,
    has_totals,
    hidden_total,
    parse_counts,
    with_totals_named,
)
from synthdash.core.vocabulary import is_total, may_be_total
from synthdash.core.wording import counted, quoted
from synthdash.fitting.inputs.category_matching import match
from synthdash.fitting.inputs.controls import KEYS

_ZONE = KEYS[:3]


def plain_controls(
    controls: Input, sample: dict[str, Input], zones: Input | None, notes: list[str]
) -> Input:
    """Long controls without their totals over zones and categories, shares and suppressed cells."""
    coded = {key: controls.coded(key) for key in KEYS}
    known = set() if zones is None else {z for name in zones.cells for z in zones.coded(name)[1]}
    counts, is_share = parse_counts(controls, "count")
    keys = pd.DataFrame(
        {key: pd.Categorical.from_codes(codes, labels) for key, (codes, labels) in coded.items()}
    )
    keys["level"] = keys["level"].map(lambda text: text.casefold().removesuffix("s") + "s")
    keep = np.ones(len(keys), dtype=bool)
    keys["zone"] = with_totals_named(Counts(keys, counts, controls.row), "zone", notes, known)
    if any(may_be_total(part) for label in coded["category"][1] for part in label.split(":")):
        keys["category"] = _with_totals_named(controls, keys, counts, sample, notes)
    if zones is None:
        notes += hidden_total(Counts(keys, counts, controls.row), "zone")
    odd_zones = any(is_total(zone) for zone in keys["zone"].unique() if zone not in known)
    tables = keys.groupby(["level", "attribute"], observed=True).indices
    tables = {
        table: rows for table, rows in tables.items() if _has_totals(keys["category"].iloc[rows])
    }
    if (counts % 1 > 0).any():
        notes += _percentage_doubts(controls.name, keys, counts)
    fractions = ((counts > 0) & (counts < 1)).any()
    if not (odd_zones or tables or fractions or is_share.any() or np.isnan(counts).any()):
        return controls
    keys = keys.astype(str)
    totals = _category_totals(keys, tables, sample)
    counts = _shares_as_counts(controls, keys, counts, is_share, totals, notes)
    if odd_zones:
        dropped, counts = find_totals(
            Counts(keys, counts, controls.row), "zone", notes, known, False
        )
        keep &= ~dropped
    for (level, attribute), rows in tables.items():
        rows = rows[keep[rows]]
        dropped, counts[rows] = _subtotals(controls, keys, counts, rows, sample, notes)
        covers = _covers(sample, level, attribute, keys["category"].iloc[rows[~dropped]])
        keep[rows[dropped & ~(totals[rows] & covers)]] = False
    if (unknown := keep & np.isnan(counts)).any():
        notes.append(
            f"{controls.row(int(unknown.argmax()))}: the count is suppressed, as are "
            f"{counted(unknown.sum(), 'cell')} in all. They are unknown, and not controlled."
        )
    if not (keep := keep & ~unknown).any():
        raise InputError(f"{controls.name}: every count is suppressed. Use a wider area's table.")
    # A table's total becomes its zone's, unless that is there already.
    is_stated = (keys["category"] == "").to_numpy()
    candidates = keys[keep & (is_stated | totals)].assign(new=totals[keep & (is_stated | totals)])
    again = candidates.sort_values("new", kind="stable").duplicated(_ZONE)
    keep[again.index[again & candidates["new"]]] = False
    cells = controls.cells.assign(**{controls.column("count"): counts})
    for key, label in (("attribute", "total"), ("category", "")):
        cells[controls.column(key)] = cells[controls.column(key)].astype(object).mask(totals, label)
    return Input.of(controls.name, cells[keep])


def _with_totals_named(
    controls: Input,
    keys: pd.DataFrame,
    counts: FloatArray,
    sample: dict[str, Input],
    notes: list[str],
) -> pd.Series:
    """The categories, with "Total" for each part of one that only its sum shows to be a total."""
    categories = keys["category"].astype(str)
    tables = keys.groupby(["level", "attribute"], observed=True).indices
    for (level, attribute), rows in tables.items():
        labels, names = _part_labels(keys.iloc[rows].astype(str), attribute)
        table = Counts(labels, counts[rows], partial(_place, controls, rows))
        parts = [with_totals_named(table, f"{n} ", notes, _values(sample, level, n)) for n in names]
        if any(not part.equals(labels[part.name]) for part in parts):
            categories.iloc[rows] = [*map(":".join, zip(*parts, strict=True))]
    return categories


def _percentage_doubts(name: str, keys: pd.DataFrame, counts: FloatArray) -> list[str]:
    """Warn if every zone's figures, of which some are fractions, add up to 100."""
    sums = pd.Series(counts).groupby([keys[key] for key in KEYS[:4]], observed=True).sum()
    if keys["zone"].nunique() < 2 or not ((sums - 100).abs() < 0.5).all():
        return []
    return [
        f"{name}: the figures add up to 100 in every zone, and were read as counts. If they are "
        "percentages, add each zone's number of households or persons."
    ]


def _place(controls: Input, rows: np.ndarray, at: int) -> str:
    return controls.row(rows[at])


def _part_labels(keys: pd.DataFrame, attribute: str) -> tuple[pd.DataFrame, list[str]]:
    """The zones, and the parts of a joint category. A space ends each part's name in the first."""
    parts = _parts(keys["category"])
    names = _names(attribute, parts.shape[1])
    if len(set(names)) < len(names):  # the colons are part of the labels
        parts, names = keys[["category"]], [attribute]
    parts = parts.set_axis([f"{name} " for name in names], axis=1)
    return pd.concat([keys[_ZONE[:2]], parts], axis=1), names


def _has_totals(categories: pd.Series) -> bool:
    return any(map(has_totals, _parts(categories.drop_duplicates().astype(str)).T.to_numpy()))


def _parts(categories: pd.Series) -> pd.DataFrame:
    return categories.str.strip(": ").str.split(":", expand=True).fillna("")


def _values(sample: dict[str, Input], level: str, name: str) -> list[str]:
    """A column's values. A control on persons may name a column of their households."""
    tables = (table for table in (sample.get(level), *sample.values()) if table)
    return next((t.coded(name)[1] for t in tables if find_column(t.cells, name.strip())), [])


def _names(attribute: str, width: int) -> list[str]:
    names = [name.strip() for name in attribute.split(":")]
    return names if len(names) == width else [attribute] * width


def _category_totals(keys: pd.DataFrame, tables: dict, sample: dict[str, Input]) -> BoolArray:
    """The rows whose whole category reads as a total, and is no value of the sample."""
    totals = np.zeros(len(keys), dtype=bool)
    for (level, attribute), rows in tables.items():
        real = {value for name in attribute.split(":") for value in _values(sample, level, name)}
        labels = keys["category"].iloc[rows]
        named = [
            label
            for label in labels.unique()
            if label not in real and all(map(is_total, label.strip(": ").split(":")))
        ]
        totals[rows] = labels.isin(named[:1] if len(named) == 1 else filter(_is_grand, named))
    return totals


def _is_grand(label: str) -> bool:
    """Among several totals, the one that names nothing that it is the total of."""
    return len(label.replace("rand ", "").split()) == 1


def _subtotals(
    controls: Input,
    keys: pd.DataFrame,
    counts: FloatArray,
    rows: np.ndarray,
    sample: dict[str, Input],
    notes: list[str],
) -> tuple[BoolArray, FloatArray]:
    """Mark the rows of one attribute that add up others, part by part of a joint category."""
    own, counts = keys.iloc[rows], counts[rows]
    dropped = np.zeros(len(rows), dtype=bool)
    if not len(rows):
        return dropped, counts
    level, attribute = own[["level", "attribute"]].iloc[0]
    labels, names = _part_labels(own, attribute)
    for name in reversed(names):
        table = Counts(labels, counts, partial(_place, controls, rows))
        marked, counts = find_totals(table, f"{name} ", notes, _values(sample, level, name))
        dropped |= marked
    return dropped, counts


def _covers(sample: dict[str, Input], level: str, attribute: str, categories: pd.Series) -> bool:
    """Whether each value of the sample is in some category, so that their total is the zone's."""
    parts = _parts(categories.drop_duplicates())
    if parts.empty:
        return True
    for name, (_, labels) in zip(_names(attribute, parts.shape[1]), parts.items(), strict=True):
        try:
            if (match(_values(sample, level, name), [*labels.unique()], "", "", []) < 0).any():
                return False
        except InputError:
            return False
    return True


def _shares_as_counts(
    controls: Input,
    keys: pd.DataFrame,
    counts: FloatArray,
    is_share: BoolArray,
    totals: BoolArray,
    notes: list[str],
) -> FloatArray:
    """Multiply percentages and proportions by their table's total, or else by their zone's."""
    is_stated, known = (keys["category"] == "").to_numpy(), pd.Series(counts).mask(is_share)
    zone, table = ([keys[key] for key in columns] for columns in (_ZONE, KEYS[:4]))
    total = known.where(totals).groupby(table).transform("max")
    total = total.fillna(known.where(is_stated | totals).groupby(zone).transform("max")).to_numpy()
    # An attribute whose figures are all fractions of 1, in zones far larger, is in proportions.
    parts = known.mask(is_stated | totals).groupby([keys[key] for key in KEYS[2:4]])
    small = (parts.transform("max") <= 1) & (parts.transform("sum") > 0) & ~is_stated & ~totals
    fractional = (known % 1 > 0).groupby([keys[key] for key in KEYS[2:4]]).transform("any")
    sums = known.mask(is_stated | totals).groupby(table).transform("sum")
    is_whole = ((sums - 1).abs() < 0.02).groupby([keys[key] for key in KEYS[2:4]]).transform("all")
    lacks_total = is_whole.to_numpy() & np.isnan(total)
    is_proportion = (small & fractional).to_numpy() & (
        (np.nanmax(total, initial=0) >= 10) | lacks_total
    )
    is_share = is_share | (is_proportion & ~np.isnan(counts))
    if not is_share.any():
        return counts
    if (lost := is_share & np.isnan(total) & ~totals).any():
        at = int(lost.argmax())
        raise InputError(
            f"{controls.row(at)}: this is a share, but zone {keys['zone'][at]} has no total of "
            f"{keys['level'][at]} to take it of. Add that total, or give counts."
        )
    notes.append(
        f"{controls.name}: {quoted(keys['attribute'][is_share].unique())} is given in shares, "
        "which were multiplied by each zone's total."
    )
    return np.where(is_share, (counts * total).round(9), counts)
