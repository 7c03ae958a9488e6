"""Damped Gauss-Newton descent over real-valued counts.

The constraints are linear in the counts, but a share is a ratio, so the errors are not. Each step
replaces the errors by their tangents and solves the convex problem that results. The feasible
region is convex, so every point between two iterates is feasible too.
"""

from collections.abc import Callable
from typing import NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from synthdash.core.arrays import FloatArray
from synthdash.core.progress import Progress
from synthdash.pairing.linear_program import Program
from synthdash.pairing.solvers.feasibility import Region
from synthdash.pairing.tables import wanted_tables

MAX_STEPS = 60
STALL, LARGE_STALL, LARGE = 1e-7, 2e-4, 2_000
"""The descent stops when a step gains less than this part of the objective. With more than `LARGE`
variables steps are slow, and it stops sooner."""

RETRIES = 4
"""How many failed steps are tried again, each with more damping."""


class Tangent(NamedTuple):
    """Near a point, soft constraint k has NRMSE / relaxation = the norm of its part of
    `residuals + jacobian @ step`. Its part is the next `heights[k]` rows."""

    residuals: FloatArray
    jacobian: sparse.csr_array
    heights: list[int]


class Convex(NamedTuple):
    """Minimise `v @ quadratic @ v / 2 + linear @ v` with `limits - rows @ v` in `cones`.

    The first variables of `v` are the step; any further ones belong to the objective.
    """

    quadratic: sparse.csr_array
    linear: FloatArray
    rows: sparse.csr_array
    limits: FloatArray
    cones: list[object]


class Objective(NamedTuple):
    """The sum of (NRMSE / relaxation) ** `power`, and how to minimise it on a tangent."""

    power: int
    convex: Callable[[Tangent], Convex]


