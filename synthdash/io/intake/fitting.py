"""The way in for a fit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, product

import numpy as np
import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, find_column, natural
from synthdash.core.ranges import ends
from synthdash.core.wording import counted, listing, quoted
from synthdash.fitting import Problem, limits
from synthdash.fitting.diagnostics.misses import absent_categories
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.inputs.controls import KEYS, LEVELS
from synthdash.fitting.inputs.wide.headings import Headings
from synthdash.fitting.inputs.wide.melt import PER_ROW
from synthdash.fitting.inputs.wide.uncertainty import uncertainty_columns
from synthdash.fitting.preparation import resources
from synthdash.fitting.preparation.prepare import prepare
from synthdash.fitting.preparation.zone_sizes import refuse_empty
from synthdash.io.intake.checkup import Findings
from synthdash.io.intake.matching import MOST_ASKED, Matcher
from synthdash.io.intake.suggestions import folded
from synthdash.io.intake.task import FilesByRole, Task
from synthdash.io.intake.uploads import Upload
from synthdash.io.tasks.fitting import holds_controls, read_problem

PROJECT = "PopulationSim project"
_LONG = (*KEYS, "count")


def findings(problem: Problem) -> Findings:
    """What a default fit would warn of or refuse, and what its controls leave out."""
    coded = problem._coded
    tables = {"household": problem.households, "person": problem.persons}
    sample = listing(counted(len(t), noun) for noun, t in tables.items() if t is not None)
    geography, table = coded.geography, coded.controls.located
    zones = listing(
        f"{counted(len(labels), 'zone')} ({name})"
        for name, labels in zip(geography.names, geography.labels, strict=True)
    )
    notes = list(coded.warnings)
    cost = _cost(problem, notes)
    unmet = table[_unsampled(coded) & (table["wanted"] > 0) & (table["importance"] > 0)]
    unmet = unmet.assign(miss=unmet["wanted"])
    notes += [f"{coded.source}: {note}" for note in (*absent_categories(unmet), *_unnamed(problem))]
    summary = f"A fit of {sample} to {counted(len(table), 'control')} in {zones}."
    return Findings(problem, f"{summary} {cost}", notes)


def _cost(problem: Problem, notes: list[str]) -> str:
    """Prepare the fit as the command would, which applies its limits, and estimate the rest."""
    settings = problem._options.settings
    bounds = (settings.get("min_ratio", 0.0), settings.get("max_ratio", np.inf))
    prepared = prepare(problem, notes, bounds)
    refuse_empty(prepared.coded, prepared.importance, prepared.sizes)
    partition = prepared.partition
    try:
        if prepared.seed_bounds:
            prepared.capped(partition.pool.expected(partition.size), notes)
    except InputError as error:
        notes.append(f"If the project's bounds bind, the fit will be refused. {error}")
    if settings.get("integerizer") == "none":
        records = np.bincount(partition.pool.region, partition.pool.sizes)
        rows = records[partition.pool.region_of_zone[partition.size > 0]].sum()
        limits.WEIGHT_ROWS.check(rows, "weights.csv")
    else:
        resources.require_for_copies(partition)
    cells = sum(table.size for table in (problem.households, problem.persons) if table is not None)
    seconds, memory = resources.estimate(partition, cells)
    time = counted(round(seconds), "second") if seconds < 90 else f"{seconds / 60:,.0f} minutes"
    return f"It should take about {time} on one core, and {memory / 1e9:,.1f} GB of memory."


def _unsampled(coded: Coded) -> np.ndarray:
    """The controls towards which no record that may serve their zone counts."""
    sample, regions = coded.sample, coded.sample.regions(coded.geography)
    used, count = sample.prior > 0, max(regions.max(), sample.region.max()) + 1
    there = np.array(
        [np.bincount(sample.region[used & (row != 0)], minlength=count) for row in coded.incidence]
    )
    served = coded.slots[(coded.slots >= 0) & (there.T > 0)[regions]]
    return np.bincount(served, minlength=len(coded.controls.table)) == 0


def _unnamed(problem: Problem) -> Iterator[str]:
    """The sample's values that no category of their attribute counts."""
    coded = problem._coded
    sample, members = coded.sample, iter(coded.memberships)
    runs = groupby(enumerate(coded.controls.categories), lambda c: (*c[1][:3], c[1].is_total))
    for (tier, level, attribute, is_total), run in runs:
        positions = [at for at, _ in run]
        own = sample.units if level == sample.unit or sample.members is None else sample.members
        left = ~coded.incidence[positions].any(axis=0) if own is sample.units else next(members) < 0
        names = [attribute] if find_column(own.cells, attribute) else attribute.split(":")
        if (
            is_total
            or problem._options.tallies
            or not all(find_column(own.cells, n) for n in names)
        ):
            continue
        parts = pd.DataFrame({name: own.labels(name, may_be_empty=True)[left] for name in names})
        parts = parts[parts.ne("").all(axis=1)]
        if len(parts):
            values = quoted(map(":".join, parts.drop_duplicates().to_numpy().tolist()))
            yield (
                f"no control by {coded.geography.names[tier]} names {attribute} {values}, found "
                f"in {counted(len(parts), level[:-1])} of the sample. Their number is left free."
            )


