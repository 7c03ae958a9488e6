"""One run into a folder: where its stages are worked on, and what it keeps if it is cut short."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from synthdash.core.checks import whole
from synthdash.core.errors import InputError
from synthdash.core.progress import Progress, part
from synthdash.core.stages import Arrays, Lazy, Spread, Stage
from synthdash.core.wording import counted
from synthdash.parallel.checkpoints import Checkpoints
from synthdash.parallel.disk_store import DiskStore, pack
from synthdash.parallel.identity import digest, versions
from synthdash.parallel.jobs import make_job
from synthdash.parallel.messages import RunError, notice
from synthdash.parallel.worker_pool import WorkerPool, run_batches

MOST_WORKERS = 1024


class Identity(NamedTuple):
    """All the `inputs` and settings that decide a run's numbers, and the `libraries` that do."""

    inputs: object
    libraries: tuple[str, ...]


def check_place(workers: int, scheduler: str | None) -> int:
    """Check that the run has either workers or a scheduler, and give the number of workers."""
    workers = whole(workers, "workers", 1, MOST_WORKERS)
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError("scheduler: give its address, such as tcp://127.0.0.1:8786.")
    if scheduler and workers > 1:
        raise InputError("Give workers or a scheduler, not both: a cluster has its own workers.")
    return workers


class Run:
    """Keeps checkpoints in `scratch` while it is open. They go if it ends well.

    They also go if the input is refused, unless an earlier run had left some.
    """

    def __init__(self, folder: str | PathLike[str], scratch: Path, identity: Identity) -> None:
        self._folder, self._path = folder, scratch / "checkpoints"
        self._versions = versions(identity.libraries)
        self._key = digest([self._versions, identity.inputs])
        self._stack = ExitStack()
        self._checkpoints: Checkpoints | None = None

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        with suppress(OSError):  # a full disk has been reported already
            self._stack.close()
        checkpoints = self._checkpoints
        if error is not None and checkpoints is None:
            return
        if (
            error is not None
            and checkpoints
            and (checkpoints.found or not isinstance(error, InputError))
        ):
            notice(f"{self._folder}: the finished zones are kept. Run it again to resume.")
        else:
            with suppress(OSError):
                self._path.unlink()

    @contextmanager
    def spread(self, workers: int, scheduler: str | None) -> Iterator[Spread]:
        """Give the function that runs a stage. The workers are released when the block ends."""
        pool: WorkerPool | None = None
        if scheduler:
            from synthdash.parallel.cluster import ClusterWorkers

            pool = ClusterWorkers(scheduler.strip(), self._versions)
        elif workers > 1:
            from synthdash.parallel.local_workers import LocalWorkers

            pool = LocalWorkers(workers)
        with closing(pool) if pool else ExitStack():
            yield lambda stage, progress: self._stage(stage, progress, pool, bool(scheduler))

    def _stage(
        self, stage: Stage, progress: Progress, pool: WorkerPool | None, remote: bool
    ) -> Sequence[Arrays]:
        store, shares, done, wanted = DiskStore(), stage.shares, 0.0, []
        with self._on_disk():
            checkpoints = self._checkpoints = (
                self._open() if self._checkpoints is None else self._checkpoints
            )
            for at, share in enumerate(shares):
                if (packed := checkpoints.get(f"{stage.name}, {at}")) is None:
                    wanted.append(at)
                else:
                    store.put(at, packed)
                    done += share

        def keep(at: int, packed: bytes) -> None:
            nonlocal done
            with self._on_disk():
                checkpoints.add(f"{stage.name}, {at}", packed)
            store.put(at, packed)
            done = min(done + shares[at], 1)

        if pool and len(wanted) > (0 if remote else 1):
            job = make_job(stage.work, self._versions)
            for finished in run_batches(pool, job, stage.tasks, wanted):
                for at, packed in finished:
                    keep(at, packed)
                progress(done)
        else:
            for at in wanted:
                report = part(progress, done, min(done + shares[at], 1))
                keep(at, pack(stage.work(stage.tasks[at], report)))
        return Lazy(len(shares), store.get)

    def _open(self) -> Checkpoints:
        checkpoints = Checkpoints(self._stack.enter_context(self._path.open("a+b")), self._key)
        if checkpoints.found:
            kept = counted(checkpoints.found, "checkpoint")
            notice(f"{self._folder}: resuming an interrupted run from {kept}.")
        elif checkpoints.stale:
            notice(
                f"{self._folder}: an earlier run's checkpoints are damaged, or for other inputs, "
                "settings or versions. Starting afresh."
            )
        return checkpoints

    @contextmanager
    def _on_disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RunError(
                f"{self._folder}: cannot write there ({error.strerror}). Make room, or choose "
                "another output folder."
            ) from None
