"""Solve the region, and then its zones from the smallest to the largest.

What one zone's rounding gains or loses in a cell, the next zones make up for. Rounding each to its
nearest would not do: with 4% of dwellings vacant, no zone of ten would ever have a vacant one.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.core.memory import require_memory
from synthdash.core.progress import Progress, part
from synthdash.core.wording import counted, listing, plural, quoted
from synthdash.pairing.by_zone.shares import normalised, share_out
from synthdash.pairing.by_zone.single_links import round_zone
from synthdash.pairing.by_zone.zone_tables import ZoneTables, compare_zone, of_zone
from synthdash.pairing.inputs.zones import Zones
from synthdash.pairing.linear_program import Program, usable_cells
from synthdash.pairing.problem import CONSTRAINTS, Problem, Relaxations
from synthdash.pairing.result import Result
from synthdash.pairing.rounding.graphical_counts import realised
from synthdash.pairing.rounding.whole_counts import Rounding, RoundingError, make_whole
from synthdash.pairing.solvers.conflict import ConflictError
from synthdash.pairing.solvers.feasibility import feasible_region
from synthdash.pairing.tables import Tables, broken, is_broken, wanted_tables

Solver = Callable[[Problem, Progress, Rounding], Result]
"""Solves a problem that has no zones, with a given way to make its counts whole."""

FIRM = 1e-3
"""In a zone, an input that is hard for the region has this part of the smallest relaxation."""

OPEN = 1e-6
"""The least share of a cell that the region allows, so that only the user's zeros forbid one."""

AGREEMENT = 0.01
"""A zone's part is rounded as it is if no class has more links or link ends to spare than this."""

_BYTES_PER_CELL = 80


def solve_by_zone(problem: Problem, solver: Solver, progress: Progress) -> Result:
    """Solve with `solver`, zone by zone if the problem has zones."""
    if (zones := problem.zones) is None:
        return solver(problem, progress, make_whole)
    cells = problem.pairing_probabilities.size
    require_memory(
        _BYTES_PER_CELL * len(zones.labels) * cells,
        f"{problem.name}, zones",
        f"solving {counted(len(zones.labels), 'zone')} with {cells:,} pairs of classes each",
        "Merge zones or classes, or pair one part of the region at a time.",
    )
    try:
        region = solver(replace(problem, zones=None), part(progress, 0, 0.05), make_whole)
    except ConflictError:
        if _follows_region(problem):
            raise
        region = Result(problem, wanted_tables(problem))  # the zones will show which is at fault
    by_zone, notes = _ZoneSolver(problem, zones, region.tables, solver).run(part(progress, 0.05, 1))
    tables = Tables(*(table.sum(axis=0) for table in by_zone.obtained))
    if not tables.links.any():
        raise ConflictError(problem, "No zone has two entities that may be linked. Merge zones.")
    if missed := broken(problem, tables):
        raise _missed_overall(problem, by_zone, missed)
    return Result(problem, tables, region.hypotheses, notes=notes, by_zone=by_zone)


def _follows_region(problem: Problem) -> bool:
    """Whether all that is known by zone is one side's classes, so that no zone has a choice."""
    return any(problem.by_zone == {f"size_{key}", f"freq_{key}"} for key in "ab")


