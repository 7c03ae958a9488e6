"""A project's files, on disk or uploaded. A name in its settings reaches only those given."""

import io
import re
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from os import PathLike
from pathlib import Path, PurePath, PurePosixPath
from typing import NamedTuple

from synthdash.core.errors import InputError
from synthdash.core.wording import listing, quoted
from synthdash.io.readers.limits import check_bytes
from synthdash.io.readers.source import Readable, Source, load

SETTINGS = "settings.yaml"


class Config(NamedTuple):
    """A config folder, the name of its `settings` file if it has one, and a `note` on that name."""

    folder: PurePath
    settings: str = ""
    note: str = ""


class ProjectFiles(ABC):
    """`configs` are the config folders, of which the first wins.

    `paths` gathers what is read from disk, so that no output replaces it. For an upload, `kept`
    gathers what is read by paths that make a project of it again.
    """

    def __init__(self) -> None:
        self.configs: list[Config] = []
        self.paths: list[Path] = []
        self.kept: dict[str, bytes] = {}
        self.notes: list[str] = []

    @abstractmethod
    def names(self, folder: PurePath) -> list[str]:
        """The names of the files in a folder."""

    @abstractmethod
    def find(self, folder: PurePath, name: str) -> Source | None:
        """A file in one folder. As on Windows, its name may be in another letter case."""

    @abstractmethod
    def config(self, name: str) -> Source:
        """A file from the first config folder that has it."""

    @abstractmethod
    def data(self, name: str, data_dirs: Sequence[str]) -> Source:
        """A data file. `data_dirs` are those that the settings name."""

    def _first(self, folders: Iterable[PurePath], name: str) -> Source | None:
        return next(filter(None, (self.find(folder, name) for folder in folders)), None)


class Folders(ProjectFiles):
    """A project on disk. Without `data_folders`, its settings say where the data are."""

    def __init__(self) -> None:
        super().__init__()
        self.data_folders: list[Path] = []
        self.root: Path | None = None

    def names(self, folder: PurePath) -> list[str]:
        """The names of the files in a folder, or none if it cannot be read."""
        try:
            return sorted(path.name for path in Path(folder).iterdir() if not path.is_dir())
        except OSError:
            return []

    def find(self, folder: PurePath, name: str) -> Source | None:
        """A file in one folder. Both are added to `paths`."""
        path = Path(folder, inside(name))
        if (spelled := matching(self.names(path.parent), path.name)) is None:
            return None
        self.paths += [Path(folder), path.with_name(spelled)]
        return load(path.with_name(spelled))

    def config(self, name: str) -> Source:
        """A file from the first config folder that has it."""
        return self._needed([config.folder for config in self.configs], name, "Add it")

    def data(self, name: str, data_dirs: Sequence[str]) -> Source:
        """A file from the first data folder that has it."""
        if self.data_folders:
            cure = "Add it, or give its folder too, before the last one"
            return self._needed(self.data_folders, name, cure)
        homes = [self._home(Path(config.folder)) for config in self.configs]
        folders: list[Path] = []
        for home in [*homes, *filter(None, [self.root])]:
            named = (home / inside(folder) for folder in data_dirs)
            folders += [folder for folder in named if folder.is_dir()] or [home]
        return self._needed(folders, name, "Add it")

    def _home(self, configs: Path) -> Path:
        """The folder from which data_dir starts."""
        return configs if configs == self.root and configs.name != "configs" else configs.parent

    def _needed(self, folders: Sequence[PurePath], name: str, cure: str) -> Source:
        if file := self._first(folders, name):
            return file
        places = listing(dict.fromkeys(map(str, folders)), "or")
        raise InputError(f'The project needs "{name}", which is not in {places}. {cure}.')


