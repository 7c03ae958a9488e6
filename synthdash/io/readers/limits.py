"""How large an input may be. Each limit is checked before the memory that it guards is taken."""

import io
import os
import re
import zipfile

from synthdash.core.errors import InputError

MAX_UNZIPPED = 2 * 1024**3
"""Bytes in a file, and in what a gzip, zip, xlsx or Parquet file unpacks to."""

MAX_FILES = 200
MAX_COLUMNS = 16_384
MAX_CELLS = 250_000_000
MAX_CLASSES = 5_000
"""Classes on one side of a pairing, and degrees too."""

LIMITS = "SYNTHDASH_LIMITS"
"""The environment variable that is "room" on a server that many people share."""

ROOM_UNZIPPED = 50_000_000
ROOM_CELLS = 5_000_000


def in_room() -> bool:
    """Whether the tighter limits of a shared server hold."""
    return os.environ.get(LIMITS) == "room"


def most_bytes() -> int:
    """The most that a file may hold, or unpack to."""
    return ROOM_UNZIPPED if in_room() else MAX_UNZIPPED


def most_cells() -> int:
    """The most cells that a table may have."""
    return ROOM_CELLS if in_room() else MAX_CELLS


def check_bytes(name: str, size: int, verb: str = "unzips to") -> None:
    """Refuse a file of `size` bytes if that is too many."""
    if size > most_bytes():
        most = f"{ROOM_UNZIPPED / 1e6:.0f} MB, this shared server's limit" if in_room() else "2 GiB"
        raise InputError(f"{name}: it {verb} over {most}. Keep fewer rows or columns.")


def check_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a table that is too wide, or has too many cells."""
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{name}: {columns:,} columns are over the limit of {MAX_COLUMNS:,}. "
            "Keep the columns that you need, and check that each row ends its line."
        )
    if rows * columns > most_cells():
        raise InputError(
            f"{name}: {rows:,} rows of {columns:,} columns are over the limit of {most_cells():,} "
            "cells. Keep fewer rows or columns, and clear stray cells far from the table."
        )


def check_workbook(name: str, content: bytes) -> None:
    """Refuse an xlsx that is too large, counting the empty cells before a sheet's farthest one."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_bytes(name, sum(entry.file_size for entry in archive.infolist()))
            for entry in archive.infolist():
                if "worksheets/" in entry.filename and entry.filename.endswith(".xml"):
                    check_shape(name, *_extent(archive.open(entry).read(entry.file_size)))
    except InputError:
        raise
    except Exception as error:  # each compression method fails with an error class of its own
        raise InputError(
            f"{name}: not a readable workbook ({error}). Save it as .xlsx or CSV."
        ) from None


def _extent(sheet: bytes) -> tuple[int, int]:
    """A sheet's last row and last column. Up to column Z counts as 26."""
    rows = max((int(row[1]) for row in re.finditer(rb'row r="(\d{1,12})', sheet)), default=0)
    names = {cell[1] for cell in re.finditer(rb' r="([A-Z]{2,3})\d', sheet)}
    last = max(names, key=lambda letters: (len(letters), letters), default=b"Z")
    return rows, sum((letter - 64) * 26**at for at, letter in enumerate(reversed(last)))
