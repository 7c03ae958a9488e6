"""The way in for an assembly: tables of counts, or a known population."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from synthdash.assembly import Problem, tabulate
from synthdash.assembly.inputs.families import is_by_members
from synthdash.assembly.inputs.shares import share_column
from synthdash.assembly.inputs.sources import COUNTED, kind_of
from synthdash.assembly.inputs.tables import sums
from synthdash.assembly.problem import Coded
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.ranges import span
from synthdash.core.wording import counted, figure
from synthdash.io.intake.checkup import Findings
from synthdash.io.intake.matching import Matcher
from synthdash.io.intake.suggestions import words
from synthdash.io.intake.task import FilesByRole, Task
from synthdash.io.intake.uploads import Upload
from synthdash.io.readers.count_tables import with_count
from synthdash.io.tasks.assembly import PopulationFiles, read_population, read_problem

_COLUMNS = {
    "persons": (("count",), ("age", "sex")),
    "households": (("count",), ("type", "size")),
    "heads": (("count",), ("age", "type", "sex")),
    "children": (("count",), ("age", "type", "sex")),
    "couples": (("count",), ()),
    "types": (("type", "partners", "children", "other_adults"), ()),
    "relationships": (("relationship", "role"), ()),
    "age_limits": (("older", "younger", "min", "max"), ()),
    "reliability": (("table", "reliability"), ()),
}
"""The columns that each kind of table needs, and those that it may have."""

_ROLES = ("head", "partner", "child", "other")


def findings(problem: Problem) -> Findings:
    """The tables' own warnings, and the totals on which they disagree."""
    coded = problem._coded
    if not coded.tables["households"]:
        persons, zones = coded.anchor("persons").counts.sum(), counted(len(coded.zones), "zone")
        summary = f"An assembly of {counted(persons, 'person')} in {zones}, without households."
        return Findings(problem, summary, [*coded.warnings, *_disagreements(coded)])
    persons, households = (coded.anchor(kind).counts.sum() for kind in ("persons", "households"))
    summary = (
        f"An assembly of {counted(persons, 'person')} into {counted(households, 'household')} in "
        f"{counted(len(coded.zones), 'zone')}, from {counted(len(problem.tables), 'table')}."
    )
    return Findings(problem, summary, [*coded.warnings, *_disagreements(coded), *_room(coded)])


def known_findings(known: PopulationFiles) -> Findings:
    """The findings on the tables that a known population is counted into."""
    problem = tabulate(known.households, known.persons, names=known.names)
    found = findings(replace(problem, notes=known.notes + problem.notes))
    return found._replace(summary=f"A known population, counted into tables. {found.summary}")


def _disagreements(coded: Coded) -> Iterator[str]:
    """Each table of everyone, against the one that sets the zones' sizes."""
    geography = coded.coder.geography
    for kind, unit in (("persons",) * 2, ("households",) * 2, ("heads", "households")):
        if not coded.tables[unit]:
            continue
        anchor = coded.anchor(unit)
        zones = sums(anchor.area, anchor.counts, len(coded.zones))
        for table in coded.tables[kind]:
            partial = (
                kind == "persons" and "age" in table.columns and table.columns["age"].of[0] < 0
            )
            if (
                table.is_shares
                or table.tier >= len(geography.names)
                or (partial and table is not anchor)
            ):
                continue
            labels = geography.labels[table.tier]
            own = sums(table.area, table.counts, len(labels))
            other = sums(table.within, zones, len(labels))
            if (apart := np.abs(own - other) >= 1).any():
                at = int(np.abs(own - other).argmax())
                yield (
                    f"{table.name} disagrees with {anchor.name} on the number of {unit} in "
                    f"{counted(apart.sum(), 'area')}, most in {labels[at]}: {figure(own[at])} "
                    f"against {figure(other[at])}. Only its frequencies will hold."
                )


def _room(coded: Coded) -> Iterator[str]:
    """The zones whose households, by their sizes, cannot hold their persons."""
    homes, people = coded.anchor("households"), coded.anchor("persons")
    if "size" not in homes.columns:
        return
    size, count = homes.columns["size"], len(coded.zones)
    sizes = np.array([span(label) for label in size.labels])[size.codes].clip(min=1)
    least, most = (sums(homes.area, homes.counts * end, count) for end in sizes.T)
    persons = sums(people.area, people.counts, count)
    if (gap := np.maximum(least - persons, persons - most)).max() >= 1:
        at = int(gap.argmax())
        held = f"at least {figure(least[at])}" if least[at] > persons[at] else figure(most[at])
        yield (
            f"{homes.name} disagrees with {people.name} in {counted((gap >= 1).sum(), 'zone')}, "
            f"most in {coded.zones[at]}: the households hold {held} persons, against "
            f"{figure(persons[at])}."
        )


