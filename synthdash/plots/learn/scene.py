"""What the scenes share: their look, their caption, and the picture of a household."""

from collections.abc import Iterable

from synthdash.lessons.village import HOUSEHOLDS
from synthdash.plots.chart import HELD_OUT, OBTAINED, PALETTE, PINNED, WANTED

STYLE = f"""
:host {{ container-type: inline-size; }}
.scene {{ font-size: max(11px, min(1.5cqw, 2.6vh)); line-height: 1.3; color: #1a1a1a;
  overflow: auto hidden; }}
.caption {{ min-height: 4.3em; }}
.caption h2 {{ font-size: 1.15em; font-weight: bold; line-height: 1.3; margin: 0; }}
.caption p {{ margin: 0; }}
table {{ width: 100%; table-layout: fixed; border-collapse: collapse;
  font-variant-numeric: tabular-nums; }}
th, td {{ height: 1.9em; padding: 0 .35em; border: 0; border-bottom: 1px solid #ddd;
  text-align: center; white-space: nowrap; }}
thead tr:last-child > * {{ border-bottom: 2px solid #555; }}
tfoot tr:first-child > * {{ border-top: 2px solid #555; }}
.left {{ text-align: left; }} .right {{ text-align: right; }}
.edge {{ border-left: 1px solid #999; }}
.quiet {{ color: #666; font-weight: normal; }}
.small {{ font-size: .75em; padding: 0; }}
.active {{ background: #E1EFF8; }}
.changed {{ background: #FFE9A8; font-weight: bold; }}
.met {{ color: #00694D; }} .missed {{ color: #A84300; font-weight: bold; }}
.bar {{ display: block; height: .9em; background: {OBTAINED}; }}
.changed .bar {{ background: {HELD_OUT}; }}
.people {{ height: 1.25em; vertical-align: -.2em; }}
.adult {{ fill: {OBTAINED}; }} .child {{ fill: {PALETTE[2]}; }} .senior {{ fill: {PALETTE[4]}; }}
.dot {{ display: inline-block; box-sizing: border-box; width: .7em; height: .7em;
  margin-right: .14em; border-radius: 50%; background: {OBTAINED}; }}
.dot.extra {{ background: {HELD_OUT}; border-radius: 0; }}
.dot.lost {{ background: none; border: .12em solid {PINNED}; }}
.copies {{ white-space: normal; line-height: .85; }}
.copies b {{ display: inline-block; width: 1.8em; }}
.street {{ display: block; width: 100%; height: 14.5em; }}
.street text {{ font-size: 20px; text-anchor: middle; }}
.street line {{ stroke: #333; stroke-width: 2.5; }}
.street .stub {{ stroke: {PINNED}; stroke-dasharray: 5 4; }}
.street .entity {{ fill: currentColor; stroke: currentColor; stroke-width: 4; }}
.street .unlinked {{ fill: white; }}
.street .band {{ stroke: {WANTED}; stroke-width: 4; }}
.inputs {{ border-top: 2px solid #555; font-size: .9em; }}
.inputs tbody tr > * {{ height: 4em; white-space: normal; line-height: 1.15; }}
.inputs thead {{ position: absolute; width: 1px; height: 1px; overflow: hidden; opacity: 0; }}
"""


def scene(title: str, words: str, *parts: str) -> str:
    """A caption that a screen reader announces, above the rest."""
    caption = f'<div class="caption" role="status"><h2>{title}</h2><p>{words}</p></div>'
    return f'<div class="scene">{caption}{"".join(parts)}</div>'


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
            f'<g class="{age}" transform="translate({14 * at} 0){small}">'
            f'<circle cx="6" cy="4" r="3.6"/><path d="M1 20v-7a5 4.5 0 0 1 10 0v7z"/>{stick}</g>'
        )
    return (
        f'<svg class="people" viewBox="0 0 {14 * len(ages)} 20" role="img" '
        f'aria-label="{", ".join(ages)}">{"".join(shapes)}</svg>'
    )


def household(name: str) -> str:
    """The cell that starts a household's row."""
    return header(f"{name}&ensp;{people(*HOUSEHOLDS[name][2:])}", "left")
