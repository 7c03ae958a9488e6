"""Ranges that a spreadsheet took for dates: 5-9 comes back as 9-May, or as 2024-05-09."""

import re

import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.frames import holds_text

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED = "|".join(_MONTHS)
_DATE = re.compile(
    rf"(?P<before>\d\d?)[-. ]+(?:{_NAMED})|(?:{_NAMED})[-. ]+(?P<after>\d\d)"
    r"|\d\d(?P<year>\d\d)-(?P<month>\d\d)-(?P<day>\d\d)(?: 00:00:00)?"
    r"|(?P<one>\d\d?)[/.](?P<other>\d\d?)[/.]\d\d(?P<end>\d\d)",
    re.IGNORECASE,
)
_RANGE = re.compile(r"(\d{1,3})(?:-(\d{1,3})|\+)")
_LOOKED_AT = 1000


def with_ranges(name: str, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Turn dates back into ranges, in each column that also holds ranges which were spared."""
    for key, top in cells.head(_LOOKED_AT).items():
        seen = top.dropna().unique().tolist() if holds_text(top) else []
        if not (any(map(_RANGE.fullmatch, seen)) and any(map(_DATE.fullmatch, seen))):
            continue
        labels, restored = cells[key].dropna().unique().tolist(), {}
        spared = {(int(r[1]), int(r[2] or 999)) for r in map(_RANGE.fullmatch, labels) if r}
        for date in filter(None, map(_DATE.fullmatch, labels)):
            ranges = _readings(date)
            if len(ranges) > 1:
                ranges = [(a, b) for a, b in ranges if all(b < c or d < a for c, d in spared)]
            if len(ranges) != 1:
                raise InputError(
                    f'{name}, row {cells[key].eq(date[0]).idxmax()}, column "{key}": "{date[0]}" '
                    "is a date among ranges, as when a spreadsheet takes 5-9 for a day. "
                    "Format the column as text, and type the range again."
                )
            restored[date[0]] = "{}-{}".format(*ranges[0])
        cells[key] = cells[key].replace(restored)
        read = ", ".join(f'"{date}" as "{label}"' for date, label in [*restored.items()][:5])
        notes.append(f'{name}, column "{key}": a spreadsheet made dates of ranges. Read {read}.')
    return cells


def _readings(date: re.Match[str]) -> list[tuple[int, int]]:
    """The rising ranges that give this date. The first of a month may stand for month-year."""
    parts = {key: int(value) for key, value in date.groupdict().items() if value}
    year = parts.pop("year", parts.pop("end", 0))
    months = [at for at, month in enumerate(_MONTHS, 1) if month in date[0].lower()]
    low, high = sorted([*parts.values(), *months])
    return [(a, b) for a, b in [(low, high), (high, year if low == 1 else 0)] if a < b]
