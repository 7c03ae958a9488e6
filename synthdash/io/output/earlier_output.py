"""Tell which of a folder's files synthdash wrote, from the reports that are there."""

import json
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from synthdash.io.export import other_names
from synthdash.io.output.checksums import attached_checksum, checksum, matches
from synthdash.io.output.files import SCRATCH, UNFINISHED, was_moving_in
from synthdash.io.output.layouts import HEADERS, has_output_layout, is_report_page

REPORT = "report.json"

_LARGEST_REPORT = 1 << 26


class EarlierOutput:
    """What the `report` in a folder says of the files there, as the folder is now.

    A run that was killed while its files moved in left its report aside, and that counts too.
    Names are relative to the folder, with slashes.
    """

    def __init__(self, folder: Path, report: str = REPORT) -> None:
        self._folder = folder
        self._checksums: dict[str, list[str]] = {}
        self._unchecked: dict[str, dict[str, Any]] = {}  # the report that lists each, with no sum
        self._old_report: dict[str, Any] | None = None  # one from before `earlier_files`
        for file in (folder / report, *_reports_aside(folder)):
            if found := read_report(file):
                with suppress(TypeError, AttributeError, LookupError):
                    self._note(found)

    def _note(self, report: dict[str, Any]) -> None:
        recorded = {**report.get("earlier_files", {}), **report.get("checksums", {})}
        for step in report.get("steps", ()):
            recorded |= {f"{step['id']}/{name}": sha for name, sha in step["files"].items()}
        for name, value in recorded.items():
            self._checksums.setdefault(name, []).append(str(value))
        self._unchecked |= {str(name): report for name in report["files"] if name not in recorded}
        if "checksums" not in report and "steps" not in report:
            self._old_report = report

    def records(self, name: str) -> bool:
        """Whether a file of that name was written, whatever is there now."""
        return name in self._checksums or name in self._unchecked

    def wrote(self, name: str) -> bool:
        """Whether the file is as synthdash wrote it."""
        file = self._folder / name
        with suppress(OSError):
            if not file.is_file():
                return False
            if name.endswith(REPORT):
                return read_report(file) is not None
            if file.suffix.lower() in (".html", ".htm"):
                return is_report_page(file)
            if any(matches(file, one) for one in self._checksums.get(name, ())):
                return True
            if attached := attached_checksum(file):
                return matches(file, attached)
            unrecorded = None if name in self._checksums else self._old_report
            if report := self._unchecked.get(name, unrecorded):
                return has_output_layout(file, report)
        return False

    def leftovers(self, written: Collection[str]) -> dict[str, str]:
        """The checksums of our files that stay beside those that are now `written`."""
        names = {*self._checksums, *self._unchecked}
        if self._old_report:
            names.update(other_names([*names, *(f"{stem}.csv" for stem in HEADERS)]))
        found = {}
        for name in sorted(names.difference(written)):
            if _is_within(name) and not name.endswith(REPORT) and self.wrote(name):
                with suppress(OSError):
                    found[name] = checksum(self._folder / name)
        return found


def read_report(file: Path) -> dict[str, Any] | None:
    """A report of any release, or None if the file is anything else."""
    with suppress(OSError, ValueError, RecursionError):
        if file.is_file() and file.stat().st_size < _LARGEST_REPORT:
            report = json.loads(file.read_bytes())
            fields = {"format_version": int, "task": str, "version": str, "files": list}
            fields |= {"seed": int, "settings": dict, "warnings": list}
            if isinstance(report, dict) and all(
                isinstance(report.get(name), kind) for name, kind in fields.items()
            ):
                return report
    return None


def _reports_aside(folder: Path) -> Iterator[Path]:
    """A report is the last of the numbered files that `write_folder` moves in."""
    yield folder / UNFINISHED / REPORT
    with suppress(OSError):
        for aside in (*folder.glob(".writing-*"), *folder.glob(f"{SCRATCH}/.writing-*")):
            waiting = [path for path in aside.iterdir() if path.name.isdecimal()]
            if waiting and was_moving_in(aside):
                yield max(waiting, key=lambda path: int(path.name))


def _is_within(name: str) -> bool:
    return not Path(name).anchor and ".." not in Path(name).parts
