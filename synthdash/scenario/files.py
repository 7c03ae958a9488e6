"""Where the files that a scenario names are found: on disk, or among uploads and nowhere else."""

import hashlib
import os
import posixpath
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from synthdash.core.errors import InputError
from synthdash.core.wording import quoted
from synthdash.io.readers.folders import Folder, unzipped
from synthdash.io.readers.import_rules import FILE_NAME, is_rules_file
from synthdash.io.readers.ruled_files import rules_among
from synthdash.io.readers.source import Readable, Source, with_rules


@dataclass(frozen=True)
class Disk:
    """Names are paths from the folder `base`. With `only`, no other name may be used."""

    base: Path
    only: Collection[str] | None = None

    def file(self, name: str) -> Readable:
        """The file of that name."""
        if (path := self.folder(name)).is_dir():
            raise InputError(f'"{name}" is a folder. Name a file in it.')
        return path

    def folder(self, name: str) -> Path:
        """The folder of that name, or its zip."""
        if self.only is not None and name not in self.only:
            raise InputError(f'"{name}" is not among the scenario\'s files. Load it with them.')
        path = self.base / name.replace("\\", "/")
        if not os.path.exists(path):  # noqa: PTH110, since Path raises on a name that is too long
            raise InputError(
                f'there is no "{name}". Check the path, which starts from the scenario\'s folder.'
            )
        return path

    def local(self, text: str) -> str:
        """`text` with its paths as the scenario gives them, so that they are alike everywhere."""
        return text.replace(f"{self.base}{os.sep}", "") if self.base.name else text


@dataclass(frozen=True, eq=False)
class Bundle:
    """Files in memory, by their paths from the scenario's folder. It never touches the disk."""

    contents: Mapping[str, bytes]

    def file(self, name: str) -> Source:
        """The file of that name. A browser drops the folders of loose files, so they may lack."""
        path = _normal(name)
        for key in (path, posixpath.basename(path)):
            if key in self.contents:
                rules = rules_among(self.rules_beside(key))
                source = Source(key, self.contents[key])
                return with_rules(source, [entry for entry in rules if entry.is_about(key)])
        among = f", only {quoted(self.contents)}" if self.contents else ""
        raise InputError(
            f'there is no "{name}" among the scenario\'s files{among}. '
            "Put the scenario and its files in one zip, and load that."
        )

    def rules_beside(self, name: str) -> list[Source]:
        """The synthdash.toml in a file's folder, if there is one."""
        key = posixpath.join(posixpath.dirname(_normal(name)), FILE_NAME)
        return [Source(key, self.contents[key])] if key in self.contents else []

    def folder(self, name: str) -> Folder:
        """The files under that name, their zip, or the parts of a Shapefile."""
        start = f"{_normal(name)}/".removeprefix("./")
        within = [Source(*item) for item in self.contents.items() if item[0].startswith(start)]
        if (path := _normal(name)).casefold().endswith(".shp") and path in self.contents:
            within = [Source(*item) for item in self.contents.items() if item[0][:-3] == path[:-3]]
        return within or self.file(name)

    def local(self, text: str) -> str:
        """As `Disk.local`."""
        return text


def unpack(sources: Iterable[Source]) -> tuple[Source, Bundle]:
    """The one scenario among some files or in their zip, and the other files."""
    files = list(sources)
    place = quoted(file.name for file in files)
    if not any(map(_is_scenario, files)) and len(files) == 1 and _is_zip(files[0]):
        start = len(files[0].name) + 1
        files = [Source(name[start:], content) for name, content in unzipped(files[0], _is_kept)]
        files = [file for file in files if _is_kept(file.name)]
    found = [*filter(_is_scenario, files)]
    if len(found) != 1:
        names = quoted(file.name for file in found)
        cause = f"{names} are each a scenario. Keep one" if found else "none ends in .toml. Add one"
        raise InputError(f"{place}: a scenario is one .toml file, and {cause}.")
    folder, name = posixpath.split(_normal(found[0].name))
    others = {
        posixpath.relpath(f"/{_normal(file.name)}", f"/{folder}"): file.content
        for file in files
        if file is not found[0]
    }
    return Source(name, found[0].content), Bundle(others)


def digest(file: Readable) -> str:
    """The SHA-256 of a file's bytes, as they are stored."""
    if isinstance(file, Source):
        return hashlib.sha256(file.content).hexdigest()
    try:
        with Path(file).open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{file}: cannot read it ({error.strerror}). Check the path.") from None


def _normal(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/"))


def _is_scenario(file: Source) -> bool:
    return file.name.casefold().endswith(".toml") and not is_rules_file(file.name)


def _is_zip(file: Source) -> bool:
    return file.name.casefold().endswith(".zip")


def _is_kept(name: str) -> bool:
    """An archiver's and an operating system's own files are not."""
    return not any(part.startswith((".", "__MACOSX")) for part in _normal(name).split("/"))
