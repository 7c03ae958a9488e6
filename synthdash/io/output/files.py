"""Write a set of files to a folder, all or none, or into a zip."""

import io
import json
import os
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.progress import Progress, silent
from synthdash.io.output.csv_bytes import Seen, csv_pieces

SCRATCH = ".synthdash-run"
"""The hidden folder of a run in progress, within its output folder."""

UNFINISHED = ".unfinished"
"""The hidden folder in which a scenario's steps wait until all are done."""

Tally = Callable[[int], None]
"""Is told each number of rows that has been written."""


@dataclass(frozen=True)
class Encoded:
    """A file in a format of its own, which `write` puts on a stream as it is made."""

    write: Callable[[IO[bytes], Tally], object]
    rows: int


Content: TypeAlias = pd.DataFrame | Iterable[pd.DataFrame] | Mapping[str, Any] | Encoded | bytes
"""A table, whole or in parts with the same columns, is written as CSV, and a mapping as JSON."""

Files = Mapping[str, Content]
"""File names with their content."""


@dataclass(frozen=True)
class Parts:
    """A table too long to hold. Its parts are made anew each time that it is written."""

    make: Callable[[], Iterable[pd.DataFrame]]
    rows: int

    def __iter__(self) -> Iterator[pd.DataFrame]:
        return iter(self.make())

    @cached_property
    def distinct(self) -> dict[str, pd.Series]:
        """Each column's values in order of appearance; of whole numbers, the least and most."""
        found: dict[str, pd.Series] = {}
        for piece in self:
            for name, column in piece.items():
                both = [found[name], _reduced(column)] if name in found else [column]
                found[name] = _reduced(pd.concat(both, ignore_index=True))
        return found


