"""Move each cell's prior towards where its modalities lie, which keeps its density smooth."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, lsqr
from scipy.special import ndtr, ndtri

from synthdash.core.arrays import FloatArray, IntArray

_FARTHEST, _DAMPING, _NARROWEST = 2.0, 0.05, 0.6


class Shifts(NamedTuple):
    """In normal scores of the zone's prior: each cell's `centre`, and the `spread` around it."""

    centre: FloatArray
    spread: float

    def to_cell(self, shares: FloatArray) -> FloatArray:
        """Shares of the zone's prior, with a row per cell, as shares of that cell's."""
        return ndtr((ndtri(shares) - self.centre[:, None]) / self.spread)

    def to_zone(self, shares: FloatArray, cell: IntArray) -> FloatArray:
        """The reverse, for one share of each `cell`."""
        return ndtr(ndtri(shares.clip(0, 1)) * self.spread + self.centre[cell])


def fit_shifts(mass: FloatArray, member: IntArray, gaps: FloatArray) -> Shifts:
    """Add up one effect per row, so that the mean centre of each row's cells is near its gap."""
    cell, attribute = np.nonzero(member >= 0)
    shape = (len(mass), len(gaps))
    design = sparse.csr_array((np.ones(len(cell)), (cell, member[cell, attribute])), shape)
    gram = design.T @ (sparse.diags_array(mass) @ design)
    root = np.sqrt(gram.diagonal())

    def scaled(effects: FloatArray) -> FloatArray:
        return gram @ (effects / root) / root

    operator = LinearOperator(gram.shape, matvec=scaled, rmatvec=scaled, dtype=float)
    effects = lsqr(operator, root * gaps, damp=_DAMPING, iter_lim=20)[0] / root
    centre = (design @ effects).clip(-_FARTHEST, _FARTHEST)
    return Shifts(centre, float(np.sqrt(max(1 - mass @ centre**2, _NARROWEST))))
