"""Check a whole scenario before any of it is computed, and work out what feeds what."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.errors import InfeasibleError, InputError, SynthdashError, located
from synthdash.core.labels import find_column
from synthdash.core.streams import stream
from synthdash.core.wording import quoted
from synthdash.io.readers.import_rules import in_force
from synthdash.io.readers.layers import layer_paths
from synthdash.io.readers.ruled_files import rules_file_of
from synthdash.io.readers.source import Readable, Source
from synthdash.io.tasks.placement.population import LEVELS, level_of
from synthdash.scenario.document import Reference, Scenario, Step
from synthdash.scenario.settings import known
from synthdash.scenario.step_kinds import KINDS, Kind, Promised, Shape


class Table(NamedTuple):
    """A table that a step will write: the step's id, the file's stem, and the columns."""

    step: str
    stem: str
    columns: list[str]


class Feed(NamedTuple):
    """The table that an input reads, with the `brought` columns of its `households`.

    An input that takes a whole population reads the `files` instead, by the stem that each gets.
    """

    table: Table
    households: Table | None = None
    brought: tuple[str, ...] = ()
    files: Mapping[str, Table] = {}

    @property
    def tables(self) -> list[Table]:
        """All that it reads."""
        return [*filter(None, (self.table, self.households)), *self.files.values()]


class Planned(NamedTuple):
    """A step that has passed its checks.

    `arguments` lack the `feeds`. A step with none has its `model` already. `tables` are what
    later steps may read, the usual one first, and `origin` is the step that first made them.
    `placed_by` is the last step, if any, that gave them coordinates.
    """

    step: Step
    settings: dict[str, Any]
    arguments: dict[str, Any]
    feeds: dict[str, Feed]
    model: Any
    tables: dict[str, Table]
    origin: str
    placed_by: str | None = None

    @property
    def kind(self) -> Kind:
        """What sort of step it is."""
        return KINDS[self.step.kind]

    @property
    def read(self) -> list[Readable]:
        """The files that it reads, save those of earlier steps."""
        given = (self.arguments[key] for key in self.step.names)
        files = [file for one in given for file in (one if isinstance(one, list) else [one])]
        shapes = {self.kind.inputs[key] for key in self.step.names}
        reads_folder = "files" in self.arguments or Shape.POPULATION in shapes
        found = [*files, *(self.model._inputs if reads_folder else ())]
        if "files" not in self.arguments:  # a Shapefile has several parts
            found += [p for f in files if not isinstance(f, Source) for p in layer_paths(f)]
        found += [path for path in self.kind.paths(self.arguments) if path not in found]
        found = [file for file in found if isinstance(file, Source) or Path(file).is_file()]
        return [*found, *filter(None, dict.fromkeys(map(rules_file_of, found)))]

    def open(self, fed: Mapping[str, Source]) -> Any:
        """A new model of the step, given the tables that feed it."""
        return opened(self.step, {**self.arguments, **fed}, self.settings)


def plan(scenario: Scenario, guard: Callable[[Any], object]) -> dict[str, Planned]:
    """Read every input, and raise one error for all the steps at fault.

    `guard` sees each model, and may refuse it too.
    """
    planned: dict[str, Planned] = {}
    faults: list[SynthdashError] = []
    for step in scenario.steps:
        if all(reference.step in planned for reference in step.references.values()):
            try:
                with within(scenario, step.id):
                    planned[step.id] = one = _planned(scenario, step, planned)
                    if one.model is not None:
                        guard(one.model)
            except SynthdashError as error:
                faults.append(error)
    if faults:
        infeasible = all(isinstance(fault, InfeasibleError) for fault in faults)
        raise (InfeasibleError if infeasible else InputError)("\n".join(map(str, faults)))
    return planned


@contextmanager
def within(scenario: Scenario, id: str) -> Iterator[None]:
    """Name the step in any error of ours, and keep its exit status."""
    try:
        yield
    except SynthdashError as error:
        kind = InfeasibleError if isinstance(error, InfeasibleError) else InputError
        raise kind(f'{scenario.place}, step "{id}", {scenario.files.local(str(error))}') from None


def opened(step: Step, arguments: Mapping[str, Any], settings: Mapping[str, Any]) -> Any:
    """A model of a step, with its settings."""
    kind = KINDS[step.kind]
    example = step.inputs.get("example")
    with in_force(step.rules):
        model = kind.example(example) if example else kind.model.from_files(**arguments)
    model.param.update({**kind.defaults, **settings})
    return model


def seed_of(scenario: Scenario, step: Step) -> int:
    """A step's own seed, or else the scenario's.

    A pairing's draws depend on its seed alone, so each one after the first gets another.
    """
    first = next((one for one in scenario.steps if one.kind == "pair"), None)
    if step.kind != "pair" or (first and first.id == step.id):
        return step.settings.get("seed", scenario.seed)
    return step.settings.get("seed", int(stream(scenario.seed, "step", step.id).integers(10**4)))


def given_inputs(
    scenario: Scenario, step: Step, earlier: Mapping[str, Planned]
) -> tuple[dict[str, Any], dict[str, Feed]]:
    """A step's inputs: the arguments that the scenario gives, and the feeds of `earlier` steps."""
    kind, arguments, feeds = KINDS[step.kind], {}, {}
    for key, value in step.inputs.items():
        try:
            if isinstance(value, Reference):
                make = _population if kind.inputs[key] is Shape.POPULATION else _feed
                feeds[key] = make(value, earlier[value.step])
            elif key != "example":
                arguments[key] = _argument(scenario, value, kind.inputs[key])
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
    return arguments, feeds


