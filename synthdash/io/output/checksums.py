"""The checksums by which synthdash tells the files that it wrote from any others.

A checksum is a CRC-32 and a size. It guards against mistakes, and is quick to compute.
"""

import hashlib
import os
import sys
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO, cast

from synthdash.io.output.files import Encoded, Tally

_ATTRIBUTE = "user.synthdash.checksum"


class _Summer:
    """Sums what is written to it, and passes that on to `stream` if there is one."""

    def __init__(self, stream: IO[bytes] | None = None) -> None:
        self._stream, self._crc, self._size = stream, 0, 0

    def write(self, data: bytes) -> int:
        self._crc, self._size = zlib.crc32(data, self._crc), self._size + len(data)
        return self._stream.write(data) if self._stream else len(data)

    def __str__(self) -> str:
        return f"crc32:{self._crc:08x}:{self._size}"


def summed(content: Encoded, name: str, checksums: dict[str, str]) -> Encoded:
    """The same file, which puts its checksum in `checksums` once it is written."""

    def write(stream: IO[bytes], written: Tally) -> None:
        content.write(cast(IO[bytes], summer := _Summer(stream)), written)
        checksums[name] = str(summer)

    return Encoded(write, content.rows)


def checksum(file: Path) -> str:
    """That of a file as it is now."""
    summer = _Summer()
    with file.open("rb") as stream:
        while block := stream.read(1 << 20):
            summer.write(block)
    return str(summer)


def matches(file: Path, expected: str) -> bool:
    """Whether a file has that checksum, or that SHA-256 from a scenario's report."""
    if expected.startswith("crc32:"):
        return expected.endswith(f":{file.stat().st_size}") and checksum(file) == expected
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest() == expected


def attach_checksum(file: Path) -> None:
    """Keep a file's checksum in an extended attribute of it, where the system allows that."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setxattr(file, _ATTRIBUTE, checksum(file).encode())


def attached_checksum(file: Path) -> str | None:
    """What `attach_checksum` kept, if anything."""
    if sys.platform == "linux":
        with suppress(OSError):
            return os.getxattr(file, _ATTRIBUTE).decode(errors="replace")
    return None
