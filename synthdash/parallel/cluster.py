"""Workers on a Dask cluster. Its scheduler sees only bytes and the standard library's functions."""

import asyncio
import operator
import pickle
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from synthdash.core.errors import InputError
from synthdash.core.wording import listing
from synthdash.parallel.identity import arithmetic
from synthdash.parallel.jobs import make_job, read_reply
from synthdash.parallel.messages import RunError, notice

CONNECTING, WAITING = 10, 30
"""Seconds to reach the scheduler, and to wait while it has no worker."""


class ClusterWorkers:
    """Connects, and checks each worker's versions. Dask repeats the work of one that is lost."""

    def __init__(self, address: str, versions: dict[str, str]) -> None:
        self._address, self._client = address, _connect(address)
        self._threads: dict[str, int] = {}
        self._asked, self._job = -float("inf"), None
        self._running: dict[Future[bytes], str] = {}
        self._since: float | None = None
        try:
            while self.width() and not self._threads:
                time.sleep(0.2)
            self._check(versions)
        except BaseException:
            self.close()
            raise

    def width(self) -> int:
        now = time.monotonic()
        if now - self._asked > 0.5:
            with self._explained():
                self._threads = self._ask(self._client.scheduler.ncores())
            self._asked = now
        if self._threads:
            self._since = None
        elif self._since is None:
            self._since = now
            notice(f"{self._address} has no workers. Waiting {WAITING} s for one.")
        elif now - self._since > WAITING:
            raise RunError(
                f"{self._address}: the cluster has no workers. Start some with "
                f"`dask worker {self._address}`."
            )
        return sum(self._threads.values()) or 1

    def begin(self, job: bytes) -> None:
        # A task, which the scheduler can repeat: scattered data would be lost with its worker.
        self._job = self._submit(pickle.loads, job)

    def submit(self, batch: bytes) -> Future[bytes]:
        # Left to itself, Dask would keep the batches on the worker that first had the job.
        self._running = {f: worker for f, worker in self._running.items() if not f.done()}
        load = Counter(self._running.values())
        idlest = min(self._threads, key=lambda w: load[w] / self._threads[w], default="")
        near = {"workers": [idlest], "allow_other_workers": True} if idlest else {}
        found = self._start(self._result(self._submit(operator.call, self._job, batch, **near)))
        self._running[found] = idlest
        return found

    def close(self) -> None:
        for future in self._running:
            future.cancel()
        self._job = None
        with suppress(Exception):
            self._client.close(timeout=5)

    def _check(self, versions: dict[str, str]) -> None:
        """Give each worker an empty batch, so that a wrong one is named before any work."""
        job, sums = make_job(None, versions), pickle.dumps(arithmetic)

        def probe() -> tuple[bytes, str]:  # sent by value, so a worker can say what it lacks
            return pickle.loads(job)(pickle.dumps([])), pickle.loads(sums)()

        with self._explained():
            answers = self._client.run(probe, on_error="return")
        unlike, own = [], arithmetic()
        for worker, answer in answers.items():
            if isinstance(answer, OSError):  # it has just left
                continue
            if isinstance(answer, BaseException):
                raise RunError(
                    f"{worker}: this worker cannot load synthdash ({answer!r}). Install the same "
                    "versions on every worker, and restart them."
                )
            try:
                read_reply(answer[0])
            except RunError as error:
                raise RunError(f"{worker}: {error}") from None
            unlike += [worker] * (answer[1] != own)
        if unlike:
            notice(
                f"warning: sums end in other digits on {listing(unlike)} than here, so the "
                "population may differ from a local run's. Use one kind of processor."
            )

    def _submit(self, *call: Any, **options: Any) -> Any:
        with self._explained(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(*call, pure=False, **options)

    def _start(self, coroutine: Any) -> Future[Any]:
        return asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)

    def _ask(self, question: Any) -> Any:
        return self._start(question).result(WAITING)

    async def _result(self, task: Any) -> bytes:
        with self._explained():
            return await task

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker:
            raise RunError(
                f"{self._address}: worker after worker died on the same zones. If memory ran out, "
                "raise their --memory-limit."
            ) from None
        except (Exception, CancelledError) as error:
            lost = self._client.status != "running" or isinstance(error, OSError | CancelledError)
            cause = "the scheduler was lost" if lost else f"the cluster failed with {error!r}"
            raise RunError(f"{self._address}: {cause}. Check that the cluster runs.") from None


async def _kind(address: str) -> str:
    """What is at an address. A client would wait for ever on a port that accepts and is silent."""
    from distributed import Security, rpc

    options = Security().get_connection_args("client")
    async with asyncio.timeout(CONNECTING), rpc(address, connection_args=options) as other:
        return (await other.identity())["type"]


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'scheduler: a cluster needs Dask. Run pip install "synthdash[cluster]", or use '
            "--workers for this machine's cores."
        ) from None
    try:
        with ThreadPoolExecutor(1) as thread:  # a notebook's own thread has a loop already
            kind = thread.submit(asyncio.run, _kind(address)).result()
        if kind != "Scheduler":
            raise ValueError(f"a {kind} answers")
        return Client(address, timeout=CONNECTING, set_as_default=False, name="synthdash")
    except Exception as error:
        cause = "nothing answers" if isinstance(error, OSError) else error
        raise InputError(
            f"{address}: cannot reach a Dask scheduler there ({cause}). Give the address that "
            "`dask scheduler` printed, such as tcp://127.0.0.1:8786."
        ) from None
