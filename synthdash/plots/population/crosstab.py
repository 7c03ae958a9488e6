"""A cross-table as HTML, with a bar in each cell.

Its rows change with every choice of attributes, and a figure would have to be drawn anew each time.
"""

import re
from collections.abc import Sequence
from html import escape
from itertools import product, zip_longest

import numpy as np

from synthdash.crosstabs.people import Published
from synthdash.crosstabs.table import Crosstab
from synthdash.plots.chart import HELD_OUT, OBTAINED, PINNED, WANTED

SAMPLE = "#222222"

STYLE = f"""
:host > div {{ contain: inline-size; }}
.cross {{ max-height: calc(212px * var(--chart-growth, 1)); overflow: auto; }}
table {{ width: 100%; font-size: 12px; border-collapse: collapse;
  font-variant-numeric: tabular-nums; }}
th, td {{ padding: 1px 5px; text-align: right; white-space: nowrap;
  border-bottom: 1px solid #e4e4e4; }}
thead th {{ position: sticky; top: 0; background: white; z-index: 1; }}
tbody th {{ font-weight: normal; max-width: 170px; overflow: hidden; text-overflow: ellipsis; }}
tr > :first-child, tbody th, :is(.two, .rows) :is(th, td) {{ text-align: left; }}
.two thead th + th {{ white-space: normal; min-width: 52px; }}
.cross + small {{ display: block; line-height: 1.25; }}
.cross:has(+ small) {{ max-height: calc(170px * var(--chart-growth, 1)); }}
.few:not(:has(+ small)) tbody tr {{ height: 29px; }}
.crossed th:nth-child(2) {{ text-align: left; }}
.figures table {{ width: auto; }}
.figures :is(th, td) {{ padding: 1px 12px; }}
.rows {{ max-height: calc(205px * var(--chart-growth, 1)); }}
.members {{ max-height: calc(150px * var(--chart-growth, 1)); }}
tr[data-click] {{ cursor: pointer; }}
tr[data-click]:hover, tr[aria-current] {{ background: #DDEBF5; }}
button {{ all: unset; cursor: pointer; color: #A84A00; text-decoration: underline; }}
button:focus-visible {{ outline: 2px solid #1a1a1a; }}
small, .nobody, .published :is(th, td):nth-child(2n + 3) {{ color: #6b6b6b; }}
small {{ font-size: 11px; }}
span.pinned {{ color: #A84A00; }}
.wide {{ width: 45%; min-width: 70px; }}
.line {{ display: flex; align-items: center; gap: 6px; }}
.line span {{ min-width: var(--letters); text-align: right; }}
.line .bar {{ flex: 1; min-width: 30px; }}
.bar {{ position: relative; height: 15px; }}
.two td > .bar {{ height: 9px; }}
.bar i {{ position: absolute; top: 0; bottom: 0; left: 0; }}
i.controls {{ background: {WANTED}; }}
i.population {{ background: {OBTAINED}; }}
i.sample {{ background: {SAMPLE}; }}
i.pinned {{ background: {PINNED}; }}
i.interval {{ background: {HELD_OUT}; }}
.bar i.population {{ top: 20%; bottom: 20%; }}
.bar i.sample {{ width: 2px; margin-left: -1px; }}
.bar i.pinned {{ width: 3px; margin-left: -1px; }}
.bar i.interval {{ top: calc(50% - 1.5px); height: 3px; }}
.key {{ font-size: 12px; color: #444; }}
.key b {{ font-size: 13px; }}
.key span {{ white-space: nowrap; margin-left: 8px; }}
.key i {{ display: inline-block; width: 11px; height: 11px; margin-right: 4px; }}
.key i.sample, .key i.pinned {{ width: 3px; }}
.key i.interval {{ height: 3px; margin-bottom: 3px; }}
"""
"""For every table of this package."""

_FEW_ROWS = 6

_MOST_WRITTEN = 4
"""Columns up to which a cell has room for its bar beside its figures, and not under them."""


def bars(table: Crosstab, where: str) -> str:
    """The table under its title and its key. `where` names the place."""
    every = [table.counts, *(own.counts for own in table.beside.values())]
    every += [table.interval.high] if table.interval else []
    if not (longest := float(np.nanmax(np.abs(every)))):
        return f"<p>There are no {escape(table.level)} in {escape(where or 'this result')}.</p>"
    one = len(table.names) == 1
    head, rows = _one_way(table, longest) if one else _two_way(table, longest)
    corner = table.names[0] if one else f"{table.names[0]} ↓ {table.names[1]} →"
    rows = [_heading(label) + cells for label, cells in zip(table.labels[0], rows, strict=True)]
    heading = f'<div class="key">{_title(table, where)} {_key(table)}</div>'
    kind = ("one" if one else "two") + " few" * (len(rows) <= _FEW_ROWS)
    return heading + html_table(kind, _heading(corner) + head, rows) + _caption(table)


def figures(table: Crosstab, where: str) -> str:
    """A row for each cell that holds anything, with all its figures."""
    head = [*table.names, *_figures(table, (0,) * len(table.names)), ""]
    rows = [
        "".join(map(_heading, labels)) + _figure_cells(table, at)
        for at, labels in zip(np.ndindex(table.counts.shape), product(*table.labels), strict=True)
        if _holds_anything(table, at)
    ]
    heading = f'<div class="key">{_title(table, where)}</div>'
    kind = "figures" + " crossed" * (len(table.names) > 1)
    return heading + html_table(kind, "".join(map(_heading, head)), rows) + _caption(table)


