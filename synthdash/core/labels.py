"""How a user's labels and column names are matched and ordered."""

import re
from decimal import Decimal
from functools import lru_cache

import pandas as pd

Place = tuple[str, str]
"""A geography, and one of its zones."""

_WHOLE = re.compile(r"(-?\d+)[.,]0+|[1-9](?:\.\d+)?e\+(?:0[5-9]|1\d)")


def as_label(value: object) -> str:
    """Labels are text, except that a spreadsheet's 7.0 is 7, and R's 1e+05 is 100000.

    >>> [as_label(value) for value in (7.0, "7.0", "1.10", " 01001", None)]
    ['7', '7', '1.10', '01001', '']
    """
    if type(value) is str and value.isalnum():
        return value
    if not isinstance(value, str | int) and pd.isna(value):
        return ""
    text = str(value).strip()
    if (whole := _WHOLE.fullmatch(text)) is None:
        return text
    return whole[1] or (str(int(number)) if (number := Decimal(text)) % 1 == 0 else text)


def find_column(records: pd.DataFrame, name: str) -> str | None:
    """Find a column by its exact name, else in any letter case, else however its words are set."""
    if name in records.columns:
        return name
    for key in (str.casefold, name_key):
        wanted = key(name)
        for column in records.columns.tolist():
            if key(str(column)) == wanted:
                return column
    return None


@lru_cache(maxsize=2**15)
def name_key(name: str) -> str:
    """What is left of a column's name without its letter case and what parts its words.

    >>> [name_key(name) for name in ("Household Id", "household_id", "age 1-4")]
    ['householdid', 'householdid', 'age1-4']
    """
    return re.sub(r"(?<=[^\W\d_])[\s_.-]+(?=\w)", "", name.casefold())


def natural(text: str) -> tuple[str, str]:
    """A key that sorts the numbers inside labels by value.

    >>> sorted(["18-39", "6-17", "0-5"], key=natural)
    ['0-5', '6-17', '18-39']
    """
    if text.isdecimal():
        return text.zfill(20), text
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), text), text
