"""Read the settings files that apply, following inherit_settings and include_settings."""

from pathlib import PurePath
from typing import Any, NamedTuple

import yaml

from synthdash.core.errors import InputError
from synthdash.core.wording import quoted
from synthdash.io.readers.source import Source, decode
from synthdash.io.tasks.populationsim.files import ProjectFiles, inside, yaml_name

MOST_BYTES = 1_000_000
MOST_VALUES = 100_000
MOST_FILES = 50

INHERIT, INCLUDE = "inherit_settings", "include_settings"


class SettingsFile(NamedTuple):
    """A file's `name` for messages, and its `values` by key."""

    name: str
    values: dict[str, Any]


class Chain:
    """The settings `files` that apply from one config folder on, of which the first wins.

    `end` is the position of the first config folder that the chain did not reach. `unanswered`
    names the last file if it inherits and no folder is left to inherit from.
    """

    def __init__(self, project: ProjectFiles, start: int, notes: list[str]) -> None:
        self.files: list[SettingsFile] = []
        self.end, self.unanswered = start, ""
        self._project, self._start, self._notes = project, start, notes
        self._seen: set[tuple[PurePath, str]] = set()
        self._follow(None)

    def _follow(self, name: str | None) -> bool:
        """Read `name`, or each folder's own settings, along the folders. True if more is wanted."""
        for at, config in [*enumerate(self._project.configs)][self._start :]:
            own = name or config.settings
            place = (config.folder, own.casefold())
            source = own and place not in self._seen and self._project.find(config.folder, own)
            if not source:
                continue
            self._seen.add(place)
            self.end = max(self.end, at + 1)
            if config.note and not name:
                self._notes.append(config.note)
            if not self._add(source):
                self.unanswered = ""
                return False
        return True

    def _add(self, source: Source) -> bool:
        """Add a file and those that it names. True if the next folder's settings are inherited."""
        if len(self.files) >= MOST_FILES:
            raise InputError(
                f"{source.name}: the settings come from over {MOST_FILES} files. Merge some."
            )
        values = _parsed(source, self._notes)
        included, inherited = values.pop(INCLUDE, None), values.pop(INHERIT, None)
        self.files.append(SettingsFile(source.name, values))
        if included:
            if others := [*values, *[INHERIT] * (inherited is not None)]:
                raise InputError(
                    f"{source.name}: {INCLUDE} must be alone in its file, which also has "
                    f"{quoted(others)}. To add to another file's settings, name it in {INHERIT}."
                )
            return self._follow_named(included, INCLUDE, source.name)
        if inherited and not isinstance(inherited, int):
            self._follow_named(inherited, INHERIT, source.name)
            return False
        self.unanswered = source.name if inherited else ""
        return bool(inherited)

    def _follow_named(self, given: object, key: str, file: str) -> bool:
        if not isinstance(given, str):
            kinds = "True, False or " * (key == INHERIT)
            raise InputError(f"{file}: {key} should be {kinds}a file's name. Correct it.")
        name, before = str(inside(yaml_name(given), f"{file}, {key}")), len(self.files)
        wants_more = self._follow(name)
        if len(self.files) > before:
            return wants_more
        if any(own == name.casefold() for _, own in self._seen):
            raise InputError(
                f'{file}: {key} names "{name}", which was read already, so the files form a '
                "circle. Name another file."
            )
        raise InputError(
            f'{file}: {key} names "{name}", which is in none of the config folders. Add it, or '
            "give its folder too."
        )


def _parsed(source: Source, notes: list[str]) -> dict[str, Any]:
    values = _loaded(source, notes)
    if not isinstance(values, dict | None):
        raise InputError(f"{source.name}: it should hold lines of NAME: VALUE.")
    return {str(key): value for key, value in (values or {}).items()}


def _loaded(source: Source, notes: list[str]) -> object:
    if len(source.content) > MOST_BYTES:
        raise InputError(f"{source.name}: it is over {MOST_BYTES:,} bytes long. Shorten it.")
    text = decode(source, notes)
    try:
        if _size(yaml.compose(text, yaml.SafeLoader), {}) <= MOST_VALUES:
            return yaml.safe_load(text)
    except RecursionError:
        pass
    except Exception as error:  # a bad date or number fails outside YAML's own error classes
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            f"{source.name}{f', line {mark.line + 1}' if mark else ''}: this is not plain YAML "
            f"({getattr(error, 'problem', error)}). Correct it."
        ) from None
    raise InputError(
        f"{source.name}: it is nested too deep, or has over {MOST_VALUES:,} values once its "
        "aliases are written out. Simplify it."
    )


def _size(node: object, known: dict[int, int]) -> int:
    """How many values a node stands for, found without writing its aliases out."""
    if id(node) not in known:
        inner = node.value if isinstance(node, yaml.CollectionNode) else node
        children = inner if isinstance(inner, list | tuple) else []
        known[id(node)] = 1 + sum(_size(child, known) for child in children)
    return known[id(node)]