class _ZoneSolver:
    """`owed` is what the zones so far have lost to rounding, in each cell of the three tables."""

    def __init__(self, problem: Problem, zones: Zones, region: Tables, solver: Solver) -> None:
        self.problem, self.labels, self.solver = problem, zones.labels, solver
        self.wanted, self.parts = share_out(problem, zones, region)
        self.obtained = Tables(*(np.zeros(table.shape, np.int64) for table in self.wanted))
        self.owed = self.owed_after = Tables(*(np.zeros(table.shape) for table in region))
        self.is_last = False

    def run(self, progress: Progress) -> tuple[ZoneTables, tuple[str, ...]]:
        """The tables of every zone, and notes on those that were too small for their links."""
        order = np.argsort(self.wanted.links.sum(axis=(1, 2)), kind="stable").tolist()
        graphs, crowded = {}, {}
        for done, at in enumerate(order):
            step = part(progress, done / len(order), (done + 1) / len(order))
            step(0)
            self.is_last = at == order[-1]
            try:
                result = self._solve(at, step)
            except ConflictError as error:
                rest = part(progress, (done + 1) / len(order), 1)
                raise self._in_zone(error, at, order[done + 1 :], rest) from None
            for table, own in zip(self.obtained, result.tables, strict=True):
                table[at] = own
            self.owed, graphs[at] = self.owed_after, result.graph
            if result.notes:
                crowded[self.labels[at]] = result.notes[0]
        notes = [
            f"Some classes are too small for their links in {counted(len(crowded), 'zone')}: "
            f'{quoted(crowded)}. In zone "{zone}": {note}'
            for zone, note in list(crowded.items())[:1]
        ]
        in_order = tuple(graphs[at] for at in range(len(order)))
        return ZoneTables(self.labels, self.wanted, self.obtained, in_order), tuple(notes)

    def _solve(self, at: int, progress: Progress) -> Result:
        zone = self._zone_problem(at)
        if zone is None:
            return self._unlinked(at)
        # Zones that each gave way by themselves would no longer add up to a hard pairing table.
        if _follows_region(self.problem) or "pairing" in self.problem.hard - self.problem.by_zone:
            program = Program(zone)
            x = program.from_tables(of_zone(self.parts, at))
            if np.abs(program.slots @ x).max() < AGREEMENT:
                with suppress(RoundingError):  # the solver then finds another way, or says why not
                    return realised(zone, self._round(program, x), progress)
        try:
            return self.solver(zone, progress, self._round)
        except ConflictError:
            if self.problem.within:  # a few persons may be unable to have a single link
                with suppress(ConflictError):
                    return self._unlinked(at)
            raise

    def _zone_problem(self, at: int) -> Problem | None:
        """A zone as a problem of its own, or None if no link is possible in it."""
        problem, wanted, sides = self.problem, of_zone(self.wanted, at), {}
        hard, relaxations = {"degree_a", "degree_b", *problem.by_zone}, problem.relaxations
        for key, side in problem.sides.items():
            counts = getattr(wanted, key)
            if not counts.any():
                return None
            shares, size = normalised(counts.sum(axis=1), 0), max(round(counts.sum()), 1)
            if f"size_{key}" not in problem.by_zone:
                shares = normalised(shares + OPEN * (side.frequencies > 0), 0)
                if f"freq_{key}" in problem.hard:  # the zones' mixes add up only at these sizes
                    relaxations = relaxations._replace(**{f"size_{key}": 0})
                if self.is_last and f"size_{key}" in problem.hard:
                    size = max(side.size - int(getattr(self.obtained, key).sum()), 1)
                    hard.add(f"size_{key}")
            has_own = counts.any(axis=1, keepdims=True)
            degrees = np.where(has_own, normalised(counts, 1), side.degree_probabilities)
            sides[key] = replace(
                side, size=size, frequencies=shares, degree_probabilities=degrees, notes=()
            )
        if not wanted.links.any():
            return None
        links = normalised(wanted.links, (0, 1))
        if "pairing" not in problem.by_zone:
            present = np.outer(*(side.frequencies > 0 for side in sides.values()))
            links = normalised(links + OPEN * present * (problem.pairing_probabilities > 0), (0, 1))
        relaxations = _hard_only(relaxations, hard)
        zone = Problem(sides["a"], sides["b"], links, relaxations, within=problem.within)
        return zone if usable_cells(zone).links.any() else None

    def _round(self, program: Program, x: FloatArray) -> Tables:
        """Round a zone towards what is owed. The last zone takes all that is left, if it can."""
        zone = program.problem
        hard = {"size_a", "size_b", *self.problem.by_zone}
        program = Program(replace(zone, relaxations=_hard_only(zone.relaxations, hard)))
        due = Tables(*map(np.add, program.to_tables(x), self.owed))
        pairs = zip(due, program.usable, strict=True)
        tables = None
        if self.is_last and all((np.where(ok, t, -abs(t)) > -1e-6).all() for t, ok in pairs):
            with suppress(RoundingError):
                tables = round_zone(program, program.from_tables(due), np.zeros(program.n))
        tables = tables or round_zone(program, x, program.from_tables(self.owed))
        self.owed_after = Tables(*map(np.subtract, due, tables))
        return tables

    def _unlinked(self, at: int) -> Result:
        """A zone without links keeps those of its entities that may have none."""
        problem, wanted = self.problem, of_zone(self.wanted, at)
        tables = Tables(*(np.zeros(table.shape, np.int64) for table in wanted))
        for key, side in problem.sides.items():
            counts, is_zero = getattr(wanted, key), side.degrees == 0
            sizes = np.diff(np.rint(counts.sum(axis=1).cumsum()), prepend=0)
            getattr(tables, key)[:] = sizes[:, None] * (is_zero & (counts > 0))
        found = compare_zone(problem, wanted, tables)
        missed = [n for n in found if n in problem.hard and is_broken(problem, n, found[n])]
        if missed:
            sides = problem.populations.items()
            held = listing(counted(round(getattr(wanted, k).sum()), s.entity) for k, s in sides)
            reason = (
                f"It has {held}, and no link is possible there. Check how the zones are spelled, "
                "merge this one with another, or allow a degree of 0."
            )
            cures = [] if problem.fixed.intersection(missed) else [tuple(missed)]
            raise ConflictError(problem, reason, missed, cures)
        self.owed_after = self.owed
        return Result(problem, tables)

    def _in_zone(
        self, error: ConflictError, at: int, later: Sequence[int], progress: Progress
    ) -> ConflictError:
        """Name the zone of a conflict, and the later zones that a quick test refuses too."""
        self.is_last, others = False, []
        for done, other in enumerate(sorted(later)):
            progress(done / len(later))
            try:
                if (zone := self._zone_problem(other)) is None:
                    self._unlinked(other)
                elif feasible_region(Program(zone), zone.hard) is None:
                    others.append(self.labels[other])
            except ConflictError:
                others.append(self.labels[other])
        reason = f'Zone "{self.labels[at]}": {error.reason}'
        if others:
            reason += (
                f" They cannot hold in {counted(len(others), 'other zone')}: {quoted(others)}."
            )
        named = ConflictError(self.problem, reason, error.conflict, error.cures)
        named.zones, named.hypotheses = (self.labels[at], *others), error.hypotheses
        return named


