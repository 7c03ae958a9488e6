"""One Newton step for the multipliers of nested zones, in time linear in the number of zones."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray

Tiers = list[tuple[slice, IntArray]]
"""For each geography, finest first: its run of categories, and the first row of each zone."""

_CHUNK = 400_000
"""Numbers to scale at a time, so that they stay in the processor's cache."""

_MOST_PAIRS = 10_000_000


class Hessian(NamedTuple):
    """Oᵀ diag(slopes) O, by zone.

    `rows[z]` has the finest geography's categories against all. `square[p]` has the others
    against each other, summed over the zones of the parent `p`.
    """

    rows: FloatArray
    square: FloatArray

    @classmethod
    def of(cls, whole: FloatArray, tiers: Tiers) -> "Hessian":
        """From each finest zone's whole matrix."""
        width = tiers[0][0].stop
        return cls(whole[:, :width], np.add.reduceat(whole[:, width:, width:], _parents(tiers, 0)))


def curvature(incidence: FloatArray, tiers: Tiers) -> Callable[[FloatArray], Hessian]:
    """A function from each zone's slopes, by kind, to the Hessian."""
    (own, zones), parents = tiers[0], _parents(tiers, 0)
    edges = np.flatnonzero(np.diff(incidence[:, own], axis=0, prepend=np.nan).any(axis=1))
    if own.stop == incidence.shape[1] or 16 * len(edges) > len(incidence):
        squares = _squares(incidence, len(zones))
        return lambda slopes: Hessian.of(squares(slopes), tiers)
    # Long runs of kinds count the same in the finest zones, so each run's sums are enough.
    runs = [slice(*ends) for ends in pairwise([*edges, len(incidence)])]
    patterns, squares = incidence[edges, own].T, _squares(incidence[:, own.stop :], len(parents))
    families = [slice(*ends) for ends in pairwise([*parents, len(zones)])]

    def by_run(slopes: FloatArray) -> Hessian:
        sums = np.stack([slopes[:, run] @ incidence[run] for run in runs], axis=1)
        summed = np.array([slopes[family].sum(axis=0) for family in families])
        return Hessian(patterns @ sums, squares(summed))

    return by_run


def _squares(incidence: FloatArray, zones: int) -> Callable[[FloatArray], FloatArray]:
    """A function from each zone's slopes to its whole matrix."""
    (kinds, width), across = incidence.shape, incidence.T

    def zone_by_zone(slopes: FloatArray) -> FloatArray:
        hessians, length = np.zeros((zones, width, width)), max(_CHUNK // width, 128)
        for hessian, roots in zip(hessians, np.sqrt(slopes), strict=True):
            for start in range(0, kinds, length):
                scaled = across[:, start : start + length] * roots[start : start + length]
                hessian += scaled @ scaled.T
        return hessians

    if zones < width / 4 or kinds * width**2 / 2 > _MOST_PAIRS:
        return zone_by_zone
    # With many zones, it pays to multiply each pair of categories once and for all.
    pairs = np.vstack([across[at:] * row for at, row in enumerate(across)]).T
    upper, place = np.triu_indices(width), np.empty((width, width), dtype=np.int64)
    place[upper] = place.T[upper] = np.arange(pairs.shape[1])
    return lambda slopes: (slopes @ pairs)[:, place]


def _parents(tiers: Tiers, at: int) -> IntArray:
    """Where each parent starts among a geography's zones. The widest ones count as one family."""
    above = tiers[at + 1][1] if at + 1 < len(tiers) else np.zeros(1, dtype=np.int64)
    return np.searchsorted(tiers[at][1], above)


class _Eliminated(NamedTuple):
    """One geography's zones: their `slots`, own `matrix`, and `response` to the moves above."""

    slots: IntArray
    matrix: FloatArray
    response: FloatArray
    parents: IntArray
    parent: IntArray


class NewtonSystem:
    """The equations (H + diag(ridge)) x = target, with one x per control.

    A zone's multipliers meet only those of the zones above and below it. So each zone's are
    eliminated into its parent's, from the finest geography up, then recovered on the way down.
    Categories after the last tier are shared with other blocks. `reduced` is their Hessian once
    every control of this block has adjusted (the Schur complement).
    """

    def __init__(self, tiers: Tiers, slots: IntArray, hessian: Hessian, ridge: FloatArray) -> None:
        (rows, square), ridge = hessian, np.append(ridge, 1)
        self._tiers: list[_Eliminated] = []
        size = rows.diagonal(0, 1, 2)
        for at, (own, starts) in enumerate(tiers):
            width, parents, named = own.stop - own.start, _parents(tiers, at), slots[starts, own]
            if at:
                rows, square = (
                    square[:, :width],
                    np.add.reduceat(square[:, width:, width:], parents),
                )
            given, diagonal = named >= 0, np.arange(width)
            rows = rows * given[:, :, None]
            matrix, above = rows[:, :, :width] * given[:, None, :], rows[:, :, width:]
            # Redundant controls make H singular, so some ridge must outweigh its rounding errors.
            matrix[:, diagonal, diagonal] += ridge[named] + 1e-13 * size[:, :width]
            size = np.add.reduceat(size[:, width:], parents) if at else square.diagonal(0, 1, 2)
            response: Any = np.linalg.solve(matrix, above) if above.size else above
            square = square - np.add.reduceat(above.transpose(0, 2, 1) @ response, parents)
            parent = np.arange(len(parents)).repeat(np.diff(parents, append=len(starts)))
            self._tiers.append(_Eliminated(named, matrix, response, parents, parent))
        self.reduced: FloatArray = square[0]

    def solve(self, target: FloatArray, shared_move: FloatArray | None = None) -> FloatArray:
        """Give x, when the shared multipliers move as given, or else stay."""
        padded, alone = np.append(target, 0), []
        taken = np.zeros((1, self._tiers[0].slots.shape[1] + self._tiers[0].response.shape[2]))
        for slots, matrix, response, parents, _ in self._tiers:
            width = slots.shape[1]
            left = (padded[slots] - taken[:, :width]) * (slots >= 0)
            alone.append(np.linalg.solve(matrix, left[..., None])[..., 0])
            taken = np.add.reduceat(taken[:, width:] + (left[:, None] @ response)[:, 0], parents)
        move = np.zeros(len(padded))
        above = (np.zeros(len(self.reduced)) if shared_move is None else shared_move)[None]
        for tier, own in zip(self._tiers[::-1], alone[::-1], strict=True):
            above = above[tier.parent]
            move[tier.slots] = own = own - (tier.response @ above[..., None])[..., 0]
            above = np.hstack([own, above])
        return move[:-1]
