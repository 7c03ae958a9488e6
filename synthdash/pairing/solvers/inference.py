"""Infer a whole pairing from the inputs taken as exact (Thiriot and Sevenet 2020, section 3.5)."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.core.wording import counted, plural
from synthdash.numerics.ipf import scale_in_turn
from synthdash.pairing.linear_program import usable_cells
from synthdash.pairing.problem import Problem, Side
from synthdash.pairing.solvers.feasibility import SLACK
from synthdash.pairing.tables import Tables


class ContradictionError(Exception):
    """The inputs taken as exact disagree, or leave something unknown."""


@dataclass
class _Known:
    """What is known of one side. `slots` is each class's share of the links: the paper's p_i."""

    side: Side
    size: float | None
    frequencies: FloatArray | None
    degrees: FloatArray | None
    slots: FloatArray | None = None

    def infer(self, links: float | None) -> float | None:
        """Apply equations 9 to 18 in each direction that is open; give the links if known."""
        side, entities = self.side, plural(self.side.entity)
        if self.degrees is not None:
            means = self.degrees @ side.degrees
            if self.frequencies is None and self.slots is not None:
                self.frequencies = _frequencies(side, self.slots, means)
            if self.frequencies is None:
                return links
            mean = float(self.frequencies @ means)
            if mean == 0:
                raise ContradictionError(f"the {entities} have no links")
            slots = self.frequencies * means / mean
            if self.slots is None:
                self.slots = slots
            elif np.abs(slots - self.slots).max() > SLACK:
                raise ContradictionError(
                    f"the {entities} share the links otherwise than the pairing"
                )
            if self.size is None:
                self.size = None if links is None else links / mean
            elif links is None:
                return self.size * mean
            elif abs(self.size * mean - links) > SLACK * self.size:
                raise ContradictionError(
                    f"the {entities} have {counted(self.size * mean, 'link')}, "
                    f"their partners {counted(links, 'link')}"
                )
        elif self.size and links and self.frequencies is not None and self.slots is not None:
            if self.slots[self.frequencies == 0].any():
                raise ContradictionError(f"links go to a class with no {entities}")
            means = self.slots * links / (self.size * self.frequencies).clip(min=1e-300)
            self.degrees = _degrees(side, means)
        return links

    def counts(self) -> FloatArray:
        """Entities by class and degree."""
        if self.size is None or self.frequencies is None or self.degrees is None:
            raise ContradictionError(f"too little is known about the {plural(self.side.entity)}")
        return self.size * self.frequencies[:, None] * self.degrees


class Inference:
    """Runs the paper's equations on one problem, for any choice of exact inputs."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.usable = usable_cells(problem)
        self._fitted: dict[bytes, FloatArray | None] = {}

    def solve(self, exact: Collection[str]) -> Tables:
        """Give real-valued tables in which `exact` hold, or raise `ContradictionError`."""
        if self.problem.within:
            exact = {*exact, *(name.replace("_a", "_b") for name in exact)}
        a, b = (
            _Known(
                side,
                side.size if f"size_{key}" in exact else None,
                side.frequencies if f"freq_{key}" in exact else None,
                side.degree_probabilities if f"degree_{key}" in exact else None,
            )
            for key, side in self.problem.sides.items()
        )
        links = None
        if "pairing" in exact:
            pairing = self.problem.pairing_probabilities
        else:
            links = b.infer(a.infer(links))
            pairing = self._reweigh(a.slots, b.slots)
        a.slots, b.slots = pairing.sum(axis=1), pairing.sum(axis=0)
        for _ in range(2):  # the number of links may come from either side
            links = b.infer(a.infer(links))
        tables = Tables(a.counts(), b.counts(), pairing * (links or 0))
        if any(table[~ok].any() for table, ok in zip(tables, self.usable, strict=True)):
            raise ContradictionError("it needs a cell that a zero forbids")
        return tables

    def _reweigh(self, rows: FloatArray | None, columns: FloatArray | None) -> FloatArray:
        """Fit the pairing table to the margins that are known (section 3.6)."""
        if rows is None and columns is None:
            raise ContradictionError("too little is known about how the classes share the links")
        key = b"|".join(b"" if margin is None else margin.tobytes() for margin in (rows, columns))
        if key not in self._fitted:
            table = self.problem.pairing_probabilities * self.usable.links
            self._fitted[key] = _proportional_fit(table, rows, columns)
        fitted = self._fitted[key]
        if fitted is None:
            raise ContradictionError("the zeros in the pairing table keep it from these margins")
        return fitted