class Upload(ProjectFiles):
    """A project in a zip, or as files one by one. An entry is unzipped when it is asked for."""

    def __init__(self, files: list[Readable]) -> None:
        super().__init__()
        self.paths = [Path(file) for file in files if isinstance(file, str | PathLike)]
        self._entries: dict[PurePath, list[Callable[[], Source]]] = {}
        self._names: dict[PurePath, list[str]] = {}
        self._unzipped = 0
        for file in files:
            name = file.name if isinstance(file, Source) else str(file)
            if name.casefold().endswith(".zip"):
                self._list(load(file))
            else:
                self._add(_posix(name), partial(load, file))

    @property
    def folders(self) -> list[PurePath]:
        """Every folder that holds a file."""
        return [*self._names]

    def names(self, folder: PurePath) -> list[str]:
        """The names of the files in a folder."""
        return self._names.get(folder, [])

    def find(self, folder: PurePath, name: str) -> Source | None:
        """A file in one folder."""
        path = folder / inside(name)
        spelled = matching(self.names(path.parent), path.name)
        return None if spelled is None else self._open(path.with_name(spelled))

    def config(self, name: str) -> Source:
        """A file from the first config folder that has it, or else the only one of its name."""
        found = self._first((config.folder for config in self.configs), name)
        return self._keep("configs", name, found or self._only(name))

    def data(self, name: str, data_dirs: Sequence[str]) -> Source:
        """A file in a data_dir beside a config folder, or else the only one of its name."""
        folders = (c.folder.parent / _posix(folder) for c in self.configs for folder in data_dirs)
        home = data_dirs[0] if re.fullmatch(r"[\w-]+", data_dirs[0]) else "data"
        return self._keep(home, name, self._first(folders, name) or self._only(name))

    def _keep(self, folder: str, name: str, file: Source) -> Source:
        self.kept[f"{folder}/{inside(name)}"] = file.content
        return file

    def _only(self, name: str) -> Source:
        wanted = inside(name).name.casefold()
        found = [path for path in self._entries if path.name.casefold() == wanted]
        if not found:
            raise InputError(
                f'The project needs "{name}", which is not among the files given. Add it.'
            )
        if len(found) > 1:
            raise InputError(f'{quoted(found)} could each be the project\'s "{name}". Keep one.')
        return self._open(found[0])

    def _add(self, path: PurePath, read: Callable[[], Source]) -> None:
        """A browser drops the folders of loose files, so two may come under one name."""
        if path in self._entries and is_yaml(path.name):
            path = path.parent / f"file {len(self._entries) + 1}" / path.name
        if path not in self._entries:
            self._names.setdefault(path.parent, []).append(path.name)
        self._entries.setdefault(path, []).append(read)

    def _open(self, path: PurePath) -> Source:
        first, *others = self._entries[path]
        file = first()
        if any(other().content != file.content for other in others):
            raise InputError(
                f'Different files are named "{path}". Keep one, or give the project as one zip '
                "with its folders."
            )
        return file

    def _list(self, file: Source) -> None:
        try:
            archive = zipfile.ZipFile(io.BytesIO(file.content))
        except Exception:  # not a project, then; the reader of tables says what is wrong with it
            return
        for entry in archive.infolist():
            if not entry.is_dir():
                self._add(_posix(entry.filename), partial(self._unzip, file, archive, entry))

    def _unzip(self, file: Source, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Source:
        self._unzipped += entry.file_size
        check_bytes(file.name, self._unzipped)
        try:
            content = archive.open(entry).read(entry.file_size + 1)
        except Exception:  # each compression method fails with an error class of its own
            raise InputError(
                f"{file.name}: the zip is damaged or needs a password. Zip the project again."
            ) from None
        source = load(Source(f"{file.name}/{entry.filename}", content))
        self._unzipped += len(source.content) - len(content)  # it may be a gzip in turn
        check_bytes(file.name, self._unzipped)
        return source


def is_yaml(name: str) -> bool:
    """Whether a file is YAML by its name, and not a hidden one."""
    return name.casefold().endswith((".yaml", ".yml")) and not name.startswith(".")


def yaml_name(name: str) -> str:
    """The name of a settings file, whose ending may be left out."""
    return name if name.casefold().endswith((".yaml", ".yml")) else f"{name}.yaml"


def matching(names: Sequence[str], name: str) -> str | None:
    """A name as it is among `names`, or else in another letter case."""
    alike = (other for other in names if other.casefold() == name.casefold())
    return name if name in names else next(alike, None)


def inside(name: str, place: str = SETTINGS) -> PurePosixPath:
    """A name that `place` gives, as a path that stays inside the folder it starts from."""
    path = _posix(name)
    if path.is_absolute() or ".." in path.parts or re.search(r"[:\0]", name):
        raise InputError(
            f'{place}: "{name}" lies outside the project\'s folders, and is not read. Put the '
            "file in the folder, and give its name alone."
        )
    return path


def _posix(name: str) -> PurePosixPath:
    return PurePosixPath(name.replace("\\", "/"))
