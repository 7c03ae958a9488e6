"""Small drawings for the home page: what each page takes, on the left, and what it makes."""

from collections.abc import Iterable, Sequence

from synthdash.plots.chart import PALETTE, WANTED
from synthdash.plots.learn.scene import FIGURE

_BLUE, _SKY, _GREEN, _, _PINK, _AMBER, _RED = PALETTE
_GREY = "#7A848C"
_MEMBERS = {"a": (_BLUE, 1.0), "s": (_PINK, 1.0), "c": (_GREEN, 0.68)}
"""The colour and the height of an adult, a senior and a child."""

_ARROW = f'<path d="M86 45h18m-6 -6l6 6l-6 6" fill="none" stroke="{_GREY}" stroke-width="2.5"/>'
_ZONES = ("M114 6h62l-6 40l-56 6z", "M176 6h58v46l-64 -6z", "M114 52l56 -6l64 6v32h-120z")


def _box(x: float, y: float, width: float, height: float, colour: str) -> str:
    return f'<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="1.5" fill="{colour}"/>'


def _line(path: str, colour: str = _GREY, width: float = 1.5) -> str:
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def _dot(x: float, y: float, colour: str, radius: float = 3) -> str:
    return f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{colour}"/>'


def _family(x: float, ground: float, members: str, size: float = 0.7) -> str:
    """Figures that stand in a row around `x`. `members` are keys of `_MEMBERS`."""
    left, shapes = x - 6 * size * sum(_MEMBERS[one][1] for one in members), []
    for colour, height in map(_MEMBERS.__getitem__, members):
        scale = size * height
        place = f"translate({left:.1f} {ground - 20 * scale:.1f}) scale({scale:.2f})"
        shapes.append(f'<g fill="{colour}" transform="{place}">{FIGURE}</g>')
        left += 12 * scale
    return "".join(shapes)


def _house(x: float, ground: float, members: str = "", size: float = 1) -> str:
    outline = (
        f'<path d="M-17 0v-20l17 -11l17 11v20z" transform="translate({x} {ground}) scale({size})" '
        f'fill="white" stroke="{_GREY}" stroke-width="1.5"/>'
    )
    return outline + _family(x, ground - 2, members, 0.8 * size)


def _table(x: float, y: float, rows: int, colours: Sequence[str], width: float = 15) -> str:
    """Cells under a header, with a colour for each column."""
    return "".join(
        _box(x + at * (width + 2), y + 8 * row, width, 6, colour if row else _GREY)
        for row in range(rows + 1)
        for at, colour in enumerate(colours)
    )


def _bars(x: float, ground: float, heights: Iterable[float], colour: str, width: float = 8) -> str:
    return "".join(
        _box(x + at * (width + 2), ground - height, width, height, colour)
        for at, height in enumerate(heights)
    )


def _zones(*colours: str) -> str:
    return "".join(
        f'<path d="{zone}" fill="{colour}" stroke="white" stroke-width="2.5"/>'
        for zone, colour in zip(_ZONES, colours, strict=True)
    )


_MAP = _zones("#D5E9F6", "#D3EEE3", "#FBEBC8")
_PERSONS = "".join(_family(8 + 13 * at, 34, one, 1) for at, one in enumerate("acsaca"))
_HOMES = ((124, 16), (139, 25), (127, 38), (156, 15), (190, 16), (222, 20), (128, 72), (215, 72))

