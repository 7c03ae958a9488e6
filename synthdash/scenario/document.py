"""The scenario file. docs/scenarios.md gives its layout."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import param
import tomlkit

from synthdash.core.checks import checked_seed
from synthdash.core.errors import InputError, located
from synthdash.io.readers.import_rules import TableRules, inline, table_rules
from synthdash.io.readers.limits import in_room
from synthdash.io.readers.source import Readable, Source, decode, load
from synthdash.io.readers.versioned_toml import check_version, parse_toml
from synthdash.scenario import settings
from synthdash.scenario.files import Bundle, Disk, unpack
from synthdash.scenario.settings import expected, known, texts
from synthdash.scenario.step_kinds import KINDS, Shape

FORMAT_VERSION = 1
MAX_STEPS, ROOM_STEPS = 100, 16
LONGEST = 100_000
"""Characters in a scenario."""

_ID = re.compile(r"\w[\w-]{0,59}")
_DEVICES = re.compile(r"(?i)con|prn|aux|nul|com\d|lpt\d")


class Reference(NamedTuple):
    """A table of an earlier step. Persons may bring some of their households' columns."""

    step: str
    table: str | None = None
    household_columns: tuple[str, ...] = ()

    def plain(self) -> dict[str, Any]:
        """As it is written."""
        return {key: value for key, value in self._asdict().items() if value}


class Step(NamedTuple):
    """`inputs` are an example's name or the arguments of `from_files`; `settings`, parameters.

    `rules` say how to read its files.
    """

    id: str
    kind: str
    inputs: Mapping[str, Any]
    settings: Mapping[str, Any]
    rules: Sequence[TableRules] = ()

    @property
    def references(self) -> dict[str, Reference]:
        """The inputs that earlier steps make."""
        return {key: value for key, value in self.inputs.items() if isinstance(value, Reference)}

    @property
    def names(self) -> dict[str, list[str]]:
        """The inputs that are files or folders, each with its one or more names."""
        shapes = KINDS[self.kind].inputs
        return {
            key: value if isinstance(value, list) else [value]
            for key, value in self.inputs.items()
            if key in shapes and shapes[key].is_file and not isinstance(value, Reference)
        }

    def plain(self) -> dict[str, Any]:
        """As it is written."""
        references = {key: value.plain() for key, value in self.references.items()}
        numbers = {key: settings.NONE if v is None else v for key, v in self.settings.items()}
        rules = {"tables": [entry.plain() for entry in self.rules]} if self.rules else {}
        return {"id": self.id, "kind": self.kind, **self.inputs, **references, **rules, **numbers}


@dataclass(frozen=True, eq=False)
class Scenario:
    """Steps in the order that they run, and the files that they name.

    `text` is the same as TOML, with its writer's comments. Messages call it by `place`.
    """

    steps: tuple[Step, ...]
    files: Disk | Bundle
    seed: int
    name: str
    place: str
    text: str

    def __repr__(self) -> str:
        return f"<Scenario: {', '.join(step.id for step in self.steps)}>"

    @property
    def names(self) -> list[str]:
        """Those of the files and folders that its steps read."""
        return [name for step in self.steps for names in step.names.values() for name in names]

    def step(self, id: str) -> Step:
        """The step of that id."""
        steps = {step.id: step for step in self.steps}
        return steps[known(id, steps, self.place, "step ")]

    def with_seed(self, seed: int) -> "Scenario":
        """The same with another seed."""
        if seed == self.seed:
            return self
        document = tomlkit.parse(self.text)
        document["seed"] = seed
        return parse(document.as_string(), self.files, self.place)

    def with_settings(self, id: str, changes: Mapping[str, Any]) -> "Scenario":
        """The same with some settings of one step changed."""
        if not changes:
            return self
        document: Any = tomlkit.parse(self.text)
        step = self.step(id)
        table = document["steps"][self.steps.index(step)]
        parameters = settings.parameters(KINDS[step.kind].model)
        for name, value in changes.items():
            table.pop(name, None)
            if value is not None or isinstance(parameters[name], param.Number):
                table[name] = inline(settings.NONE if value is None else value)
        return parse(document.as_string(), self.files, self.place)


def one_step(step: Step, files: Bundle, seed: int) -> Scenario:
    """A scenario of that step alone."""
    top = tomlkit.dumps({"format_version": FORMAT_VERSION, "seed": seed})
    return parse(f"{top}\n[[steps]]\n{step_text(step)}", files)


def step_text(step: Step) -> str:
    """A step as TOML, with one line for each key."""
    return tomlkit.dumps({key: inline(value) for key, value in step.plain().items()})


def read_scenario(file: Readable, data: str | PathLike[str] | None = None) -> Scenario:
    """Read a TOML file, or a zip that holds one with its files. Paths may start from `data`."""
    source = load(file)
    if data is not None:
        if not Path(data).is_dir():
            raise InputError(f"{data}: there is no such folder. Give the one that holds the data.")
        source = load(unpack([Source(Path(source.name).name, source.content)])[0])
        return parse(decode(source, []), Disk(Path(data).absolute()), source.name)
    if isinstance(file, Source) or source.name.casefold().endswith(".zip"):
        return from_uploads([Source(Path(source.name).name, source.content)])
    return parse(decode(source, []), Disk(Path(file).absolute().parent), Path(file).name)


