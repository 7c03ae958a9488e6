"""Keep an output from replacing a file that synthdash did not write."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

from synthdash.core.errors import InputError
from synthdash.core.progress import Progress, silent
from synthdash.core.wording import quoted
from synthdash.io.output.checksums import attach_checksum, attached_checksum
from synthdash.io.output.earlier_output import REPORT, EarlierOutput
from synthdash.io.output.files import check_targets, unwritable, write_folder


class Destination:
    """A folder to write to, and what to do with files in the way that are not ours.

    If `overwrite` is False they are refused, if True they are replaced, and if None they are
    renamed. `inputs` are never touched. `report` names the run's JSON report, and `is_ours` may
    vouch for a file that no report does.
    """

    def __init__(
        self,
        folder: str | PathLike[str],
        overwrite: bool | None,
        inputs: Iterable[str | PathLike[str]] = (),
        report: str = REPORT,
        is_ours: Callable[[Path], bool] = lambda _: False,
    ) -> None:
        if overwrite not in (True, False, None):
            raise InputError(f"overwrite: {overwrite!r} is no choice. Give True, False or None.")
        self._folder, self._overwrite, self._inputs = Path(folder), overwrite, list(inputs)
        self._report, self._is_ours = report, is_ours

    def check(self, names: Iterable[str]) -> None:
        """Refuse what would be refused when files of these names are written."""
        names = list(names)
        check_targets([self._folder / name for name in names], self._folder, self._inputs)
        if self._overwrite is not None and not self._overwrite and (theirs := self._foreign(names)):
            raise self._refusal(theirs)

    def write(
        self, files: dict[str, Any], progress: Progress = silent, scratch: Path | None = None
    ) -> list[str]:
        """As `write_folder`. Gives a warning for each file that was renamed.

        The report also records our earlier files that stay, so that they are known next time.
        """
        earlier = EarlierOutput(self._folder, self._report)
        if self._report in files and (left := earlier.leftovers(files)):
            files[self._report]["earlier_files"] = left
        with self.cleared(files) as warnings:
            write_folder(files, self._folder, self._inputs, progress, scratch)
        checksums = files[self._report]["checksums"] if self._report in files else {}
        for name in files.keys() - {*checksums, self._report}:
            attach_checksum(self._folder / name)
        return warnings

    @contextmanager
    def cleared(self, names: Iterable[str]) -> Iterator[list[str]]:
        """Make way for these files, and give the warnings. If the block fails, all is put back."""
        self.check(names := list(names))
        warnings = []
        with ExitStack() as undo:
            for name in self._foreign(names) if self._overwrite is None else ():
                file = self._folder / name
                try:
                    file.rename(backup := _backup_name(file))
                except OSError as error:
                    raise unwritable(file.parent, error) from None
                undo.callback(_put_back, backup, file)
                warnings.append(
                    f'{file}: synthdash did not write this file, so it is kept as "{backup.name}". '
                    "Pass overwrite=True to replace such files, or overwrite=False to refuse."
                )
            yield warnings
            undo.pop_all()

    def _foreign(self, names: Iterable[str]) -> list[str]:
        """Those that are there and not ours. An empty file has nothing to lose."""
        found, reports = [], dict[tuple[Path, str], EarlierOutput]()

        def vouches(folder: Path, report: str, name: str) -> bool:
            if (folder, report) not in reports:
                reports[folder, report] = EarlierOutput(folder, report)
            return reports[folder, report].wrote(name)

        for name in names:
            file = self._folder / name
            if not os.path.lexists(file) or (file.is_file() and not file.stat().st_size):
                continue
            ours = vouches(self._folder, self._report, name)
            if not ours and (file.parent, REPORT) != (self._folder, self._report):
                # The report beside the file may be another one, as in the folder of a step.
                recorded = reports[self._folder, self._report].records(name)
                ours = not recorded and vouches(file.parent, REPORT, file.name)
            if not (ours or (file.is_file() and self._is_ours(file))):
                found.append(name)
        return found

    def _refusal(self, names: list[str]) -> InputError:
        first, *others = names
        recorded = EarlierOutput(self._folder, self._report).records(first)
        if recorded or attached_checksum(self._folder / first):
            cause = "this file was changed or replaced after synthdash wrote it"
        else:
            cause = "this file is not known as an output of synthdash"
        more = f" The same goes for {quoted(others)}." if others else ""
        return InputError(
            f"{self._folder / first}: {cause}, and the run would replace it.{more} Write somewhere "
            "else, or give --overwrite (overwrite=True in Python)."
        )


def _backup_name(file: Path) -> Path:
    names = (file.with_name(f"{file.name}.bak{at if at > 1 else ''}") for at in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _put_back(backup: Path, file: Path) -> None:
    if not os.path.lexists(file):
        with suppress(OSError):
            backup.rename(file)
