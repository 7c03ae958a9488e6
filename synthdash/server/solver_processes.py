"""Solve the examples in extra processes, on the other cores, while many visitors are there.

They get settings and give results. No visitor's file ever goes to one.
"""

import io
import logging
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor
from typing import Any, TypeVar

from synthdash import tasks
from synthdash.core.errors import SynthdashError
from synthdash.core.progress import Progress, silent
from synthdash.core.warnings import no_warnings
from synthdash.server.example_parts import positions, shared_parts
from synthdash.server.solve_queue import SolveQueue, outside_queue

T = TypeVar("T")

MOST_PROCESSES = 4
TIME_LIMIT = 2.0
"""Processor seconds after which a job is handed back, since here it could not be interrupted."""


class _Pickler(pickle.Pickler):
    """Names the parts of the examples, which every process has, in place of copying them."""

    def persistent_id(self, value: object) -> int | None:
        return positions().get(id(value))


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, position: int) -> object:
        return shared_parts()[position]


class _TooLong(Exception):
    """Raised through the progress callback."""


class SolverProcesses:
    """Until they are started and ready, and whenever they fail, jobs run in the calling thread."""

    def __init__(self) -> None:
        self._count = min(_cores(), MOST_PROCESSES)
        self._pool: ProcessPoolExecutor | None = None
        self._ready: Any = None
        self._queue = SolveQueue(self._count, spare=1)
        self._seconds: dict[object, float] = {}

    @property
    def ready(self) -> bool:
        """Whether jobs go to other processes."""
        return self._pool is not None and self._ready.done()

    def start(self) -> None:
        """Start them without waiting, if there is more than one core."""
        if self._pool is None and self._count > 1:
            context = multiprocessing.get_context("spawn")
            pool = ProcessPoolExecutor(self._count, context, _prepare)
            self._ready, *_ = [pool.submit(int) for _ in range(self._count)]  # each starts one
            self._pool = pool

    def stop(self) -> None:
        """Let them end, which frees their memory."""
        pool, self._pool = self._pool, None
        if pool is not None:
            pool.shutdown(wait=False, cancel_futures=True)

    def run(self, job: Callable[[Progress], T], kind: object) -> T | None:
        """What `job` gives in another process, or None if it has to be done here.

        Jobs of a `kind` that was quick last time go first.
        """
        if not self.ready or (pool := self._pool) is None:
            return None
        with outside_queue() as run:
            self._queue.enter(run, self._seconds.get(kind, 0))
            try:
                answer = pool.submit(_run_job, _packed(job)).result()
            except BrokenExecutor:
                logging.getLogger(__name__).warning("A solving process ended; carrying on alone")
                self.stop()
                return None
            except (RuntimeError, CancelledError):  # they were stopped meanwhile
                return None
            finally:
                self._seconds[kind] = self._queue.leave(run)
        return None if answer is None else _unpacked(answer)


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def _packed(value: object) -> bytes:
    stream = io.BytesIO()
    _Pickler(stream, pickle.HIGHEST_PROTOCOL).dump(value)
    return stream.getvalue()


def _unpacked(packed: bytes) -> Any:
    return _Unpickler(io.BytesIO(packed)).load()


@no_warnings()
def _prepare() -> None:
    """Load the examples and the compiled loops, and end when the server does, however it does."""

    def follow(server: Any) -> None:
        server.join()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, args=[multiprocessing.parent_process()], daemon=True).start()
    positions()
    for task in tasks.TASKS:
        if task.shares_results:
            task.example().solve(silent)


@no_warnings()
def _run_job(job: bytes) -> bytes | None:
    """The packed result, or None. The server repeats a failed job, to get the whole error."""
    deadline = time.process_time() + TIME_LIMIT

    def progress(_done: float) -> None:
        if time.process_time() > deadline:
            raise _TooLong

    try:
        return _packed(_unpacked(job)(progress))
    except (_TooLong, SynthdashError):
        return None
