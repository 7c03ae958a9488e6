"""Tell which config folders make up a project, in what order, and which file holds the settings.

This reads the settings as text, so that a fit with no project does not load YAML.
"""

import os
import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path, PurePath
from typing import NamedTuple

from synthdash.core.errors import InputError
from synthdash.core.wording import listing, quoted
from synthdash.io.readers.source import Readable
from synthdash.io.tasks.populationsim.files import (
    SETTINGS,
    Config,
    Folders,
    ProjectFiles,
    Upload,
    inside,
    is_yaml,
    matching,
    yaml_name,
)

Paths = str | PathLike[str] | Sequence[str | PathLike[str]]
"""One path, or several."""

# Another program's settings.yaml may lie among the tables. Another name needs more evidence.
_ANY_SIGN = rb"geograph|input_table_list|inherit_settings|include_settings|repop_setup"
_SURE_SIGN = rb"(seed_geography|input_table_list|in(herit|clude)_settings)\W*:|repop_setup"
_INHERITS = rb"(?i)inherit_settings[\"']?[ \t]*:[ \t]*(?!(false|no|off|null|0)\b)[\"'\w]"


class Selection(NamedTuple):
    """What to read of a folder or a zip that holds several configurations.

    `configs` are folders or YAML files inside it. With `repop`, the project's repop steps are run
    even where its own run does not list them.
    """

    configs: Sequence[str] = ()
    settings_file: str | None = None
    repop: bool = False


class _Candidate(NamedTuple):
    """A folder with a project's settings, which may be a `repop` run's, or may inherit."""

    config: Config
    repop: bool
    inherits: bool

    @property
    def needs_base(self) -> bool:
        return self.repop or self.inherits

    def __str__(self) -> str:
        return str(self.config.folder / self.config.settings)


def from_folders(configs: Paths, data: Paths, settings_file: str | None = None) -> Folders:
    """The project in some folders. One of `configs` that has no settings may hold data too."""
    files, given, data_folders = Folders(), _paths(configs, "configs"), _paths(data, "data")
    for path in (*given, *data_folders):
        if not os.path.exists(path):  # noqa: PTH110, since Path raises on a name that is too long
            raise InputError(f"{path}: there is no such folder or file. Check the path.")
        if not path.is_dir() and (path in data_folders or not is_yaml(path.name)):
            raise InputError(
                f"{path}: this is a file, not a folder. Give the config folders or their YAML "
                "files, and then the data folder."
            )
    named = [Config(path) if path.is_dir() else Config(path.parent, path.name) for path in given]
    files.configs = _with_settings(files, named, settings_file)
    files.paths += [Path(config.folder) for config in files.configs]
    bare = [config.folder for config in files.configs if not config.settings]
    files.data_folders = [*(Path(at) for at in bare if not _holds_spec(files, at)), *data_folders]
    return files


def locate(
    given: Readable | list[Readable], selection: Selection | None = None
) -> ProjectFiles | None:
    """The project that a folder, a zip or some uploads hold, if they hold one."""
    configs, settings_file, repop = selection or Selection()
    files: Folders | Upload
    if isinstance(given, str | PathLike) and Path(given).is_dir():
        files = Folders()
        files.root = Path(given)
        folders = _folders_on_disk(files, files.root)
    else:
        files = Upload(given if isinstance(given, list) else [given])
        folders = files.folders
    if configs:
        named = [_inner(files, name) for name in configs]
        files.configs = _with_settings(files, named, settings_file)
        return files
    found = [one for folder in folders for one in _candidates(files, folder, settings_file)]
    if settings_file and not any(_is_named(one, settings_file) for one in found):
        raise _missing(files, folders, settings_file)
    if not found:
        return None
    root = files.root if isinstance(files, Folders) else None
    chosen = _in_order(found, settings_file, repop, root)
    files.configs = [one.config for one in chosen]
    if others := [one for one in found if one not in chosen]:
        files.notes.append(
            f"{listing(map(str, chosen))} {'was' if len(chosen) == 1 else 'were'} read, and "
            f"{quoted(others)} ignored. To read others, name their folders with --configs, or "
            "with configs in Python and in a scenario."
        )
    return files


def _paths(given: Paths, what: str) -> list[Path]:
    paths = [Path(given)] if isinstance(given, str | PathLike) else [*map(Path, given)]
    if not paths:
        raise InputError(f"{what}: no folder is given. Give at least one.")
    return paths


def _folders_on_disk(files: Folders, root: Path) -> list[PurePath]:
    """A folder, and those in it unless it holds controls of its own."""
    names = [name.casefold() for name in files.names(root)]
    if SETTINGS not in names and any(name.startswith("controls.") for name in names):
        return [root]
    if SETTINGS not in names and any("control" in name for name in names):
        return [root, root / "configs"]
    return [root, *sorted(path for path in root.glob("[!.]*") if path.is_dir())]


def _inner(files: Folders | Upload, name: str) -> Config:
    """A folder or a YAML file, by its path within what was given. A zip may add a top folder."""
    path = inside(name, "configs")
    folder, file = (path.parent, path.name) if is_yaml(path.name) else (path, "")
    found: list[PurePath]
    if isinstance(files, Upload):
        ending = [at for at in files.folders if f"/{at}".endswith(f"/{folder}")]
        found = [folder] if folder in ending else ending
    else:
        found = [at for at in [Path(files.root or "", folder)] if files.names(at)]
    found = [at for at in found if not file or matching(files.names(at), file)]
    if len(found) != 1:
        cause = f"{quoted(found)} could each be" if found else "the project has no"
        raise InputError(f'configs: {cause} "{name}". Give its path from the top of the project.')
    return Config(found[0], file)


