"""Let each zone of a tied sample borrow records from the other zones.

A zone's prior is a blend of its own records and the whole sample, as a small-area estimate is a
blend of the direct and the synthetic estimate.
"""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.wording import counted
from synthdash.fitting.inputs.coded import Coded

Borrow = float | Literal["auto"]

_THIN = 100
"""A zone with fewer records than this is likely to gain by borrowing."""

MOST_VALUES = 50
"""A column with more values than this is taken for a number or an id, and is not scored."""

_CONSTANTS = np.geomspace(1, 10_000, 97).round(1)


def borrowed_shares(coded: Coded, borrow: Borrow, notes: list[str]) -> FloatArray | None:
    """For each zone that the sample is tied to, the share of its prior that is the whole sample's.

    None if nothing is borrowed.
    """
    sample, name = coded.sample, coded.sample.units.name
    if sample.tier is None:
        if borrow:
            notes.append(f"{name}: the whole sample serves every zone, so nothing is borrowed.")
        return None
    geography, zones = coded.geography.names[sample.tier], coded.geography.labels[sample.tier]
    records = np.bincount(sample.region[sample.prior > 0], minlength=len(zones))
    if not borrow:
        if is_thin(coded):
            median = np.median(records)
            notes.append(
                f"{name}: the median {geography} has only {counted(median, 'record')} of its own. "
                "Borrowing from the others (--borrow auto) usually improves what no control sets."
            )
        return None
    if borrow != "auto":
        return np.where(records > 0, borrow, 1.0)
    constant = _cross_validated(coded, records)
    shares = constant / (records + constant)
    notes.append(
        f"{name}: a {geography} with n records keeps n / (n + {constant:g}) of its prior, as "
        f"cross-validation chose. The median one borrows {np.median(shares):.0%}."
    )
    return shares


def is_thin(coded: Coded) -> bool:
    """Whether the sample is tied to zones of few records, while the others have many to lend."""
    sample = coded.sample
    zones = 1 if sample.tier is None else len(coded.geography.labels[sample.tier])
    records = np.bincount(sample.region[sample.prior > 0], minlength=zones)
    return bool(zones > 2 and np.median(records) < _THIN <= records.sum() / 2)


def _cross_validated(coded: Coded, records: IntArray) -> float:
    """The k with which each record is best predicted from the others, leaving one out at a time.

    What is predicted is the part of its attributes that the fitted controls do not explain, since
    the fit sets the rest. With squared errors, each k's score has a closed form.
    """
    sample, controls = coded.sample, coded.controls
    used = sample.prior > 0
    prior, region = sample.prior[used], sample.region[used]
    fitted = np.union1d([0], controls.category[controls.table["importance"] > 0])
    known = coded.incidence[fitted][:, used].T.astype(float)
    inverse = np.linalg.pinv(known.T * prior @ known, rcond=1e-10, hermitian=True)
    others = np.bincount(region, prior)[region] - prior
    gain, noise = np.zeros((2, len(prior)))
    for counts in _counts(coded):
        left = counts[used] - known @ (inverse @ (prior * counts[used] @ known))
        if np.abs(left).max() > 1e-6:
            sums = np.bincount(region, prior * left)[region] - prior * left
            mean = np.divide(sums, others, out=np.zeros(len(prior)), where=records[region] > 1)
            gain, noise = gain + left * mean, noise + mean**2
    if not noise.any():  # the controls set every attribute, so there is nothing to learn from
        return float(np.median(records[records > 0]))
    gains, noises = (np.bincount(region, prior * each, len(records)) for each in (gain, noise))
    rest = np.maximum(records - 1, 0)
    own = rest / (rest + _CONSTANTS[:, None])
    return float(_CONSTANTS[(own**2 @ noises - 2 * own @ gains).argmin()])


def _counts(coded: Coded) -> Iterator[FloatArray]:
    """For each value of each attribute, how many times each unit, or its members, has it."""
    sample, units = coded.sample, len(coded.sample.prior)
    for table, owner in zip(coded.layout, (np.arange(units), sample.owner), strict=True):
        for _, column in () if table is None else table.items():
            codes, values = pd.factorize(column)
            for code in range(len(values) if len(values) <= MOST_VALUES else 0):
                yield np.bincount(owner[codes == code], minlength=units).astype(float)
