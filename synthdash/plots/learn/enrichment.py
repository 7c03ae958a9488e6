"""One step of an enrichment: each group's incomes, above the published rows that they must meet."""

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.lessons.incomes import CEILING, GRID, GROUPS, LEVELS, MET, QUARTILES, Frame, frames
from synthdash.plots.learn.convergence import convergence
from synthdash.plots.learn.scene import cell, header, people, scene, table

_TALLEST = 0.17
"""The share of a group in one bar that fills a row's height."""

_NAMES = [f"{tenure} {kind}s" for tenure, kind in GROUPS]


def enrichment_scene(step: int) -> str:
    """The distributions after a step, with a caption that says what the step did."""
    steps = frames()
    now, before = steps[step], steps[max(step - 1, 0)]
    groups = (
        [
            header(f"{people(*['adult'] * (1 + (kind == 'couple')))} {count} {name}", "left"),
            _distribution(now, before, at),
        ]
        for at, (name, ((_, kind), count)) in enumerate(zip(_NAMES, GROUPS.items(), strict=True))
    )
    published = (
        [header(f"All {row}s", "left"), _quartiles(values, shares, now.action != "figures")]
        for (row, values), shares in zip(QUARTILES.items(), now.shares, strict=True)
    )
    ticks = "".join(_at(income, income, "tick") for income in range(10, CEILING, 10))
    head = [header("Income (thousands)", "left"), cell(ticks, "strip edge")]
    about = (
        "Published quartiles, each with the share that lies below it: 25%, 50% and 75% are wanted"
    )
    foot = [[cell(about, "left quiet about", span=2)], *published]
    return scene(
        *_caption(step, now),
        table((21, 79), "incomes", thead=[head], tbody=groups, tfoot=foot),
        aside=_convergence(step),
    )


def _convergence(step: int) -> str:
    fitted = [frame for frame in frames() if frame.action in ("prior", "shift", "tilt")]
    curve = np.arange(1.0, len(fitted) + 1), np.array([100 * frame.worst for frame in fitted])
    at = min(max(step - 1, 0), len(fitted) - 1)
    return convergence(
        {"maxent": curve}, "maxent", at, miss="Worst miss of the curves (points)", unit="step"
    )


def _at(income: float, content: object, kind: str) -> str:
    return f'<span class="{kind}" style="left: {income / CEILING:.2%}">{content}</span>'


def _distribution(now: Frame, before: Frame, group: int) -> str:
    if now.action == "figures":
        return cell("no income yet", "edge quiet")
    shapes = f'<path class="density" d="{_outline(now.below[group])}"/>'
    if now.action in ("shift", "tilt"):
        shapes += f'<path class="was" d="{_outline(before.below[group])}"/>'
    picture = (
        f'<svg viewBox="0 0 {CEILING} 100" preserveAspectRatio="none" role="img" '
        f'aria-label="The incomes of {_NAMES[group]}">{shapes}</svg>'
    )
    drawn = now.incomes[group] if group < len(now.incomes) else ()
    dots = "".join(_at(income, "", "income") for income in drawn)
    return cell(picture + dots, "strip edge", "changed" * (group == len(now.incomes) - 1))


def _outline(below: FloatArray) -> str:
    tops = 100 * (1 - (np.diff(below) / _TALLEST).clip(0, 1))
    bars = "".join(f"V{top:.0f}H{edge}" for top, edge in zip(tops, GRID[1:], strict=True))
    return f"M0 100{bars}V100"


def _quartiles(values: tuple[int, ...], shares: FloatArray, known: bool) -> str:
    marks = []
    for value, share, level in zip(values, shares, LEVELS, strict=True):
        met = abs(share - level) < MET
        words = f"{level:.0%} ✓" if met else f"{share:.1%}"
        kind = "quiet" if not known else "met" if met else "missed"
        content = f'{value}<br><span class="share {kind}">{words if known else "?"}</span>'
        marks.append(_at(value, content, "quartile"))
    return cell("".join(marks), "strip edge")


def _worst(frame: Frame) -> str:
    row, column = np.unravel_index(np.abs(frame.shares - LEVELS).argmax(), frame.shares.shape)
    name, values = list(QUARTILES.items())[row]
    share, level = frame.shares[row, column], LEVELS[column]
    return f"{share:.1%} of {name}s lie below {values[column]}, where {level:.0%} should"


def _caption(step: int, now: Frame) -> tuple[str, str]:
    if now.action == "figures":
        return f"{sum(GROUPS.values())} households need an income", (
            "Quartiles are published by tenure and by type, but not for the two together. "
            "Each household counts in two rows, and its income must suit both."
        )
    if now.action == "prior":
        return "Start from one smooth curve", (
            "The prior is a bell with a long tail, fitted to all the quartiles at once. "
            f"It is the same for every group, so {_worst(now)}."
        )
    if now.action == "shift":
        return "Shift the curve for each group", (
            "Each group's curve moves towards the quartiles of its two rows, and stays smooth. "
            f"The line shows the step before. Still, {_worst(now)}."
        )
    if now.action == "tilt":
        count = sum(frame.action == "tilt" for frame in frames()[: step + 1])
        words = (
            "Each quartile has a factor that scales the part below it, in both groups of its row. "
            f"All twelve are adjusted at once. Now {_worst(now)}."
        )
        if now.worst < MET:
            words = (
                "Every quartile is met. Of all the curves that do so, these are the nearest to the "
                "shifted ones, which is what maximum entropy means. They jump only at quartiles."
            )
        return f"Bend the curves: iteration {count}", words
    if len(now.incomes) < len(GROUPS):
        return f"Draw the incomes of the {_NAMES[len(now.incomes) - 1]}", (
            f"The {len(now.incomes[-1])} households take evenly spaced quantiles of their curve, "
            "in random order. Whole households miss the shares a little, and the other groups are "
            "drawn to make up for it."
        )
    met = int((np.abs(now.shares - LEVELS) < MET).sum())
    return "Every household has an income", (
        f"Counted in whole households, {met} of the {now.shares.size} quartiles hold exactly. "
        "The figures say nothing of the shape between them, or of the richest: that is the prior's."
    )
