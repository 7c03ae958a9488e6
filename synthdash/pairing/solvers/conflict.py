"""When the hard constraints cannot all hold: which ones conflict, and what would cure it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations

import pandas as pd

from synthdash.core.errors import InfeasibleError
from synthdash.core.progress import Progress
from synthdash.core.wording import listing, plural
from synthdash.pairing.linear_program import Program
from synthdash.pairing.problem import CONSTRAINTS, Problem
from synthdash.pairing.solvers.conflict_explanation import explain
from synthdash.pairing.solvers.feasibility import Region, feasible_region


class ConflictError(InfeasibleError):
    """A pairing was refused, since its hard constraints cannot all hold.

    Parameters
    ----------
    problem : Problem
        What was refused.
    reason : str
        Why the constraints cannot hold together.
    conflict : list of str, optional
        A smallest set of hard constraints that cannot hold together.
    cures : list of tuples of str, optional
        Each is a smallest set of constraints to relax.

    Attributes
    ----------
    hypotheses : DataFrame or None
        What the "hypotheses" solver tried, if it ran.
    zones : tuple of str
        The zones at fault, if links stay inside zones. The reason and cures are the first one's.

    Examples
    --------
    >>> from synthdash.pairing import SOLVERS, ConflictError, Problem, Side
    >>> cars = Side("car", 100, ["any"], [1], [1], [[1]])
    >>> drivers = Side("driver", 200, ["any"], [1], [1], [[1]])
    >>> try:
    ...     SOLVERS["squares"](Problem(cars, drivers, [[1]], [0] * 7))
    ... except ConflictError as refusal:
    ...     refusal.cures
    (('size_a',), ('size_b',))
    """

    def __init__(
        self,
        problem: Problem,
        reason: str,
        conflict: Sequence[str] = (),
        cures: Sequence[tuple[str, ...]] = (),
    ) -> None:
        self.problem, self.reason = problem, reason
        self.conflict, self.cures = tuple(conflict), tuple(cures)
        self.hypotheses: pd.DataFrame | None = None
        self.zones: tuple[str, ...] = ()
        named = {name: f"{label} [{name}]" for name, label in problem.labels.items()}
        lines = [reason]
        if conflict:
            lines.insert(
                0, f"These hard constraints conflict: {listing(named[n] for n in conflict)}."
            )
        if cures:
            lines.append("Any one of these cures it:")
            lines += [f"  relax {listing(named[name] for name in cure)}" for cure in cures]
        super().__init__("\n".join(lines))

    def __reduce__(self) -> tuple[object, ...]:
        """Let the error come back from a worker process."""
        return type(self), (self.problem, self.reason, self.conflict, self.cures), self.__dict__


def require_region(program: Program, progress: Progress) -> Region:
    """Find where the problem's hard constraints hold, or raise `ConflictError`."""
    region = feasible_region(program, program.problem.hard)
    if region is None:
        raise _diagnose(program, progress)
    return region


def _diagnose(program: Program, progress: Progress) -> ConflictError:
    problem = program.problem
    hard = problem.hard.intersection(problem.constraints)
    known = {hard: False}

    def holds(names: frozenset[str]) -> bool:
        for other, held in known.items():
            if (names <= other) if held else (names >= other):
                return held
        progress(len(known) / 2 ** len(hard))
        known[names] = feasible_region(program, names) is not None
        return known[names]

    conflict, cures = conflict_and_cures(hard, hard - problem.fixed, holds)
    reason = explain(program, frozenset(conflict))
    if existing := [problem.sides[name[-1]] for name in conflict if name in problem.fixed]:
        reason += (
            f" The {listing(dict.fromkeys(plural(side.entity) for side in existing))} already "
            "exist, so their number and classes cannot give way."
        )
        reason += "" if cures else " Allow them other degrees or partners, or pick other rows."
    return ConflictError(problem, reason, conflict, cures)


def conflict_and_cures(
    hard: frozenset[str], loose: frozenset[str], holds: Callable[[frozenset[str]], bool]
) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """A smallest part of `hard` that cannot hold, and each smallest part of `loose` to relax."""
    cures: list[tuple[str, ...]] = []
    for subset in _by_size(loose):
        if cures and len(subset) > len(cures[0]):
            break
        if holds(hard - subset):
            cures.append(_ordered(subset))
    return _ordered(next(subset for subset in _by_size(hard) if not holds(subset))), cures


def _by_size(names: Iterable[str]) -> Iterator[frozenset[str]]:
    ordered = _ordered(names)
    for size in range(len(ordered) + 1):
        yield from map(frozenset, combinations(ordered, size))


def _ordered(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(names, key=CONSTRAINTS.index))
