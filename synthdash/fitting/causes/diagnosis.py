"""Tell apart the causes of a miss."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.core.progress import Progress, silent
from synthdash.core.wording import counted, figure, listing, sentence
from synthdash.fitting.causes import explanation as causes
from synthdash.fitting.causes import wording
from synthdash.fitting.causes.clash import (
    Shortfall,
    clash_behind,
    irreducible,
    least_miss,
    restated,
)
from synthdash.fitting.causes.equations import Equations, Neighbourhood
from synthdash.fitting.causes.explanation import CLASH_COLUMNS, Explanation
from synthdash.fitting.causes.needed_records import needed_records
from synthdash.fitting.causes.possible_records import with_any_records
from synthdash.fitting.fitters import FITTERS
from synthdash.fitting.fitters.calibration import Calibration
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.result import Result

_MOST_RESTATED = 200
"""A clash is restated only while its tables have at most so many controls."""

_WIDEN_CAPS = "Widen the expansion factors or the absolute bounds in the project's settings."


class _Finding(NamedTuple):
    cause: str
    reason: str
    advice: str = ""


def diagnose(result: Result, control: int, progress: Progress = silent) -> Explanation:
    """Find why a control is missed. The explanation has no cures yet."""
    row = result.residuals.iloc[control]
    miss = wording.miss(row)
    if finding := _before_any_search(result, control):
        return Explanation(control, miss, *finding)
    found = _search(result, control, progress)
    if found is None:
        return Explanation(control, miss, *_without_clash(result, control))
    equations, own, clash = found
    coded = result._weighting.coded
    clash = _smallest(coded, equations, clash, progress)
    cause, reason, advice = _of_clash(result, equations, clash, own)
    if own not in clash.rows:
        reason += " This control is missed too, since to meet it the fit would miss others by more."
    if coded.kept:
        reason += " These counts are what is left once the population that stays is taken off."
    return Explanation(control, miss, cause, reason, advice, _table(coded, equations, clash))


def _before_any_search(result: Result, control: int) -> _Finding | None:
    row, kept = result.residuals.iloc[control], result._weighting.coded.kept
    if not row["importance"]:
        reason = "It is held out, so the fit does not try to meet it. Its importance is 0."
        return _Finding(causes.NOT_MISSED, reason)
    if not result._missed[control]:
        within = " within its margin of error" * bool(row.get("margin_of_error", 0) > 0)
        return _Finding(causes.NOT_MISSED, f"It is met{within}.")
    if kept and (not kept.open[control] or kept.obtained[control] > row["wanted"]):
        new = "new records can only add to that" if kept.open[control] else "none is added here"
        return _Finding(
            causes.KEPT,
            f"The population that stays has {figure(kept.obtained[control])}, and {new}.",
            f"Make all of {row['geography']} {row['zone']} anew, or correct the control.",
        )
    return None


def _search(
    result: Result, control: int, progress: Progress
) -> tuple[Equations, int, Shortfall] | None:
    """The narrowest equations in which a clash explains the miss, the control's row and the clash.

    A fit that did not reach its optimum may miss far more than a clash forces it to, and rounding
    may too. The clash is then the cause only if it forces half of the miss.
    """
    weighting, rounded = result._weighting, _is_rounding(result, control)
    estimated = weighting.coded.controls.margins > 0
    usable = (weighting.importance > 0) & (estimated <= estimated[control])
    optimal = _is_calibration(result) and not _hit_limit(result, control) and not rounded
    if optimal:  # a control gives way only to those that rank as high
        ranks = _ranks(result)
        usable &= ranks <= ranks[control]
    present = result._obtained if rounded else result._fitted
    around = Neighbourhood(weighting, control, usable, present)
    for equations, row in around.widening(own_zone_only=rounded or estimated[control]):
        progress(0)
        if clash := clash_behind(equations, row, 0 if optimal else 0.5, progress):
            return equations, row, clash
    return None


def _ranks(result: Result) -> FloatArray:
    """Each control's rank. A zone's size comes first, and a total that it overrules last."""
    weighting = result._weighting
    ranks = weighting.partition.targets.goals.rank[: len(weighting.importance)].astype(float)
    totals = weighting.coded.slots[weighting.sizes.exact, 0]
    ranks[totals[totals >= 0]] = 0
    return np.where(weighting.sizes.overruled, np.inf, ranks)


def _is_rounding(result: Result, control: int) -> bool:
    """Whether the weights meet the control, or rounding adds most of the miss and over a unit."""
    row = result.residuals.iloc[control]
    added = abs(row["obtained"] - row["fitted"]) - abs(row["fitted"] - row["wanted"])
    return added > 1 or not result._weighting.missed(result._fitted)[control]


def _is_calibration(result: Result) -> bool:
    return isinstance(FITTERS[result.fitter], Calibration)


def _zones_of(result: Result, control: int) -> BoolArray:
    return result._weighting.zones_with(np.arange(len(result._fitted)) == control)


def _hit_limit(result: Result, control: int) -> bool:
    zones = _zones_of(result, control)
    return any(run.hit_limit and zones[run.zones].any() for run in result._weighting.fitted.runs)


def _without_clash(result: Result, control: int) -> _Finding:
    row, weighting = result.residuals.iloc[control], result._weighting
    fitter, unit = result.fitter, result.problem.unit
    if _is_rounding(result, control):
        zones = weighting.coded.geography.labels[0][_zones_of(result, control)]
        if result.weight_spread["negative"].reindex(zones).sum():
            return _Finding(
                causes.FITTER,
                f"The weights give {figure(row['fitted'])}, but {fitter} made some of them "
                "negative here, and a population takes those as 0.",
            )
        how = (
            "balanced found no whole numbers of copies that keep every control"
            if result.integerizer == "balanced"
            else f"{result.integerizer} does not look at the controls"
        )
        return _Finding(
            causes.ROUNDING,
            f"The weights give {figure(row['fitted'])}. The miss comes from rounding them to "
            f"whole {unit}: {how}.",
        )
    if _hit_limit(result, control):
        reason = f"{fitter} was stopped by its limit of iterations before it got there."
        return _Finding(causes.ITERATIONS, reason)
    if not _is_calibration(result):
        reason = f"No clash was found that forces so large a miss, but {fitter} came no closer."
        return _Finding(causes.FITTER, reason)
    if row.get("margin_of_error", 0) > 0:
        sampled = weighting.add_up(weighting.pool.expected(weighting.sizes.size))[control]
        return _Finding(
            causes.ESTIMATE,
            f"It is an estimate, so the fit weighs it against the other controls and the sample, "
            f"which alone would give {sampled:,.0f}. One true count in ten lies outside its margin "
            "of error, so this need not be a fault.",
        )
    if weighting.partition.caps is not None:
        return _Finding(
            causes.BOUNDS,
            "No clash was found here, but the project's bounds limit each record's weight over "
            "all the zones that it serves.",
            _WIDEN_CAPS,
        )
    if fitter == "logit":
        return _Finding(causes.FITTER, "logit keeps every weight strictly inside its bounds.")
    return _Finding(
        causes.NOT_FOUND,
        "The fit can come no closer without missing other controls by more, but the clash "
        "involves too many zones to be traced.",
        "Check the controls of the wider zones against those of the zones inside them.",
    )


def _smallest(
    coded: Coded, equations: Equations, clash: Shortfall, progress: Progress
) -> Shortfall:
    """Make a clash irreducible, with as few controls as can be found.

    It is restated first, since leaving rows out may end in a weak part of it. The controls that ask
    for the needed records often clash alone, and are then easier to read.
    """
    clash = irreducible(equations, _shortened(coded, equations, clash), progress)
    if needed := needed_records(coded, equations, clash):
        asking = np.flatnonzero(np.isin(equations.category, needed.categories))
        if (direct := least_miss(equations, asking)).forced:
            direct = irreducible(equations, direct, progress)
            clash = min(direct, clash, key=lambda one: len(one.rows))
    shorter = _shortened(coded, equations, clash)
    return clash if shorter is clash else irreducible(equations, shorter, progress)


def _shortened(coded: Coded, equations: Equations, clash: Shortfall) -> Shortfall:
    """Restate a clash with its own tables and the totals of its zones, if that takes fewer rows."""
    categories = coded.controls.categories
    tables = {categories[at][:3] for at in equations.category[clash.rows]}
    useful = np.array([one[:3] in tables or one.is_total for one in categories])
    rows = equations.slots[np.isin(equations.slots, clash.rows).any(axis=1)][:, useful]
    rows = np.unique(rows[rows >= 0])
    if len(rows) <= _MOST_RESTATED and (any_records := with_any_records(coded, equations, rows)):
        rows = restated(any_records, rows, clash)
        if len(rows) < len(clash.rows) and (found := least_miss(equations, rows)).forced:
            return found
    return clash


def _of_clash(result: Result, equations: Equations, clash: Shortfall, own: int) -> _Finding:
    """Lift one restriction after another, until the controls of the clash can hold."""
    coded, rows = result._weighting.coded, clash.rows
    table, categories = _table(coded, equations, clash), coded.controls.categories
    place = wording.widest_zone(table, coded.geography.names)
    tiers = {categories[at].tier for at in equations.category[rows]}
    any_records = with_any_records(coded, equations, rows)
    if any_records and least_miss(any_records, rows).forced:
        return _Finding(
            causes.WIDER_ZONE if len(tiers) > 1 else causes.TOTALS,
            f"The controls of {place} {'and of the zones inside it ' * (len(tiers) > 1)}do not "
            f"add up, whatever the sample: {wording.sums(table, clash.multipliers)}.",
            "Correct one of these counts, or give the less certain ones a margin of error.",
        )
    plain = equations.unbounded(equations.served)
    unbounded = least_miss(plain, rows)
    if not unbounded.forced:
        low, high = result._weighting.bounds
        upper = f"to {high:g}" if high < np.inf else "or more"
        bounds = f"The bounds on the weights, {low:g} {upper} times the prior,"
        advice = f"A sample that is more like {place} would need less extreme weights."
        if result._weighting.partition.caps is not None:
            bounds, advice = "The project's bounds on the weights", f"{_WIDEN_CAPS} {advice}"
        what = "it" if own in rows else "another control"
        reach = _reach(table, equations, clash, own)
        return _Finding(causes.BOUNDS, f"{bounds} put {what} out of reach. {reach}", advice)
    return _of_sample(coded, plain, unbounded, own)


def _of_sample(coded: Coded, equations: Equations, clash: Shortfall, own: int) -> _Finding:
    """Say what the sample lacks, for a clash that holds with no bounds on the weights."""
    unit, rows, used = coded.sample.unit, clash.rows, coded.sample.prior > 0
    table, categories = _table(coded, equations, clash), coded.controls.categories
    place = wording.widest_zone(table, coded.geography.names)
    in_use = np.bincount(coded.kind, used, len(equations.incidence)) > 0
    is_local = not least_miss(equations.unbounded(in_use), rows).forced
    tiers = {categories[at].tier for at in equations.category[rows] if at}  # not zones' sizes
    cause = causes.WIDER_ZONE if len(tiers) > 1 else causes.NO_RECORD
    cause = causes.NO_LOCAL_RECORD if is_local else cause
    sample = "the zone's part of the sample" if is_local else "the sample"
    controls = f"The controls of {place}{' and of the zones inside it' * (len(tiers) > 1)}"
    borrowing = " Or borrow records from the other zones." * is_local
    needed = needed_records(coded, equations, clash)
    served = np.isin(equations.slots, rows).any(axis=1) @ equations.served
    if needed is None or (needed.owners & served[coded.kind]).any():
        if not served.any():
            reason = f"No record of the sample is tied to {place}."
            return _Finding(causes.NO_LOCAL_RECORD, reason, f"Add {unit} of {place} to the sample.")
        helpful = wording.helpful_units(table, clash.multipliers, unit)
        doubt = borrowing or " If there can be none, one of these controls is wrong."
        return _Finding(
            cause,
            f"{controls} need a mix of {unit} that {sample} cannot give. "
            + _reach(table, equations, clash, own),
            f"It would help to add {helpful}.{doubt}",
        )
    reason = f"{controls} need {wording.records(needed)}, and "
    names = listing((choice.attribute for choice in needed.choices), "or")
    advice = (
        f"Add such a {needed.level[:-1]} to the sample, for example from a wider area or another "
        f"year, or merge categories of {names}.{borrowing}"
    )

    def found(count: int) -> str:
        return f"{count:,}" if needed.level == unit else f"{counted(count, unit[:-1])} with one"

    if elsewhere := int((needed.owners & used).sum()):
        reason += f"the zone's part of the sample has none. Other zones have {found(elsewhere)}."
    elif unused := int(needed.owners.sum()):
        reason += f"the part of the sample that is used has none. The rest has {found(unused)}."
        advice = (
            "A record is not used if its weight is 0, if it is tied to none of the zones, or if "
            "it is outside the part of the sample that you chose."
        )
    else:
        reason += "the sample has none."
    return _Finding(cause, reason, advice)


def _reach(table: pd.DataFrame, equations: Equations, clash: Shortfall, own: int) -> str:
    """How near one row of a clash can come while the others hold. It is `own` if possible."""
    rows = clash.rows
    at = int((rows == own).argmax() if own in rows else (table["category"] != "").argmax())
    gap, lacking = least_miss(equations, rows, rows[at]).miss, clash.multipliers[at] > 0
    reached = equations.low[rows[at]] - gap if lacking else equations.high[rows[at]] + gap
    count = "other control" if len(rows) == 2 else counted(len(rows) - 1, "other control")
    others = f"with the {count} of the clash met, "
    row = table.iloc[at]
    return sentence(
        f"{others * (len(rows) > 1)}the weights give {'at most' if lacking else 'at least'} "
        f"{figure(max(reached, 0))} {wording.name(row)} in {row['geography']} {row['zone']}, "
        f"against {figure(row['wanted'])} wanted."
    )


def _table(coded: Coded, equations: Equations, clash: Shortfall) -> pd.DataFrame:
    (names, labels, _), rows = coded.geography, []
    for row in clash.rows:
        category, tier = coded.controls.categories[equations.category[row]], equations.tier[row]
        wanted = (equations.low[row] + equations.high[row]) / 2
        summed = names[category.tier] * bool(category.tier != tier)
        rows.append((names[tier], labels[tier][equations.at[row]], *category[1:], wanted, summed))
    return pd.DataFrame(rows, columns=CLASH_COLUMNS)