class Fit(Task):
    """A sample and controls, or a PopulationSim project."""

    needed = (("controls", PROJECT), (*LEVELS, PROJECT))
    several = ("controls", PROJECT)

    def __init__(self) -> None:
        self.roles = {
            "controls": "geography, zone, level, attribute, category, count; or a row per zone",
            "households": "household_id, then attributes; weight if you wish",
            "persons": "household_id, then attributes. It can also be the only sample.",
            "zones": "Only for nested geographies: one column for each",
            PROJECT: "A zip of its configs and data folders, unchanged",
        }

    def certain(self, file: Upload) -> str | None:
        """By its name."""
        if file.base.endswith((".zip", ".yaml", ".yml")):
            return PROJECT
        return "controls" if holds_controls(file.stem) else super().certain(file)

    def guess(self, file: Upload, files: Sequence[Upload]) -> Sequence[str]:
        """By its columns, the words of its name, and whether its ids repeat."""
        if any(self.certain(other) == PROJECT and "zip" not in other.base for other in files):
            return [PROJECT]
        if _is_long(file):
            return ["controls"]
        if hint := file.hint("controls", "zones", "persons", "households"):
            return [hint]
        if file.cells.empty:
            return []
        if key := file.like("household_id"):
            return LEVELS if file.cells[key].is_unique else ["persons"]
        places = {
            folded(name)
            for other in filter(_is_long, files)
            for name in other.labels(other.like("geography") or "")
        }
        if len(places) > 1 and places <= {*map(folded, file.cells.columns)}:
            return ["zones"]
        return ["controls"] if file.like("zone") and not places else ["persons"]

    def match(self, by_role: FilesByRole, matcher: Matcher) -> None:
        """The controls say which columns and categories the sample must have."""
        if by_role[PROJECT]:
            return
        wanted: dict[str, dict[str, dict[str, None]]] = {k: defaultdict(dict) for k in LEVELS}
        places: dict[str, None] = {}
        for at, file in enumerate(by_role["controls"]):
            if _is_long(file):
                file = matcher.columns(file, _LONG, ["importance"])
                spelled = [text for text in file.labels("level") if _level(text) in LEVELS]
                file = matcher.labels(
                    file, "level", dict.fromkeys([*LEVELS, *spelled]), closed=True
                )
                by_role["controls"][at] = file
                places |= dict.fromkeys(file.labels("geography"))
                _gather(file, wanted)
        by_role["zones"] = [matcher.columns(file, [*places]) for file in by_role["zones"]]
        by_role["controls"] = [
            (_with_zones if _is_long(file) else _with_headings)(file, by_role, matcher)
            for file in by_role["controls"]
        ]
        for level in LEVELS:
            above = by_role["households"] if level == "persons" else []
            values = {n: v for n, v in wanted[level].items() if not any(f.has(n) for f in above)}
            ids = ["household_id"] if by_role["households"] else []
            for at, file in enumerate(by_role[level]):
                file = matcher.columns(file, [*ids, *values], [] if above else ["weight"], values)
                for name, categories in values.items():
                    if not _is_ranged(file.labels(name), [*categories]):
                        file = matcher.labels(file, name, categories)
                by_role[level][at] = file

    def check(self, by_role: FilesByRole) -> Findings:
        """Under the names that `read_problem` knows."""
        if by_role[PROJECT]:
            return findings(
                read_problem([f.source for files in by_role.values() for f in files])[0]
            )
        sources = []
        for role, files in by_role.items():
            for at, file in enumerate(files, 1):
                name = file.name if self.is_named(file, role) else _name(file, role, at)
                sources.append(file.handed(name))
        return findings(read_problem(sources)[0])


