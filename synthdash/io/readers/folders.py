"""Find tables by name in a folder, in a zip of one, or among uploads."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from synthdash.core.errors import InputError
from synthdash.core.wording import listing, quoted
from synthdash.io.readers.import_rules import (
    FILE_NAME,
    UNUSED,
    TableRules,
    is_rules_file,
    stated_rules,
)
from synthdash.io.readers.limits import check_bytes
from synthdash.io.readers.ruled_files import ruled_tables, rules_among, rules_file_of
from synthdash.io.readers.source import Readable, Source, load, name_of, rules_of
from synthdash.io.readers.statistical_files import FORMS
from synthdash.io.readers.workbooks import table_sheets

_USUAL = (".csv", ".csv.gz", ".tsv", ".tsv.gz", ".xlsx", ".parquet")
_PLAIN = (".csv", ".tsv", ".xlsx", ".xls", ".parquet", *FORMS)
ENDINGS = tuple(ending + packing for ending in _PLAIN for packing in ("", ".gz", ".zip"))

_NOT_DATA = re.compile(r"__MACOSX|readme|licen[cs]e|meta_|metadata|notes", re.IGNORECASE)

Folder = Readable | Iterable[Readable]
"""A folder, a zip of one, or its files one by one."""


class Found(NamedTuple):
    """The file of each table that was found, and what it takes to explain the search."""

    tables: dict[str, Readable]
    place: str
    others: list[str]
    paths: tuple[Path, ...]
    """What was read from disk, so that no output replaces it."""


def find_tables(
    folder: Folder,
    names: Sequence[str],
    notes: list[str],
    also: Callable[[str], object] = lambda _: False,
) -> Found:
    """Find the file named after each of `names`, in any letter case and with any of `ENDINGS`.

    So too each file whose name, in lower case and without its ending, `also` accepts. Import
    rules may say which table a file is, whatever its name.
    """

    def wanted(file: Readable) -> bool:
        return _table(file) in names or bool(also(_table(file)))

    if isinstance(folder, str | PathLike) and not _is_bundle(folder):
        place, files, chosen = str(folder), files_of(folder), []
        listed = (f for f in _listed(Path(folder)) if wanted(f) or is_rules_file(str(f)))
        ruled = (rules.file for file in files for rules in rules_of(file) if not rules.text)
        paths: list[Readable] = [Path(folder), *listed, *(Path(folder, name) for name in ruled)]
    else:
        chosen = _one_by_one(folder)
        is_one = len(chosen) == 1 and _is_bundle(chosen[0])
        place = name_of(chosen[0]) if is_one else "the files given"
        files = files_of(chosen, wanted)
        paths = [*chosen, *filter(None, dict.fromkeys(map(rules_file_of, chosen)))]
    files = [file for file in files if _table(file) != UNUSED]

    # An archive beside the table that it was unpacked into, or an .xls saved again, is not meant.
    plain = {_table(file) for file in files if name_of(file).casefold().endswith(_USUAL)}
    files = [
        file
        for file in files
        if rules_of(file) or _table(file) not in plain or name_of(file).casefold().endswith(_USUAL)
    ]
    tables: dict[str, Readable] = {}
    for file in sorted(files, key=lambda file: bool(rules_of(file))):
        if (table := _table(file)) in tables and rules_of(file):
            table = next(t for n in range(2, len(files) + 1) if (t := f"{table}_{n}") not in tables)
            table = table if also(table) else _table(file)
        if table in tables:
            raise InputError(
                f"{place}: {quoted([name_of(tables[table]), name_of(file)])} both hold the "
                f"{table}. Keep one."
            )
        if wanted(file):
            tables[table] = file
    others = [file for file in files if not wanted(file)]
    for file in others:
        # A folder may hold anything, but its zones.xls was surely meant to be read.
        stem = _base(file).casefold().partition(".")[0]
        meant = stem not in tables and (stem in names or also(stem))
        if stated := next((rules for rules in rules_of(file) if rules.table), None):
            notes.append(
                f'{stated.place}: ignored, since this task has no table "{stated.table}". To have '
                f"it read, choose {listing(names, 'or')}."
            )
        elif re.fullmatch(r"synthdash.*toml.*", _base(file), re.IGNORECASE):
            notes.append(
                f"{name_of(file)}: ignored. If it holds import rules, name it {FILE_NAME}."
            )
        elif meant or file in chosen:
            notes.append(
                f"{name_of(file)}: ignored. To have it read, name it {listing(names, 'or')}, "
                f"and save it as {listing(_USUAL, 'or')}. Or say what it is in {FILE_NAME}."
            )
    on_disk = tuple(Path(path) for path in paths if not isinstance(path, Source))
    return Found(tables, place, [_base(file) for file in others], on_disk)


def table_names(folder: Folder) -> set[str]:
    """What each file stands for by its rules, or else its name without any ending."""
    return {_table(file) or _base(file).casefold().partition(".")[0] for file in files_of(folder)}


def files_of(folder: Folder, wanted: Callable[[str], bool] = is_rules_file) -> list[Readable]:
    """The files in a folder, in zips, or in a list, paired with their import rules.

    The files in a zip that are not `wanted` may stay packed, and then have no bytes.
    """
    if isinstance(folder, str | PathLike) and not _is_bundle(folder):
        return ruled_tables(_listed(Path(folder)), Path(folder))
    files = _one_by_one(folder)
    rules = [*rules_among(files), *stated_rules()]
    return ruled_tables([one for file in files for one in _unzipped(file, wanted, rules)])


def _one_by_one(folder: Folder) -> list[Readable]:
    return [folder] if isinstance(folder, str | PathLike | Source) else [*folder]


def _base(file: Readable) -> str:
    return re.split(r"[/\\]", name_of(file))[-1]


def _table(file: Readable) -> str:
    """The table that a file's rules or its name stand for. The name needs one of the endings."""
    if stated := next((rules.table for rules in rules_of(file) if rules.table), None):
        return stated
    stem, dot, ending = _base(file).casefold().partition(".")
    return stem if dot + ending in (*ENDINGS, ".zip") else ""


