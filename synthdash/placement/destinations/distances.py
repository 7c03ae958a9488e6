"""Kilometres on the ground, from where persons live to the sites."""

from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.geometry.coordinates import in_metres


class Distances(NamedTuple):
    """The `origins` are homes or the centroids of zones. They and the `sites` come from `in_km`.

    A position that is not known is NaN.
    """

    origin: IntArray
    """Of each record."""
    origins: FloatArray
    sites: FloatArray
    within: FloatArray | None = None
    """If the origins are zones, the length of a trip within each: half the root of its area."""
    inside: IntArray | None = None
    """If so, the origin that each site lies in, or -1."""

    def between(self, origins: IntArray, sites: IntArray) -> FloatArray:
        """The distances between origins and sites, which are broadcast against each other."""
        km = straight_km(self.origins[origins], self.sites[sites])
        if self.within is None or self.inside is None:
            return km
        return np.where(self.inside[sites] == origins, self.within[origins], km)

    def knows(self, persons: IntArray, sites: IntArray) -> bool:
        """Whether the positions of all these are known."""
        ends = self.origins[self.origin[persons], 0], self.sites[sites, 0]
        return not any(np.isnan(end).any() for end in ends)


def in_km(points: FloatArray, crs: str | None) -> FloatArray:
    """Three coordinates for each x and y, between which straight distances are true km."""
    return in_metres(points, crs) / 1000


def straight_km(starts: FloatArray, ends: FloatArray) -> FloatArray:
    """The distances between positions from `in_km`, which are broadcast against each other."""
    return np.sqrt(sum((starts[..., axis] - ends[..., axis]) ** 2 for axis in range(3)))
