"""Make XML from a table a column at a time, with each distinct value formatted once."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

FORBIDDEN = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
"""The characters that XML 1.0 cannot hold, even as references."""

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'

# A parser would turn raw tabs and line ends into spaces or line feeds.
_REFERENCES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {c: f"&#{ord(c)};" for c in "\t\n\r"}
)


def escaped(value: object) -> str:
    """Text for an element or an attribute. What XML cannot hold becomes U+FFFD.

    >>> escaped("<b>x</b>")
    '&lt;b&gt;x&lt;/b&gt;'
    """
    if (text := str(value)).isalnum():  # as most ids are
        return text
    return FORBIDDEN.sub("\ufffd", text).translate(_REFERENCES)


def formatted(column: pd.Series, cell: Callable[[Any], str], empty: str = "") -> np.ndarray:
    """The markup of each cell."""
    codes, values = pd.factorize(column)
    texts = [empty if value == "" else cell(value) for value in values.tolist()]
    return np.array([*texts, empty], dtype=object)[codes]


def joined(fields: Sequence[np.ndarray | str], rows: int) -> bytes:
    """Row after row of `fields`, each of which is a column of markup or the same for all."""
    grid = np.empty((rows, len(fields)), dtype=object)
    for at, field in enumerate(fields):
        grid[:, at] = field
    return "".join(grid.ravel().tolist()).encode()
