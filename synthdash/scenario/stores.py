"""Store each step's files under a hash of its inputs, so that an unchanged step is reused."""

import json
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from synthdash.core.errors import InputError
from synthdash.core.progress import Progress
from synthdash.core.wording import quoted
from synthdash.io.output.earlier_output import REPORT, EarlierOutput, read_report
from synthdash.io.output.files import (
    UNFINISHED,
    as_file,
    check_targets,
    move_in,
    unwritable,
    write_folder,
)
from synthdash.io.output.overwriting import Destination
from synthdash.io.readers.limits import in_room
from synthdash.io.readers.source import Readable, Source, load
from synthdash.scenario.files import Bundle, Disk, digest

ROOM_BYTES = 100_000_000


class Job(NamedTuple):
    """Write `model` in `format`, for the folder `name`. Its paths are given as `files` has them."""

    name: str
    key: str
    model: Any
    format: str
    options: Mapping[str, Any]
    files: Disk | Bundle


class Made(NamedTuple):
    """A step's files by name, with their hashes."""

    files: Mapping[str, Readable]
    hashes: dict[str, str]

    @classmethod
    def of(cls, files: Mapping[str, Readable]) -> "Made":
        """Hash the files."""
        return cls(files, {name: digest(file) for name, file in files.items()})

    @property
    def report(self) -> dict[str, Any]:
        """The step's own report."""
        return json.loads(load(self.files[REPORT]).content)


class Store(Protocol):
    """Where steps are written."""

    def find(self, name: str, key: str) -> Made | None:
        """The files of that key, if they are whole."""

    def make(self, job: Job, progress: Progress) -> Made:
        """Run a step, and keep its files."""


class Memory:
    """Keeps the latest files of each step. It also reads those of `others`, and leaves them be."""

    def __init__(self, *others: "Memory") -> None:
        self._others = others
        self._latest: dict[str, tuple[str, Made]] = {}

    def find(self, name: str, key: str) -> Made | None:
        for store in (self, *self._others):
            if (found := store._latest.get(name)) and found[0] == key:
                return found[1]
        return None

    def make(self, job: Job, progress: Progress) -> Made:
        contents = job.model._converted(job.format, progress, **job.options)
        report = contents.pop(REPORT)  # its warnings are whole once the others are written
        written = {name: as_file(content).getvalue() for name, content in contents.items()}
        written[REPORT] = as_file(_localised(report, job.files)).getvalue()
        made = Made.of({name: Source(name, content) for name, content in written.items()})
        others = (one for name, (_, one) in self._latest.items() if name != job.name)
        files: Any = (file for one in (made, *others) for file in one.files.values())
        if in_room() and sum(len(file.content) for file in files) > ROOM_BYTES:
            raise InputError(
                f"output: with it the steps pass {ROOM_BYTES / 1e6:.0f} MB, this shared server's "
                "limit. Use fewer, or run synthdash on your own machine."
            )
        self._latest[job.name] = (job.key, made)
        return made

    def keep_only(self, names: list[str]) -> None:
        """Forget the steps that a scenario no longer has."""
        self._latest = {name: kept for name, kept in self._latest.items() if name in names}


