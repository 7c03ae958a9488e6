"""Draw a few entities of a pairing with their links.

They are picked from the solved tables at even steps, so nothing is generated, and the drawing
changes little when the tables change little.
"""

from html import escape
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.wording import counted, plural, sentence
from synthdash.pairing import Result, Side
from synthdash.pairing.inputs.classes import conditions

MOST_PICKED, MOST_PARTNERS, MOST_EACH, MOST_UNLINKED = 14, 20, 5, 3
"""Entities in the upper row and in the lower one, links drawn of one, and partners with none."""

_COLOURS = (
    ("#0072B2", "#56B4E9", "#009E73", "#332288", "#117733", "#AADDCC", "#000000"),
    ("#D55E00", "#E69F00", "#CC79A7", "#882255", "#999933", "#F0E442", "#663300"),
)
_OTHER = "#B8BCC0"
_WIDTH, _HEIGHT, _UPPER, _LOWER = 440, 146, 24, 132
_GOLDEN = (5**0.5 - 1) / 2

STYLE = """
h4 { font-size: 10pt; font-weight: bold; margin: 4px 0; }
svg { display: block; width: 100%; max-height: calc(150px * var(--chart-growth, 1)); }
svg line { stroke: #555; stroke-width: 1.3; }
svg text { font-size: 10px; fill: #333; text-anchor: middle; }
.key { font-size: 12px; line-height: 17px; }
.key span { white-space: nowrap; margin-left: 8px; display: inline-block; }
.key i { display: inline-block; width: 10px; height: 10px; margin-right: 3px; }
.lower i { border-radius: 50%; }
"""


class Picked(NamedTuple):
    """An entity's class and degree, and the class of each partner that is drawn."""

    kind: int
    degree: int
    partners: list[int]


def pick(counts: IntArray, degrees: IntArray, links: IntArray) -> list[Picked]:
    """Entities at even steps through `counts`, with partners at even steps through `links`.

    >>> pick(np.array([[1, 1]]), np.array([0, 2]), np.array([[1, 1]]))
    [Picked(kind=0, degree=0, partners=[]), Picked(kind=0, degree=2, partners=[1, 0])]
    """
    drawn = counts.sum(axis=0) @ degrees.clip(1, MOST_EACH) / counts.sum()
    number = min(int(MOST_PARTNERS / drawn), MOST_PICKED, int(counts.sum()))
    kinds, columns = np.divmod(_at(counts.ravel(), _steps(number)), len(degrees))
    picked, used = [], np.zeros(len(counts), dtype=np.int64)
    for kind, degree in zip(kinds.tolist(), degrees[columns].tolist(), strict=True):
        turns = used[kind] + np.arange(min(degree, MOST_EACH))
        used[kind] += len(turns)
        picked.append(Picked(kind, degree, _at(links[kind], (0.5 + _GOLDEN * turns) % 1).tolist()))
    return picked


def _steps(number: int) -> FloatArray:
    return (np.arange(number) + 0.5) / max(number, 1)


def _at(counts: IntArray, shares: FloatArray) -> IntArray:
    """The cell in which each share of the total falls."""
    return counts.cumsum().searchsorted(shares * counts.sum(), side="right")


def links_drawing(result: Result) -> str:
    """Markup of two rows of entities. The side whose entities have more links is on top."""
    problem, tables = result.problem, result.tables
    views = [(problem.a, tables.a, tables.links), (problem.b, tables.b, tables.links.T)]
    views.sort(key=lambda view: view[1][:, view[0].degrees > 0].sum())
    (upper, counts, links), (lower, others, _) = views
    picked = pick(counts, upper.degrees, links)
    alone = others[:, lower.degrees == 0].sum(axis=1) * (not problem.within)
    linked = sum(len(one.partners) for one in picked)
    number = min(round(linked * alone.sum() / (others.sum() - alone.sum())), MOST_UNLINKED)
    unlinked = _at(alone, _steps(number)).tolist()

    rows = _Row(upper, _COLOURS[0], "upper"), _Row(lower, _COLOURS[not problem.within], "lower")
    step = _WIDTH / (sum(max(len(one.partners), 1) for one in picked) + len(unlinked))
    size, lines, marks, place = min(0.36 * step, 9), [], [], 0
    for one in picked:
        x = step * (place + max(len(one.partners), 1) / 2)
        for at, kind in enumerate(sorted(one.partners)):
            end = step * (place + at + 0.5)
            lines.append(f'<line x1="{x:.1f}" y1="{_UPPER}" x2="{end:.1f}" y2="{_LOWER}"/>')
            marks.append(rows[1].mark(kind, end, size, "linked"))
        marks.append(rows[0].mark(one.kind, x, size, counted(one.degree, "link")))
        if one.degree > MOST_EACH:
            marks.append(f'<text x="{x:.1f}" y="10">{one.degree:,} links</text>')
        place += max(len(one.partners), 1)
    for at, kind in enumerate(unlinked):
        marks.append(rows[1].mark(kind, step * (place + at + 0.5), size, "0 links"))

    title = escape(f"{len(picked)} of the {counted(counts.sum(), upper.entity)}, with their links")
    return (
        f"<h4>{title}</h4>{rows[0].key(sentence(plural(upper.entity)))}"
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{title}">'
        f"{''.join(lines + marks)}</svg>"
        f"{rows[1].key('Their partners' if problem.within else sentence(plural(lower.entity)))}"
    )


class _Row:
    """One side's marks and their key. Many classes are coloured by their first attribute."""

    def __init__(self, side: Side, palette: tuple[str, ...], kind: str) -> None:
        self.side, self.kind, self.groups = side, kind, side.classes
        parts, self.by = [conditions(label) for label in side.classes], ""
        names = [*parts[0]][: 1 if len(parts) > len(palette) else None]
        if names != ["class"] and all({*names} <= {*part} for part in parts):
            self.by = f" by {' · '.join(names)}"
            self.groups = tuple(" · ".join(part[name] for name in names) for part in parts)
        self.colours = dict(zip(dict.fromkeys(self.groups), palette, strict=False))

    def mark(self, kind: int, x: float, size: float, links: str) -> str:
        """A square in the upper row and a disc in the lower, with its class on hover."""
        y, corner = (_UPPER, 1) if self.kind == "upper" else (_LOWER, size)
        words = escape(f"{self.side.entity}: {self.side.classes[kind]}, {links}")
        return (
            f'<rect x="{x - size:.1f}" y="{y - size:.1f}" width="{2 * size:.1f}" '
            f'height="{2 * size:.1f}" rx="{corner:.1f}" '
            f'fill="{self.colours.get(self.groups[kind], _OTHER)}"><title>{words}</title></rect>'
        )

    def key(self, name: str) -> str:
        """What each colour stands for."""
        entries = self.colours | ({"others": _OTHER} if {*self.groups} - {*self.colours} else {})
        spans = (
            f'<span><i style="background: {colour}"></i>{escape(label[:40])}</span>'
            for label, colour in entries.items()
        )
        return f'<div class="key {self.kind}"><b>{escape(name + self.by)}</b>{"".join(spans)}</div>'
