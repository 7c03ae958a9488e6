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
from synthdash.core.wording import counted, listing, quoted
from synthdash.pairing.by_zone.joint_repair import JointRepair
from synthdash.pairing.by_zone.refusals import hard_for_region, region_refusal, zone_refusal
from synthdash.pairing.by_zone.shares import normalised, share_out
from synthdash.pairing.by_zone.single_links import round_zone, with_single_links
from synthdash.pairing.by_zone.zone_tables import ZoneTables, compare_zone, of_zone
from synthdash.pairing.inputs.zones import Zones, require_every_class
from synthdash.pairing.linear_program import Program, usable_cells
from synthdash.pairing.problem import CONSTRAINTS, Problem, Relaxations
from synthdash.pairing.result import Result
from synthdash.pairing.rounding.graphical_counts import CrowdedError, realised
from synthdash.pairing.rounding.whole_counts import Rounding, RoundingError, make_whole
from synthdash.pairing.solvers.conflict import ConflictError
from synthdash.pairing.solvers.feasibility import feasible_region
from synthdash.pairing.tables import Tables, broken, inexact, is_broken, wanted_tables

Solver = Callable[[Problem, Progress, Rounding], Result]
"""Solves a problem that has no zones, with a given way to make its counts whole."""

FIRM = 1e-3
"""In a zone, an input that is hard for the region has this part of the smallest relaxation."""

OPEN = 1e-6
"""The least share of a cell that the region allows, so that only the user's zeros forbid one."""

AGREEMENT = 0.01
"""A zone's part is rounded as it is if no class has more links or link ends to spare than this."""

FEW = 20
"""Within one population, a zone of so few that cannot have its links may stay without any."""

_BYTES_PER_CELL = 80


def solve_by_zone(problem: Problem, solver: Solver, progress: Progress) -> Result:
    """Solve with `solver`, zone by zone if the problem has zones."""
    if (zones := problem.zones) is None:
        return solver(problem, progress, make_whole)
    require_every_class(zones, problem.populations)
    cells = problem.pairing_probabilities.size
    require_memory(
        _BYTES_PER_CELL * len(zones.labels) * cells,
        f"{problem.name}, zones",
        f"solving {counted(len(zones.labels), 'zone')} with {cells:,} pairs of classes each",
        "Merge zones or classes, or pair one part of the region at a time.",
    )
    reason = ""
    try:
        region = solver(replace(problem, zones=None), part(progress, 0, 0.05), make_whole)
    except ConflictError as error:
        if _follows_region(problem):
            raise
        # The zones will show which is at fault.
        region, reason = Result(problem, wanted_tables(problem)), error.reason
    solving = _ZoneSolver(problem, zones, region.tables, solver)
    solving.run(part(progress, 0.05, 0.95))
    if not solving.total.links.any():
        raise ConflictError(problem, "No zone has two entities that may be linked. Merge zones.")
    if any(np.abs(found.excess).max() >= 1 for found in inexact(problem, solving.total).values()):
        solving.repair(reason, part(progress, 0.95, 1))
    by_zone = solving.by_zone
    return Result(problem, solving.total, region.hypotheses, notes=solving.notes, by_zone=by_zone)


def _follows_region(problem: Problem) -> bool:
    """Whether all that is known by zone is one side's classes, so that no zone has a choice."""
    return any(problem.by_zone == {f"size_{key}", f"freq_{key}"} for key in "ab")


def _keeps_parts(problem: Problem, parts: Tables, region: Tables) -> bool:
    """Whether a zone is first rounded from its part of the region's solution, and not solved.

    That is best if the parts suit every zone and add up to the region, as nothing more then has to
    give way. And zones that each gave way would no longer add up to a hard pairing table.
    """
    if _follows_region(problem) or "pairing" in problem.hard - problem.by_zone:
        return True
    if problem.by_zone & {"degree_a", "degree_b", "pairing"}:
        return False
    gaps = (
        parts.a @ problem.a.degrees - parts.links.sum(axis=2),
        parts.b @ problem.b.degrees - parts.links.sum(axis=1),
        parts.links.sum(axis=0) - region.links,
    )
    return all(np.abs(gap).max() < 1 for gap in gaps)


