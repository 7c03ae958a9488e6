"""Propose settings that suit the cause of a miss, and keep those that help when they are tried."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from synthdash.core.arrays import BoolArray
from synthdash.core.errors import InputError
from synthdash.core.progress import Progress, part
from synthdash.core.wording import counted, figure
from synthdash.fitting.causes import explanation as causes
from synthdash.fitting.causes.explanation import Cure, Explanation
from synthdash.fitting.fitters import FITTERS
from synthdash.fitting.inputs.coded import Excerpt
from synthdash.fitting.result import Result

Solve = Callable[[dict[str, Any], Excerpt | None, Progress], Result]
"""Solves the problem, or an excerpt of it, with some settings changed."""

_MOST_WEIGHTS = 500_000
"""A fit of more weights is tried again only in the group of zones around the miss."""

_MOST_GIVING_WAY = 3


class _Proposal(NamedTuple):
    """A cure to try, and the `price` that it has whatever the trial shows."""

    label: str
    settings: dict[str, Any]
    price: str = ""


def cures(
    result: Result,
    explanation: Explanation,
    settings: Mapping[str, Any],
    solve: Solve,
    progress: Progress,
) -> tuple[Cure, ...]:
    """Try each line of proposals until one meets the control, or else keep the first that helps.

    The cures that meet it come first.
    """
    control, excerpt = explanation.control, _excerpt(result, explanation)
    lines = list(_proposals(result, explanation, settings, excerpt is None))
    meeting, helping = [], []
    for done, line in enumerate(lines):
        report, found = part(progress, done / len(lines), (done + 1) / len(lines)), []
        for at, (label, changes, price) in enumerate(line):
            try:
                tried = solve(changes, excerpt, part(report, at / len(line), (at + 1) / len(line)))
            except InputError:  # such as a limit on borrowing
                continue
            if _helps(result, tried, control):
                effect = f"{_effect(result, tried, control, excerpt)} {price}".strip()
                found.append(Cure(label, changes, effect))
                if not tried._missed[control]:
                    meeting.append(found[-1])
                    break
        else:
            helping += found[:1]
    return (*meeting, *helping)


def _proposals(
    result: Result, explanation: Explanation, settings: Mapping[str, Any], whole: bool
) -> Iterator[list[_Proposal]]:
    """Lines of proposals, each from the mildest to the strongest."""
    cause, coded = explanation.cause, result._weighting.coded
    if cause in (causes.NOT_MISSED, causes.KEPT):
        return
    if cause == causes.NO_LOCAL_RECORD and not settings["borrow"]:
        price = "Each zone then also resembles the others a little more."
        yield [_Proposal("Borrow records from other zones", {"borrow": "auto"}, price)]
    if settings["sample_percent"] < 100:
        yield [_Proposal("Use the whole sample", {"sample_percent": 100})]
    if cause in (causes.BOUNDS, causes.FITTER, causes.NOT_FOUND):
        yield list(_wider_bounds(settings))
    if not settings["scaling"] and len(explanation.clash):
        price = "The misses are then measured against the scaled counts."
        yield [_Proposal("Scale tables to their totals", {"scaling": True}, price)]
    if cause == causes.ITERATIONS:
        limit = {"iterations": max(10 * (settings["iterations"] or 1000), 1000)}
        yield [_Proposal(f"Allow {limit['iterations']:,} iterations", limit, "It takes longer.")]
    if FITTERS[result.fitter] is not FITTERS["entropy"] and cause != causes.ROUNDING:
        yield [_Proposal("Fit with entropy", {"fitter": "entropy"})]
    if cause == causes.ESTIMATE:
        price = "The population then copies more of the noise of every estimate."
        trusts = (min(settings["trust"] * times, 10**6) for times in (3, 10, 100))
        yield [
            _Proposal(f"Raise the trust in estimates to {t:g}", {"trust": t}, price) for t in trusts
        ]
    if cause == causes.ROUNDING:
        if result.integerizer != "balanced":
            yield [_Proposal("Round with balanced", {"integerizer": "balanced"})]
            return
        if whole:  # an excerpt is not rounded with the same random numbers
            seeds = range(settings["seed"] + 1, settings["seed"] + 4)
            yield [_Proposal(f"Round with seed {seed}", {"seed": seed}) for seed in seeds]
        if not coded.kept:
            price = f"No {result.problem.unit} are made."
            yield [_Proposal("Keep fractional weights", {"integerizer": "none"}, price)]
    if len(explanation.clash) > 1 or cause == causes.NOT_FOUND:
        yield from _other_importances(result, explanation, settings["importance"])


def _wider_bounds(settings: Mapping[str, Any]) -> Iterator[_Proposal]:
    upper, lower = settings["max_ratio"] is not None, settings["min_ratio"] > 0
    price = "The weights become more uneven."
    if upper:
        yield _Proposal("Lift the upper bound on weights", {"max_ratio": None}, price)
    if lower:
        yield _Proposal("Lift the lower bound on weights", {"min_ratio": 0}, price)
    if upper and lower:
        yield _Proposal("Lift both bounds on weights", {"min_ratio": 0, "max_ratio": None}, price)


def _other_importances(
    result: Result, explanation: Explanation, factors: Mapping[str, float]
) -> Iterator[list[_Proposal]]:
    """Let another attribute of the clash give way, or else put the control's own first."""
    rows, clash, adjustable = result.residuals, explanation.clash, result.problem.attributes
    control = rows.iloc[explanation.control]
    own = f"{control['level']}.{control['attribute']}"
    keys = dict.fromkeys(clash["level"] + "." + clash["attribute"])
    others = [key for key in keys if key != own and key in adjustable]
    for key in others[:_MOST_GIVING_WAY]:
        level, attribute = key.split(".", 1)
        name = _name(key)
        theirs = rows["importance"][(rows["level"] == level) & (rows["attribute"] == attribute)]
        lower = float(f"{factors.get(key, 1) * control['importance'] / theirs.max() / 10:.2g}")
        yield [
            _Proposal(f"Let {name} give way", {"importance": {**factors, key: lower}}),
            _Proposal(
                f"Hold {name} out",
                {"importance": {**factors, key: 0}},
                "It is then fitted in no zone.",
            ),
        ]
    if own in adjustable and (own not in keys or not others):
        higher = factors.get(own, 1) * 10 * rows["importance"].max() / control["importance"]
        importance = {**factors, own: float(f"{higher:.2g}")}
        yield [_Proposal(f"Put {_name(own)} first", {"importance": importance})]


