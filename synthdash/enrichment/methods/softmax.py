"""One softmax per cell, tilted by the multipliers of the constraints that bear on it.

A cell meets only the constraints of its own modalities. It keeps a short list of them, its
`slots`, so the work does not grow with the number of bins in the whole zone.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.enrichment.methods.prior_shifts import Shifts

DENSE = 400
"""Constraints beyond which matrices are sparse."""


class Constraints(NamedTuple):
    """In row `row[k]`, a share `target[k]`, give or take `slack[k]`, is at or below `cut[k]`.

    For a category, that share is in `cut[k]`. `column[k]` is the figure that says so.
    """

    row: IntArray
    column: IntArray
    cut: IntArray
    target: FloatArray
    slack: FloatArray


class Softmax:
    """The cells' distributions over bins. A subclass says which bins a constraint counts."""

    def __init__(self, mass: FloatArray, member: IntArray, constraints: Constraints) -> None:
        """Rows are in order. Unused slots hold one constraint more, whose multiplier is 0."""
        self.mass, self.cut, self.size = mass, constraints.cut, len(constraints.row)
        counts = np.bincount(constraints.row, minlength=member.max() + 2)
        steps = np.arange(counts.max())
        lists = np.where(
            steps < counts[:, None], (np.cumsum(counts) - counts)[:, None] + steps, self.size
        )
        self.slots = lists[member].reshape(len(mass), -1)

    def logits(self, multipliers: FloatArray) -> FloatArray:
        """Each cell's logarithm of each bin's probability, up to a constant."""
        raise NotImplementedError

    def counted(self, probabilities: FloatArray) -> FloatArray:
        """The probability that each slot's constraint counts."""
        raise NotImplementedError

    def hessian(self, probabilities: FloatArray) -> Any:
        """The covariance of the constraints within cells, summed over the cells."""
        raise NotImplementedError

    def tilt(self, multipliers: FloatArray) -> tuple[float, FloatArray]:
        """The mean logarithm of the cells' partition sums, and their probabilities."""
        logits = self.logits(np.append(multipliers, 0.0)[self.slots])
        peak = logits.max(axis=1, keepdims=True)
        odds = np.exp((logits - peak).clip(-200))  # subnormal numbers are slow
        total = odds.sum(axis=1, keepdims=True)
        return float(self.mass @ (peak + np.log(total)).ravel()), odds / total

    def totals(self, probabilities: FloatArray) -> FloatArray:
        """The share of the zone that each constraint counts."""
        shares = self.mass[:, None] * self.counted(probabilities)
        return np.bincount(self.slots.ravel(), shares.ravel(), self.size + 1)[:-1].astype(float)

    def _product(self, left: FloatArray, right: FloatArray) -> Any:
        """For each pair of constraints, the sum over cells of mass × left × right."""
        return self._spread(self.mass[:, None] * left).T @ self._spread(right)

    def _spread(self, values: FloatArray) -> Any:
        """Values by slot, as a matrix of cells by constraints."""
        if self.size <= DENSE:
            matrix = np.zeros((len(values), self.size + 1))
            np.put_along_axis(matrix, self.slots, values, axis=1)
            return matrix[:, :-1]
        used = self.slots < self.size
        starts = np.r_[0, np.cumsum(used.sum(axis=1))]
        return sparse.csr_array((values[used], self.slots[used], starts), (len(values), self.size))

    def _where(self, matrix: Any, test: np.ufunc) -> Any:
        """Keep the entries whose two constraints' cuts pass `test`."""
        if self.size <= DENSE:
            return matrix * test(self.cut[:, None], self.cut)
        matrix = matrix.tocoo()
        matrix.data *= test(self.cut[matrix.row], self.cut[matrix.col])
        return matrix


