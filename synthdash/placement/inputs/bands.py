"""The table of trips by distance band."""

import re

import numpy as np

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column
from synthdash.core.ranges import parse
from synthdash.placement.destinations.targets import Bands

OWN_COLUMNS = ("band", "from", "to", "share")

_UNITS = re.compile(r"(?i)(?<![a-z])(?:(km|kms|kilomet\w+)|(mi|miles?)|(m|m[eè]t(?:er|re)s?))\b\.?")
_KM = (1, 1.609344, 0.001)
_MOST = 40


def bands_of(table: Input) -> Bands:
    """Check a `share` for each `band`, or for each row of `from` and `to` in km.

    Shares may be counts or percentages. Nobody is wanted below the first band or beyond the last.

    >>> import pandas as pd
    >>> cells = pd.DataFrame({"band": ["Under 500 m", "500 m to 2 km"], "share": [30, 10]})
    >>> [part.tolist() for part in bands_of(Input("bands", cells))]
    [[0.0, 0.5, 2.0], [0.75, 0.25, 0.0]]
    """
    shares = table.numbers("share")
    if find_column(table.cells, "band"):
        labels = table.labels("band")
        low, high = np.array([_ends(label, table.row(at)) for at, label in enumerate(labels)]).T
    else:
        opened = Input(table.name, table.cells.replace(["inf", "Inf", np.inf], ""))
        high = opened.numbers("to", blank=0)
        high[high == 0] = np.inf
        has_low = find_column(table.cells, "from")
        low = table.numbers("from", blank=0) if has_low else _ends_before(high)
    order = np.lexsort((high, low))
    low, high, shares = low[order], high[order], shares[order]
    # "0-4" and "5-9" leave no gap, since they count whole kilometres.
    amiss = (high <= low) | np.append(False, (low[1:] < high[:-1]) | (low[1:] > high[:-1] + 1.61))
    if amiss.any():
        raise InputError(
            f"{table.row(int(order[amiss.argmax()]))}: this band is empty, or does not start where "
            "another ends. Give each distance one band, with a share of 0 if nobody goes that far."
        )
    if not shares.any() or len(shares) > _MOST:
        raise InputError(f"{table.name}: give from 1 to {_MOST} bands, with shares above 0.")
    if low[0] > 0:
        low, shares = np.append(0, low), np.append(0, shares)
    if high[-1] < np.inf:
        low, shares = np.append(low, high[-1]), np.append(shares, 0)
    return Bands(low, shares / shares.sum())


def units_in(text: str) -> list[float]:
    """The km in each unit of length that a label or a header names.

    >>> units_in("500 m to 2 km"), units_in("from_miles")
    ([0.001, 1], [1.609344])
    """
    return [_KM[(found.lastindex or 1) - 1] for found in _UNITS.finditer(text)]


def _ends_before(high: np.ndarray) -> np.ndarray:
    return np.append(0, np.sort(high))[np.searchsorted(np.sort(high), high)]


def _ends(label: str, place: str) -> tuple[float, float]:
    """The ends of a band in km. Each may have a unit, and km is the default."""
    units = units_in(label) or [1]
    plain = _UNITS.sub(" ", label)
    if len({*units}) > 1:  # as in "500 m to 2 km"
        factors = iter(units)
        plain = re.sub(r"\d[\d.]*", lambda n: f"{float(n[0]) * next(factors, 1):g}", plain)
        units = [1]
    if (span := parse(plain.strip())) is None:
        raise InputError(
            f'{place}: "{label}" is no band of distance. Write it as "2 to 5 km" or "over 20 km", '
            "or remove the row if it counts those who make no trip."
        )
    return max(span.low, 0) * units[0], span.high * units[0]
