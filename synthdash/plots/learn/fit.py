"""One step of a fit: the sample's table, with the weights that changed and the totals."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from synthdash.core.wording import listing
from synthdash.lessons.steps import METHODS, Frame, frames
from synthdash.lessons.village import CONTROLS, HOUSEHOLDS, INCIDENCE, OF_PERSONS, SIZE, TARGETS
from synthdash.plots.learn.convergence import Curve, convergence
from synthdash.plots.learn.scene import cell, header, household, people, scene, table

_NAMED = {
    "car": "households with a car",
    "no car": "households with no car",
    "owner": "owners",
    "tenant": "tenants",
    "adult": "adults",
    "child": "children",
    "senior": "seniors",
}
_IDEAS = {
    "ipf": "IPF scales the weights to one control after another. Here it fits households only.",
    "ipu": "IPU does as IPF does, and goes on to the persons by scaling their whole households.",
    "hipf": "HIPF fits the households, then gives each person a weight and fits those too.",
}
_MET = 0.005
"""A miss that two decimals do not show."""

_HOUSEHOLDS = '<span class="roomy"> households</span>'
_LONGEST_BAR = 12


def fit_scene(method: str, step: int) -> str:
    """The table after a step, with a caption that says what the step did."""
    steps = frames(method)
    now, before = steps[step], steps[max(step - 1, 0)]
    title, words = _caption(method, now, before)
    if step == len(steps) - 1:
        title, words = _ending(method, now)
    kinds = [
        f"{'active' * (at == now.control)} {'edge' * _opens(at)}" for at in range(len(CONTROLS))
    ]
    names = (people(own.category) * (own.level == "persons") + own.category for own in CONTROLS)
    head = [
        [
            header(),
            header("Households", "edge", span=4),
            header("Persons" + " (not fitted)" * (method == "ipf"), "edge", span=3),
            header("Weight", "edge", span=3),
        ],
        [
            header("Sample", "left"),
            *map(header, names, kinds),
            header("was", "edge quiet right roomy"),
            header("now", "left", span=2),
        ],
    ]
    body = ([*_row(row, now, before, kinds)] for row in range(len(HOUSEHOLDS)))
    gaps = now.totals - TARGETS
    foot = [
        [
            header("Total now", "left"),
            *(cell(f"{total:.2f}", kind) for total, kind in zip(now.totals, kinds, strict=True)),
            cell("", "edge roomy"),
            cell(f"{now.weights.sum():.2f}{_HOUSEHOLDS}", "left", span=2),
        ],
        [
            header("Target", "left"),
            *map(header, TARGETS, kinds),
            cell("", "edge roomy"),
            header(f"{SIZE}{_HOUSEHOLDS}", "left", span=2),
        ],
        [header("Miss", "left"), *map(_miss, gaps, kinds), cell("", "edge", span=3)],
    ]
    widths = (11, 7, 7, 7, 7, 9, 9, 9, 12, 6, 16)
    curve = convergence(_curves(), method.upper(), step, miss="All misses added up", unit="pass")
    return scene(title, words, table(widths, thead=head, tbody=body, tfoot=foot), aside=curve)


@cache
def _curves() -> dict[str, Curve]:
    """Each method's misses on all the controls, added up, against the passes that it has made."""
    curves = {}
    for method in METHODS:
        steps = frames(method)
        misses = np.array([np.abs(frame.totals - TARGETS).sum() for frame in steps])
        curves[method.upper()] = np.linspace(0, steps[-1].iteration, len(steps)), misses
    return curves


def _opens(control: int) -> bool:
    return control == 0 or CONTROLS[control].attribute != CONTROLS[control - 1].attribute


def _row(row: int, now: Frame, before: Frame, kinds: list[str]) -> Iterator[str]:
    yield household(list(HOUSEHOLDS)[row])
    for at, (count, kind) in enumerate(zip(INCIDENCE[row], kinds, strict=True)):
        if count and OF_PERSONS[at] and now.members is not None:
            changed = now.action == "copy" or at == now.control
            yield cell(f"{count} × {now.members[row, at]:.2f}", kind, "changed" * changed)
        else:
            yield cell(count or "", kind)
    weight, was = now.weights[row], before.weights[row]
    scaled = now.members is None and now.control is not None and INCIDENCE[row, now.control] > 0
    changed = bool(scaled) or now.action in ("average", "restore")
    factor = f" × {weight / was:.3f}" * (now.action != "average")
    yield cell(f"{was:.2f}{factor}" * changed, "edge quiet right roomy")
    yield cell(f"{weight:.2f}", "weight left", "changed" * changed)
    bar = f'<span class="bar" style="width: {min(weight / _LONGEST_BAR, 1):.1%}"></span>'
    yield cell(bar, "roomy", "changed" * changed)


def _miss(gap: float, kind: str) -> str:
    if abs(gap) < _MET:
        return cell("✓", kind, "met")
    return cell(f"{gap:+.2f}".replace("-", "−"), kind, "missed")


def _caption(method: str, now: Frame, before: Frame) -> tuple[str, str]:
    prefix = f"{method.upper()}, pass {now.iteration}: "
    if now.action == "start":
        return (
            f"{len(HOUSEHOLDS)} sampled households must stand for a village of {SIZE}",
            f"A weight says how many households a row stands for. All start at {now.weights[0]:g}, "
            f"and the totals miss the village's published counts. {_IDEAS[method]}",
        )
    if now.action == "copy":
        return f"{prefix}from households to persons", "Each person takes their household's weight."
    if now.action == "average":
        return (
            f"{prefix}back to households",
            "A household is copied whole, so it takes the mean of its members' weights. "
            "That undoes part of the fit of the persons.",
        )
    if now.control is None:
        return (
            f"{prefix}restore the persons per household",
            "Each weight is scaled by a factor that depends on its household's size alone, "
            f"so that {SIZE} households hold {TARGETS[OF_PERSONS].sum()} persons.",
        )
    at, name = now.control, _NAMED[CONTROLS[now.control].category]
    had, target = before.totals[at], TARGETS[at]
    rows = listing(name for name, count in zip(HOUSEHOLDS, INCIDENCE[:, at], strict=True) if count)
    whose = f"the {name} in {rows}" if now.members is not None else rows
    words = (
        f"There were {had:.2f} {name}, and {target} are wanted. "
        f"So the weights of {whose} are multiplied by {target} / {had:.2f} = {target / had:.3f}."
    )
    upset = (np.abs(before.totals - TARGETS) < _MET) & (np.abs(now.totals - TARGETS) >= _MET)
    if lost := [_NAMED[own.category] for own, off in zip(CONTROLS, upset, strict=True) if off]:
        words += f" That upsets the {listing(lost)}."
    return f"{prefix}{name}", words


def _ending(method: str, now: Frame) -> tuple[str, str]:
    title = f"{method.upper()} stops after {now.iteration} passes"
    missed = [
        f"{total:.1f} {_NAMED[own.category]} for {own.target}"
        for own, total in zip(CONTROLS, now.totals, strict=True)
        if abs(total - own.target) >= _MET
    ]
    if missed:
        return title, (
            f"Every count of households is met. The persons were never fitted, and there are "
            f"{listing(missed)}. IPU and HIPF fit them too."
        )
    return title, (
        "Every control is met. Other weights meet them too: compare the end of IPU with that of "
        "HIPF. The weights are still fractions, which Rounding turns into whole households."
    )
