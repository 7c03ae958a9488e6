"""Arrays of plain numbers as bytes, with no pickle, and a store that keeps them out of memory."""

import json
import math
import tempfile
import threading
import weakref

import numpy as np

from synthdash.core.stages import Arrays
from synthdash.parallel.messages import RunError

_IN_MEMORY = 1 << 24
"""Bytes that a store holds before it moves to disk."""


def pack(arrays: Arrays) -> bytes:
    """A line of JSON, then the numbers. Their order in memory is kept: sums may depend on it.

    >>> unpack(pack((np.arange(3), np.array(0.5))))
    (array([0, 1, 2]), array(0.5))
    """
    layouts = [(a.dtype.str, a.shape, "F" if a.flags.fnc else "C") for a in arrays]
    return b"".join([json.dumps(layouts).encode(), b"\n", *(a.tobytes("A") for a in arrays)])


def unpack(packed: bytes) -> Arrays:
    """The arrays again. numpy reads no objects from a buffer."""
    start, arrays = packed.index(b"\n") + 1, []
    for dtype, shape, order in json.loads(packed[:start]):
        flat = np.frombuffer(packed, dtype, math.prod(shape), start)
        arrays.append(flat.copy().reshape(shape, order=order))
        start += flat.nbytes
    return tuple(arrays)


class DiskStore:
    """Packed arrays by position, in a nameless temporary file that goes when the store does."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._places: dict[int, tuple[int, int]] = {}
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def put(self, at: int, packed: bytes) -> None:
        """Keep what `pack` gave."""
        try:
            with self._lock:
                self._places[at] = self._file.seek(0, 2), self._file.write(packed)
                self._file.flush()
        except OSError as error:
            raise RunError(
                f"{tempfile.gettempdir()}: cannot keep the results there ({error.strerror}). "
                "Make room, or set TMPDIR to another folder."
            ) from None

    def get(self, at: int) -> Arrays:
        """Read it back."""
        start, length = self._places[at]
        with self._lock:
            self._file.seek(start)
            return unpack(self._file.read(length))
