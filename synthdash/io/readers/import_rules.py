"""Import rules: what a user states about a file, in synthdash.toml or in a scenario's step.

docs/import-rules.md gives the layout. The rules are data, and nothing in them is run.
"""

import codecs
import math
import posixpath
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, fields
from itertools import pairwise
from pathlib import Path, PureWindowsPath
from typing import Any
from unicodedata import normalize

from synthdash.core.errors import InputError, located
from synthdash.core.labels import as_label
from synthdash.core.wording import quoted
from synthdash.io.readers.versioned_toml import check_version, parse_toml

FILE_NAME, FORMAT_VERSION = "synthdash.toml", 1
UNUSED = "none"
"""The `table` of a file that is not to be read."""

NO_ANSWER, DOES_NOT_APPLY = "no answer", "does not apply"
EVERY_COLUMN = "*"


@dataclass(frozen=True)
class TableRules:
    """One entry of `tables`. Messages call it by `place`.

    `classes` gives each class's lower bound and its name, which is empty if it is to be made up.
    An entry with a `text` holds its table itself, as CSV.
    """

    file: str
    table: str = ""
    sheet: str = ""
    encoding: str = ""
    keep: Mapping[str, Sequence[str]] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    rename: Mapping[str, str] = field(default_factory=dict)
    map: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    classes: Mapping[str, Sequence[tuple[float, str]]] = field(default_factory=dict)
    blank: Mapping[str, str] = field(default_factory=dict)
    place: str = FILE_NAME
    text: str = ""

    def plain(self) -> dict[str, Any]:
        """As it is written."""
        classes = {
            column: {name: low for low, name in cuts} if cuts[0][1] else [low for low, _ in cuts]
            for column, cuts in self.classes.items()
        }
        given = {key: getattr(self, key) for key in _KEYS} | {"classes": classes}
        return {key: value for key, value in given.items() if value}

    def is_about(self, path: str) -> bool:
        """Whether a path ends in the entry's file, in any letter case."""
        return f"/{_normal(path)}".endswith(f"/{_normal(self.file)}")


_KEYS = [key.name for key in fields(TableRules) if key.name != "place"]
_STATED: ContextVar[Sequence[TableRules]] = ContextVar("stated_rules", default=())


def is_rules_file(path: str) -> bool:
    """Told from the name."""
    return posixpath.basename(_normal(path)) == FILE_NAME


@contextmanager
def in_force(rules: Sequence[TableRules]) -> Iterator[None]:
    """Read files by these rules inside the block, as a scenario's step does."""
    token = _STATED.set(rules)
    try:
        yield
    finally:
        _STATED.reset(token)


def stated_rules() -> Sequence[TableRules]:
    """The rules that are `in_force`. For the files that they name, they replace all others."""
    return _STATED.get()


def rules_in(folder: Path) -> list[TableRules]:
    """The rules of a folder on disk, if it has any."""
    path = folder / FILE_NAME
    try:
        return parse_rules(str(path), path.read_bytes()) if path.is_file() else []
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}). Check the path.") from None


