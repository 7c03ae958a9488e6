"""The usual names of the columns. Each is a tuple of patterns, the likeliest first."""

import re
from collections.abc import Mapping

import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.vocabulary import folded
from synthdash.io.readers.tables import Table

ID = "(zone|area|taz|code|id|name|geocode|msoa|lsoa)*"
ORIGIN = (
    "origin",
    rf"(origin|orig|o|from|home|h|source|residence|origine){ID}",
    r".*residence.*|codgeo",
)
END = (
    "destination",
    rf"(destination|dest|d|to|work|w|target|workplace|school){ID}",
    r".*(workplace|placeofwork).*|dclt|dcetu",
)
COUNT = (
    r"count",
    r"flows?|trips|commuters|workers|pupils|persons|number|n|value|obsvalue|observation|freq|"
    r"nbflux.*|effectif|anzahl",
    r"all|allcategories.*|total|s000",
    r"shares?|percent(age)?|pct|proportion|prob(ability)?|",
)
CAPACITY = (
    "capacity",
    r"(total|tot|n|nb)?(capacite|jobs|places|seats|emp|employment|employees|emplois)",
    r"enroll?ment|pupils|students|workers|count|size|total",
)
LOW, HIGH = "(from|min|lower|low|start)", "(to|upto|max|upper|high|end)"
FROM, TO = ((f"{end}(km|m|met(er|re)s|mi|miles)?",) for end in (LOW, HIGH))

_FIGURE_BUT_NO_YEAR = re.compile(r"(?!(19|20)\d\d$)\d+([.,]\d+)?\s*%?")


def named(columns: list[str], patterns: tuple[str, ...]) -> str:
    """The column that fits the earliest pattern without its case and punctuation, or ""."""
    plain = {name: re.sub(r"[\W_]", "", folded(name)) for name in columns[:200]}
    return next((n for pattern in patterns for n in plain if re.fullmatch(pattern, plain[n])), "")


def renamed(
    table: Table, cells: pd.DataFrame, found: Mapping[str, str], notes: list[str]
) -> pd.DataFrame:
    """The cells with our names for the columns that were `found`."""
    for ours, theirs in found.items():
        if not theirs:
            Input.of(table.name, cells).column(ours)  # which says that it is not there
        elif _FIGURE_BUT_NO_YEAR.fullmatch(theirs):
            raise InputError(
                f'{table.name}, header: "{theirs}" is a figure, so the names of the columns seem '
                f"to be missing. Add a first row such as {','.join(found)}."
            )
        elif theirs.casefold() != ours:
            notes.append(f'{table.name}: took the column "{theirs}" as "{ours}".')
    names = {theirs: ours for ours, theirs in found.items() if theirs}
    return cells.drop(columns=[n for n in found if n in cells and n not in names]).rename(
        columns=names
    )


def kind_of(cells: pd.DataFrame) -> str | None:
    """Whether a header is clearly that of "flows", of "destinations" or of "bands"."""
    columns = [*cells]
    if named(columns, FROM) and named(columns, TO) and named(columns, ("share|percent.*",)):
        return "bands"
    if named(columns, ORIGIN) and (named(columns, END) or columns[0] == "origin"):
        return "flows"
    if named(columns, CAPACITY[:2]):
        return "destinations"
    return "bands" if len(columns) < 4 and named(columns, ("(distance)?band",)) else None