def _name(file: Upload, role: str, at: int) -> str:
    """Controls keep the words of their name, which may tell their level."""
    return f"controls {at} ({file.stem}).csv" if role == "controls" else f"{role}.csv"


def _is_long(file: Upload) -> bool:
    return len({file.like(name) for name in _LONG} - {None}) >= 4


def _with_zones(controls: Upload, by_role: FilesByRole, matcher: Matcher) -> Upload:
    """Long controls, with their zones spelled as in the crosswalk."""
    column = find_column(controls.cells, "geography")
    for zones, place in product(by_role["zones"], controls.labels("geography")):
        rows, known = controls.cells[column] == place, zones.labels(place)
        controls = matcher.labels(controls, "zone", known, rows=rows, subject=place, closed=True)
    return controls


def _with_headings(controls: Upload, by_role: FilesByRole, matcher: Matcher) -> Upload:
    """Wide controls, with headings that the sample explains."""
    files = {level: file for level in LEVELS for file in by_role[level] if len(file.cells)}
    if not files or controls.cells.empty:
        return controls
    places = ["zone", *(column for file in by_role["zones"] for column in file.cells)]
    keys = {find_column(controls.cells, n) for n in (*places, *PER_ROW)}
    keys |= {*uncertainty_columns([c for c in controls.cells if c not in keys], controls.name)}
    headings = Headings({level: Input(f.name, f.cells) for level, f in files.items()}, places)
    strange = []
    for column, cell in controls.cells.iloc[0, 1:].items():
        try:
            if column not in keys and as_label(cell)[:1].isdigit():
                headings.read([column], controls.name, [])
        except InputError as error:
            strange += [column] * ("no value of the sample" in str(error))
    options = [
        f"{column}={label}"
        for file in (files.values() if strange else ())
        for column in filter(headings.is_attribute, file.cells)
        if len(labels := file.labels(column)) <= MOST_ASKED
        for label in sorted(labels, key=natural)
    ]
    return matcher.headings(controls, strange, [*files, *options])


def _level(text: str) -> str:
    return text.casefold().removesuffix("s") + "s"


def _gather(controls: Upload, wanted: dict[str, dict[str, dict[str, None]]]) -> None:
    """Add each attribute's categories to those of its level. A joint one counts part by part."""
    columns = [find_column(controls.cells, name) for name in ("level", "attribute", "category")]
    for row in controls.cells[columns].drop_duplicates().to_numpy() if all(columns) else ():
        level, attribute, category = map(as_label, row)
        names, labels = attribute.split(":"), category.split(":")
        if category and attribute and _level(level) in wanted and len(names) == len(labels):
            for name, label in zip(names, labels, strict=True):
                wanted[_level(level)][name.strip()][as_label(label)] = None


def _is_ranged(values: Sequence[str], categories: Sequence[str]) -> bool:
    """Whether the values are numbers that the fit sorts into the categories by itself."""
    ranged = any(span[0] < span[1] for span in map(ends, categories) if span)
    return ranged and bool(pd.to_numeric(pd.Series(values), errors="coerce").notna().any())
