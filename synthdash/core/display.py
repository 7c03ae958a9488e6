"""How problems, results and models print, in a terminal and in a notebook."""

from collections.abc import Mapping
from html import escape

import pandas as pd

_LONGEST = 200
_MOST_ROWS = 12


def shortened(text: str, most: int = _LONGEST) -> str:
    """Put a text on one line of `most` characters at the most.

    >>> shortened("one two three", 8)
    'one two…'
    """
    line = " ".join(text.splitlines())
    return line if len(line) <= most else f"{line[: most - 1]}…"


def html_card(
    title: str, facts: Mapping[str, object], summary: str = "", table: pd.DataFrame | None = None
) -> str:
    """A title, a sentence, a list of facts and the start of a table. All text is escaped.

    >>> "&lt;b&gt;" in html_card("Problem", {"zones": "<b>"})
    True
    """
    left = 'style="text-align: left"'
    rows = "".join(
        f"<tr><th {left}>{escape(name)}</th><td {left}>{escape(shortened(str(value)))}</td></tr>"
        for name, value in facts.items()
    )
    parts = [f"<strong>{escape(title)}</strong>"]
    if summary:
        parts.append(f"<p>{escape(summary)}</p>")
    parts.append(f"<table>{rows}</table>")
    if table is not None:
        parts.append(table.to_html(max_rows=_MOST_ROWS, float_format="{:,.6g}".format, border=0))
    # The classes keep a notebook from reading a user's dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