def published(own: Published) -> str:
    """A row for each figure. Each group has what was obtained, and then what was published."""
    names, groups = (dict.fromkeys(labels) for labels in zip(*own.cells, strict=True))
    corner = "decile" * all(re.fullmatch(r"D\d", name) for name in names)
    head = _heading(corner) + "".join(_heading(group) + "<th>published</th>" for group in groups)
    rows = []
    for name in names:
        pairs = (own.cells.get((name, group), ("", "")) for group in groups)
        rows.append(_heading(name) + "".join(f"<td>{cell}</td>" for pair in pairs for cell in pair))
    return f'<div class="key"><b>{escape(own.title)}</b></div>{html_table("published", head, rows)}'


def html_table(kind: str, head: str, rows: list[str], marks: Sequence[str] = ()) -> str:
    """A table of the CSS classes `kind`, from its rows' cells and any attributes of those rows."""
    marked = zip_longest(marks, rows, fillvalue="")
    body = "".join(f"<tr{mark}>{row}</tr>" for mark, row in marked)
    return (
        f'<div class="cross {kind}" tabindex="0"><table>'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def _title(table: Crosstab, where: str) -> str:
    words = f"{table.counts.sum():,.0f} {table.level}" + f" in {where}" * bool(where)
    return f"<b>{escape(words)}</b>"


def _caption(table: Crosstab) -> str:
    return f"<small>{escape(table.interval.caption)}</small>" if table.interval else ""


def _heading(label: str) -> str:
    return f'<th title="{escape(label)}">{escape(label)}</th>'


def _figure_cells(table: Crosstab, at: tuple[int, ...]) -> str:
    cells = [*_figures(table, at).values(), _miss(table, at)]
    return "".join(f"<td>{cell}</td>" for cell in cells)


def _holds_anything(table: Crosstab, at: tuple[int, ...]) -> bool:
    return bool(table.counts[at]) or any(own.counts[at] > 0 for own in table.beside.values())


def _key(table: Crosstab) -> str:
    names = {"population": "population"} | {role: own.name for role, own in table.beside.items()}
    names |= {"interval": "interval"} if table.interval else {}
    keys = (f'<span><i class="{role}"></i>{escape(name)}</span>' for role, name in names.items())
    return " ".join(keys) * (len(names) > 1)


def _one_way(table: Crosstab, longest: float) -> tuple[str, list[str]]:
    rows = [
        f'<td class="wide">{_bar(table, at, longest)}</td>{_figure_cells(table, at)}'
        for at in np.ndindex(table.counts.shape)
    ]
    return "".join(map(_heading, ["", *_figures(table, (0,)), ""])), rows


def _two_way(table: Crosstab, longest: float) -> tuple[str, list[str]]:
    height, width = table.counts.shape
    share = f'style="width: {80 // width}%"'
    head = "".join(f"<th {share}>{escape(label)}</th>" for label in table.labels[1])
    return head, [
        "".join(_cell(table, (row, column), longest) for column in range(width))
        for row in range(height)
    ]


def _cell(table: Crosstab, at: tuple[int, int], longest: float) -> str:
    found = _figures(table, at)
    hover = escape("\n".join(f"{name}: {figure}" for name, figure in found.items() if figure))
    words, bar = _count(table.counts[at]), _bar(table, at, longest)
    start = f'<td title="{hover}"' + ' class="nobody"' * (not table.counts[at]) + ">"
    if table.counts.shape[1] > _MOST_WRITTEN:
        return f"{start}{words} {_miss(table, at)}{bar}</td>"
    letters = f'style="--letters: {len(f"{longest:,.0f}") + 1}ch"'
    line = f"<span>{words}</span>"
    if pinned := table.beside.get("pinned"):
        line += f'<span class="pinned">{_count(pinned.counts[at])}</span>'
    under = f"<small>{found['interval']}</small> " if table.interval else ""
    return f'{start}<div class="line" {letters}>{line}{bar}</div>{under}{_miss(table, at)}</td>'


def _miss(table: Crosstab, at: tuple[int, ...]) -> str:
    if table.misses is None or table.misses[at] < 0:
        return ""
    hover = "This control is missed in some zone. Click for the cause of the worst miss."
    return f'<button data-click="{table.misses[at]}" title="{hover}">missed</button>'


def _figures(table: Crosstab, at: tuple[int, ...]) -> dict[str, str]:
    count = table.counts[at]
    found = {"population": _count(count), "share": f"{count / (table.counts.sum() or 1):.1%}"}
    if table.interval:
        low, high, _ = table.interval
        found["interval"] = f"{low[at]:,.0f} to {high[at]:,.0f}"
    return found | {name: _count(counts[at]) for name, counts in table.beside.values()}


def _count(count: float) -> str:
    if np.isnan(count):
        return ""
    return f"{count:z,.1f}".removesuffix(".0") if abs(count) < 100 else f"{count:,.0f}"


def _bar(table: Crosstab, at: tuple[int, ...], longest: float) -> str:
    def reach(count: float) -> str:
        return f"{100 * max(count, 0) / longest / 1.03:.1f}%"

    counts = {role: own.counts[at] for role, own in table.beside.items()}
    lengths = {"controls": counts.pop("controls", np.nan), "population": table.counts[at]}
    styles = {role: f"width:{reach(count)}" for role, count in lengths.items() if count > 0}
    if table.interval:
        low, high = table.interval.low[at], table.interval.high[at]
        styles["interval"] = f"left:{reach(low)};width:{reach(high - low)}"
    if _holds_anything(table, at):
        styles |= {role: f"left:{reach(count)}" for role, count in counts.items()}
    parts = "".join(f'<i class="{role}" style="{style}"></i>' for role, style in styles.items())
    return f'<div class="bar">{parts}</div>'
