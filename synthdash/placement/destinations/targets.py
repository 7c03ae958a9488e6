"""What is wanted of the distances of a group's trips: a mean, or shares by band."""

from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray

TOLERANCE = 0.01
"""A mean is met within this share of it, and bands with this share of persons in a wrong one."""


class Bands(NamedTuple):
    """The `shares` of trips by distance. A band runs from its start up to the next one's."""

    starts: FloatArray
    shares: FloatArray

    def of(self, km: np.ndarray) -> IntArray:
        """The band of each distance."""
        return np.searchsorted(self.starts[1:].astype(km.dtype), km, side="right")


class Target(NamedTuple):
    """The `mean` in km or the `bands` of one group, or neither. Everyone else's group is ""."""

    group: str = ""
    mean: float | None = None
    bands: Bands | None = None

    @property
    def wanted(self) -> FloatArray:
        """What the `measures` of the trips should be on average."""
        return self.bands.shares if self.bands else np.array([self.mean] * (self.mean is not None))

    def measures(self, km: FloatArray) -> FloatArray:
        """A row for each trip: its length, or a 1 in the column of its band."""
        return np.eye(len(self.bands.starts))[self.bands.of(km)] if self.bands else km[:, None]

    def obtained(self, km: FloatArray) -> FloatArray:
        """What `wanted` came to for these trips."""
        if self.bands:
            return np.bincount(self.bands.of(km), minlength=len(self.wanted)) / len(km)
        return np.full(len(self.wanted), km.mean())

    def error(self, obtained: FloatArray) -> float:
        """The relative error of the mean, or the share of trips in a wrong band."""
        return float(np.abs(obtained - self.wanted).sum()) / (2 if self.bands else self.mean or 1)