class _ZoneSolver:
    """`owed` is what the zones so far have lost to rounding, in each cell of the three tables.

    While `is_strict`, each zone is asked to keep the region's hard degrees, and the last one its
    hard sizes. That ends when a zone cannot, and `repair` then restores them for the region.
    """

    def __init__(self, problem: Problem, zones: Zones, region: Tables, solver: Solver) -> None:
        self.problem, self.labels, self.solver = problem, zones.labels, solver
        self.wanted, self.parts = share_out(problem, zones, region)
        self.obtained = Tables(*(np.zeros(table.shape, np.int64) for table in self.wanted))
        self.owed = self.owed_after = Tables(*(np.zeros(table.shape) for table in region))
        self.is_last, self.is_strict = False, True
        self.results: dict[int, Result] = {}
        self.keeps_parts = _keeps_parts(problem, self.parts, region)

    @property
    def total(self) -> Tables:
        """The sum of the zones' tables."""
        return Tables(*(table.sum(axis=0) for table in self.obtained))

    @property
    def by_zone(self) -> ZoneTables:
        """The tables of every zone."""
        graphs = tuple(self.results[at].graph for at in range(len(self.labels)))
        return ZoneTables(self.labels, self.wanted, self.obtained, graphs)

    @property
    def notes(self) -> tuple[str, ...]:
        """Which zones were too small for their links, and what gave way in one of them."""
        crowded = {self.labels[at]: own.notes[0] for at, own in self.results.items() if own.notes}
        return tuple(
            f"Some classes are too small for their links in {counted(len(crowded), 'zone')}: "
            f'{quoted(crowded)}. In zone "{zone}": {note}'
            for zone, note in list(crowded.items())[:1]
        )

    def run(self, progress: Progress) -> None:
        """Solve every zone."""
        order = np.argsort(self.wanted.links.sum(axis=(1, 2)), kind="stable").tolist()
        for done, at in enumerate(order):
            step = part(progress, done / len(order), (done + 1) / len(order))
            step(0)
            self.is_last = at == order[-1]
            try:
                result = self._solve(at, step)
            except ConflictError as error:
                rest = part(progress, (done + 1) / len(order), 1)
                raise self._in_zone(error, at, order[done + 1 :], rest) from None
            self._keep(at, result)
            self.owed = self.owed_after

    def repair(self, reason: str, progress: Progress) -> None:
        """Make the zones add up to the hard inputs. `reason` is any that the region alone gave."""
        problem, self.is_strict = self.problem, False
        zones = {at: zone for at in range(len(self.labels)) if (zone := self._zone_problem(at))}
        repair = JointRepair(problem, zones, self.obtained)
        for at, tables in (repair.tables(hard_for_region(problem)) or {}).items():
            with suppress(CrowdedError):
                single = with_single_links(repair.programs[at], tables)
                self._keep(at, realised(zones[at], single or tables, lambda _: progress(0.5)))
        if missed := broken(problem, self.total):
            raise region_refusal(problem, self.by_zone, missed, repair, reason, progress)

    def _keep(self, at: int, result: Result) -> None:
        self.results[at] = result
        for table, own in zip(self.obtained, result.tables, strict=True):
            table[at] = own

    def _solve(self, at: int, progress: Progress) -> Result:
        zone = self._zone_problem(at)
        if zone is None:
            return self._unlinked(at)
        if self.keeps_parts:
            program = Program(zone)
            x = program.from_tables(of_zone(self.parts, at))
            if np.abs(program.slots @ x).max() < AGREEMENT:
                with suppress(RoundingError):  # the solver then finds another way, or says why not
                    return realised(zone, self._round(program, x), progress)
        try:
            return self.solver(zone, progress, self._round)
        except ConflictError:
            if self.problem.within and zone.a.size <= FEW:
                with suppress(ConflictError):
                    return self._unlinked(at)
            if not (self.is_strict and zone.hard - self.problem.by_zone):
                raise
        self.is_strict = False
        return self._solve(at, progress)

    def _zone_problem(self, at: int) -> Problem | None:
        """A zone as a problem of its own, or None if no link is possible in it."""
        problem, wanted, sides = self.problem, of_zone(self.wanted, at), {}
        hard, relaxations = {*problem.by_zone}, problem.relaxations
        if self.is_strict:
            hard |= {"degree_a", "degree_b"}
        for key, side in problem.sides.items():
            counts = getattr(wanted, key)
            if not counts.any():
                return None
            shares, size = normalised(counts.sum(axis=1), 0), max(round(counts.sum()), 1)
            if f"size_{key}" not in problem.by_zone:
                shares = normalised(shares + OPEN * (side.frequencies > 0), 0)
                if f"freq_{key}" in problem.hard:  # the zones' mixes add up only at these sizes
                    relaxations = relaxations._replace(**{f"size_{key}": 0})
                if self.is_strict and self.is_last and f"size_{key}" in problem.hard:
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
        hard = problem.hard & problem.by_zone
        missed = [n for n in found if n in hard and is_broken(problem, n, found[n])]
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
        self.is_strict, others = False, []
        for done, other in enumerate(sorted(later)):
            progress(done / len(later))
            try:
                if (zone := self._zone_problem(other)) is None:
                    self._unlinked(other)
                elif feasible_region(Program(zone), zone.hard) is None:
                    others.append(self.labels[other])
            except ConflictError:
                others.append(self.labels[other])
        return zone_refusal(self.problem, error, self.labels[at], others)


def _hard_only(relaxations: Relaxations, names: set[str]) -> Relaxations:
    """Keep hard only the inputs in `names`. The other hard ones give way last."""
    firm = FIRM * min(filter(None, relaxations), default=1)
    pairs = zip(CONSTRAINTS, relaxations, strict=True)
    return Relaxations(*(value or (0 if name in names else firm) for name, value in pairs))
