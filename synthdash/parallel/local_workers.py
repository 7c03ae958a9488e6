"""Workers on this machine: fresh interpreters, which get their work through pipes.

`multiprocessing` would run the user's script again in each, and leave them behind after a kill.
`loky` 3.7 leaves them behind too, and takes 0.5 s longer to start. It also cannot address one
worker, so a stage's job would go with every batch, which takes 0.2 s for a job of 50 MB.
"""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

from synthdash.parallel.messages import RunError

# Ctrl-C reaches the whole group of processes, and is the run's to handle.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; import signal; "
    f"signal.signal(signal.SIGINT, signal.SIG_IGN); from {__name__} import serve; serve()"
)


class LocalWorkers:
    """One thread serves each worker, which is started when the first batch for it arrives."""

    def __init__(self, count: int) -> None:
        self._count, self._job, self._closed = count, b"", False
        self._threads = ThreadPoolExecutor(count, "synthdash-worker")
        self._workers: dict[int, _Worker] = {}
        self._lock = threading.Lock()

    def width(self) -> int:
        return self._count

    def begin(self, job: bytes) -> None:
        self._job = job

    def submit(self, batch: bytes) -> Future[bytes]:
        return self._threads.submit(self._perform, self._job, batch)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for worker in self._workers.values():
            worker.process.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            with suppress(OSError), worker.process:  # closes its pipes, and waits
                pass

    def _perform(self, job: bytes, batch: bytes) -> bytes:
        with self._lock:
            if self._closed:
                return b""
            if (thread := threading.get_ident()) not in self._workers:
                self._workers[thread] = _Worker()
        return self._workers[thread].perform(job, batch)


class _Worker:
    def __init__(self) -> None:
        self._job = b""
        try:
            self.process: Any = subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            )
        except OSError as error:
            raise RunError(f"workers: cannot start one ({error.strerror}). Use fewer.") from None

    def perform(self, job: bytes, batch: bytes) -> bytes:
        try:
            _send(self.process.stdin, b"" if job is self._job else job)
            _send(self.process.stdin, batch)
            self._job = job
            return _receive(self.process.stdout)
        except (OSError, EOFError):
            status = self.process.wait()
            how = f"was stopped by signal {-status}" if status < 0 else f"ended with {status}"
            raise RunError(
                f"A worker (process {self.process.pid}) {how} before its zones were done. "
                "If memory ran out, use fewer workers."
            ) from None


def serve() -> None:
    """A worker's main loop. It ends as soon as its input closes, as when the run is killed."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever is printed stays out of the replies
    inbox = SimpleQueue[bytes]()

    def listen() -> None:
        try:
            while True:
                inbox.put(_receive(requests))
        finally:
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    with suppress(BrokenPipeError):
        while True:
            if new := inbox.get():
                job = pickle.loads(new)
            _send(replies, job(inbox.get()))
    os._exit(1)


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8))
    pipe.write(message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    length = int.from_bytes(head := pipe.read(8))
    if len(head) < 8 or len(message := pipe.read(length)) < length:
        raise EOFError
    return message