def parse_rules(name: str, content: bytes) -> list[TableRules]:
    """Check a whole synthdash.toml. An empty one, as `check --suggest >` begins with, has none."""
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = normalize("NFC", content.decode("utf-16" if is_wide else "utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(f"{name}: it is not in UTF-8. Save it as UTF-8.") from None
    with located(name):
        if not (top := parse_toml(text)):
            return []
        check_version(top, FORMAT_VERSION)
        if strange := top.keys() - {"format_version", "tables"}:
            raise InputError(
                f"top level: there is no key {quoted(sorted(strange))}. Start each file's rules "
                "with the line [[tables]]."
            )
        return table_rules(top.get("tables", []), f"{name}, ")


def rules_of_study(name: str, content: bytes) -> bytes | None:
    """The rules in a scenario's steps as a synthdash.toml, or None if the file has no such."""
    if is_rules_file(name) or not name.casefold().endswith(".toml"):
        return None
    try:
        steps = tomllib.loads(content.decode("utf-8-sig"))["steps"]
        entries = [entry for step in steps for entry in step.get("tables", [])]
    except (ValueError, RecursionError, KeyError, TypeError, AttributeError):
        return None
    with located(name):
        return rules_text(table_rules(entries)).encode() if entries else None


def table_rules(entries: object, prefix: str = "") -> list[TableRules]:
    """Check the entries of `tables`. Later messages about them start with `prefix`."""
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError("tables: write each file's rules under a line [[tables]].")
    found = []
    for at, entry in enumerate(entries, 1):
        if not (isinstance(file := entry.get("file"), str) and file.strip()):
            raise InputError(f'table {at}: it names no file. Add one, as in file = "ages.csv".')
        with located(place := f'rules for "{file}"'):
            found.append(_entry(entry, prefix + place))
    return found


def inline(value: Any) -> Any:
    """A value whose tables TOML writes in braces, on one line."""
    import tomlkit

    if isinstance(value, list):
        return [*map(inline, value)]
    if not isinstance(value, Mapping):
        return value
    table = tomlkit.inline_table()
    table.update({key: inline(item) for key, item in value.items()})
    return table


def rules_text(rules: Sequence[TableRules]) -> str:
    """The text of a synthdash.toml."""
    import tomlkit

    parts = [f"format_version = {FORMAT_VERSION}\n"]
    for entry in rules:
        table = tomlkit.document()
        for key, value in entry.plain().items():
            if key == "map":
                for column, pairs in value.items():
                    table.add(tomlkit.key([key, column]), inline(pairs))
            else:
                table.add(key, inline(value))
        parts.append(f"[[tables]]\n{table.as_string()}")
    return "\n".join(parts)


def _normal(path: str) -> str:
    return posixpath.normpath(normalize("NFC", path).replace("\\", "/")).casefold()


def _entry(entry: dict[str, Any], place: str) -> TableRules:
    if strange := [key for key in entry if key not in _KEYS]:
        raise InputError(f"keys: there is no {quoted(strange)}. Choose among {quoted(_KEYS, 20)}.")
    words = {key: _text(key, entry.get(key, "")) for key in ("file", "table", "sheet", "encoding")}
    if PureWindowsPath(words["file"]).anchor or ".." in _normal(words["file"]).split("/"):
        raise InputError("file: it must lie in the folder of the data, or below it. Move it there.")
    words["table"] = words["table"].casefold()
    try:
        b"a".decode(words["encoding"] or "utf-8", "ignore")
    except (LookupError, ValueError):
        raise InputError(
            f'encoding: "{words["encoding"]}" is not known. Write one such as "cp1250".'
        ) from None
    blank = entry.get("blank", {})
    blank = _pairs("blank", {EVERY_COLUMN: blank} if isinstance(blank, str) else blank)
    for meaning in {*blank.values()} - {NO_ANSWER, DOES_NOT_APPLY}:
        raise InputError(
            f'blank: "{meaning}" will not do. Write "{NO_ANSWER}" or "{DOES_NOT_APPLY}".'
        )
    return TableRules(
        words["file"],
        words["table"],
        words["sheet"],
        words["encoding"],
        keep={c: _texts("keep", v) for c, v in _table("keep", entry.get("keep", {})).items()},
        ignore=_texts("ignore", entry.get("ignore", [])),
        rename=_pairs("rename", entry.get("rename", {})),
        map={c: _pairs(f"map.{c}", v) for c, v in _table("map", entry.get("map", {})).items()},
        classes={c: _cuts(c, v) for c, v in _table("classes", entry.get("classes", {})).items()},
        blank=blank,
        place=place,
        text=_text("text", entry.get("text", "")),
    )


def _text(key: str, value: object) -> str:
    """A label may be written as a whole number."""
    if not isinstance(value, str) and type(value) is not int:
        raise InputError(f"{key}: {value} will not do. Write text in quotation marks.")
    return str(value).strip()


def _texts(key: str, value: object) -> list[str]:
    return [_text(key, item) for item in (value if isinstance(value, list) else [value])]


def _table(key: str, value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f'{key}: write names and values in braces, as in {{ "name" = ... }}.')
    return value


def _pairs(key: str, value: object) -> dict[str, str]:
    return {old.strip(): _text(key, new) for old, new in _table(key, value).items()}


def _cuts(column: str, value: object) -> list[tuple[float, str]]:
    cuts: list[tuple[Any, str]] = []
    if isinstance(value, dict):
        cuts = [(low, as_label(name)) for name, low in value.items()]
    elif isinstance(value, list):
        cuts = [(low, "") for low in value]
    lows = [low for low, _ in cuts]
    usable = all(type(low) in (int, float) and low < math.inf for low in lows)
    if not (lows and usable and all(one < other for one, other in pairwise(lows))):
        raise InputError(
            f"classes.{column}: write the lower bounds in rising order, as in [0, 18, 65] or "
            "{ child = 0, adult = 18 }."
        )
    return cuts