def from_uploads(sources: list[Source]) -> Scenario:
    """Read a scenario whose files can only be among `sources`."""
    source, files = unpack(sources)
    return parse(decode(load(source), []), files, source.name)


def parse(text: str, files: Disk | Bundle, place: str = "scenario.toml") -> Scenario:
    """Check all that can be told from the text alone. Every faulty step is named."""
    text = re.sub("\r\n?", "\n", text)
    with located(place):
        if len(text) > LONGEST:
            raise InputError(f"top level: it has over {LONGEST:,} characters. Put data in files.")
        top = parse_toml(text)
        check_version(top, FORMAT_VERSION)
        for key in top:
            known(key, ("format_version", "name", "seed", "steps"), "top level", "key ")
        name = expected("name", top.get("name", ""), str, "text in quotation marks")
        seed = checked_seed(top.get("seed", 0))
        tables = top.get("steps")
        if not (isinstance(tables, list) and tables and all(isinstance(t, dict) for t in tables)):
            raise InputError("steps: there are none. Start each with the line [[steps]].")
        check_step_count(len(tables))
    steps, faults = [], []
    for at, table in enumerate(tables):
        label = settings.shown(table["id"]) if isinstance(table.get("id"), str) else at + 1
        try:
            steps.append(_step(table, [str(earlier.get("id")) for earlier in tables[:at]]))
        except InputError as error:
            faults.append(f"{place}, step {label}, {error}")
    if faults:
        raise InputError("\n".join(faults))
    return Scenario(tuple(steps), files, seed, name, place, text)


def check_step_count(count: int) -> None:
    """Refuse more steps than a scenario may have here."""
    if count > (most := ROOM_STEPS if in_room() else MAX_STEPS):
        raise InputError(f"steps: {count:,} are over the limit of {most}. Split the scenario.")


def _step(table: dict[str, Any], earlier: list[str]) -> Step:
    for key in ("id", "kind"):
        if key not in table:
            raise InputError(f'{key}: it is missing. Add it, as in {key} = "fit".')
        expected(key, table[key], str, "text in quotation marks")
    if not _ID.fullmatch(id := table["id"]) or _DEVICES.fullmatch(id):
        raise InputError("id: it names a folder. Use up to 60 letters, digits, _ and -.")
    if id.casefold() in map(str.casefold, earlier):
        raise InputError("id: an earlier step has it too. Give each step its own.")
    kind = KINDS[known(table["kind"], KINDS, "kind")]
    parameters, inputs, given = settings.parameters(kind.model), {}, {}
    for key, value in table.items():
        known(key, ("id", "kind", "example", "tables", *kind.inputs, *parameters), "keys", "key ")
        if key == "example":
            inputs[key] = known(expected(key, value, str, "a name"), kind.examples, key)
        elif key in kind.inputs:
            inputs[key] = _input(key, value, kind.inputs[key], earlier)
        elif key in parameters:
            given[key] = settings.checked(key, value, parameters[key])
    if "example" in inputs and (len(inputs) > 1 or "tables" in table):
        other = next((key for key in inputs if key != "example"), "tables")
        raise InputError(f"{other}: the step opens an example too. Keep one of the two.")
    for key in () if "example" in inputs else kind.needed:
        if key not in inputs:
            raise InputError(
                f'{key}: it is missing. Add it, or write example = "{kind.examples[0]}".'
            )
    return Step(id, table["kind"], inputs, given, table_rules(table.get("tables", [])))


def _input(key: str, value: Any, shape: Shape, earlier: list[str]) -> Any:
    if shape in (Shape.TABLE, Shape.POPULATION) and isinstance(value, dict):
        with located(key):
            return _reference(value, earlier)
    if shape in (Shape.NAMES, Shape.CHOICES):
        pairs = expected(key, value, dict, 'a table, as in { size = "persons" }').items()
        if shape is Shape.NAMES:
            return {name: expected(key, v, str, "text in quotation marks") for name, v in pairs}
        return {name: texts(key, _as_text(v)) for name, v in pairs}
    takes_several = shape in (Shape.FILES, Shape.FOLDER, Shape.POPULATION)
    if shape is Shape.TEXTS or (takes_several and isinstance(value, list)):
        return texts(key, value)
    return expected(key, value, str, "text in quotation marks")


def _as_text(value: Any) -> Any:
    """A category may be written as a whole number."""
    if isinstance(value, list):
        return [str(item) if type(item) is int else item for item in value]
    return _as_text([value])


def _reference(table: dict[str, Any], earlier: list[str]) -> Reference:
    for key in table:
        known(key, Reference._fields, "keys", "key ")
    step = expected("step", table.get("step", False), str, 'an id, as in { step = "households" }')
    known(step, earlier, "step", "earlier step ")
    name = expected("table", table.get("table"), str | None, "text in quotation marks")
    columns = texts("household_columns", table.get("household_columns", []))
    return Reference(step, name, tuple(columns))