class OutputFolder:
    """Steps are written aside, and move in together once all are done.

    What an earlier run left, finished or not, is reused if its hashes still hold. `running` has
    the arguments of `export` that say where the work is done, and `overwrite` is as there.
    """

    def __init__(self, folder: Path, overwrite: bool | None = None, **running: Any) -> None:
        self._folder, self._aside, self._running = folder, folder / UNFINISHED, running
        self._earlier = _listed(folder / REPORT)
        self._destination = Destination(
            folder, overwrite, is_ours=lambda file: overwrite is None and self._is_damaged(file)
        )

    def find(self, name: str, key: str) -> Made | None:
        places = (
            (self._folder / name, self._earlier),
            (self._aside / key, _listed(self._aside / f"{key}.json")),
        )
        for place, listed in places:
            if REPORT in (hashes := listed.get(key, {})):
                with suppress(InputError):
                    if (made := Made.of({file: place / file for file in hashes})).hashes == hashes:
                        return made
        return None

    def make(self, job: Job, progress: Progress) -> Made:
        place = self._aside / job.key
        for stale in place.glob("[!.]*"):  # or the new report would warn of them
            stale.unlink()
        job.model.export(
            place, job.format, progress=progress, overwrite=True, **self._running, **job.options
        )
        report = _localised(json.loads((place / REPORT).read_bytes()), job.files)
        write_folder({REPORT: report}, place)
        made = Made.of({name: place / name for name in [*report["files"], REPORT]})
        listing = {"steps": [{"key": job.key, "files": made.hashes}]}
        write_folder({f"{job.key}.json": listing}, self._aside)
        return made

    def check(self, names: list[str], inputs: list[Path]) -> None:
        """Refuse to write into a folder that holds an input, or where a file is in the way."""
        check_targets([self._folder / REPORT], self._folder, inputs)
        for place in (self._folder, *(self._folder / name for name in names)):
            if place.exists() and not place.is_dir():
                raise InputError(f"{place}: a file is in the way. Choose another output folder.")
        for place in (self._folder / name for name in names):
            check_targets([], place, [*inputs, *(path.parent for path in inputs)])

    def check_files(self, names: Iterable[str]) -> None:
        """Refuse to replace files that are not ours. The names start with their step's folder."""
        self._destination.check([*names, REPORT])

    def _is_damaged(self, file: Path) -> bool:
        """Whether the file stands where an earlier run wrote one, which Python's default redoes."""
        if file != self._folder / REPORT:
            return EarlierOutput(self._folder).records(file.relative_to(self._folder).as_posix())
        return any(map(read_report, self._folder.glob(f"[!.]*/{REPORT}")))

    def finish(
        self, made: Mapping[str, Made], report: Mapping[str, Any]
    ) -> tuple[dict[str, Made], list[str]]:
        """Move everything in, all or none. Gives where it is, and a warning of what else is."""
        moved = {
            name: one._replace(files={file: self._folder / name / file for file in one.files})
            for name, one in made.items()
        }
        wanted = {
            self._folder / name / file: Path(str(path))
            for name, one in made.items()
            for file, path in one.files.items()
        }
        moves = {target: path for target, path in wanted.items() if target != path}
        if earlier := self._leftovers(made, report["files"]):
            report = {**report, "earlier_files": earlier}
        names = [target.relative_to(self._folder).as_posix() for target in moves]
        with self._destination.cleared([*names, REPORT]) as renamed:
            write_folder({REPORT: report}, self._aside)
            try:
                for name in made:
                    (self._folder / name).mkdir(exist_ok=True)
                move_in(moves | {self._folder / REPORT: self._aside / REPORT})
            except OSError as error:
                raise unwritable(self._folder, error) from None
        shutil.rmtree(self._aside, ignore_errors=True)
        folders = {path.parent for path in self._folder.glob(f"[!.]*/{REPORT}")}
        left = [path for f in folders for path in f.glob("[!.]*") if path not in wanted]
        stale = sorted(path.relative_to(self._folder).as_posix() for path in left)
        warning = f"{self._folder}: this run did not write {quoted(stale)}."
        return moved, renamed + [warning] * bool(stale)

    def _leftovers(self, steps: Iterable[str], written: list[str]) -> dict[str, str]:
        """The checksums of our files that stay in the folder, beside those `written`."""
        found = EarlierOutput(self._folder).leftovers(written)
        for step in steps:
            own = [name.partition("/")[2] for name in written if name.startswith(f"{step}/")]
            left = EarlierOutput(self._folder / step).leftovers(own)
            found |= {f"{step}/{name}": value for name, value in left.items()}
        return dict(sorted(found.items()))


def _listed(report: Path) -> dict[str, dict[str, str]]:
    """The hashes of each key's files. A report that is missing or damaged lists none."""
    try:
        steps = json.loads(report.read_bytes())["steps"]
        return {
            step["key"]: {
                name: sha for name, sha in step["files"].items() if Path(name).name == name
            }
            for step in steps
        }
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return {}


def _localised(value: Any, files: Disk | Bundle) -> Any:
    if isinstance(value, Mapping):
        return {key: _localised(item, files) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_localised(item, files) for item in value]
    return files.local(value) if isinstance(value, str) else value