def _reduced(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iu" and len(column):
        return column.iloc[[column.argmin(), column.argmax()]]
    return pd.Series(column.unique(), dtype=column.dtype)


Table: TypeAlias = pd.DataFrame | Parts


def pieces(table: Table) -> Iterator[pd.DataFrame]:
    """A table's parts, of which there is at least one."""
    return iter([table] if isinstance(table, pd.DataFrame) else table)


def values(table: Table) -> dict[str, pd.Series]:
    """By column, enough of a table to tell what kinds of values it holds."""
    return dict(table.items()) if isinstance(table, pd.DataFrame) else table.distinct


def batches(table: Table, cells: int = 1 << 19) -> Iterator[pd.DataFrame]:
    """A table in pieces of about so many `cells`. Even an empty table gives one."""
    for piece in pieces(table):
        step = max(cells // max(piece.shape[1], 1), 1)
        for start in range(0, len(piece) or 1, step):
            yield piece.iloc[start : start + step]


def row_count(content: Content) -> int:
    """The rows of a table, and 0 for anything else."""
    if isinstance(content, Parts | Encoded):
        return content.rows
    return len(content) if isinstance(content, pd.DataFrame) else 0


def write_folder(
    files: Files,
    folder: str | PathLike[str],
    inputs: Iterable[str | PathLike[str]] = (),
    progress: Progress = silent,
    scratch: Path | None = None,
) -> None:
    """Write every file aside first, then move them in. A name that is a whole path goes there.

    Never replaces a file among `inputs`, nor writes into a folder among them. The folder's
    own files wait in `scratch`, if that folder within it is given.
    """
    check_targets([Path(folder, name) for name in files], folder, inputs)
    places = {
        name: Path(name).parent if Path(name).is_absolute() else Path(folder) for name in files
    }
    written, place = _tally(files, progress), Path(folder)
    created: list[Path] = []
    try:
        with ExitStack() as stack:
            aside: dict[Path, Path] = {}
            for place in dict.fromkeys(places.values()):
                created += [path for path in (*place.parents[::-1], place) if not path.exists()]
                place.mkdir(parents=True, exist_ok=True)
                near = scratch if scratch and place.samefile(folder) else place
                hidden = tempfile.TemporaryDirectory(prefix=".writing-", dir=near)
                aside[place] = Path(stack.enter_context(hidden))
            made = {}
            for at, (name, place) in enumerate(places.items()):
                new = made[Path(folder, name)] = aside[place] / str(at)
                with new.open("wb") as stream:
                    _write(files[name], stream, written)
            move_in(made)
    except BaseException as error:
        for path in reversed(created):
            with suppress(OSError):
                path.rmdir()
        if isinstance(error, OSError):
            raise unwritable(place, error) from None
        raise


def check_targets(
    targets: Iterable[Path], folder: str | PathLike[str], inputs: Iterable[str | PathLike[str]]
) -> None:
    """Refuse to write over an input or a folder, or into a `folder` that is an input."""
    protected = [Path(path) for path in inputs if Path(path).exists()]
    try:
        for target in targets:
            if target.is_dir():
                raise InputError(f"{target}: a folder is in the way. Choose another output folder.")
            if target.exists() and any(map(target.samefile, protected)):
                raise InputError(f"{target}: this is an input. Choose another name for the output.")
        if Path(folder).is_dir() and any(map(Path(folder).samefile, protected)):
            raise InputError(f"{folder}: this is an input. Choose another output folder.")
    except OSError as error:
        raise unwritable(folder, error) from None


def unwritable(folder: str | PathLike[str], error: OSError) -> InputError:
    """The error for a folder that the system refuses."""
    cause = error.strerror or error
    return InputError(f"{folder}: cannot write there ({cause}). Choose another output folder.")


def move_in(made: Mapping[Path, Path]) -> None:
    """Replace each target with its new file. If one cannot be, the earlier files come back."""
    begun = []
    try:
        for target, new in made.items():
            begun.append((target, new, old := new.with_suffix(".old")))
            if os.path.lexists(target):
                try:
                    old.hardlink_to(target)  # so that the target is never missing
                except OSError:
                    target.replace(old)
            new.replace(target)
    except BaseException:
        for target, new, old in begun:
            with suppress(OSError):
                if os.path.lexists(old):
                    old.replace(target)
                elif not new.exists():
                    target.unlink()
        raise


def was_moving_in(aside: Path) -> bool:
    """Whether the killed run that left this `.writing-*` folder had moved in any of its files."""
    return not (aside / "0").exists()


def as_zip(files: Files, progress: Progress = silent) -> io.BytesIO:
    """Pack the files. The same files give the same bytes."""
    packed, written = io.BytesIO(), _tally(files, progress)
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.compress_type, entry.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
            with archive.open(entry, "w", force_zip64=True) as stream:
                _write(content, stream, written)
    packed.seek(0)
    return packed


def as_file(content: Content) -> io.BytesIO:
    """One file's bytes."""
    stream = io.BytesIO()
    _write(content, stream)
    stream.seek(0)
    return stream


def write_csv(
    content: pd.DataFrame | Iterable[pd.DataFrame],
    stream: IO[bytes],
    written: Tally,
    seen: Seen = len,
) -> None:
    """Put a table, or its parts, on a stream. `seen` is as in `csv_pieces`."""
    for at, table in enumerate([content] if isinstance(content, pd.DataFrame) else content):
        for piece, rows in csv_pieces(table, not at, seen):
            stream.write(piece)
            written(rows)


def _tally(files: Files, progress: Progress) -> Tally:
    """A function to call with each number of rows written, which reports their share of all."""
    total, done = sum(map(row_count, files.values())), 0

    def written(rows: int) -> None:
        nonlocal done
        done += rows
        progress(min(done / max(total, 1), 1.0))

    return written


def _write(content: Content, stream: IO[bytes], written: Tally = silent) -> None:
    if isinstance(content, bytes):
        stream.write(content)
    elif isinstance(content, Encoded):
        content.write(stream, written)
    elif not isinstance(content, Mapping):
        write_csv(content, stream, written)
    else:
        text = json.dumps(content, indent=2, ensure_ascii=False, default=lambda n: n.item())
        # A row of numbers goes on one line, so that a table reads like one. The pattern needs a
        # real line break, which a JSON string cannot hold, so text is never touched.
        text = re.sub(r"\[\n[-+\deE.,\s]+\]", lambda row: json.dumps(json.loads(row[0])), text)
        stream.write(text.encode(errors="backslashreplace") + b"\n")
