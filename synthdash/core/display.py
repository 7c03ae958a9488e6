"""How problems, results and models print, in a terminal and in a notebook."""

from collections.abc import Mapping, Sequence
from html import escape

import pandas as pd

_LONGEST = 200
_MOST_SHOWN = 12
"""Rows of a table, and columns."""

_MOST_WARNINGS = 5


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
        parts.append(
            table.to_html(
                max_rows=_MOST_SHOWN, max_cols=_MOST_SHOWN, float_format="{:,.6g}".format, border=0
            )
        )
    # The classes keep a notebook from reading a user's dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def result_card(
    title: str, summary: str, warnings: Sequence[str], table: pd.DataFrame | None = None
) -> str:
    """A result's summary, the start of its first warnings, and its main table."""
    shown = enumerate(warnings[:_MOST_WARNINGS], 1)
    facts = {f"warning {at} of {len(warnings)}": note for at, note in shown}
    return html_card(title, facts, summary, table)
