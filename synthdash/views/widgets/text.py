"""Text on a page. Whatever may come from a user is escaped here."""

from collections.abc import Sequence
from html import escape

import pandas as pd
import panel as pn

_STYLE = """
:host { font-size: 13px; }
details { color: #555; font-size: 12px; }
summary { cursor: pointer; }
p, ul { margin: 2px 0; }
h3 { font-size: 14px; font-weight: bold; margin: 6px 0 2px; }
.headline { font-size: 15px; }
.problem { background: #FDF1E7; border-left: 4px solid #D55E00; padding: 6px 12px; }
.problem p { font-size: 14px; }
.scroll { max-height: 440px; overflow: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { border: 0; border-bottom: 1px solid #ddd; padding: 2px 10px; text-align: left; }
tbody th { white-space: nowrap; }
"""


def pane(markup: str = "", **params: object) -> pn.pane.HTML:
    """A block for the markup that this module makes."""
    params = {"sizing_mode": "stretch_width", "margin": (2, 10), **params}
    return pn.pane.HTML(markup, stylesheets=[_STYLE], disable_math=True, **params)


def heading(text: str) -> str:
    """A small title."""
    return f"<h3>{escape(text)}</h3>"


def paragraph(text: str, kind: str = "") -> str:
    """A paragraph; `kind` may be "headline"."""
    return f'<p class="{kind}">{escape(text)}</p>'


def code(lines: str) -> str:
    """Text in a fixed font, with its lines kept."""
    return f'<pre style="white-space: pre-wrap; overflow-wrap: anywhere">{escape(lines)}</pre>'


def problem(*lines: str) -> str:
    """A box that says what went wrong."""
    return f'<div class="problem" role="alert">{"".join(map(paragraph, lines))}</div>'


def notes(lines: Sequence[str]) -> str:
    """Warnings, unfolded unless they would push the charts out of view."""
    if not lines:
        return ""
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    state = " open" if len(lines) <= 3 and sum(map(len, lines)) <= 500 else ""
    return f"<details{state}><summary>Notes ({len(lines)})</summary><ul>{items}</ul></details>"


def table(frame: pd.DataFrame, *, index: bool = True, digits: int = 4) -> str:
    """A table that scrolls when it is large."""
    formats = dict.fromkeys(frame.select_dtypes("integer"), "{:,}".format)
    markup = frame.to_html(
        index=index,
        border=0,
        na_rep="",
        formatters=formats,
        float_format=f"{{:z,.{digits}f}}".format,
    )
    return f'<div class="scroll">{markup}</div>'


def how_to_read(note: str) -> pn.pane.HTML:
    """The folded note under a chart."""
    return pane(f"<details><summary>How to read this</summary>{escape(note)}</details>")
