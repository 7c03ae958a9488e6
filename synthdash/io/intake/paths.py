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
from synthdash.io.intake.draft import draft
from synthdash.io.intake.review import Review, review
from synthdash.io.intake.task import Task
from synthdash.io.intake.uploads import Upload, is_input, unpack
from synthdash.io.readers.folders import files_of, table_names
from synthdash.io.readers.import_rules import UNUSED
from synthdash.io.readers.ruled_files import ruled_tables
from synthdash.io.readers.source import Readable, load, name_of, rules_of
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
    weight: str | None = None
    household_id: str | None = None

    @cached_property
    def given(self) -> str | list[Readable]:
        """One folder, or else a list of files, as a task's reader takes them."""
        first = Path(self.paths[0])
        is_folder = len(self.paths) == 1 and (first.is_dir() or not first.suffix)
        return self.paths[0] if is_folder else [*self.paths]

    @cached_property
    def stems(self) -> set[str]:
        """The tables that the files stand for, by their rules or their names."""
        return table_names(self.given)

    @cached_property
    def files(self) -> list[Upload]:
        """The files in use, read only once their names have failed to tell the task."""
        return [file for file in self.all_files if file.rules.table != UNUSED]

    @cached_property
    def all_files(self) -> list[Upload]:
        """The same, with those that the import rules leave out."""
        if isinstance(self.given, str):
            files = [f for f in files_of(self.given) if rules_of(f) or is_input(name_of(f))]
        else:
            files = ruled_tables(self.given, all_there=False)
        return unpack([*map(load, files)])


class Recognizer(NamedTuple):
    """How one task knows its files. `expects` names them in the error for unknown input.

    `intake` gives the task as the guided import knows it, for a draft of import rules.
    Each of the `checks` gives its findings, or None if the files are not this task's. All tasks
    are asked about one clue before any is asked about the next.
    """

    expects: str
    checks: Mapping[Clue, Callable[[Inputs], Findings | None]]
    intake: Callable[[Inputs], Task] | None = None


def check_project(configs: Paths, data: Paths, settings_file: str | None = None) -> Findings:
    """The findings on a PopulationSim project."""
    return fitting.findings(fitting_files.read_populationsim(configs, data, settings_file)[0])


def check_selected(paths: Sequence[str], selection: Selection) -> Findings:
    """The findings on one of the configurations in a project's folder, zip or files."""
    given: str | list[Readable] = paths[0] if len(paths) == 1 else [*paths]
    return fitting.findings(fitting_files.read_problem(given, selection)[0])


def suggest_rules(inputs: Inputs) -> str:
    """A draft of the import rules, for the task that can make the most of the files."""

    def promise(found: Review) -> tuple[bool, bool, int, int]:
        usable = bool(found.checkup and found.checkup.findings)
        unanswered = sum(question.pressing and not question.answer for question in found.questions)
        return usable, not found.missing, sum(map(bool, found.roles.values())), -unanswered

    intakes = (recognizer.intake for recognizer in _recognizers() if recognizer.intake)
    if not inputs.files:
        raise InputError(f"{quoted(inputs.paths)}: there is no table here. Check the path.")
    return draft(
        max((review(intake(inputs), inputs.all_files, {}) for intake in intakes), key=promise)
    )


def _recognizers() -> list[Recognizer]:
    return [tasks.load(task.check_up) for task in tasks.TASKS if task.check_up]


def check_paths(
    paths: Sequence[str],
    samples: Mapping[str, str],
    weights: Mapping[str, str],
    zones: Sequence[str],
    area: str | None,
    weight: str | None = None,
    household_id: str | None = None,
) -> Findings:
    """The findings on a folder, a zip or some files. Names tell the task, or else headers do."""
    inputs = Inputs(paths, samples, weights, zones, area, weight, household_id)
    recognizers = _recognizers()
    for clue in Clue:
        if clue is Clue.COLUMN and (fault := next((f.fault for f in inputs.files if f.fault), "")):
            raise InputError(fault)  # a file that cannot be read makes any guess unsafe
        for recognizer in recognizers:
            if clue in recognizer.checks and (findings := recognizer.checks[clue](inputs)):
                return findings
    *others, last = (recognizer.expects for recognizer in recognizers)
    raise InputError(
        f"{quoted(paths)}: cannot tell which task this is for. Give {', '.join(others)}, or "
        f"{last}. Or say what each file is: `synthdash check --suggest` prints a draft."
    )
