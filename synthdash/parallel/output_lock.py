"""Keep two runs from writing to one folder at once."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import IO

from filelock import lock_descriptor, unlock_descriptor

from synthdash.core.errors import InputError
from synthdash.io.output.files import SCRATCH, unwritable, was_moving_in


@contextmanager
def locked(folder: str | PathLike[str]) -> Iterator[Path]:
    """Give a hidden folder within `folder`, which is ours alone. If it is left empty, it goes.

    The lock is the operating system's, so it ends with the process, however that ends.
    """
    scratch = Path(folder, SCRATCH)
    with ExitStack() as stack:
        try:
            for parent in reversed(scratch.parents):
                if not parent.exists():
                    stack.callback(_remove, parent)
            stack.callback(_remove, scratch)
            stack.callback(_release, _acquire(scratch / "lock", folder), scratch / "lock")
        except OSError as error:
            raise unwritable(folder, error) from None
        abandoned = list(scratch.glob(".writing-*"))
        for aside in abandoned:
            if not was_moving_in(aside):  # or its report tells which of the files are ours
                shutil.rmtree(aside, ignore_errors=True)
        yield scratch
        for aside in abandoned:
            shutil.rmtree(aside, ignore_errors=True)


def _acquire(path: Path, folder: str | PathLike[str]) -> IO[bytes]:
    """A run that ends removes its lock's file, so what was just locked may be there no more."""
    for _ in range(10):
        with suppress(FileNotFoundError), ExitStack() as stack:
            path.parent.mkdir(parents=True, exist_ok=True)
            file = stack.enter_context(path.open("ab"))
            if not _lock(file):
                raise InputError(
                    f"{folder}: another run is writing there. Wait until it ends, or choose "
                    "another output folder."
                )
            if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                stack.pop_all()
                return file
    raise OSError(errno.ENOENT, os.strerror(errno.ENOENT))


def _lock(file: IO[bytes]) -> bool:
    """False if another holds the lock. A file system that has no locks lets everyone through.

    `FileLock` would fall back on a marker file there, which a killed run leaves behind. It also
    keeps its file after release, and we remove ours.
    """
    try:
        return lock_descriptor(file.fileno(), blocking=False)
    except OSError:
        return True


def _release(file: IO[bytes], path: Path) -> None:
    """Remove the file while it is locked, or another run could lock it and then lose it.

    Windows refuses that, as it removes no file that anyone has open. For the same reason it is
    safe there to remove the file afterwards.
    """
    with suppress(OSError), file:
        try:
            path.unlink()
        except PermissionError:
            with suppress(OSError):  # a file system that has no locks
                unlock_descriptor(file.fileno())
            file.close()
            path.unlink()


def _remove(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
