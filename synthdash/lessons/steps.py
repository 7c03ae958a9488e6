"""IPF, IPU and HIPF on the village, one control at a time.

The solvers report whole passes. A finer step is the solver's own scaling, run on one control.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.fitting import FITTERS, fit, ipf
from synthdash.fitting.fitters.block import Block
from synthdash.fitting.fitters.proportional_steps import Scaling, by_level
from synthdash.lessons.village import (
    CATEGORIES,
    CONTROLS,
    HOUSEHOLDS,
    INCIDENCE,
    OF_PERSONS,
    SIZE,
    village,
)

_TOLERANCE = 2e-5
"""Where IPU and HIPF stop, so that the three can be compared by their passes."""

_START = np.full(len(HOUSEHOLDS), SIZE / len(HOUSEHOLDS))


class Frame(NamedTuple):
    """The weights after a step of pass `iteration`.

    `action` is "start", "scale" (to meet `control`), or one of HIPF's "copy", "average" and
    "restore". While HIPF weights persons, `members` has their weight by household and control.
    """

    iteration: int
    action: str
    weights: FloatArray
    control: int | None = None
    members: FloatArray | None = None

    @property
    def totals(self) -> FloatArray:
        """What the weights give for each control."""
        each = self.weights[:, None] if self.members is None else self.members
        return (INCIDENCE * each).sum(axis=0)


@cache
def frames(method: str) -> tuple[Frame, ...]:
    """Every step of "ipf", "ipu" or "hipf", from the start to where the solver stops."""
    return (Frame(0, "start", _START), *METHODS[method]())


def _ipf() -> Iterator[Frame]:
    """IPF on a table with one filled cell per household, which can have no margin of persons."""
    cells = pd.MultiIndex.from_frame(village().households)
    margins = [
        (at, pd.Series({own.category: own.target}).rename_axis(own.attribute))
        for at, own in enumerate(CONTROLS)
        if own.level == "households"
    ]
    whole = [
        pd.concat([margin for _, margin in margins if margin.index.name == attribute])
        for attribute in cells.names[1:]
    ]
    table = pd.Series(_START, cells)
    for iteration in ipf(table, whole, tolerance=_TOLERANCE).history["iteration"][1:]:
        for at, margin in margins:
            counted, table = INCIDENCE[:, at] > 0, table.copy()
            table[counted] = ipf(table[counted], [margin], tolerance=1e-12).table
            yield Frame(iteration, "scale", table.to_numpy(), at)


def _ipu() -> Iterator[Frame]:
    solver, weights = _Solver(), _START
    for iteration, _ in solver.passes("ipu"):
        for at in solver.households + solver.persons:
            weights = solver.scale(weights, INCIDENCE, at)
            yield Frame(iteration, "scale", weights, at)


def _hipf() -> Iterator[Frame]:
    solver, weights = _Solver(), _START
    heads = INCIDENCE * OF_PERSONS
    for iteration, last in solver.passes("hipf"):
        for at in solver.households:
            weights = solver.scale(weights, INCIDENCE, at)
            yield Frame(iteration, "scale", weights, at)
        members = np.tile(weights[:, None], len(CONTROLS))
        yield Frame(iteration, "copy", weights, members=members)
        for at in solver.persons:
            members = members.copy()
            members[:, at] = solver.scale(members[:, at], heads, at)
            yield Frame(iteration, "scale", weights, at, members)
        # This mean is only shown: the next step is the solver's own end of the pass.
        yield Frame(iteration, "average", np.average(members, axis=1, weights=heads))
        yield Frame(iteration, "restore", weights := last)


class _Solver:
    """The block that a fit of the village works on, in the village's order of rows and controls."""

    def __init__(self) -> None:
        self._block: Block = fit(village(), "ipu", iterations=1)._weighting.partition.block(0)
        labels = [category.label for category in self._block.categories]
        self._columns = [labels.index(name) for name in CATEGORIES]
        kinds = self._block.incidence[:, self._columns].tolist()
        self._kinds = [kinds.index(row) for row in INCIDENCE.tolist()]
        self.households, self.persons = (
            [self._columns.index(at) for at in level] for level in by_level(self._block)
        )

    def passes(self, fitter: str) -> Iterator[tuple[int, FloatArray]]:
        """Each pass of a fitter, with the weights that it ends on."""
        for iteration, step in enumerate(FITTERS[fitter](self._block), 1):
            yield iteration, step.weights[0, self._kinds]

    def scale(self, weights: FloatArray, incidence: np.ndarray, control: int) -> FloatArray:
        """Meet one control."""
        counts = np.zeros((len(weights), len(self._block.categories)))
        counts[:, self._columns] = incidence
        return Scaling(self._block, counts, [self._columns[control]])(weights[None])[0]


METHODS: dict[str, Callable[[], Iterator[Frame]]] = {"ipf": _ipf, "ipu": _ipu, "hipf": _hipf}