def _is_zip(file: Readable) -> bool:
    """Told from the name, because a workbook is a zip too."""
    named = name_of(file).casefold().endswith(".zip")
    return named and (isinstance(file, Source) or not Path(file).is_dir())


def _is_bundle(file: Readable) -> bool:
    """Whether a file may hold several tables: a zip, or a workbook."""
    return _is_zip(file) or name_of(file).casefold().endswith((".xlsx", ".xls"))


def _listed(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.is_dir())
    except NotADirectoryError:
        raise InputError(
            f"{folder}: this is a file, not a folder. Give the folder that holds the tables."
        ) from None
    except OSError as error:
        raise InputError(
            f"{folder}: cannot read this folder ({error.strerror}). Check the path."
        ) from None


def _unzipped(
    file: Readable, wanted: Callable[[str], bool], rules: Sequence[TableRules] = ()
) -> list[Readable]:
    """A zip's files, of which only the tables get their bytes, or a workbook's named sheets.

    Any other file stands for itself, as does a zip or a workbook that is named as one table,
    or that import rules name.
    """
    if rules_of(file) or rules_file_of(file) or any(e.is_about(name_of(file)) for e in rules):
        return [file]
    if _is_zip(file):
        inside = unzipped(file, wanted)
        if rules or any(is_rules_file(one.name) for one in inside):
            return [*unzipped(file, lambda _: True)]
        is_one = len(inside) == 1 or not any(wanted(one.name) for one in inside)
        return [file] if wanted(name_of(file)) and is_one else [*inside]
    if _is_bundle(file) and not wanted(name_of(file)):
        sheets = table_sheets(load(file))
        return [*sheets] if any(wanted(sheet.name) for sheet in sheets) else [file]
    return [file]


def only_table_in(archive: Source) -> Source:
    """The table in a zip that holds one, beside any notes and metadata."""
    names = [file.name for file in unzipped(archive, lambda _: False)]
    tables = [name for name in names if name.casefold().endswith((*ENDINGS, ".txt"))]
    for is_data in (lambda name: not _NOT_DATA.search(name), lambda name: name[-4:] != ".txt"):
        tables = [name for name in tables if is_data(name.removeprefix(archive.name))] or tables
    if len(tables) != 1:
        raise InputError(
            f"{archive.name}: it holds {quoted(map(_base, tables)) or 'no table'}, where one table "
            "is expected. Unpack it, and give the one that you mean."
        )
    files = unzipped(archive, lambda entry: f"{archive.name}/{entry}" == tables[0])
    return load(next(file for file in files if file.name == tables[0]))


def unzipped(file: Readable, wanted: Callable[[str], bool]) -> list[Source]:
    """Every file in a zip. Those whose path is not `wanted` stay packed, and have no bytes."""
    name, content = load(file)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            tables = [entry for entry in entries if wanted(entry.filename)]
            check_bytes(name, sum(entry.file_size for entry in tables))
            held = {entry: archive.open(entry).read(entry.file_size + 1) for entry in tables}
    except InputError:
        raise
    except Exception:  # each compression method fails with an error class of its own
        raise InputError(
            f"{name}: the zip is damaged or needs a password. Zip the folder again, without one."
        ) from None
    return [Source(f"{name}/{entry.filename}", held.get(entry, b"")) for entry in entries]
