"""What a scenario must know of a task."""

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from synthdash.io.output.files import Files
from synthdash.io.readers.source import Source
from synthdash.scenario.settings import parameters
from synthdash.tasks import Task, load

Arguments = Mapping[str, Any]
"""Those of a model's `from_files`."""

Columns = dict[str, list[str]]
"""The columns of each table that a later step may read, by its file's stem."""


class Shape(Enum):
    """What an input holds."""

    FILE = auto()
    FILES = auto()
    FOLDER = auto()
    TABLE = auto()  # a file, or a table of an earlier step
    POPULATION = auto()  # a folder, or both tables of an earlier step
    TEXT = auto()
    TEXTS = auto()
    NAMES = auto()  # one text by name
    CHOICES = auto()  # several texts by name

    @property
    def is_file(self) -> bool:
        """Whether it names files."""
        return self in (Shape.FILE, Shape.FILES, Shape.FOLDER, Shape.TABLE, Shape.POPULATION)


class Promised(NamedTuple):
    """A table that is not made yet: what messages call it, and its columns."""

    name: str
    columns: list[str]


class Kind:
    """`inputs` are the arguments of the `model`'s `from_files`, and `options` of its `export`.

    A step that `makes_population` can be written for a simulator. `lacks` says what a step still
    needs once an earlier one has handed it a population. `defaults` replace those of the model.
    """

    examples: ClassVar[tuple[str, ...]]
    inputs: ClassVar[Mapping[str, Shape]] = {"files": Shape.FOLDER}
    needed: ClassVar[tuple[str, ...]] = ("files",)
    options: ClassVar[Mapping[str, Any]] = {}
    defaults: ClassVar[Mapping[str, Any]] = {}
    makes_population: ClassVar[bool] = False
    lacks: ClassVar[str] = "its files"

    def __init__(self, task: Task, name: str = "") -> None:
        self.task, self.name = task, name or task.name

    @cached_property
    def model(self) -> Any:
        """The class of a step's model."""
        return load(self.task.model)

    def example(self, name: str) -> Any:
        """A new model of an example."""
        return self.model.example(name) if len(self.examples) > 1 else self.model.example()

    def example_of(self, model: Any) -> str | None:
        """The example that a model holds, whatever its settings."""
        held = self.held(model)
        fresh = ((name, self.held(self.example(name))) for name in self.examples)
        return next((name for name, own in fresh if [*map(id, own)] == [*map(id, held)]), None)

    def paths(self, arguments: Arguments) -> Sequence[Path]:
        """The files that are read from a folder among the arguments, other than `files`."""
        return ()

    def held(self, model: Any) -> list[object]:
        """A model's data."""
        return [model.problem]

    def saved(self, model: Any) -> tuple[dict[str, Any], Files]:
        """Inputs that give a model's data again, and the files that they name."""
        raise NotImplementedError

    def check(self, model: Any) -> Columns:
        """Refuse settings that do not suit the data, with no solving."""
        raise NotImplementedError

    def foresee(self, arguments: Arguments, settings: Mapping[str, Any]) -> Columns:
        """As `check`, where some of the arguments are only `Promised`."""
        raise NotImplementedError

    def errors(self, report: Mapping[str, Any]) -> dict[str, float]:
        """The step's main errors as shares, from its report.json. 0 is perfect."""
        raise NotImplementedError

    def tables(self, model: Any) -> list[str]:
        """The tables that a page offers to later steps, if the step reads no earlier one."""
        return list(self.check(model)) if self.makes_population else []

    def offers(self, tables: Sequence[str]) -> dict[str, dict[str, str | None]]:
        """The ways to follow a population of these tables: by label, the table for each input."""
        return {}

    def town_files(self, columns: Sequence[str]) -> dict[str, Source]:
        """Files that suit a table of the example town with these columns, by what they hold."""
        return {}

    def stand_in(self, handed_on: Arguments) -> Any:
        """A model that is never solved, whose Files tab takes the files that a new step lacks."""
        return self.task.example()

    def data_parameters(self) -> list[str]:
        """The names of the model's parameters that hold data, and no setting."""
        return [name for name in self.model.param if name not in {"name", *parameters(self.model)}]

    def input_of(self, model: Any, name: str) -> object:
        """What a model holds of an input that an earlier step can give."""
        return getattr(model if name in model.param else model.problem, name, None)


def in_folder(folder: str, files: Files) -> tuple[dict[str, Any], Files]:
    """`saved` for a task that reads one folder."""
    return {"files": folder}, {f"{folder}/{name}": content for name, content in files.items()}
