"""Find the columns of a wide table that give another column's margin of error."""

import re

from synthdash.core.errors import InputError

_WORDS = {
    "margin_of_error": ("margins?[ _]of[ _]error", "moe"),
    "standard_error": ("standard[ _]error", "se"),
}
"""Each measure's full name, and a short one that could also be a category."""

_GAP = r"[\s_:=.|!(-]+"


def uncertainty_columns(columns: list[str], file: str) -> dict[str, tuple[str, str]]:
    """Each such column, with its measure and the column of counts that it is for.

    >>> uncertainty_columns(["size_1", "size_1_moe", "SE size_1", "area_se"], "")
    {'size_1_moe': ('margin_of_error', 'size_1'), 'SE size_1': ('standard_error', 'size_1')}
    """
    known, found = {_key(column): column for column in columns}, {}
    for column in columns:
        for measure, (full, short) in _WORDS.items():
            word = rf"(?:{full}|{short})"
            parts = re.fullmatch(rf"(.+?){_GAP}{word}\)?|{word}{_GAP}(.+)", column, re.I)
            if parts and (counts := known.get(_key(parts[1] or parts[2]))):
                found[column] = (measure, counts)
            elif parts and re.search(rf"{full}|(?<![a-z])moe(?![a-z])", column, re.I):
                raise InputError(
                    f'{file}, column "{column}": there is no column "{parts[1] or parts[2]}" '
                    "whose uncertainty it could give. Name it after its column of counts."
                )
    return found


def plain_headings(columns: list[str]) -> dict[str, str]:
    """New names for the columns that say "estimate" only to differ from a margin or a share.

    >>> plain_headings(["ownE", "ownM", "rent_n", "rent_pct", "smoker_n"])
    {'ownE': 'own', 'ownM': 'own moe', 'rent_n': 'rent'}
    """
    known, names = {*map(_key, columns)}, dict[str, str]()
    for column in columns:
        if column.endswith("E") and f"{column[:-1]}M" in columns:  # as tidycensus writes them
            names |= {column: column[:-1], f"{column[:-1]}M": f"{column[:-1]} moe"}
        elif found := re.fullmatch(rf"(.+?){_GAP}(?:n|count|number|est|estimate)\)?", column, re.I):
            beside = (f"{found[1]} {word}" for word in ("moe", "se", "pct", "percent", "%", "(%)"))
            if known.intersection(map(_key, beside)):
                names[column] = found[1]
    return {} if set(names.values()) & set(columns) else names


def _key(heading: str) -> str:
    return re.sub(r"[\s_:=|]+", " ", heading.casefold()).strip()