def _with_settings(
    files: ProjectFiles, configs: list[Config], settings_file: str | None
) -> list[Config]:
    """Name each folder's settings file. A YAML file that is given names those of later folders."""
    folders = [config.folder for config in configs]
    name = str(inside(yaml_name(settings_file), "settings file")) if settings_file else ""
    named: list[Config] = []
    for folder, given, _ in configs:
        name = name or given
        found = Config(folder, given or matching(files.names(folder), name) or "")
        named.append(Config(folder) if found in named else found)
    last = max((at for at, config in enumerate(named) if config.settings), default=-1)
    if settings_file and not any(matching([config.settings], name) for config in named):
        raise _missing(files, folders, settings_file)
    for at, folder in enumerate(folders):
        # PopulationSim passes over a folder that lacks settings_file. One that follows the last
        # folder with that file can only be meant to give its own settings.
        if not named[at].settings and (at > last or not settings_file):
            taken = {config.settings for config in named if config.folder == folder}
            own = [one for one in _settings_in(files, folder) if one.settings not in taken]
            if len(own) > 1:
                raise _several([folder / one.settings for one in own])
            named[at] = own[0] if own else named[at]
    if not any(config.settings for config in named):
        raise _missing(files, folders, SETTINGS)
    return named


def _settings_in(files: ProjectFiles, folder: PurePath) -> list[Config]:
    """A folder's settings.yaml, or else its YAML files that look like a project's settings."""
    names = files.names(folder)
    if usual := matching(names, SETTINGS):
        return [Config(folder, usual)]
    return [
        Config(folder, name, f'{folder}: there is no {SETTINGS}, so "{name}" was read.')
        for name in filter(is_yaml, names)
        if re.search(_SURE_SIGN, _text(files, folder, name))
    ]


def _candidates(
    files: ProjectFiles, folder: PurePath, settings_file: str | None
) -> list[_Candidate]:
    if own := settings_file and matching(files.names(folder), yaml_name(settings_file)):
        configs = [Config(folder, own)]
    else:
        configs = _settings_in(files, folder)
        has_controls = matching(files.names(folder), "controls.csv")
        if configs and configs[0].note and has_controls and not _holds_spec(files, folder):
            return []  # synthdash's own tables, with a YAML file among them
    found = []
    for config in configs:
        text = _text(files, folder, config.settings)
        if own or re.search(_ANY_SIGN, text):
            repop = b"repop_setup" in text and not re.search(rb"\bsetup_data_structures", text)
            found.append(_Candidate(config, repop, bool(re.search(_INHERITS, text))))
    return found


def _in_order(
    found: list[_Candidate], settings_file: str | None, repop: bool, root: Path | None
) -> list[_Candidate]:
    """The settings that a run starts from, then those that it builds on."""
    if sum(one.needs_base for one in found) > 1:  # it only sets how many processes run
        found = [one for one in found if one.config.folder.name != "configs_mp"] or found
    first = _narrowed(
        found,
        [one for one in found if settings_file and _is_named(one, settings_file)],
        [one for one in found if repop and one.repop],
        [one for one in found if one.config.folder == root],
        [one for one in found if one.config.folder.name == "configs"],
        [one for one in found if one.needs_base],
    )
    rest = [one for one in found if one is not first]
    if first.config.note and any(one.config.folder == first.config.folder for one in rest):
        raise _several([first, *(one for one in rest if one.config.folder == first.config.folder)])
    bases = [one for one in rest if not one.needs_base]
    if not first.needs_base or not bases:
        return [first]
    if first.inherits and any(one.inherits for one in rest):
        raise _several(found)
    return [first, _narrowed(bases, [one for one in bases if one.config.folder.name == "configs"])]


def _narrowed(found: list[_Candidate], *preferences: list[_Candidate]) -> _Candidate:
    """The one candidate that is left once each preference that leaves any has been applied."""
    for preferred in map(set, preferences):
        found = [one for one in found if one in preferred] or found
    if len(found) > 1:
        raise _several(found)
    return found[0]


def _is_named(candidate: _Candidate, settings_file: str) -> bool:
    return candidate.config.settings.casefold() == yaml_name(settings_file).casefold()


def _holds_spec(files: ProjectFiles, folder: PurePath) -> bool:
    """Whether a folder's controls.csv is PopulationSim's, which defines controls by expressions."""
    return b"control_field" in _text(files, folder, "controls.csv").lower()


def _text(files: ProjectFiles, folder: PurePath, name: str) -> bytes:
    """A file without its comments, in any encoding. Looking at it does not make it an input."""
    paths = [*files.paths]
    try:
        file = files.find(folder, name)
    except InputError:
        if name.casefold() == SETTINGS and folder.name == "configs":
            raise
        file = None
    files.paths = paths
    return re.sub(rb"(?<!\S)#.*", b"", file.content.replace(b"\0", b"")) if file else b""


def _several(found: Sequence[object]) -> InputError:
    return InputError(
        f"{quoted(found)} each hold settings. Keep one project, or say what to read: a file with "
        "--settings-file, or the folders in their order with --configs. In Python and in a "
        "scenario these are settings_file and configs."
    )


def _missing(files: ProjectFiles, folders: Sequence[PurePath], name: str) -> InputError:
    there = [own for folder in folders for own in files.names(folder) if is_yaml(own)]
    only = f", only {quoted(dict.fromkeys(there))}" if there else ""
    places = listing(str(folder) for folder in folders if folder.name) or "The project"
    return InputError(
        f'{places}: there is no "{yaml_name(name)}"{only}. '
        "Give the folder that holds the project's settings, and name their file with "
        f"--settings-file if it is not {SETTINGS}."
    )
