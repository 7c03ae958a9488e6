"""How the number of trips falls with distance, and the search for the rate that meets a target."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.placement.destinations.targets import Target

USUAL_EXPONENT = 1.5
"""Of power decay where nothing is known. Commuters in Leeds have 1.4."""

_PRECISION = 1e-3
_LONGEST_STEP = 0.8


class Decay(NamedTuple):
    """Trips fall as exp(-rate * `cost`(km)).

    From the mean by chance and the wanted one, `start` gives a usual size of rate, and the rate to
    try first. No rate is more than `steepest` times that size.
    """

    cost: Callable[[np.ndarray], np.ndarray]
    start: Callable[[float, float], tuple[float, float]]
    steepest: float


DECAYS = {
    # Under 20 m, a home would be tied to a destination at its own address.
    "power": Decay(lambda km: np.log(km + 0.02), lambda *_: (1, USUAL_EXPONENT), 30),
    "exponential": Decay(
        lambda km: km,
        lambda chance, mean: (1 / chance, np.clip(2 * chance / mean - 2, -1, 16) / chance),
        4000,
    ),
}


class Search:
    """Keeps the usual decay, for a group that has no target. Its subclasses move towards one."""

    def __init__(self, target: Target, decay: Decay, rate: float) -> None:
        self.target, self.rate, self._decay = target, rate, decay
        self.error = 0.0

    def log_weights(self, km: np.ndarray) -> np.ndarray:
        """The logarithm of the decay at each distance."""
        return self._decay.cost(km) * np.float32(-self.rate)

    def totals(self, km: np.ndarray, trips: np.ndarray) -> FloatArray:
        """The target's measures, added up over a table of trips."""
        return np.zeros(0)

    def move(self, obtained: FloatArray) -> bool:
        """Take a step, given what the last one gave, and say whether there was one to take."""
        return False


class MeanSearch(Search):
    """The secant method on the logarithm of the mean, against the inverse sinh of the rate."""

    def __init__(self, target: Target, decay: Decay, chance: float) -> None:
        self._wanted = max(float(target.wanted[0]), 1e-6)
        self._size, rate = decay.start(max(chance, 1e-6), self._wanted)
        super().__init__(target, decay, rate)
        self._last: tuple[float, float] | None = None
        self._slope, self._is_stuck = -0.7, False

    def totals(self, km: np.ndarray, trips: np.ndarray) -> FloatArray:
        return np.array([np.einsum("ij,ij->i", km, trips).sum(dtype=float)])

    def move(self, obtained: FloatArray) -> bool:
        self.error = self.target.error(obtained)
        at = float(np.arcsinh(self.rate / self._size))
        gap = float(np.log((obtained[0] + 1e-9) / self._wanted))
        if self._last and abs(moved := at - self._last[0]) > 1e-9:
            slope = (gap - self._last[1]) / moved
            self._is_stuck = abs(at) > 2 and abs(moved) > 0.5 and slope > -0.004
            self._slope = slope if slope < 0 else self._slope / 2
        self._last, end = (at, gap), np.arcsinh(self._decay.steepest)
        onward = np.clip(at + np.clip(-gap / self._slope, -_LONGEST_STEP, _LONGEST_STEP), -end, end)
        if self.error < _PRECISION or self._is_stuck or abs(onward - at) < 1e-9:
            return False
        self.rate = self._size * float(np.sinh(onward))
        return True


class BandSearch(Search):
    """A factor for each band, which is a third margin of the IPF. Within one, trips fall as 1/d."""

    def __init__(self, target: Target) -> None:
        super().__init__(target, DECAYS["power"], 1)
        assert target.bands is not None
        self._bands = target.bands
        self._logs = np.where(self._bands.shares > 0, 0, -12.0)
        self._errors: list[float] = []

    def log_weights(self, km: np.ndarray) -> np.ndarray:
        return super().log_weights(km) + self._logs.astype(np.float32)[self._bands.of(km)]

    def totals(self, km: np.ndarray, trips: np.ndarray) -> FloatArray:
        return np.bincount(self._bands.of(km).ravel(), trips.ravel(), len(self._logs)).astype(float)

    def move(self, obtained: FloatArray) -> bool:
        self.error = self.target.error(obtained)
        self._errors.append(self.error)
        is_stuck = len(self._errors) > 8 and self.error > 0.98 * self._errors[-5]
        if self.error < _PRECISION or is_stuck:
            return False
        steps = np.log((self._bands.shares + 1e-9) / (obtained + 1e-9))
        self._logs = (self._logs + 1.2 * steps.clip(-2, 2)).clip(-15, 15)
        return True


def start_search(target: Target, decay: str, chance: float) -> Search:
    """The search that suits a target. `chance` is the mean if distance played no part."""
    if target.bands:
        return BandSearch(target)
    if target.mean is None:
        return Search(target, DECAYS["power"], USUAL_EXPONENT)
    return MeanSearch(target, DECAYS[decay], chance)
