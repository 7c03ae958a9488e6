"""The maximum-entropy problem of Yaméogo et al. (2021), section 4.1, solved in its dual."""

import numpy as np
from scipy.special import ndtri

from synthdash.core.arrays import FloatArray
from synthdash.core.progress import Progress
from synthdash.enrichment.methods.conflicts import hold
from synthdash.enrichment.methods.interface import Conflict, Curves, Task
from synthdash.enrichment.methods.maxent_mixed import maxent_mixed
from synthdash.enrichment.methods.prior import smooth_prior
from synthdash.enrichment.methods.prior_shifts import fit_shifts
from synthdash.enrichment.methods.quantile_cuts import quantile_atoms, quantile_cuts
from synthdash.enrichment.methods.softmax import Constraints, Ordered, Unordered


def maxent(task: Task, progress: Progress) -> Curves:
    """The distributions nearest to a smooth prior that meet the published figures.

    Minimises Σ_c mass_c KL(p_c ‖ prior_c) under Σ_{c in m} mass_c P_c(x ≤ q) = level × share_m for
    each quantile q of each modality m, or likewise for each category's share.
    """
    if task.levels is None:
        return _categories(task, progress)
    if task.brackets is not None:
        return maxent_mixed(task, task.levels, task.brackets, progress)
    fit = QuantileFit(task, task.levels)
    usual = fit.prior.cdf[fit.constraints.cut]
    return fit.curves(*hold(task, fit.cells, fit.constraints, usual, progress))


class QuantileFit:
    """What maxent starts from where all figures are quantiles: a prior, shifted for each cell."""

    def __init__(self, task: Task, levels: FloatArray) -> None:
        atoms = quantile_atoms(task)
        self.prior = prior = smooth_prior(task, levels, atoms)
        self.constraints = quantile_cuts(task.values, levels, prior.values, atoms)
        self.shifts = fit_shifts(task.mass, task.member, _gaps(self.constraints, prior.cdf))
        self.cells = Ordered(task.mass, task.member, self.constraints, prior.cdf, self.shifts)

    def curves(self, probabilities: FloatArray, conflict: Conflict | None = None) -> Curves:
        """The distributions in which the cells' bins have these probabilities."""
        cdf, (values, scale, notes) = probabilities.cumsum(axis=1), self.prior
        cdf = np.pad(cdf, ((0, 0), (1, 0)))
        return Curves(cdf, self.cells.edges, scale, values, self.shifts, conflict, notes)


def _categories(task: Task, progress: Progress) -> Curves:
    row, column = np.nonzero(~np.isnan(task.values))
    constraints = Constraints(row, column, column, task.values[row, column], np.zeros(len(row)))
    prior = np.full(task.values.shape[1], 1 / task.values.shape[1])
    if len(full := np.flatnonzero(~np.isnan(task.values).any(axis=1))):
        prior = 1e-6 * prior + np.average(task.values[full], axis=0, weights=task.shares[full])
    cells = Unordered(task.mass, task.member, constraints, prior)
    probabilities, conflict = hold(task, cells, constraints, prior[column], progress)
    return Curves(probabilities.cumsum(axis=1), conflict=conflict)


def _gaps(constraints: Constraints, cdf: FloatArray) -> FloatArray:
    """How far each row lies above the prior, in normal scores."""
    gaps = ndtri(cdf[constraints.cut].clip(1e-6, 1 - 1e-6)) - ndtri(constraints.target)
    return np.bincount(constraints.row, gaps) / np.bincount(constraints.row)
