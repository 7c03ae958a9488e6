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
from synthdash.io.readers.limits import check_bytes
from synthdash.io.readers.source import Readable, Source, load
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

    So too each file whose name, in lower case and without its ending, `also` accepts.
    """

    def wanted(file: Readable) -> bool:
        return _table(file) in names or bool(also(_table(file)))

    files: list[Readable]
    if isinstance(folder, Source) or (isinstance(folder, str | PathLike) and _is_bundle(folder)):
        folder = [folder]
    if isinstance(folder, str | PathLike):
        place, files, chosen = str(folder), [*_listed(Path(folder))], []
        paths = [Path(folder), *(file for file in files if wanted(file))]
    else:
        files = list(folder)
        chosen, paths = [*files], [file for file in files if not isinstance(file, Source)]
        place = _name(files[0]) if len(files) == 1 and _is_bundle(files[0]) else "the files given"
        files = [one for file in files for one in _unzipped(file, wanted)]

    # An archive beside the table that it was unpacked into, or an .xls saved again, is not meant.
    plain = {_table(file) for file in files if _name(file).casefold().endswith(_USUAL)}
    files = [f for f in files if _table(f) not in plain or _name(f).casefold().endswith(_USUAL)]
    tables: dict[str, Readable] = {}
    for file in files:
        if (table := _table(file)) in tables:
            raise InputError(
                f"{place}: {quoted([_name(tables[table]), _name(file)])} both hold the {table}. "
                "Keep one."
            )
        if wanted(file):
            tables[table] = file
    others = [file for file in files if not wanted(file)]
    for file in others:
        # A folder may hold anything, but its zones.xls was surely meant to be read.
        stem = _base(file).casefold().partition(".")[0]
        meant = stem not in tables and (stem in names or also(stem))
        if meant or file in chosen:
            notes.append(
                f"{_name(file)}: ignored. To have it read, name it {listing(names, 'or')}, "
                f"and save it as {listing(_USUAL, 'or')}."
            )
    on_disk = tuple(Path(path) for path in paths if not isinstance(path, Source))
    return Found(tables, place, [_base(file) for file in others], on_disk)


def file_names(folder: Folder) -> list[str]:
    """The paths of the files in a folder, in zips, or in a list. Nothing is unpacked."""
    if isinstance(folder, str | PathLike) and not _is_bundle(folder):
        return [*map(str, _listed(Path(folder)))]
    files = [folder] if isinstance(folder, str | PathLike | Source) else folder
    return [_name(one) for file in files for one in _unzipped(file, lambda _: False)]


def _name(file: Readable) -> str:
    return file.name if isinstance(file, Source) else str(file)


def _base(file: Readable) -> str:
    return re.split(r"[/\\]", _name(file))[-1]


def _table(file: Readable) -> str:
    """The table that a file's name stands for, or nothing if it has none of the endings."""
    stem, dot, ending = _base(file).casefold().partition(".")
    return stem if dot + ending in (*ENDINGS, ".zip") else ""


def _is_zip(file: Readable) -> bool:
    """Told from the name, because a workbook is a zip too."""
    named = _name(file).casefold().endswith(".zip")
    return named and (isinstance(file, Source) or not Path(file).is_dir())


def _is_bundle(file: Readable) -> bool:
    """Whether a file may hold several tables: a zip, or a workbook."""
    return _is_zip(file) or _name(file).casefold().endswith((".xlsx", ".xls"))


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


def _unzipped(file: Readable, wanted: Callable[[str], bool]) -> list[Readable]:
    """A zip's files, of which only the tables get their bytes, or a workbook's named sheets.

    Any other file stands for itself, as does a zip or a workbook that is named as one table.
    """
    if _is_zip(file):
        inside = unzipped(file, wanted)
        is_one = len(inside) == 1 or not any(wanted(one.name) for one in inside)
        return [file] if wanted(_name(file)) and is_one else [*inside]
    if _is_bundle(file) and not wanted(_name(file)):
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
