"""One run at a time writes to a folder, on any system, and the lock leaves nothing behind."""

import errno
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from synthdash import InputError
from synthdash.parallel import output_lock

_HOLDER = """
import sys
from filelock import FileLock
with FileLock(sys.argv[1]):
    print(flush=True)
    sys.stdin.read()
"""


def test_the_lock_of_another_process_holds_until_it_is_killed(tmp_path):
    command = [sys.executable, "-c", _HOLDER, tmp_path / ".synthdash-run/lock"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        with (
            pytest.raises(InputError, match="another run is writing"),
            output_lock.locked(tmp_path),
        ):
            pass
        holder.kill()
    with output_lock.locked(tmp_path):
        pass
    assert list(tmp_path.iterdir()) == []


def test_the_lock_goes_where_an_open_file_cannot_be_removed(tmp_path, monkeypatch):
    def as_on_windows(path, unlink=Path.unlink):
        if any(path.samefile(file.path) for file in psutil.Process().open_files()):
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        unlink(path)

    monkeypatch.setattr(Path, "unlink", as_on_windows)
    with output_lock.locked(tmp_path / "new/out") as scratch:
        assert scratch.is_dir()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_can_be_written(tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, "no locks")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    with output_lock.locked(tmp_path):
        pass
    assert list(tmp_path.iterdir()) == []
