"""Keep some workers busy with a stage's tasks, wherever those workers are."""

import pickle
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Protocol

from synthdash.parallel.jobs import read_reply

_BATCH_SECONDS, _BATCH_BYTES, _BATCH_TASKS = 0.25, 1 << 23, 64
"""A batch is long enough to be worth sending, and short enough to repeat after an interruption."""


class WorkerPool(Protocol):
    """Workers that take one pickled `Job` at a time, and batches for it."""

    def width(self) -> int:
        """How many batches they can work on at once, just now."""

    def begin(self, job: bytes) -> None:
        """Make this the job for the batches that follow."""

    def submit(self, batch: bytes) -> Future[bytes]:
        """Start a batch."""

    def close(self) -> None:
        """Abandon whatever is running."""


def run_batches(
    pool: WorkerPool, job: bytes, tasks: Sequence[Any], wanted: list[int]
) -> Iterator[list[tuple[int, bytes]]]:
    """Yield the `wanted` tasks' results as they finish, and an empty list while none does.

    Few batches are under way at a time, so tasks and results never pile up in memory.
    """
    pool.begin(job)
    waiting, length = deque(wanted), 1
    running: dict[Future[bytes], list[int]] = {}
    while waiting or running:
        room = 2 * pool.width()
        while waiting and len(running) < room:
            batch = [waiting.popleft() for _ in range(min(length, len(waiting) // room or 1))]
            running[pool.submit(pickle.dumps([tasks[at] for at in batch]))] = batch
        finished = wait(running, 0.2, FIRST_COMPLETED).done
        if not finished:
            yield []
        for future in finished:
            packed, seconds = read_reply(future.result())
            load = max(seconds / _BATCH_SECONDS, sum(map(len, packed)) / _BATCH_BYTES)
            length = max(min(int(len(packed) / load), 2 * length, _BATCH_TASKS), 1)
            yield list(zip(running.pop(future), packed, strict=True))
