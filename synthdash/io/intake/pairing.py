"""The way in for a pairing."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from synthdash.core.errors import InputError
from synthdash.core.labels import as_label
from synthdash.core.wording import counted, figure, listing, plural, quoted
from synthdash.io.intake.checkup import Findings
from synthdash.io.intake.matching import Matcher
from synthdash.io.intake.suggestions import folded, words
from synthdash.io.intake.task import FilesByRole, Task
from synthdash.io.intake.uploads import Upload
from synthdash.io.tasks.pairing import (
    ONE_POPULATION,
    ProblemFile,
    ProblemFiles,
    find_problem,
    is_document,
    no_size,
    read_problem,
    read_sample,
    with_zone_tables,
)
from synthdash.io.tasks.pairing_counts.reading import TABLES
from synthdash.pairing import Existing, Problem, Sample, Side
from synthdash.pairing.inputs.classes import conditions
from synthdash.pairing.inputs.sample import Pool
from synthdash.pairing.inputs.zones import require_every_class

SAMPLES = {"a": "sample of A", "b": "sample of B"}


class Given(NamedTuple):
    """The problem, if a file gave one, the samples by side, and the populations that stay."""

    file: ProblemFile | None
    samples: Mapping[str, Sample]
    existing: Mapping[str, Existing] = {}


def findings(given: Given, problem: Problem, later: bool = False) -> Findings:
    """Which classes the samples lack, and whether both sides want as many links.

    With `later`, a sample that the frequencies depend on may be yet to come.
    """
    sides = problem.populations
    counts: dict[str, Any] = {k: rows.counted_into(sides[k]) for k, rows in given.existing.items()}
    problem = replace(problem, **counts) if counts else problem
    notes = [note for side in problem.populations.values() for note in side.notes]
    notes += problem.notes
    links = {}
    if problem.within and "b" in given.samples:
        raise InputError(ONE_POPULATION)
    for key, side in problem.populations.items():
        if "size" in side.omitted:
            notes.append(no_size(key))
            continue
        sampled, shares = given.file and key in given.file.sampled, side.frequencies
        if key in given.samples:
            pool = Pool.of(given.samples[key], side)
            shares = pool.frequencies() if sampled else shares
            notes += pool.notes
            try:
                pool.require(side, shares)
            except InputError as error:  # the tables can still be solved
                notes.append(str(error))
        elif sampled and key not in given.existing:
            lack = (
                f'side "{key}": its frequencies are to come from a sample of {plural(side.entity)}'
            )
            if not later:
                raise InputError(f"{lack}, but there is none. Give one (--sample-{key}).")
            notes.append(f"{lack}.")
            continue
        links[plural(side.entity), key] = side.size * float(shares @ side.mean_degrees)
    if len(links) == 2 and max(links.values()) - min(links.values()) >= 1:
        wants = listing(f"the {name} want {figure(round(n))}" for (name, _), n in links.items())
        notes.append(f"The numbers of links disagree: {wants}. Some input must give way.")
    paired = " with ".join(map(_described, problem.populations.values()))
    if zones := problem.zones:
        drawn = {key: side for key, side in sides.items() if key not in given.existing}
        require_every_class(zones, drawn)
        paired += f", within {counted(len(zones.labels), 'zone')}"
        for key, other in ("ab", "ba") if zones.a and zones.b else ():
            if alone := [zone for zone in getattr(zones, key) if zone not in getattr(zones, other)]:
                notes.append(f"Only side {key.upper()} has the zone {quoted(alone)}.")
    return Findings(given, f"A pairing {'within' if problem.within else 'of'} {paired}.", notes)


def _described(side: Side) -> str:
    unsized = "size" in side.omitted
    who = f"existing {plural(side.entity)}" if unsized else counted(side.size, side.entity)
    return f"{who} in {counted(len(side.classes), 'class')}"


class Pairing(Task):
    """A problem and its samples. Samples that come without a problem are for the `current` one.

    A side that is `existing` needs no size, and stays unless it gets a sample.
    """

    piecemeal = True

    def __init__(
        self,
        files: Sequence[Upload],
        current: Problem | None = None,
        existing: Mapping[str, Existing] | None = None,
    ) -> None:
        self._existing = existing or {}
        self.roles = {
            **TABLES,
            "problem": "In place of those: one workbook with such sheets, or a JSON file",
            SAMPLES["a"]: "If you wish: one row per record, the columns that classes name, weight",
            SAMPLES["b"]: "The same, for the other side",
        }
        self._current = self._problem = current
        by_role = {role: [file] for file in files if (role := _problem_role(file))}
        self.needed = [["problem"]] if "problem" in by_role or current is None else []
        if "problem" not in by_role and by_role.keys() & {"a_counts", "b_counts", "link_counts"}:
            self.needed = [["a_counts"], ["link_counts"]]
        with suppress(InputError):  # the check-up reports it
            self._problem = None
            read = self._read(by_role, self._existing)
            self._problem = read.problem if read else current

    def _read(self, by_role: FilesByRole, existing: Collection[str]) -> ProblemFile | None:
        """The problem that the files give. Counts by zone alone are for the current one."""
        tables = {name: file.handed() for name in TABLES for file in by_role.get(name, ())}
        if whole := by_role.get("problem"):
            found = find_problem(whole[0].saved)
            return read_problem(found._replace(tables={**found.tables, **tables}), existing)
        if self._current and tables and all(name.endswith("zones") for name in tables):
            return with_zone_tables(self._current, tables, [])
        return read_problem(ProblemFiles(None, tables, "problem", ())) if tables else None

    def certain(self, file: Upload) -> str | None:
        """A sample is of the one side whose columns it has, or whose letter ends its name."""
        if role := _problem_role(file):
            return role
        sides = self._problem.populations if self._problem else {}
        keys = [key for key, side in sides.items() if all(map(file.has, _wanted(side, file)))]
        keys = [key for key in keys if len(keys) == 1 or words(file.stem)[-1] == key]
        return SAMPLES[keys[0]] if keys else None

    def guess(self, file: Upload, files: Sequence[Upload]) -> Sequence[str]:
        """By its name, then by how many of a side's columns and values it seems to have."""

        def likeness(key: str) -> tuple[bool, float, int]:
            if self._problem is None:
                return False, 0, 0
            side = self._problem.sides[key]
            wanted = _wanted(side, file)
            found = {column: labels for n, labels in wanted.items() if (column := file.like(n))}
            named = folded(side.entity) in folded(file.stem) or words(file.stem)[-1] == key
            shared = sum(len(labels.keys() & {*file.labels(c)}) for c, labels in found.items())
            return named, len(found) / len(wanted), shared

        if file.has("degree") or file.has("class_a"):
            return ["a_counts", "b_counts"] if file.has("degree") else ["link_counts"]
        return [SAMPLES[key] for key in sorted(SAMPLES, key=likeness, reverse=True)]

    def match(self, by_role: FilesByRole, matcher: Matcher) -> None:
        """The classes say which columns and values a sample must have."""
        for key, side in self._problem.populations.items() if self._problem else ():
            for at, file in enumerate(by_role[SAMPLES[key]]):
                wanted = _wanted(side, file)
                file = matcher.columns(file, [*wanted], ["weight"], wanted)
                for name, labels in wanted.items():
                    file = matcher.labels(file, name, labels)
                by_role[SAMPLES[key]][at] = file

    def check(self, by_role: FilesByRole) -> Findings:
        """Read the problem first, as its faults come first."""
        linked = {key: rows for key, rows in self._existing.items() if not by_role[SAMPLES[key]]}
        read = self._read(by_role, linked)
        problem = read.problem if read else self._problem
        samples = {key: read_sample(f.handed()) for key, r in SAMPLES.items() for f in by_role[r]}
        if problem is None or not (read or samples):
            raise InputError("No file is given a use. Say which is the problem, or a sample.")
        linked = {key: rows for key, rows in linked.items() if key in problem.populations}
        return findings(Given(read, samples, linked), problem, later=True)


def _problem_role(file: Upload) -> str | None:
    """The part of a problem that a file is, by its name or by the names of its sheets."""
    if file.stem in TABLES:
        return file.stem
    if file.base.endswith((".xlsx", ".xls")) and not file.fault:
        return "problem" if find_problem(file.saved, by_name=True).tables else None
    return "problem" if is_document(file.base) else None


def _wanted(side: Side, file: Upload) -> dict[str, dict[str, None]]:
    """The values of each column that a side's classes name."""
    wanted: dict[str, dict[str, None]] = {}
    for label in side.classes:
        for name, value in conditions(label).items():
            wanted.setdefault(name, {})[as_label(value)] = None
    if file.has("class") and not all(map(file.has, wanted)):
        return {"class": dict.fromkeys(map(as_label, side.classes))}
    return wanted
