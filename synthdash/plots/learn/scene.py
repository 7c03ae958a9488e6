"""What the scenes share: their caption, their tables, and the picture of a household."""

from collections.abc import Iterable

from synthdash.lessons.village import HOUSEHOLDS

FIGURE = '<circle cx="6" cy="4" r="3.6"/><path d="M1 20v-7a5 4.5 0 0 1 10 0v7z"/>'
"""A person, 12 wide and 20 high."""


def scene(title: str, words: str, *parts: str, aside: str = "") -> str:
    """A caption that a screen reader announces, with any `aside` next to it, above the rest."""
    caption = f'<div class="caption" role="status"><h2>{title}</h2><p>{words}</p></div>'
    return f'<div class="scene"><div class="top">{caption}{aside}</div>{"".join(parts)}</div>'


def cell(content: object = "", *kinds: str, tag: str = "td", span: int = 1) -> str:
    """A cell with some of the style's classes."""
    return f'<{tag} class="{" ".join(filter(None, kinds))}" colspan="{span}">{content}</{tag}>'


def header(content: object = "", *kinds: str, span: int = 1) -> str:
    """A cell that names a row or a column."""
    return cell(content, *kinds, tag="th", span=span)


def table(widths: Iterable[float], kind: str = "", **sections: Iterable[Iterable[str]]) -> str:
    """Rows of cells, as `thead`, `tbody` and `tfoot`. `widths` are in % of the whole."""
    columns = "".join(f'<col style="width: {width}%">' for width in widths)
    parts = (
        f"<{tag}>{''.join('<tr>' + ''.join(row) + '</tr>' for row in rows)}</{tag}>"
        for tag, rows in sections.items()
    )
    return f'<table class="{kind}"><colgroup>{columns}</colgroup>{"".join(parts)}</table>'


def people(*ages: str) -> str:
    """Small figures. A child is shorter, and a senior has a stick."""
    shapes = []
    for at, age in enumerate(ages):
        small = " translate(2 7) scale(.65)" * (age == "child")
        stick = '<path d="M12 11h1.3v9H12z"/>' * (age == "senior")
        shapes.append(
            f'<g class="{age}" transform="translate({14 * at} 0){small}">{FIGURE}{stick}</g>'
        )
    return (
        f'<svg class="people" viewBox="0 0 {14 * len(ages)} 20" role="img" '
        f'aria-label="{", ".join(ages)}">{"".join(shapes)}</svg>'
    )


def household(name: str) -> str:
    """The cell that starts a household's row."""
    return header(f"{name}&ensp;{people(*HOUSEHOLDS[name][2:])}", "left")
