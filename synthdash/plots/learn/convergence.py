"""A small curve beside a lesson's caption, of how the miss falls from step to step."""

from collections.abc import Mapping

import numpy as np

from synthdash.core.arrays import FloatArray

_LEFT, _RIGHT, _TOP, _BOTTOM = 46, 352, 22, 104
_POWERS = (-2, 2)
"""Of ten: the ends of the axis of misses."""

Curve = tuple[FloatArray, FloatArray]
"""How far a method has got at each step, and its miss there."""


def convergence(curves: Mapping[str, Curve], own: str, step: int, *, miss: str, unit: str) -> str:
    """The curve `own` up to `step`, over the whole of every curve in grey, on a log scale."""
    end = max(done[-1] for done, _ in curves.values())
    shapes = []
    for power in range(_POWERS[0], _POWERS[1] + 1, 2):
        y = _heights(np.array(10.0**power))
        shapes += [
            f'<path class="grid" d="M{_LEFT} {y}H{_RIGHT}"/>',
            f'<text x="{_LEFT - 6}" y="{y + 4}" text-anchor="end">{10.0**power:g}</text>',
        ]
    ticks = range(0, int(end) + 1, 1 if end < 10 else 10)
    xs = _LEFT + (_RIGHT - _LEFT) * np.array(ticks) / end
    shapes += [
        f'<text x="{x:.0f}" y="121" text-anchor="middle">{tick}</text>'
        for x, tick in zip(xs, ticks, strict=True)
    ]
    shapes.append(f'<text x="{_RIGHT + 16}" y="121">{unit}</text>')
    drawn = {}
    for name, (done, misses) in curves.items():
        xs, ys = _LEFT + (_RIGHT - _LEFT) * done / end, _heights(misses)
        drawn[name] = [f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True)]
        last = max(int((misses > 10.0 ** _POWERS[0]).sum()) - 1, 0)
        shapes.insert(0, f'<polyline points="{" ".join(drawn[name])}"/>')  # under every name
        shapes.append(
            f'<text class="{"own" * (name == own)}" x="{xs[last] + 5:.0f}" y="{ys[last] - 5:.0f}">'
            f"{name}</text>"
        )
    across, down = drawn[own][step].split(",")
    title = f"{miss}: {curves[own][1][step]:.2f}"
    shapes += [
        f'<polyline class="so-far" points="{" ".join(drawn[own][: step + 1])}"/>',
        f'<circle cx="{across}" cy="{down}" r="4.5"/>',
        f'<text class="title" x="{_LEFT}" y="13">{title}</text>',
    ]
    opening = f'<svg class="convergence" viewBox="0 0 410 126" role="img" aria-label="{title}">'
    return f"{opening}{''.join(shapes)}</svg>"


def _heights(misses: FloatArray) -> FloatArray:
    low, high = _POWERS
    powers = np.log10(np.clip(misses, 10.0**low, 10.0**high))
    return _BOTTOM - (_BOTTOM - _TOP) * (powers - low) / (high - low)