_DRAWINGS: dict[str, list[str]] = {
    "fitting": [
        _house(20, 38, "aac") + _house(58, 38, "s") + _table(6, 50, 3, [WANTED] * 4),
        _ARROW + _MAP,
        *(_house(x, y, who, 0.68) for x, y, who in ((130, 34, "aac"), (158, 40, "aac"))),
        *(_house(x, y, who, 0.68) for x, y, who in ((191, 34, "s"), (219, 40, "s"))),
        *(_house(x, 79, who, 0.68) for x, who in ((138, "s"), (174, "aac"), (210, "aac"))),
    ],
    "assembly": [
        _table(6, 8, 3, [WANTED, _SKY]) + _table(44, 20, 4, [WANTED, _SKY]),
        _table(6, 52, 3, [WANTED, _SKY]) + _ARROW,
        *(_house(134 + 41 * at, 40, who) for at, who in enumerate(("aac", "s", "aa"))),
        *(_house(134 + 41 * at, 82, who) for at, who in enumerate(("a", "acc", "ss"))),
    ],
    "enrichment": [
        _PERSONS + _bars(8, 82, (8, 22, 32, 24, 15, 9, 5), _AMBER) + _ARROW,
        *(_family(124 + 20 * at, 84, who, 1.1) for at, who in enumerate("asaasa")),
        *(
            _bars(118 + 20 * at, 58, [own], _AMBER, 12)
            for at, own in enumerate((26, 16, 48, 32, 8, 22))
        ),
    ],
    "placement": [
        _PERSONS + _line("M8 48h36l-4 34h-32zM44 48h32v34h-36") + _ARROW + _MAP,
        *(_line(f"M{x} {y}L{196 if x > 160 else 162} {40 if x > 160 else 64}") for x, y in _HOMES),
        *(_dot(x, y, _BLUE, 3.5) for x, y in _HOMES),
        _box(190, 34, 12, 12, _RED) + _box(156, 58, 12, 12, _RED),
    ],
    "pairing": [
        *(_house(16 + 25 * at, 34, size=0.6) for at in range(3)),
        *(_family(16 + 25 * at, 76, who, 0.8) for at, who in enumerate(("aa", "s", "ac"))),
        _ARROW + _line("M130 32L160 62M160 32L130 62M220 32L190 62M220 32V62", _RED, 2),
        *(_house(130 + 30 * at, 32, size=0.72) for at in range(4)),
        *(_family(130 + 30 * at, 82, who, 0.85) for at, who in enumerate(("aa", "s", "ac", "a"))),
    ],
    "matching": [
        _table(6, 8, 4, [_SKY] * 3) + _table(6, 58, 2, [_SKY, _SKY, _AMBER, _AMBER]) + _ARROW,
        _table(122, 10, 8, [_SKY] * 3 + [_AMBER] * 2, 20),
    ],
    "compare": [
        _house(20, 40, "aac") + _house(58, 40, "s") + _house(39, 80, "aa") + _ARROW,
        _line("M118 8V82H234") + _line("M122 32H232", _BLUE, 3),
        _line("M122 76C140 40 170 24 232 14", _RED, 3) + _dot(168, 32, "#1A1A1A", 4),
    ],
    "scenario": [
        _house(30, 62, "aac", 1.3) + _line("M60 45h18m-6 -6l6 6l-6 6", width=2.5),
        _bars(88, 62, (12, 30, 38, 24, 12), _AMBER) + _line("M146 45h18m-6 -6l6 6l-6 6", width=2.5),
        _box(174, 20, 58, 46, "#D3EEE3"),
        *(_dot(x, y, _BLUE) for x, y in ((184, 30), (196, 54), (204, 34), (222, 44), (216, 58))),
    ],
    "learn": [
        *(_family(22, 22 + 20 * at, who, 0.8) for at, who in enumerate(("aac", "s", "aa", "ac"))),
        *(_box(44, 10 + 20 * at, long, 10, _SKY) for at, long in enumerate((30, 52, 40, 18))),
        _line("M118 8V82H234") + _line("M124 12l14 30l8 -8l14 26l8 -6l16 16l10 -3l36 9", _BLUE, 3),
    ],
}


def picture(route: str) -> str:
    """A page's drawing, or an empty one. It says nothing that its card does not."""
    shapes = "".join(_DRAWINGS.get(route, ()))
    return f'<svg viewBox="0 0 240 90" aria-hidden="true">{shapes}</svg>'