class Descent:
    """Minimises an objective within the feasible region of one problem."""

    def __init__(self, program: Program, region: Region) -> None:
        self.program, self.region = program, region
        relaxations = program.problem.relaxations._asdict()
        soft = {n: relaxations[n] for n in program.problem.constraints if relaxations[n] > 0}
        # Only ratios matter. Beyond a million to one they would only cost precision.
        self.weights = {name: max(min(soft.values()) / value, 1e-6) for name, value in soft.items()}

        fixed = {name: at for name, at in program.sizes.items() if name not in soft}
        totals = np.array([program.link_total, *program.sizes.values()])
        equal = [program.sums, program.slots, program.excess(region.hard)]
        equal.append(program.pick(np.array(list(fixed.values()), dtype=np.int64)))
        tables = [*(f"degree_{key}" for key in program.present), "pairing"]
        cells = [program.shares[name].cells for name in tables]
        above = [program.excess(region.floors), program.pick(np.concatenate([*cells, totals]))]
        self.rows = sparse.vstack([*equal, *(-rows for rows in above)], format="csr")
        self.equalities = sum(rows.shape[0] for rows in equal)
        self.limits = np.zeros(self.rows.shape[0])
        self.limits[self.equalities - len(fixed) : self.equalities] = [
            program.wanted_size(name) for name in fixed
        ]
        self.limits[-len(totals) :] = -1
        self.is_total = np.zeros(program.n)
        self.is_total[np.concatenate([shares.totals for shares in program.shares.values()])] = 1

    def first_guess(self, objective: Objective) -> FloatArray:
        """A feasible point near the inputs: one step from where every input would hold."""
        wanted = self.program.from_tables(wanted_tables(self.program.problem))
        for unit in (0.3, 100.0) if self.weights else ():  # errors are moderate, or else huge
            if (step := self._step(wanted, objective, 0, unit)) is None:
                continue
            x = wanted + step
            if (x >= wanted / 10)[self.is_total > 0].all():
                return x
            # A step is precise in parts of where it starts: too coarse if a total shrank a lot.
            if (step := self._step(x, objective, 1, unit)) is not None:
                return x + step
        return self.region.point

    def minimise(self, x: FloatArray, objective: Objective, progress: Progress) -> FloatArray:
        """Descend from the feasible point `x` to a local minimum."""
        value, damping = self.value(x, objective), 1e-3
        stall, failures = LARGE_STALL if self.program.n > LARGE else STALL, 0
        for count in range(MAX_STEPS):
            progress(1 - 0.8**count)
            unit = value ** (1 / objective.power)
            if unit < 1e-12:
                break
            step = self._step(x, objective, damping, unit)
            if step is None:
                failures, damping = failures + 1, max(damping * 100, 1e-1)
                if failures > RETRIES:
                    break
                continue
            length, reached = self._search(x, step, value, objective)
            x, gain, value = x + length * step, 1 - reached / value, reached
            if gain < stall:
                break
            damping = damping / 4 if length >= 1 else max(damping * 8, 1e-2)
        return x

    def value(self, x: FloatArray, objective: Objective) -> float:
        """The objective at `x`, up to a factor that is the same everywhere."""
        return sum(float(np.linalg.norm(part)) ** objective.power for part in self._residuals(x))

    def _search(
        self, x: FloatArray, step: FloatArray, value: float, objective: Objective
    ) -> tuple[float, float]:
        """Halve the step for as long as that helps. Gives the best length and its value."""
        best = (0.0, value)
        for length in 0.5 ** np.arange(12):
            reached = self.value(x + length * step, objective)
            if reached < best[1]:
                best = (float(length), reached)
            elif best[0] > 0:
                break
        return best

    def _residuals(self, x: FloatArray) -> list[FloatArray]:
        program, parts = self.program, []
        for name, weight in self.weights.items():
            if name in program.sizes:
                parts.append(weight * (x[[program.sizes[name]]] / program.wanted_size(name) - 1))
            else:
                shares = program.shares[name]
                errors = x[shares.cells] / x[shares.totals].clip(min=1e-12) - shares.wanted
                parts.append(weight / shares.size**0.5 * np.append(errors, shares.lost**0.5))
        return parts

    def _tangent(self, x: FloatArray, scale: FloatArray, unit: float) -> Tangent:
        program, parts = self.program, self._residuals(x)
        rows, columns, slopes, top = [], [], [], 0
        for (name, weight), part in zip(self.weights.items(), parts, strict=True):
            if name in program.sizes:
                rows += [np.array([top])]
                columns += [np.array([program.sizes[name]])]
                slopes += [np.array([weight / program.wanted_size(name)])]
            else:
                shares = program.shares[name]
                totals = x[shares.totals].clip(min=1e-12)
                slope = weight / shares.size**0.5 / totals
                rows += [top + np.arange(len(totals))] * 2
                columns += [shares.cells, shares.totals]
                slopes += [slope, -slope * x[shares.cells] / totals]
            top += len(part)
        at = np.concatenate(columns)
        entries = (np.concatenate(slopes) * scale[at] / unit, (np.concatenate(rows), at))
        jacobian = sparse.csr_array(entries, shape=(top, program.n))
        return Tangent(np.concatenate(parts) / unit, jacobian, [len(part) for part in parts])

    def _step(
        self, x: FloatArray, objective: Objective, damping: float, unit: float
    ) -> FloatArray | None:
        """Solve the convex problem at `x`, with errors in multiples of `unit`; None if it fails.

        Totals are stepped in parts of themselves, and cells in parts of their total. Damping
        charges for moving the totals, which is all that bends the errors.
        """
        scale = x.clip(min=1e-9)
        for shares in self.program.shares.values():
            leaves = self.is_total[shares.cells] == 0
            scale[shares.cells[leaves]] = scale[shares.totals[leaves]] / shares.size**0.5
        convex = objective.convex(self._tangent(x, scale, unit))
        n, width = self.program.n, len(convex.linear)

        rows = self.rows.copy()
        rows.data *= scale[rows.indices]
        norms = np.sqrt(rows.power(2).sum(axis=1))
        norms[norms == 0] = 1
        rows.data /= np.repeat(norms, np.diff(rows.indptr))
        rows.resize((rows.shape[0], width))
        charge = np.pad(damping * self.is_total / self.is_total.sum(), (0, width - n))

        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.direct_solve_method = "qdldl"  # one thread, so the same answer every time
        found = clarabel.DefaultSolver(
            sparse.triu(convex.quadratic + sparse.diags_array(charge), format="csc"),
            convex.linear,
            sparse.vstack([rows, convex.rows], format="csr").tocsc(),
            np.concatenate([(self.limits - self.rows @ x) / norms, convex.limits]),
            [
                clarabel.ZeroConeT(self.equalities),
                clarabel.NonnegativeConeT(len(self.limits) - self.equalities),
                *convex.cones,
            ],
            settings,
        ).solve()
        step = np.array(found.x[:n]) * scale
        # Judge the step by the constraints, as the status often calls a usable answer a failure.
        miss = (self.rows @ (x + step) - self.limits) / norms
        miss[: self.equalities] = np.abs(miss[: self.equalities])
        return step if miss.max() < 1e-6 else None
