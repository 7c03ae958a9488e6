"""Write a set of files to a folder, all or none, or into a zip."""

import io
import json
import re
import tempfile
import zipfile
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import IO, Any

import pandas as pd

from synthdash.core.errors import InputError

Files = Mapping[str, pd.DataFrame | Mapping[str, Any]]
"""File names with their content: a table is written as CSV, a mapping as JSON."""


def write_folder(
    files: Files, folder: str | PathLike[str], inputs: Iterable[str | PathLike[str]] = ()
) -> None:
    """Write every file aside first, then move them in. Never replaces one of `inputs`."""
    folder, protected = Path(folder), [Path(path) for path in inputs if Path(path).exists()]
    for target in (folder / name for name in files):
        if target.is_dir():
            raise InputError(f"{target}: a folder is in the way. Choose another output folder.")
        if target.exists() and any(target.samefile(path) for path in protected):
            raise InputError(f"{target}: this is an input. Choose another output folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as aside:
            for name, content in files.items():
                with Path(aside, name).open("wb") as stream:
                    _write(content, stream)
            for name in files:
                Path(aside, name).replace(folder / name)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write there ({error.strerror}). Choose another output folder."
        ) from None


def as_zip(files: Files) -> io.BytesIO:
    """Pack the files. The same files give the same bytes."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.compress_type, entry.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
            with archive.open(entry, "w", force_zip64=True) as stream:
                _write(content, stream)
    packed.seek(0)
    return packed


def as_file(content: pd.DataFrame | Mapping[str, Any]) -> io.BytesIO:
    """One file's bytes."""
    stream = io.BytesIO()
    _write(content, stream)
    stream.seek(0)
    return stream


def _write(content: pd.DataFrame | Mapping[str, Any], stream: IO[bytes]) -> None:
    if isinstance(content, pd.DataFrame):
        content.to_csv(stream, index=False, lineterminator="\n", mode="wb", encoding="utf-8")
    else:
        text = json.dumps(content, indent=2, ensure_ascii=False, default=lambda n: n.item())
        # A row of numbers goes on one line, so that a table reads like one. The pattern needs a
        # real line break, which a JSON string cannot hold, so text is never touched.
        text = re.sub(r"\[\n[-+\deE.,\s]+\]", lambda row: json.dumps(json.loads(row[0])), text)
        stream.write(text.encode(errors="backslashreplace") + b"\n")
