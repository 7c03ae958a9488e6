"""Read the labels that stand for numbers: 7, 5-9, "85 ans ou plus", "[18, 65)", Y_GE65.

A label is cut into numbers, signs and words. Its units are left out, and what remains must be one
of the forms in `vocabulary`. A label with any other word is not a range.
"""

import math
import re
from functools import cache, lru_cache
from math import inf
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray, FloatArray
from synthdash.core.vocabulary import LANGUAGES, folded, words

OPEN = 10**6
"""The end of a range that has none."""

_LONGEST = 120
_SIGNS = str.maketrans(dict.fromkeys("–—−‑", "-") | {"≥": ">=", "≤": "<=", "_": " ", "&": " and "})
_ASIDE = re.compile(r"^age ?: ?|(?<=\S)\s*(?:\([^()]*\)|\[[^\[\]]*\]|\*+)$|(?<=\d\d)s$")
"""An attribute's name before a range; a remark, a footnote's mark or a plural's s behind it."""
_MULTIPLE = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d{1,2})?) ?(thousand|million(?:s|en|es)?|mio)\b")
_NUMBER = r"\d{1,3}(?:([,. '’])\d{3}(?!\d))(?:\1\d{3}(?!\d))*(?:[.,]\d{1,2})?|\d+(?:[.,]\d+)?"
_TOKEN = re.compile(rf"m2\b|(?:{_NUMBER})(?:k\b|k(?= ?[€$]))?|[a-z]+|[<>]=?|\.\.|[^\s'’]")
_END = r"\s*([-+]?(?:inf(?:inity)?|∞|\d+(?:\.\d+)?(?:e[-+]?\d+)?))\s*"
_INTERVAL = re.compile(rf"([\[\](]){_END}[,;]{_END}([\[\])])")


class Range(NamedTuple):
    """The numbers from `low` to `high`, with or without each end.

    A range of `whole` numbers holds a fraction by its whole part, as "0-17" holds an age of 17.5.
    """

    low: float
    high: float
    with_low: bool = True
    with_high: bool = True
    whole: bool = True

    def holds(self, numbers: FloatArray) -> BoolArray:
        """Which of some numbers lie in it."""
        numbers = np.floor(numbers) if self.whole else numbers
        above = numbers >= self.low if self.with_low else numbers > self.low
        return above & (numbers <= self.high if self.with_high else numbers < self.high)

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the greatest whole number in it."""
        low, high = self.low, self.high
        if low > -inf:
            low = math.ceil(low) if self.with_low else math.floor(low) + 1
        if high < inf:
            high = math.floor(high) if self.with_high else math.ceil(high) - 1
        return low, high

    def contains(self, other: "Range") -> bool:
        """Whether another range lies in it. One that is open below is taken to start at 0."""
        if self.whole or other.whole:
            (low, high), (start, end) = self.ends, other.ends
            return low <= (0 if start == -inf and end >= 0 else start) and end <= high
        starts = (self.low, not self.with_low) <= (other.low, not other.with_low)
        return starts and (other.high, other.with_high) <= (self.high, self.with_high)


@lru_cache(maxsize=2**14)
def parse(label: str) -> Range | None:
    """The range that a label stands for, or None.

    >>> parse("$10,000 to $14,999").ends, parse("15 bis unter 18 Jahre").ends, parse("Owner")
    ((10000, 14999), (15, 17), None)
    """
    if len(label) > _LONGEST or label.casefold() in ("no", "sans"):  # alone, these are answers
        return None
    text = folded(re.sub(r"(?<=\d)_(?=\d)", "-", label).translate(_SIGNS)).strip()
    if interval := _INTERVAL.fullmatch(text):
        low, high = (float(end.replace("∞", "inf")) for end in interval.group(2, 3))
        found = Range(low, high, interval[1] == "[", interval[4] == "]", whole=False)
    else:
        form, numbers = _form(_MULTIPLE.sub(_multiplied, _ASIDE.sub("", text)))
        if form not in _forms():
            return None
        found = _forms()[form](*numbers)._replace(whole=all(n.is_integer() for n in numbers))
    closed = found.with_low and found.with_high and math.isfinite(found.low)
    return found if found.low < found.high or (found.low == found.high and closed) else None


def ends(label: str) -> tuple[float, float] | None:
    """The least and the greatest whole number of a range, or None if it holds none.

    >>> [ends(label) for label in ("7", "5–9", "-9 to -5", "(0, 18]", "9-5")]
    [(7, 7), (5, 9), (-9, -5), (1, 18), None]
    """
    found = parse(label)
    return found.ends if found and found.ends[0] <= found.ends[1] else None


def span(label: str) -> tuple[int, int] | None:
    """As `ends`, for numbers of five digits at the most, with `OPEN` in place of infinity.

    >>> span("65+"), span("100000")
    ((65, 1000000), None)
    """
    found = ends(label)
    if found is None or any(OPEN / 10 <= abs(end) < inf for end in found):
        return None
    return int(max(found[0], -OPEN)), int(min(found[1], OPEN))


def numbers_of(labels: np.ndarray) -> FloatArray:
    """Each label's number, with a decimal point or comma, or NaN if it is none."""
    pointed = pd.Series(labels, dtype=object).str.replace(
        r"^(-?\d+),(\d{1,2})$", r"\1.\2", regex=True
    )
    return np.array(pd.to_numeric(pointed, errors="coerce"), dtype=float)


