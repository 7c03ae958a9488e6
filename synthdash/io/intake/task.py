"""What the guided import must know of a task."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from synthdash.io.intake.checkup import Findings
from synthdash.io.intake.matching import Matcher
from synthdash.io.intake.uploads import Upload
from synthdash.io.readers.folders import ENDINGS

FilesByRole = dict[str, list[Upload]]
"""The files of each role. Every role is a key."""


class Task:
    """`roles` are the tables that a file can be, each with a word on what it holds.

    One role of each group in `needed` must be filled. Those in `several` may have many files.
    A later file replaces those of its role, unless the role is in `growing`. If a task is
    `piecemeal`, its model keeps each file that is put to use, so the next upload starts afresh.
    `other_files` are the endings of files that it reads itself, since they are no tables.
    """

    roles: Mapping[str, str]
    needed: Sequence[Sequence[str]]
    several: ClassVar[Sequence[str]] = ()
    growing: ClassVar[Sequence[str]] = ()
    piecemeal: ClassVar[bool] = False
    other_files: ClassVar[tuple[str, ...]] = ()

    def certain(self, file: Upload) -> str | None:
        """The role that a file's name or header leaves no doubt about, or "" for no use."""
        return file.stem if file.stem in self.roles else None

    def is_named(self, file: Upload, role: str) -> bool:
        """Whether the task's own reader would know the file by its name."""
        is_table = file.base[len(file.stem) :] in ENDINGS and not file.rules.table
        return is_table and self.certain(file) == role

    def table_name(self, file: Upload, role: str) -> str:
        """What import rules call a file of this role. A name may say more than the role does."""
        return file.stem if role and self.certain(file) == role and role in file.stem else role

    def guess(self, file: Upload, files: Sequence[Upload]) -> Sequence[str]:
        """The roles that a file might have among `files`, the likeliest first."""
        raise NotImplementedError

    def match(self, by_role: FilesByRole, matcher: Matcher) -> None:
        """Replace each file by one whose columns and categories are the wanted ones."""
        raise NotImplementedError

    def check(self, by_role: FilesByRole) -> Findings:
        """Read the matched files as solving would."""
        raise NotImplementedError