class Tables(Task):
    """Tables of counts."""

    needed = (("persons",),)
    several = growing = COUNTED

    def __init__(self) -> None:
        self.roles = {
            "persons": "zone, age, sex, any relationship or attributes, count; one table or more",
            "households": "zone, type, size, any attributes, count; leave it out for persons alone",
            "heads": "If you have it: type, age, sex, count; zone if you wish",
            "children": "The same, for those who live with a parent",
            "couples": "If you have it: gap, or head_age and partner_age; count",
            "types": "type, partners, children, other_adults; or type and its members",
            "relationships": "If the persons have them: relationship, role",
            "age_limits": "If you wish: older, younger, min, max",
            "reliability": "If you wish: table, reliability",
            "zones": "If they nest: one column for each geography",
        }

    def certain(self, file: Upload) -> str | None:
        """By its name."""
        return kind_of(file.stem)

    def guess(self, file: Upload, files: Sequence[Upload]) -> Sequence[str]:
        """By its columns, and the words of its name."""
        marks = {"types": "partners", "age_limits": "older", "reliability": "reliability"}
        marks |= {"couples": "gap" if file.has("gap") else "partner_age"}
        marks |= {"types": "couples"} if file.has("couples") and file.has("type") else {}
        marks |= (
            {"relationships": "role"} if file.cells.shape[1] == 2 and not file.like("count") else {}
        )
        if marked := [role for role, column in marks.items() if file.has(column)]:
            return marked
        if hint := file.hint("heads", "children", "couples", "types", "zones", *COUNTED[:2]):
            return [hint]
        if file.cells.empty or not file.like("count"):
            return ["zones"] if len(file.cells) else []
        if file.like("age"):
            return ["heads" if file.like("type") else "persons"]
        return ["households" if file.like("type") else "persons"]

    def match(self, by_role: FilesByRole, matcher: Matcher) -> None:
        """Types follow types.csv, and sexes the first table of persons that has them."""
        for role, (needed, optional) in _COLUMNS.items():
            zone = ["zone"] if role in COUNTED and not by_role["zones"] else []
            by_role[role] = [
                _matched(matcher, file, role, needed, [*optional, *zone]) for file in by_role[role]
            ]
        for name, source in (("type", "types"), ("sex", "persons")):
            wanted = next(filter(None, (file.labels(name) for file in by_role[source])), [])
            wanted += ["other"] * (name == "type" and bool(wanted) and "other" not in wanted)
            for role in COUNTED[name == "type" :]:
                by_role[role] = [
                    matcher.labels(f, name, wanted, closed=True) for f in by_role[role]
                ]

    def check(self, by_role: FilesByRole) -> Findings:
        """Under names that start with each table's kind."""
        sources = [
            file.handed(None if self.is_named(file, role) else _name(file, role, at), renamed=True)
            for role, files in by_role.items()
            for at, file in enumerate(files, 1)
        ]
        return findings(read_problem(sources)[0])


def _matched(
    matcher: Matcher, file: Upload, role: str, needed: Sequence[str], optional: Sequence[str]
) -> Upload:
    """Ask for no column that the table gives in another way, which the reader understands."""
    if role == "types" and is_by_members(Input(file.name, file.cells)):
        needed = ["type"]
    elif role in COUNTED and any("=" in column for column in file.cells):
        needed, optional = [], [name for name in optional if name == "zone"]
    elif share_column(role, file.cells) or (role in COUNTED and _has_unnamed_counts(file)):
        needed = []
    return matcher.columns(file, needed, optional)


def _has_unnamed_counts(file: Upload) -> bool:
    """Whether the reader finds the counts in a column whose heading does not suggest them."""
    if file.reading is None or file.like("count"):
        return False
    try:
        return with_count(file.reading.table, []) is not None
    except InputError:  # the check-up reports it
        return False


def _name(file: Upload, role: str, at: int) -> str:
    if file.stem == role or role not in COUNTED:
        return f"{role}.csv"
    if kind_of(file.stem) == role:
        return f"{file.stem}.csv"
    return "_".join([role, str(at), *filter(None, words(file.stem))]) + ".csv"


class Population(Task):
    """Households and persons, one by one."""

    needed = (("households",), ("persons",))

    def __init__(self) -> None:
        self.roles = {
            "households": "household_id, zone, type, any attributes",
            "persons": "household_id, role (head, partner, child or other), age, sex, any others",
        }

    def guess(self, file: Upload, files: Sequence[Upload]) -> Sequence[str]:
        """By the words of its name, or by whether it has ages."""
        return [
            file.hint("persons", "households") or ("persons" if file.like("age") else "households")
        ]

    def match(self, by_role: FilesByRole, matcher: Matcher) -> None:
        """A role is one of four."""
        for at, file in enumerate(by_role["households"]):
            by_role["households"][at] = matcher.columns(file, ["household_id", "type"], ["zone"])
        for at, file in enumerate(by_role["persons"]):
            needed = ["household_id", "role", "age", "sex"]
            file = matcher.columns(file, needed, values={"role": _ROLES})
            spelled = [role for role in file.labels("role") if role.casefold() in _ROLES]
            roles = dict.fromkeys([*_ROLES, *spelled])
            by_role["persons"][at] = matcher.labels(file, "role", roles, closed=True)

    def check(self, by_role: FilesByRole) -> Findings:
        """Under the names that `read_population` knows."""
        sources = [
            file.handed(None if self.is_named(file, role) else f"{role}.csv")
            for role, (file,) in by_role.items()
        ]
        return self.examine(read_population(sources))

    def examine(self, known: PopulationFiles) -> Findings:
        """What the population is wanted for."""
        return known_findings(known)


def tables_or_population(files: Sequence[Upload]) -> Task:
    """Records have ids and no counts."""
    records = (
        f.has("household_id") or (f.like("household_id") and not f.has("count")) for f in files
    )
    return Population() if any(records) else Tables()