def _planned(scenario: Scenario, step: Step, earlier: Mapping[str, Planned]) -> Planned:
    kind, settings = KINDS[step.kind], {**step.settings, "seed": seed_of(scenario, step)}
    arguments, feeds = given_inputs(scenario, step, earlier)
    _check_rules(step)
    model = None if feeds else opened(step, arguments, settings)
    promised = {key: _promised(feed) for key, feed in feeds.items()}
    with in_force(step.rules):
        columns = kind.foresee(arguments | promised, settings) if feeds else kind.check(model)
    tables, origin = {stem: Table(step.id, stem, own) for stem, own in columns.items()}, step.id
    placed_by = step.id if Shape.POPULATION in kind.inputs.values() else None
    if source := step.references.get("population"):
        before = earlier[source.step]
        if not placed_by:  # an enrichment hands on what it was given
            name = source.table or next(iter(before.tables))
            tables = {name: tables["population"]} | {
                other: table for other, table in before.tables.items() if other != name
            }
        if not placed_by or earlier[before.origin].kind.makes_population:
            origin = before.origin
        placed_by = placed_by or before.placed_by
    return Planned(step, settings, arguments, feeds, model, tables, origin, placed_by)


def _check_rules(step: Step) -> None:
    """Rules must be about the step's own files. Those of a folder are checked as it is read."""
    names = [name for names in step.names.values() for name in names]
    shapes = KINDS[step.kind].inputs
    reads_folder = any(key == "files" or shapes[key] is Shape.POPULATION for key in step.names)
    for rules in () if reads_folder else step.rules:
        if not any(map(rules.is_about, names)):
            raise InputError(
                f"{rules.place}: the step reads no such file, only {quoted(names) or 'tables'}. "
                "Correct its name."
            )


def _argument(scenario: Scenario, value: Any, shape: Shape) -> Any:
    if not shape.is_file:
        return value
    if isinstance(value, list):
        return [*map(scenario.files.file, value)]
    is_folder = shape in (Shape.FOLDER, Shape.POPULATION)
    return scenario.files.folder(value) if is_folder else scenario.files.file(value)


def _feed(reference: Reference, source: Planned) -> Feed:
    tables, place = source.tables, f'step "{source.step.id}"'
    if not tables:
        cure = "Choose an integerizer there" if source.kind.makes_population else "Name another"
        raise InputError(f"{place} makes no population. {cure}.")
    if reference.table is None and source.step.kind == "pair":
        raise InputError(f'{place} has two sides. Add table = "a" or table = "b".')
    name = known(reference.table or next(iter(tables)), tables, place, "table ")
    if not reference.household_columns:
        return Feed(tables[name])
    with located("household_columns"):
        if name != "persons" or "households" not in tables:
            raise InputError('only table = "persons" of a step with households can bring them.')
        homes = tables["households"]
        header, own = (Input(f"{t.step}/{t.stem}", _empty(t)) for t in (homes, tables[name]))
        brought = tuple(dict.fromkeys(map(header.column, reference.household_columns)))
        if taken := next((c for c in brought if find_column(own.cells, c)), None):
            raise InputError(f'"{taken}": the persons have such a column already. Remove it.')
    return Feed(tables[name], homes, brought)


def _population(reference: Reference, source: Planned) -> Feed:
    """The households and the persons of a step, or else its one table, and their placements."""
    feed = _feed(reference, source)
    files = {name: source.tables[name] for name in LEVELS if name in source.tables}
    if reference.household_columns or (files and reference.table):
        raise InputError(f'the step takes all the tables. Write {{ step = "{reference.step}" }}.')
    files = files or {level_of(feed.table.columns): feed.table}
    placed = {"report": Table(source.placed_by, "report", [])} if source.placed_by else {}
    return feed._replace(files=files | placed)


def _empty(table: Table) -> pd.DataFrame:
    return pd.DataFrame(columns=table.columns)


def _promised(feed: Feed) -> Promised | dict[str, Promised]:
    if feed.files:
        own = {name: feed.files[name] for name in LEVELS if name in feed.files}
        return {name: Promised(f"{t.step}/{t.stem}", t.columns) for name, t in own.items()}
    table = feed.table
    return Promised(f"{table.step}/{table.stem}", [*table.columns, *feed.brought])