def _hard_only(relaxations: Relaxations, names: set[str]) -> Relaxations:
    """Keep hard only the inputs in `names`. The other hard ones give way last."""
    firm = FIRM * min(filter(None, relaxations), default=1)
    pairs = zip(CONSTRAINTS, relaxations, strict=True)
    return Relaxations(*(value or (0 if name in names else firm) for name, value in pairs))


def _missed_overall(problem: Problem, by_zone: ZoneTables, missed: list[str]) -> ConflictError:
    """Every zone was solved, but their sum breaks an input that is hard for the region."""
    moved = {
        zone: sum(found[name].moved for name in missed if name in found)
        for zone, found in by_zone.comparisons(problem).items()
    }
    worst = sorted(filter(moved.get, moved), key=moved.__getitem__, reverse=True)[:3]
    entities = listing(dict.fromkeys(plural(side.entity) for side in problem.sides.values()))
    reason = (
        f"With the {entities} that each zone has, no way was found to keep this for the whole "
        "region while links stay inside zones."
    ) + f" The zones furthest from it are {quoted(worst)}." * bool(worst)
    conflict = [
        n for n in problem.constraints if n in missed or n in problem.hard & problem.by_zone
    ]
    error = ConflictError(problem, reason, conflict, [tuple(missed)])
    error.zones = tuple(worst)
    return error
