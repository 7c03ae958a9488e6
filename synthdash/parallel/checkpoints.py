"""The checkpoints of a run: one file, to which each finished group of zones is added.

A first line gives the format's version and the run's key. Each record is then its length, a
SHA-256 of the key and its body, and the body: a name, a line feed and packed arrays. So nothing
needs to be written atomically: what is cut short or damaged does not check out, and is redone.
"""

import hashlib
import struct
from typing import IO

FORMAT_VERSION = 1

_HEAD = struct.Struct("<Q32s")


class Checkpoints:
    """Takes over a file that is open to read and write. One of another run is emptied.

    `found` counts the sound records that were there, and `stale` says if others were dropped
    because they are another run's.
    """

    def __init__(self, file: IO[bytes], key: str) -> None:
        self._file, self._first = file, f"synthdash checkpoints {FORMAT_VERSION} {key}\n".encode()
        self._places: dict[bytes, tuple[int, int]] = {}
        size = file.seek(0, 2)
        file.seek(0)
        ours = file.read(len(self._first)) == self._first
        file.truncate(self._scan(size) if ours else 0)
        if not ours:
            self._append(self._first)
        self.found, self.stale = len(self._places), not ours and size > len(self._first)

    def __len__(self) -> int:
        return len(self._places)

    def get(self, name: str) -> bytes | None:
        """What was added under a name, if anything was."""
        if (place := self._places.get(name.encode())) is None:
            return None
        self._file.seek(place[0])
        return self._file.read(place[1])

    def add(self, name: str, packed: bytes) -> None:
        """Once this returns, the record outlives the process."""
        body = name.encode() + b"\n" + packed
        end = self._append(_HEAD.pack(len(body), self._hash(body)) + body)
        self._places[name.encode()] = end - len(packed), len(packed)

    def _scan(self, size: int) -> int:
        """Find the sound records, and give the place where the last one ends."""
        end = self._file.tell()
        while len(head := self._file.read(_HEAD.size)) == _HEAD.size:
            length, expected = _HEAD.unpack(head)
            if not 0 < length <= size - self._file.tell():
                break
            if self._hash(body := self._file.read(length)) == expected:
                (name, _, packed), end = body.partition(b"\n"), self._file.tell()
                self._places[name] = end - len(packed), len(packed)
        return end

    def _append(self, data: bytes) -> int:
        end = self._file.seek(0, 2) + self._file.write(data)
        self._file.flush()
        return end

    def _hash(self, body: bytes) -> bytes:
        return hashlib.sha256(self._first + body).digest()
