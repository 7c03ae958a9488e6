"""Tell which task some paths are for, and read them as that task's command would."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from synthdash import tasks
from synthdash.core.errors import InputError
from synthdash.core.wording import quoted
from synthdash.io.intake import fitting
from synthdash.io.intake.checkup import Findings
from synthdash.io.intake.uploads import Upload, is_input, unpack
from synthdash.io.readers.folders import file_names
from synthdash.io.readers.source import Readable, load
from synthdash.io.tasks import fitting as fitting_files
from synthdash.io.tasks.populationsim.discovery import Paths, Selection


class Clue(Enum):
    """What tells a task's files from others, from the surest to the weakest."""

    FILE_NAME = auto()
    FILE_FORMAT = auto()
    HEADER = auto()
    COLUMN = auto()
    GUESS = auto()


@dataclass
class Inputs:
    """The paths and the flags that `synthdash check` was given."""

    paths: Sequence[str]
    samples: Mapping[str, str]
    weights: Mapping[str, str]
    zones: Sequence[str]
    area: str | None

    @cached_property
    def given(self) -> str | list[Readable]:
        """One folder, or else a list of files, as a task's reader takes them."""
        first = Path(self.paths[0])
        is_folder = len(self.paths) == 1 and (first.is_dir() or not first.suffix)
        return self.paths[0] if is_folder else [*self.paths]

    @cached_property
    def stems(self) -> set[str]:
        """The files' names in lower case, without their endings."""
        return {Path(name).name.casefold().partition(".")[0] for name in file_names(self.given)}

    @cached_property
    def files(self) -> list[Upload]:
        """The files, read only once their names have failed to tell the task."""
        is_folder = isinstance(self.given, str)
        paths = filter(is_input, file_names(self.given)) if is_folder else self.paths
        return unpack([load(path) for path in paths])


class Recognizer(NamedTuple):
    """How one task knows its files. `expects` names them in the error for unknown input.

    Each of the `checks` gives its findings, or None if the files are not this task's. All tasks
    are asked about one clue before any is asked about the next.
    """

    expects: str
    checks: Mapping[Clue, Callable[[Inputs], Findings | None]]


def check_project(configs: Paths, data: Paths, settings_file: str | None = None) -> Findings:
    """The findings on a PopulationSim project."""
    return fitting.findings(fitting_files.read_populationsim(configs, data, settings_file)[0])


def check_selected(paths: Sequence[str], selection: Selection) -> Findings:
    """The findings on one of the configurations in a project's folder, zip or files."""
    given: str | list[Readable] = paths[0] if len(paths) == 1 else [*paths]
    return fitting.findings(fitting_files.read_problem(given, selection)[0])


def check_paths(
    paths: Sequence[str],
    samples: Mapping[str, str],
    weights: Mapping[str, str],
    zones: Sequence[str],
    area: str | None,
) -> Findings:
    """The findings on a folder, a zip or some files. Names tell the task, or else headers do."""
    inputs = Inputs(paths, samples, weights, zones, area)
    recognizers = [tasks.load(task.check_up) for task in tasks.TASKS if task.check_up]
    for clue in Clue:
        if clue is Clue.COLUMN and (fault := next((f.fault for f in inputs.files if f.fault), "")):
            raise InputError(fault)  # a file that cannot be read makes any guess unsafe
        for recognizer in recognizers:
            if clue in recognizer.checks and (findings := recognizer.checks[clue](inputs)):
                return findings
    *others, last = (recognizer.expects for recognizer in recognizers)
    raise InputError(
        f"{quoted(paths)}: cannot tell which task this is for. Give {', '.join(others)}, or {last}."
    )