def _name(key: str) -> str:
    level, attribute = key.split(".", 1)
    return f"the total of {level}" if attribute == "total" else attribute


def _excerpt(result: Result, explanation: Explanation) -> Excerpt | None:
    """In a large fit, the block that holds the control and its clash, if one does."""
    weighting, clash = result._weighting, explanation.clash
    partition, geography = weighting.partition, weighting.coded.geography
    if partition.pairs.sum() <= _MOST_WEIGHTS or weighting.coded.kept:
        return None
    zones = weighting.zones_with(np.arange(len(result._fitted)) == explanation.control)
    for name, zone in clash[["geography", "zone"]].drop_duplicates().to_numpy():
        tier = geography.names.index(name)
        zones |= geography.within[tier] == geography.labels[tier].get_loc(zone)
    for group in partition.groups:
        zones[group] = zones[group].any()
    if weighting.coded.sample.tier is None and partition.caps is not None:
        return None
    inside, outside = (_counted_in(result, chosen) for chosen in (zones, ~zones))
    counts = weighting.add_up(weighting.counts * zones[:, None])
    return Excerpt(zones, np.where(inside & outside, counts, np.nan)) if outside.any() else None


def _counted_in(result: Result, zones: BoolArray) -> BoolArray:
    slots = result._weighting.coded.slots
    return result._weighting.add_up(np.broadcast_to(zones[:, None], slots.shape)) > 0


def _helps(before: Result, after: Result, control: int) -> bool:
    """Whether the control is met, or a quarter of its miss is gone and at least one unit."""
    if not after._weighting.importance[control]:
        return False
    was, now = (abs(one.residuals["residual"].iloc[control]) for one in (before, after))
    return not after._missed[control] or was - now >= max(was / 4, 1)


def _effect(before: Result, after: Result, control: int, excerpt: Excerpt | None) -> str:
    """What became of the control, of the count of misses, and of the attribute that lost most."""
    compared = before._weighting.importance > 0
    where, row = "In all,", after.residuals.iloc[control]
    if excerpt is not None:
        compared &= ~_counted_in(before, ~excerpt.zones)
        where = f"In the {counted(excerpt.zones.sum(), 'zone')} where it was tried,"
    # An attribute that is now held out still counts, or holding it out would look free.
    scoring = replace(after._weighting, importance=before._weighting.importance)
    missed = scoring.missed(after._obtained, whole=after._copies is not None)
    was, now = (int((one & compared).sum()) for one in (before._missed, missed))
    outcome = "This control is then met."
    if after._missed[control]:
        counts = f"{figure(row['obtained'])} for {figure(row['wanted'])}"
        outcome = f"This control then comes closer, to {counts}."
    change = f"stays at {was:,}" if was == now else f"goes from {was:,} to {now:,}"
    keys = [before.residuals[key][compared] for key in ("level", "attribute")]
    old, new = (
        one.residuals["residual"].abs()[compared].groupby(keys).sum() for one in (before, after)
    )
    level, attribute = worst = (new - old).idxmax()
    effect = f"{outcome} {where} the number of missed controls {change}."
    if new[worst] - old[worst] < 1:
        return effect
    moved = " The miss only moves elsewhere." * bool(new.sum() > old.sum() - 0.5)
    return (
        f"{effect}{moved} The sum of the misses on {_name(f'{level}.{attribute}')} grows from "
        f"{old[worst]:,.0f} to {new[worst]:,.0f} {level}."
    )
