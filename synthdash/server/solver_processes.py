"""Solve the examples in extra processes, on the other cores, while many visitors are there.

They get settings and give results. No visitor's file ever goes to one.
"""

import gc
import io
import logging
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor, wait
from typing import Any, TypeVar

from synthdash import tasks
from synthdash.core.errors import SynthdashError
from synthdash.core.progress import Progress, silent
from synthdash.core.warnings import no_warnings
from synthdash.server.example_parts import positions, shared_parts
from synthdash.server.solve_queue import TIME_SLICE, QueuedRun, SolveQueue, outside_queue

T = TypeVar("T")

MOST_PROCESSES = 4
TIME_LIMIT = 2.0
"""Processor seconds after which a job is handed back, since here it could not be interrupted."""

NICENESS_FOR_MOVES, NICENESS_FOR_DEFERRED = 3, 19
"""How far the processes give way. Every answer passes through the server's own, so it is first."""


class _Pickler(pickle.Pickler):
    """Names the parts of the examples, which every process has, in place of copying them."""

    def persistent_id(self, value: object) -> int | None:
        return positions().get(id(value))


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, position: int) -> object:
        return shared_parts()[position]


class _TooLong(Exception):
    """Raised through the progress callback."""


class _Pool:
    """Some processes of one priority, with the queue for them."""

    def __init__(self, count: int, niceness: int, spare: int = 0) -> None:
        context = multiprocessing.get_context("spawn")
        self.executor = ProcessPoolExecutor(count, context, _prepare, (niceness,))
        self.started, *_ = [self.executor.submit(int) for _ in range(count)]  # each starts one
        self.queue = SolveQueue(count, spare=spare)


class SolverProcesses:
    """Until they are started and ready, and whenever they fail, jobs run in the calling thread.

    Deferred jobs have processes of their own, which get only the time that nothing else wants.
    """

    def __init__(self) -> None:
        self._count = min(_cores(), MOST_PROCESSES)
        self._pools: tuple[_Pool, ...] = ()
        self._seconds: dict[object, float] = {}

    @property
    def ready(self) -> bool:
        """Whether jobs go to other processes."""
        return any(pool.started.done() for pool in self._pools[:1])

    def start(self) -> None:
        """Start them without waiting, if there is more than one core."""
        if not self._pools and self._count > 1:
            for_moves = _Pool(self._count, NICENESS_FOR_MOVES, spare=1)
            self._pools = for_moves, _Pool(self._count // 2, NICENESS_FOR_DEFERRED)

    def stop(self) -> None:
        """Let them end, which frees their memory."""
        pools, self._pools = self._pools, ()
        for pool in pools:
            pool.executor.shutdown(wait=False, cancel_futures=True)

    def run(self, job: Callable[[Progress], T], kind: object) -> T | None:
        """What `job` gives in another process, or None if it has to be done here.

        Jobs of a `kind` that was quick last time go first. Among deferred runs, the one that has
        had the least time goes first, so that the latest move's scores come before long curves.
        """
        if not (pools := self._pools) or not self.ready:
            return None
        try:
            with outside_queue() as run:
                if run.deferred:
                    answer = _run_deferred(pools[1], _packed(job), run)
                else:
                    answer = self._run_now(pools[0], _packed(job), run, kind)
        except BrokenExecutor:
            logging.getLogger(__name__).warning("A solving process ended; carrying on alone")
            self.stop()
            return None
        except (RuntimeError, CancelledError):  # they were stopped meanwhile
            return None
        return None if answer is None else _unpacked(answer)

    def _run_now(self, pool: _Pool, job: bytes, run: QueuedRun, kind: object) -> bytes | None:
        pool.queue.enter(run, self._seconds.get(kind, 0))
        try:
            return pool.executor.submit(_run_job, job).result()
        finally:
            self._seconds[kind] = pool.queue.leave(run)


def _run_deferred(pool: _Pool, job: bytes, run: QueuedRun) -> bytes | None:
    """In a busy room the job may take long, so the visitor's next move does not wait for it."""
    pool.queue.enter(run, run.spent_elsewhere)
    try:
        answer = pool.executor.submit(_run_job, job)
        try:
            while not (answer.cancelled() or wait([answer], TIME_SLICE).done):
                run.interrupt()
        finally:
            answer.cancel()
        return answer.result()
    finally:
        run.spent_elsewhere += pool.queue.leave(run)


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
def _prepare(niceness: int) -> None:
    """Load the examples and the compiled loops, and end when the server does, however it does."""

    def follow(server: Any) -> None:
        server.join()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, args=[multiprocessing.parent_process()], daemon=True).start()
    positions()
    if niceness == NICENESS_FOR_MOVES:
        for task in tasks.TASKS:
            if task.shares_results and task.uses_other_cores:
                task.example().solve(silent)
    gc.freeze()  # what is loaded stays for good, and need not be searched for garbage
    if hasattr(os, "nice"):
        os.nice(niceness)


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