def _multiplied(found: re.Match[str]) -> str:
    thousands = float(found[1].replace(",", ".")) * (1 if found[2] == "thousand" else 1000)
    return f"{thousands:.2f}k"


def _form(text: str) -> tuple[str, list[float]]:
    """A label's signs and words without its units, with N for each number; and the numbers."""
    text = re.sub(r"(?<=[a-z])-(?=[a-z])|(?<=\d)-(?=[a-z])(?!under|unter|y\d)", " ", text)
    # "+65" is a range, whereas the signs of "+3", "+1 to +4" and "18-to-24" say nothing.
    text = re.sub(
        r"^\+(?=\d$|\d+\D+\d)|(?<= )\+(?=\d)|(?:(?<=to)|(?<=der)|(?<=ver))-(?=\d)", " ", text
    )
    text = " ".join(found[0].replace(" ", "'") for found in _TOKEN.finditer(text))
    tokens, form, numbers = _units().sub("", text).split(), [], []
    for at, token in enumerate(tokens):
        if (number := _number(token)) is None:
            form.append(token)
            continue
        # A dash is a minus sign unless it follows a number.
        if at and form[-1] == "-" and form[-2:-1] != ["N"]:
            form.pop()
            number = -number
        form.append("N")
        numbers.append(number)
    if len(numbers) == 2 and tokens[-1].endswith("k") and numbers[0] * 1000 <= numbers[1]:
        numbers[0] *= 1 if any(token.endswith("k") for token in tokens[:-1]) else 1000  # 10-15k
    return " ".join(form), numbers


def _number(token: str) -> float | None:
    if not (token[0].isascii() and token[0].isdigit()):
        return _number_words().get(token)
    digits = token.removesuffix("k")
    if not digits.startswith("0"):
        digits = re.sub(r"[,.'’](?=\d{3}(?!\d))", "", digits)
    try:
        value = float(digits.replace(",", ".")) * (1000 if token.endswith("k") else 1)
    except ValueError:
        return None
    return value if value < 1e15 else None


@cache
def _number_words() -> dict[str, float]:
    entries = (enumerate(language.numbers.split("|")) for language in LANGUAGES.values())
    return {word: float(n) for entry in entries for n, alike in entry for word in alike.split()}


@cache
def _units() -> re.Pattern[str]:
    units = sorted(words("units"), key=lambda unit: (-len(unit), unit))
    return re.compile(rf"(?<!\S)(?:{'|'.join(map(re.escape, units))})(?!\S)")


@cache
def _forms() -> dict:
    """Each form without its units, with the function that makes its range."""
    meanings = {
        "between": Range,
        "up_to_under": lambda low, high: Range(low, high, with_high=False),
        "at_least": lambda low: Range(low, inf),
        "over": lambda low: Range(low, inf, with_low=False),
        "at_most": lambda high: Range(-inf, high),
        "under": lambda high: Range(-inf, high, with_high=False),
    }
    forms: dict = {"N": lambda only: Range(only, only)}
    for kind, meaning in meanings.items():
        forms |= {" ".join(_units().sub("", form).split()): meaning for form in words(kind)}
    return forms
