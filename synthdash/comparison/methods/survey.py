"""What the methods with a sample get: some households, and each zone's margins."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.assembly.noise import disturbed
from synthdash.comparison.known import Known
from synthdash.core.arrays import IntArray
from synthdash.core.streams import stream

MARGINS = {
    "households": (("size",), ("type",)),
    "persons": (("age", "activity"), ("age", "status"), ("activity", "status")),
}
"""Those of Lenormand and Deffuant (2013)."""


class Survey(NamedTuple):
    """The `sample`, as positions among the known households, and the `margins` of each level.

    `households` and `persons` hold the codes of the sample's classes, and `owner` is each
    person's position in the sample. A `pooled` sample serves every zone. A margin's index is
    the zone, then its attributes; the most trusted margin comes last.
    """

    zones: list[str]
    sample: IntArray
    households: pd.DataFrame
    persons: pd.DataFrame
    owner: IntArray
    pooled: bool
    margins: dict[str, list[pd.Series]]

    def serving(self, zone: int) -> IntArray:
        """The positions in the sample of the households that a zone may copy."""
        return np.flatnonzero((self.households["zone"].to_numpy() == zone) | self.pooled)


def take_survey(known: Known, share: float, pooled: bool, noise: float, seed: int) -> Survey:
    """Sample a share of each zone's households, rounded up, and count the margins.

    With one seed, a smaller sample lies within a larger one. With `noise`, every margin is off,
    and the exact counts of persons by age are added, which the other methods have too.
    """
    codes = {level: in_codes(table) for level, table in known.classified.levels.items()}
    chosen = []
    for zone, homes in codes["households"].groupby("zone").indices.items():
        order = stream(seed, "sample", known.zones[zone]).permutation(homes)
        chosen.append(order[: int(np.ceil(share * len(homes) - 1e-9))])
    sample = np.concatenate(chosen)
    margins = {
        level: [_disturbed(_margin(codes[level], names), noise, seed) for names in attributes]
        for level, attributes in MARGINS.items()
    }
    if noise:
        margins["persons"].append(_margin(codes["persons"], ("age",)))
    return Survey(
        known.zones,
        sample,
        codes["households"].take(sample),
        codes["persons"].take(known.members(sample)),
        np.arange(len(sample)).repeat(known.sizes[sample]),
        pooled,
        margins,
    )


def in_codes(table: pd.DataFrame) -> pd.DataFrame:
    """A table of categories as their codes."""
    return pd.DataFrame({name: column.array.codes for name, column in table.items()}, dtype=int)


def _margin(records: pd.DataFrame, names: tuple[str, ...]) -> pd.Series:
    """Each zone's counts, with a 0 for what only other zones have."""
    codes = records[["zone", *names]].to_numpy().T
    shape = tuple(codes.max(axis=1) + 1)
    counts = np.bincount(np.ravel_multi_index(tuple(codes), shape), minlength=math.prod(shape))
    dense = counts.reshape(shape[0], -1)
    cells = np.flatnonzero(np.outer(dense.any(axis=1), dense.any(axis=0)))
    index = pd.MultiIndex.from_arrays(np.unravel_index(cells, shape), names=["zone", *names])
    return pd.Series(counts[cells], index)


def _disturbed(margin: pd.Series, noise: float, seed: int) -> pd.Series:
    """Add noise to a margin, as `assembly.with_noise` does to a table."""
    rng = stream(seed, "noise", *margin.index.names)
    return pd.Series(disturbed(margin.to_numpy(float), noise, rng), margin.index, name=margin.name)