class Ordered(Softmax):
    """Bins between the cuts of a cell's own quantiles. `cdf` is the prior's, at every cut."""

    def __init__(
        self,
        mass: FloatArray,
        member: IntArray,
        constraints: Constraints,
        cdf: FloatArray,
        shifts: Shifts,
    ) -> None:
        super().__init__(mass, member, constraints)
        cuts = np.append(self.cut, len(cdf) - 1)[self.slots]
        self.slots = np.take_along_axis(self.slots, cuts.argsort(axis=1, kind="stable"), axis=1)
        self.edges = np.pad(
            shifts.to_cell(cdf[np.sort(cuts)]), ((0, 0), (1, 1)), constant_values=(0, 1)
        )
        with np.errstate(divide="ignore"):
            self._prior = np.log(np.diff(self.edges).clip(0))

    def logits(self, multipliers: FloatArray) -> FloatArray:
        logits = self._prior.copy()
        logits[:, :-1] += multipliers[:, ::-1].cumsum(axis=1)[:, ::-1]
        return logits

    def counted(self, probabilities: FloatArray) -> FloatArray:
        return probabilities[:, :-1].cumsum(axis=1)

    def hessian(self, probabilities: FloatArray) -> Any:
        """Being below a, and being below b, have the covariance F(a)(1 − F(b)) where a ≤ b."""
        above = probabilities[:, :0:-1].cumsum(axis=1)[:, ::-1]
        product = self._product(self.counted(probabilities), above)
        return self._where(product, np.less_equal) + self._where(product.copy(), np.less).T


class Gridded(Softmax):
    """The bins of a fine grid, which lie at `centres`. Each cell has a `prior` of its own.

    A constraint counts the bins below its cut, plus the value times its own one of `factors`. A
    mean has a cut of 0, and every other constraint has a factor of 0.
    """

    def __init__(
        self,
        mass: FloatArray,
        member: IntArray,
        constraints: Constraints,
        prior: FloatArray,
        centres: FloatArray,
        factors: FloatArray,
    ) -> None:
        super().__init__(mass, member, constraints)
        self._centres, self._factors = centres, np.append(factors, 0)[self.slots]
        self._shape = (len(mass), len(centres) + 1)
        self._at = (
            np.arange(len(mass))[:, None] * self._shape[1] + np.append(self.cut, 0)[self.slots]
        )
        with np.errstate(divide="ignore"):
            self._prior = np.log(prior)

    def logits(self, multipliers: FloatArray) -> FloatArray:
        steps = np.bincount(self._at.ravel(), multipliers.ravel(), self._shape[0] * self._shape[1])
        below = steps.reshape(self._shape)[:, :0:-1].cumsum(axis=1)[:, ::-1]
        slope = (multipliers * self._factors).sum(axis=1, keepdims=True)
        return self._prior + below + slope * self._centres

    def counted(self, probabilities: FloatArray) -> FloatArray:
        return self._below(probabilities) + self._factors * (probabilities @ self._centres)[:, None]

    def hessian(self, probabilities: FloatArray) -> Any:
        """Two cuts covary as in `Ordered`, and a cut and a mean by E[x − mean; x ≤ cut]."""
        below = self._below(probabilities)
        product = self._product(below, (1 - below).clip(0))
        cuts = self._where(product, np.less_equal) + self._where(product.copy(), np.less).T
        deviations = self._centres - (probabilities @ self._centres)[:, None]
        variance = (probabilities * deviations**2).sum(axis=1, keepdims=True)
        with_value = self._below(probabilities * deviations) + self._factors * variance / 2
        means = self._product(with_value, self._factors)
        return cuts + means + means.T

    def _below(self, by_bin: FloatArray) -> FloatArray:
        sums = np.zeros(self._shape)
        np.cumsum(by_bin, axis=1, out=sums[:, 1:])
        return sums.ravel()[self._at]


class Unordered(Softmax):
    """One bin per category. One that a cell's row leaves empty is ruled out for that cell."""

    def __init__(
        self, mass: FloatArray, member: IntArray, constraints: Constraints, prior: FloatArray
    ) -> None:
        super().__init__(mass, member, constraints)
        self._cuts, self._shape = np.append(self.cut, 0)[self.slots], (len(mass), len(prior))
        self._bins = (np.arange(len(mass))[:, None] * len(prior) + self._cuts).ravel()
        empty = np.append(constraints.target == 0, False)[self.slots]
        self._prior = np.log(prior) - 25 * self._by_bin(empty)

    def logits(self, multipliers: FloatArray) -> FloatArray:
        return self._prior + self._by_bin(multipliers)

    def counted(self, probabilities: FloatArray) -> FloatArray:
        return np.take_along_axis(probabilities, self._cuts, axis=1)

    def hessian(self, probabilities: FloatArray) -> Any:
        inside = self.counted(probabilities)
        same = self._where(self._product(inside, 1 - inside), np.equal)
        return same - self._where(self._product(inside, inside), np.not_equal)

    def _by_bin(self, values: np.ndarray) -> FloatArray:
        size = self._shape[0] * self._shape[1]
        return np.bincount(self._bins, values.ravel(), size).reshape(self._shape).astype(float)