def _proportional_fit(
    table: FloatArray, rows: FloatArray | None, columns: FloatArray | None
) -> FloatArray | None:
    margins = [(m, axis) for m, axis in ((rows, 1), (columns, 0)) if m is not None]

    def scale(margin: FloatArray, axis: int, cells: FloatArray) -> FloatArray:
        sums = cells.sum(axis=axis)
        ratios = np.divide(margin, sums, out=np.zeros(len(sums)), where=sums > 1e-300)
        return cells * np.expand_dims(ratios, axis)

    def miss(cells: FloatArray) -> float:
        return max(np.abs(cells.sum(axis=axis) - margin).max() for margin, axis in margins)

    scalings = [partial(scale, margin, axis) for margin, axis in margins]
    table = scale_in_turn(table, scalings, 2000, 1e-12, lambda _, after: miss(after))
    return table if miss(table) < 1e-7 else None


def _frequencies(side: Side, slots: FloatArray, means: FloatArray) -> FloatArray:
    """Equation 9, backwards. It says nothing of classes without links: they keep their share."""
    linked = means > 0
    if slots[~linked].any():
        raise ContradictionError(f"links go to {plural(side.entity)} that can have none")
    if (starved := linked & (slots == 0) & (side.frequencies > 0)).any():
        raise ContradictionError(f'class "{side.classes[starved.argmax()]}" would vanish')
    frequencies = side.frequencies.copy()
    relative = slots[linked] / means[linked]
    frequencies[linked] = relative / relative.sum() * side.frequencies[linked].sum()
    return frequencies


def _degrees(side: Side, means: FloatArray) -> FloatArray:
    """Reweigh each class's degrees to a new mean.

    Degree 0 absorbs the change where it can, as in the paper's Table 12. Otherwise the shares are
    tilted exponentially, the smallest change in relative entropy.
    """
    fewest, most = side.degree_range
    present = side.frequencies > 0
    if (outside := present & ((means < fewest - SLACK) | (means > most + SLACK))).any():
        i = int(outside.argmax())
        raise ContradictionError(
            f'class "{side.classes[i]}" needs {means[i]:.4g} links per {side.entity}, '
            f"outside {fewest[i]:g} to {most[i]:g}"
        )
    wanted, is_zero = side.degree_probabilities, side.degrees == 0
    table = wanted * ~is_zero * (means / side.mean_degrees.clip(min=1e-300))[:, None]
    rest = 1 - table.sum(axis=1)
    table[:, is_zero] = rest[:, None]
    table[fewest == most] = wanted[fewest == most]
    tilted = present & (fewest < most) & ((fewest > 0) | (rest < 0))
    if tilted.any():
        table[tilted] = _tilt(wanted[tilted], side.degrees.astype(float), means[tilted])
    return table


def _tilt(wanted: FloatArray, degrees: FloatArray, means: FloatArray) -> FloatArray:
    logs = np.log(wanted, out=np.full(wanted.shape, -np.inf), where=wanted > 0)
    rates = np.zeros(len(means))
    for step in 32 * 0.5 ** np.arange(50):  # bisection
        exponents = logs + rates[:, None] * degrees
        table = np.exp(exponents - exponents.max(axis=1, keepdims=True))
        table /= table.sum(axis=1, keepdims=True)
        rates += step * np.sign(means - table @ degrees)
    return table
