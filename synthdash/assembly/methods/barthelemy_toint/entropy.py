"""Problem (EN): the table of most entropy under strict and penalised constraints."""

import numpy as np

from synthdash.assembly.inputs.tables import ratio
from synthdash.assembly.methods.barthelemy_toint.constraints import Margins
from synthdash.core.arrays import FloatArray, IntArray

_STEPS, _HALVINGS, _TOLERANCE = 200, 40, 1e-6

_LOOSEST, _FIRMEST = 1e-9, 1e6
"""Beyond these, sigma changes no rounded table, and only costs precision."""


def maximise_entropy(
    margins: Margins, zones: IntArray, prior: FloatArray, sigma: float
) -> FloatArray:
    """For each of `zones`, minimise Σ x ln(x / prior) − x + Σ r n sigma (miss / n)².

    The second sum is over the constraints that are not strict, each with its reliability r and
    its count n (1 at the least). The paper gives the weight n × sigma, but not how constraints are
    scaled. With relative misses, one sigma suits zones of any size, and a rare composition does
    not take up all of a disagreement.
    """
    strict, wanted = margins.strict, margins.wanted[zones]
    weights = margins.reliability[zones] / np.maximum(wanted, 1)
    # Penalties on the same sum of cells add up to one, about their weighted mean.
    rows, same = np.unique(margins.incidence[~strict], axis=0, return_inverse=True)
    merge = np.eye(len(rows))[same]
    weight = weights[:, ~strict] @ merge
    mean = ratio((weights * wanted)[:, ~strict] @ merge, weight, 0)
    ridge = 1 / (2 * np.clip(sigma, _LOOSEST, _FIRMEST) * np.maximum(weight, 1e-30))
    ruled_out = (wanted[:, strict] == 0) @ margins.incidence[strict] > 0
    return _newton(
        np.where(ruled_out, 0, prior),
        np.vstack([margins.incidence[strict], rows]),
        np.hstack([wanted[:, strict], mean]),
        np.hstack([np.zeros((len(zones), strict.sum())), ridge]),
    )


def _newton(
    prior: FloatArray, incidence: FloatArray, wanted: FloatArray, ridge: FloatArray
) -> FloatArray:
    """Solve the dual, where x = prior exp(λ A) and each constraint misses by `ridge` × λ.

    `numerics.dual_newton` solves one problem at a time. Here every zone is a small problem with the
    same incidence, so each step is taken for all unsolved zones at once, each with its own length.
    """
    table, multipliers = prior.copy(), np.zeros_like(wanted)
    active, diagonal = np.arange(len(prior)), np.arange(len(incidence))
    for _ in range(_STEPS):
        offset = ridge[active] * multipliers[active] - wanted[active]
        gradient = table[active] @ incidence.T + offset
        unsolved = (np.abs(gradient) > _TOLERANCE * (1 + wanted[active])).any(axis=1)
        active, offset, gradient = active[unsolved], offset[unsolved], gradient[unsolved]
        if not active.size:
            break
        now = table[active]
        hessian = (incidence * now[:, None, :]) @ incidence.T
        hessian[:, diagonal, diagonal] += ridge[active] + 1e-13 * (
            1 + hessian[:, diagonal, diagonal]
        )
        step = -np.linalg.solve(hessian, gradient[..., None])[..., 0]
        logs, slope = step @ incidence, (gradient * step).sum(axis=1)
        linear, square = (offset * step).sum(axis=1), (ridge[active] * step**2).sum(axis=1) / 2
        before, length = multipliers[active] @ incidence, np.ones(len(active))
        for _ in range(_HALVINGS):
            after = prior[active] * np.exp(np.minimum(before + length[:, None] * logs, 50))
            change = (after - now).sum(axis=1) + length * linear + length**2 * square
            too_far = change > 1e-4 * length * slope + 1e-9 * now.sum(axis=1)
            if not too_far.any():
                break
            length[too_far] /= 2
        multipliers[active] += length[:, None] * step
        table[active] = prior[active] * np.exp(np.minimum(multipliers[active] @ incidence, 50))
    return table
