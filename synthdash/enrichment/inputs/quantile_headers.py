"""Tell which quantile a column's name stands for."""

import re
from collections.abc import Sequence

from synthdash.core.errors import InputError
from synthdash.core.vocabulary import folded
from synthdash.core.wording import quoted

_NUMBER = r"(\d*[.,]?\d+)"
_SPELLINGS = {
    r"(?:d|de[cz]ile?)(\d+)": 10,
    r"[cq]uartile?(\d+)": 4,
    r"quintile?(\d+)": 5,
    rf"(?:p|(?:per)?[cz]entile?){_NUMBER}": 100,
    rf"{_NUMBER}%": 100,
    r"(?:q|quantile)?(0?[.,]\d+)": 1,
}
_ORDINALS = {
    word: number
    for language in (
        "first second third fourth fifth sixth seventh eighth ninth",
        "premier deuxieme troisieme quatrieme cinquieme sixieme septieme huitieme neuvieme",
    )
    for number, word in enumerate(language.split(), 1)
}
_KIND = r"de[cz]ile?|[cq]uartile?|quintile?|(?:per)?[cz]entile?"


def quantile_levels(columns: Sequence[str], table: str) -> dict[str, float]:
    """The columns that are quantiles, each with the share that lies below it, lowest first.

    >>> quantile_levels(["median", "D1", "Q3", "P99.5", "source"], "deciles.csv")
    {'D1': 0.1, 'median': 0.5, 'Q3': 0.75, 'P99.5': 0.995}
    """
    keys = {column: _key(column) for column in columns}
    spellings = _SPELLINGS | {r"q(\d+)": _parts_of_q(keys, table)}
    levels: dict[float, str] = {}
    for column, key in keys.items():
        level = 0.5 if key in ("median", "mediane", "mediana") else None
        for pattern, parts in spellings.items():
            if found := re.fullmatch(pattern, key):
                level = round(float(found[1].replace(",", ".")) / parts, 10)
        if level is None:
            continue
        if not 0 < level < 1:
            raise InputError(
                f'{table}, header: "{column}" is not a quantile between 0% and 100%. Remove it, '
                "and give the least and greatest values as the floor and the ceiling."
            )
        if level in levels:
            twice = quoted([levels[level], column])
            raise InputError(f"{table}, header: {twice} are the same quantile. Remove one.")
        levels[level] = column
    return {levels[level]: level for level in sorted(levels)}


def _key(heading: str) -> str:
    """A heading without its unit and its subject, and with its number last.

    >>> [_key(text) for text in ("9th decile (€)", "Median income [EUR]", "Lower quartile", "D 1")]
    ['decile9', 'median', 'quartile1', 'd1']
    """
    text = re.sub(
        r"\s*[(\[].*[)\]]|[€$£]|\b(?:en |in )?(?:euros?|eur|usd|gbp)\b", "", folded(heading)
    )
    text = re.sub(r"\b(lower|upper)(?= quartile)", lambda m: "1" if m[1] == "lower" else "3", text)
    text = re.sub(
        r"[a-z]+", lambda word: str(_ORDINALS.get(word[0], word[0])), text.replace("_", " ")
    )
    if "/" not in text and not re.search(r"ratio|rapport|inter", text):
        if found := re.search(
            rf"(\d+(?:[.,]\d+)?)(?:st|nd|rd|th|er|ere|eme|e|o|\.)?\s*({_KIND})\b", text
        ):
            return found[2] + found[1]
        if found := re.search(r"\bmedian[ae]?\b", text):
            return found[0]
    return re.sub(r"\s", "", text)


def _parts_of_q(keys: dict[str, str], table: str) -> int:
    """Q1 to Q3 are quartiles, Q1 to Q9 deciles, and Q10 or Q90 percentiles."""
    found = {column: int(key[1:]) for column, key in keys.items() if re.fullmatch(r"q\d+", key)}
    highest = max(found.values(), default=0)
    if highest <= 3:
        return 4
    if highest == 9:
        return 10
    if highest > 10:
        return 100
    raise InputError(
        f"{table}, header: {quoted(found)} could be quintiles or deciles. "
        "Name them by their percentage, such as P20 and P40."
    )
