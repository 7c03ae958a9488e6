"""Word the refusal of a pairing within zones. It claims a conflict only where one is proved."""

from collections.abc import Sequence
from functools import cache

from synthdash.core.progress import Progress
from synthdash.core.wording import counted, listing, plural, quoted
from synthdash.pairing.by_zone.joint_repair import JointRepair
from synthdash.pairing.by_zone.zone_tables import ZoneTables
from synthdash.pairing.problem import Problem
from synthdash.pairing.solvers.conflict import ConflictError, conflict_and_cures


def hard_for_region(problem: Problem) -> frozenset[str]:
    """The hard inputs that are not given by zone."""
    return problem.hard.intersection(problem.constraints) - problem.by_zone


def zone_refusal(
    problem: Problem, error: ConflictError, zone: str, others: Sequence[str]
) -> ConflictError:
    """One zone's `error`, with its name and those of the `others` that fail."""
    reason = f'Zone "{zone}": {error.reason}'
    if others:
        reason += f" There is no solution either in {counted(len(others), 'other zone')}: "
        reason += f"{quoted(others)}."
    named = ConflictError(problem, reason, error.conflict, error.cures)
    named.zones, named.hypotheses = (zone, *others), error.hypotheses
    return named


def region_refusal(
    problem: Problem,
    by_zone: ZoneTables,
    missed: Sequence[str],
    repair: JointRepair,
    reason: str,
    progress: Progress,
) -> ConflictError:
    """Every zone was solved, but their sum has `missed` inputs that are hard for the region."""

    @cache
    def holds(names: frozenset[str]) -> bool:
        progress(0.5)
        return repair.can_hold(names)

    conflict: Sequence[str] = ()
    names_zones = not reason
    if holds(hard := hard_for_region(problem)):
        named = listing(f'"{problem.labels[name]}"' for name in missed)
        cures = [tuple(name for name in problem.constraints if name in hard)]
        reason = (
            f"No whole numbers were found that keep {named} for the whole region while links stay "
            "inside zones, although some may exist. Merge the smallest zones."
        )
    else:
        conflict, cures = conflict_and_cures(hard, hard, holds)
        named_too = {*conflict, *(problem.hard & problem.by_zone)}
        conflict = [name for name in problem.constraints if name in named_too]
        entities = listing(dict.fromkeys(plural(side.entity) for side in problem.sides.values()))
        reason = reason or (
            f"With the {entities} that each zone has, they cannot hold for the whole region while "
            "links stay inside zones."
        )
    moved = {
        zone: sum(found[name].moved for name in missed if name in found)
        for zone, found in by_zone.comparisons(problem).items()
    }
    worst = sorted(filter(moved.get, moved), key=moved.__getitem__, reverse=True)[:3]
    reason += f" Furthest from its part: zone {quoted(worst)}." * bool(worst and names_zones)
    error = ConflictError(problem, reason, conflict, cures)
    error.zones = tuple(worst)
    return error
