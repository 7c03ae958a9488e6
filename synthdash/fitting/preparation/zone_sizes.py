"""How many units each of the finest zones holds."""

from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.core.errors import InputError
from synthdash.core.wording import counted, figure, listing
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.inputs.totals import attribute_sums, zone_totals
from synthdash.fitting.preparation.sample_cells import Pool
from synthdash.numerics.integerize.largest_remainders import largest_remainders


class Sizes(NamedTuple):
    """Each finest zone's `size`: its total where that is `exact`, or else a first estimate.

    `stated[g]` is the total of each zone of geography `g`, or NaN. `hard` marks the controls
    that give a wider zone's total while some zones inside it have none. `overruled` marks those
    that differ from the sum of the zones inside, when all of those have one.
    """

    size: FloatArray
    exact: BoolArray
    stated: list[FloatArray]
    hard: BoolArray
    overruled: BoolArray


def zone_sizes(coded: Coded, pool: Pool, importance: FloatArray, notes: list[str]) -> Sizes:
    """Take each zone's total, or estimate it from its other controls, or from its parents'.

    Households are held to the sum of a complete attribute where no total is given. Persons alone
    are not: their number is whatever misses the controls least. A total that is an estimate is
    fitted like any other.
    """
    geography, controls, unit = coded.geography, coded.controls, coded.sample.unit
    totals = zone_totals(attribute_sums(controls, coded.sampled, importance))
    tier_of = controls.located["tier"].to_numpy()
    is_total = np.array([c.is_total and c.level == unit for c in controls.categories])
    per_unit = (pool.prior @ pool.incidence / pool.prior.sum())[controls.category]
    size, hard = np.full(geography.within.shape[1], np.nan), np.zeros(len(importance), dtype=bool)
    overruled = np.zeros_like(hard)
    if coded.kept:
        size[~coded.kept.chosen] = 0
    stated, guessed = [], np.zeros(len(size), dtype=bool)
    for tier, (labels, within) in enumerate(zip(geography.labels, geography.within, strict=True)):
        known, total = totals[totals["tier"] == tier], np.full(len(labels), np.nan)
        own = known[known["level"] == unit]
        held = own[(own["stated"] | (unit == "households")) & ~own["estimated"]]
        total[held["at"]] = held["wanted"]
        if coded.kept and not tier:
            total[~coded.kept.chosen] = 0
        stated.append(total)
        rows = (tier_of == tier) & (importance > 0) & (per_unit > 0)
        wanted, shares = (
            np.bincount(controls.zone[rows], values[rows], len(labels))
            for values in (controls.table["wanted"].to_numpy(), per_unit)
        )
        estimate = wanted / np.where(wanted > 0, shares, np.nan)
        estimate[known["at"][known["wanted"] == 0]] = 0
        estimate[own["at"]] = own["wanted"]
        left = estimate - np.bincount(within, np.nan_to_num(size))
        left = np.maximum(left, np.where(np.isnan(total), 0.01 * estimate, 0))
        if tier:
            spare = total - np.bincount(within, np.nan_to_num(stated[0]))
            free = (np.bincount(within, np.isnan(stated[0])) > 0) & (spare > 0)
            given = rows & is_total[controls.category] & ~(controls.margins > 0)
            hard[given] = free[controls.zone[given]]
            differs = np.abs(total - np.bincount(within, stated[0])) > 1e-6
            overruled[given] = differs[controls.zone[given]]
            left = np.where(free, np.maximum(left, 0.01 * spare), left)
            guessed |= np.isnan(size) & (left[within] > 0)
        unknown = np.bincount(within, np.isnan(size))
        size = np.where(np.isnan(size), (left / np.maximum(unknown, 1))[within], size)

    def named(zones: BoolArray) -> str:
        labels = listing(geography.labels[0][zones])
        return f"{counted(zones.sum(), 'zone')} ({geography.names[0]} {labels})"

    if guessed.any():
        notes.append(
            f"{coded.source}: no control sets the size of {named(guessed)}. "
            "What is left of the wider zone is shared evenly."
        )
    if np.isnan(size).any():
        notes.append(f"{coded.source}: no control wants anyone in {named(np.isnan(size))}.")
    size = np.nan_to_num(size)
    unserved = (size > 0) & (np.diff(pool.regions) == 0)[pool.region_of_zone]
    if unserved.any():
        notes.append(
            f"{coded.sample.units.name}: no record is tied to {named(unserved)}, so "
            f"{figure(size[unserved].sum())} {unit} are missing. Add records, tie the sample "
            "to a wider geography, or borrow records (--borrow)."
        )
    return Sizes(np.where(unserved, 0, size), ~np.isnan(stated[0]), stated, hard, overruled)


def refuse_empty(coded: Coded, importance: FloatArray, sizes: Sizes) -> None:
    """Refuse a fit in which nobody lives in any zone, and say why that is."""
    if sizes.size.sum() >= 0.5 or coded.kept:
        return
    wanted = coded.controls.table["wanted"].to_numpy()
    if not wanted.any():
        cause, cure = "every count is 0", "Check that the right column holds the counts."
    elif not (wanted * importance).any():
        cause, cure = "every count above 0 is held out", "Give some an importance above 0."
    else:
        cause = "each zone has a total of 0, or no record of the sample to copy"
        cure = "Check the totals, and the zones that the sample is tied to."
    raise InputError(f"{coded.source}: {cause}, so the population would be empty. {cure}")


def whole_sizes(fitted: FloatArray, sizes: Sizes, within: IntArray) -> IntArray:
    """Round each finest zone's size, so that zones under a stated total still add up to it."""
    counts = np.zeros(1, dtype=np.int64)
    held, parents = np.zeros(1, dtype=bool), np.zeros_like(within[0])
    for zones, stated in zip(within[::-1], sizes.stated[::-1], strict=True):
        exact, parent = np.bincount(zones, fitted).round(6), np.empty(len(stated), dtype=np.int64)
        parent[zones] = parents
        rounded = np.floor(exact + 0.5).astype(np.int64)
        for at in np.flatnonzero(held & (np.bincount(parent, rounded) != counts)):
            rounded[parent == at] = largest_remainders(exact[parent == at], counts[at])
        counts, held, parents = rounded, held[parent] | ~np.isnan(stated), zones
    return counts
