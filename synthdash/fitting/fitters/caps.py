"""Caps on a record's weight, summed over all the zones that it serves.

Each cap has a multiplier of its own. Given the controls' multipliers, it is found for each kind
alone, so the solver's unknowns stay the same and only its Newton system changes.
"""

from functools import cached_property

import numpy as np

from synthdash.core.arrays import BoolArray, FloatArray, IntArray
from synthdash.fitting.fitters.block import Block, Caps
from synthdash.fitting.fitters.distances import Distance
from synthdash.fitting.fitters.newton_system import NewtonSystem

_STEPS = 200


def hold_within(caps: Caps, u: FloatArray, prior: FloatArray, distance: Distance) -> BoolArray:
    """Shift `u` in place, for each kind that passes a cap, until it is on it. Marks those kinds."""
    totals = (prior * distance.ratio(u)).sum(axis=0)
    held = np.clip(totals, *caps)
    capped = held != totals
    own, prior, held = u[:, capped], prior[:, capped], held[capped]
    own -= own.max(axis=0)
    least = distance.inverse(held / prior.sum(axis=0))
    shift, most = least, least - own.min(axis=0)
    for _ in range(_STEPS):  # Newton's method on the logarithm, which is exact for the entropy
        ratios = distance.ratio(own + shift)
        totals, slope = (prior * ratios).sum(axis=0), (prior * distance.slope(ratios)).sum(axis=0)
        if (done := np.abs(totals - held) <= 1e-10 * held).all():
            break
        least, most = np.where(totals < held, shift, least), np.where(totals > held, shift, most)
        with np.errstate(all="ignore"):
            guess = shift + np.log(held / totals) * totals / slope
        inside = (least < guess) & (guess < most)
        shift = np.where(done, shift, np.where(inside, guess, (least + most) / 2))
    u[:, capped] = own + shift
    return capped


class CappedSystem:
    """A Newton system in which the `capped` kinds keep their total weight.

    The moves of the caps' multipliers are found by conjugate gradients. Few steps are needed, as a
    capped kind is usually a small part of each control.
    """

    def __init__(
        self, system: NewtonSystem, block: Block, slopes: FloatArray, capped: IntArray
    ) -> None:
        self._system, self._block = system, block
        self._slopes, self._incidence = slopes[:, capped], block.incidence[capped]
        self._diagonal = self._slopes.sum(axis=0) * (1 + 1e-10) + 1e-200
        self._still = np.zeros(len(system.reduced))

    def solve(self, target: FloatArray, shared_move: FloatArray | None = None) -> FloatArray:
        """As `NewtonSystem.solve`."""
        move = self._system.solve(target, shared_move)
        gained = self._gained(move, self._still if shared_move is None else shared_move)
        return move + self._making_up(self._cap_moves(gained))

    @cached_property
    def reduced(self) -> FloatArray:
        """As `NewtonSystem.reduced`."""
        nothing = np.zeros(len(self._block.wanted))
        units = np.eye(len(self._still))
        gained = np.array([self._gained(self._system.solve(nothing, unit), unit) for unit in units])
        return self._system.reduced - gained @ np.array([*map(self._cap_moves, gained)]).T

    def _gained(self, move: FloatArray, shared_move: FloatArray) -> FloatArray:
        """The weight that each capped kind would gain by a move of the controls' multipliers."""
        by_category = self._slopes.T @ self._block.spread_shared(move, shared_move)
        return (by_category * self._incidence).sum(axis=1)

    def _making_up(self, cap_moves: FloatArray) -> FloatArray:
        """The move of the controls' multipliers that makes up for what the caps take away."""
        taken = self._slopes @ (cap_moves[:, None] * self._incidence)
        return self._system.solve(self._block.add_up(taken))

    def _cap_moves(self, gained: FloatArray) -> FloatArray:
        """The moves of the caps' multipliers that take the gains back."""
        moves, left = np.zeros(len(gained)), gained
        direction = left / self._diagonal
        size = first = float(left @ direction)
        for _ in range(_STEPS):
            if size <= 1e-16 * first:
                break
            effect = self._diagonal * direction
            effect -= self._gained(self._making_up(direction), self._still)
            if not (bend := float(direction @ effect)) > 0:
                break
            moves, left = moves + size / bend * direction, left - size / bend * effect
            before, size = size, float(left @ (left / self._diagonal))
            direction = left / self._diagonal + size / before * direction
        return moves
