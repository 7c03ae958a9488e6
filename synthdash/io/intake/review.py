"""From uploads and the user's answers so far, to the questions that remain and the check-up."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from synthdash.core.errors import InputError
from synthdash.core.wording import listing, quoted
from synthdash.io.intake.checkup import Checkup, Findings, check_up
from synthdash.io.intake.matching import Answers, Matcher, Question
from synthdash.io.intake.task import FilesByRole, Task
from synthdash.io.intake.uploads import Upload
from synthdash.io.readers.import_rules import UNUSED


class Review(NamedTuple):
    """Each file's role, which is empty if it is not used, and how far the files are from usable.

    There is no check-up while a table is `missing`. `clean` files left nothing to guess.
    """

    task: Task
    roles: dict[Upload, str]
    questions: list[Question]
    missing: list[str]
    checkup: Checkup | None
    clean: bool


def assign_roles(
    task: Task, files: Sequence[Upload], answers: Answers, taken: Collection[str] = ()
) -> dict[Upload, str]:
    """Each file's role: the user's choice, else the certain one, else the likeliest free one.

    The `taken` roles are filled from elsewhere, and no file gets one.
    """
    roles = {file: answers.get((file.name, "role"), _stated(task, file)) for file in files}
    roles = {f: r if r == "" or r in task.roles else task.certain(f) for f, r in roles.items()}
    for file in files:
        if roles[file] is None or roles[file] in taken:
            several = task.several if roles[file] is None else ()
            free = (r for r in task.guess(file, files) if r in several or r not in roles.values())
            roles[file] = next((role for role in free if role not in taken), "")
    return {file: role or "" for file, role in roles.items()}


def _stated(task: Task, file: Upload) -> str | None:
    roles = {role.casefold(): role for role in task.roles} | {UNUSED: ""}
    return roles.get(file.rules.table)


def merged(
    task: Task, old: dict[Upload, str], new: Sequence[Upload], taken: Collection[str] = ()
) -> list[Upload]:
    """Files that are enough by themselves replace all. Others replace their likes, or are added."""
    roles, names = {*assign_roles(task, new, {}, taken).values()}, {file.base for file in new}
    if task.needed and not _missing(task, {*roles, *taken}):
        return [*new]
    if _missing(task, {*old.values(), *taken}):  # a file of no certain role may be the one lacking
        settled: Answers = {
            (f.name, "role"): role for f, role in old.items() if f.base not in names
        }
        together = assign_roles(
            task, [*(f for f in old if f.base not in names), *new], settled, taken
        )
        if all(together[file] for file in new):
            roles = {together[file] for file in new}
    replaced = roles - {*task.growing, ""}
    begun = {file.shapefile for file in new} - {""}  # its parts may come one by one
    kept = (
        file
        for file, role in old.items()
        if (role not in replaced or file.shapefile in begun) and not file.fault
    )
    return [*(file for file in kept if file.base not in names), *new]


def review(
    task: Task, files: Sequence[Upload], answers: Answers, given: Mapping[str, Upload] | None = None
) -> Review:
    """Assign roles, match and check. The `given` tables fill their roles, whatever is uploaded."""
    given = given or {}
    files = [_as_answered(file, answers) for file in files]
    roles, matcher = assign_roles(task, files, answers, given), Matcher(answers)
    by_role = {role: [file for file in files if roles[file] == role] for role in task.roles}
    by_role |= {role: [table] for role, table in given.items()}
    missing = _missing(task, {*roles.values(), *given})
    faults = [file.fault for file in files if file.fault]
    task.match(by_role, matcher)
    checkup = Checkup([], None, faults[0]) if faults else None
    if not missing:
        checkup = check_up(lambda: _checked(task, by_role))
    sure = all(role in (task.certain(file), _stated(task, file)) for file, role in roles.items())
    clean = sure and not any(question.pressing for question in matcher.questions)
    return Review(task, roles, matcher.questions, missing, checkup, clean)


def ignored_columns(file: Upload, answers: Answers) -> list[str]:
    """Those of a file's columns that the user has chosen to leave out."""
    return [column for column in file.cells if answers.get((file.name, "ignore", column))]


def _as_answered(file: Upload, answers: Answers) -> Upload:
    encoding, ignored = answers.get((file.name, "encoding"), ""), ignored_columns(file, answers)
    return file.read_again(encoding, ignored) if encoding or ignored else file


def _missing(task: Task, roles: set[str]) -> list[str]:
    return [listing(group, "or") for group in task.needed if not roles & {*group}]


def _checked(task: Task, by_role: FilesByRole) -> Findings:
    for role, files in by_role.items():
        if len(files) > 1 and role not in task.several:
            names = quoted(file.name for file in files)
            raise InputError(f"{names} are each given as the {role}. Keep one.")
    return task.check(by_role)
