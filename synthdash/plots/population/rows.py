"""A page of a population's rows, and one household with its members, as HTML."""

from html import escape

import pandas as pd

from synthdash.core.frames import as_text
from synthdash.core.labels import find_column
from synthdash.plots.population.crosstab import html_table


def page_of_rows(rows: pd.DataFrame, chosen: int | None) -> str:
    """Each row can be clicked, unless `chosen`, the position of the one that was, is None."""
    lines = _lines(rows)
    if chosen is None:
        return html_table("rows", _head(rows), lines)
    marks = [
        f' data-click="{at}" tabindex="0"' + ' aria-current="true"' * (at == chosen)
        for at in range(len(lines))
    ]
    return html_table("rows", _head(rows), lines, marks)


def household(home: pd.DataFrame, members: pd.DataFrame) -> str:
    """A household's own row in a line, above its members."""
    facts = _as_shown(home).iloc[0].to_dict()
    number = facts.pop(find_column(home, "household_id"), "")
    about = " · ".join(f"{name}:\N{NO-BREAK SPACE}{value}" for name, value in facts.items())
    markup = f'<div class="key"><b>Household {escape(number)}</b><br>{escape(about)}</div>'
    if members.empty:
        return f"{markup}<p>No person is listed in it.</p>"
    ids = (find_column(members, name) for name in ("household_id", "person_id"))
    members = members.drop(columns=[name for name in ids if name])
    return markup + html_table("rows members", _head(members), _lines(members))


def _as_shown(rows: pd.DataFrame) -> pd.DataFrame:
    return as_text(rows.astype(object)).fillna("")


def _head(rows: pd.DataFrame) -> str:
    return "".join(f"<th>{escape(str(name))}</th>" for name in rows.columns)


def _lines(rows: pd.DataFrame) -> list[str]:
    cells = _as_shown(rows).to_numpy().tolist()
    return ["".join(f"<td>{escape(cell)}</td>" for cell in line) for line in cells]
