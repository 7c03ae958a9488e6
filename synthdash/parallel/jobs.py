"""What goes to a worker and what comes back. It is all bytes: workers need no file of ours.

These pickles pass only between a run and its own workers, and are never stored.
"""

import pickle
import time
from functools import cached_property
from typing import Any, NamedTuple

from synthdash.core.errors import SynthdashError
from synthdash.core.progress import silent
from synthdash.core.threads import one_thread
from synthdash.parallel.disk_store import pack
from synthdash.parallel.identity import versions
from synthdash.parallel.messages import RunError


class Reply(NamedTuple):
    """What each task of a batch gave, packed, and the time that they all took."""

    packed: list[bytes]
    seconds: float


class Job:
    """A stage's work, which is sent once. A worker calls it on each pickled batch of tasks."""

    def __init__(self, work: bytes, expected: dict[str, str]) -> None:
        self._pickled, self._expected = work, expected

    def __reduce__(self) -> tuple[Any, ...]:
        return Job, (self._pickled, self._expected)

    def __call__(self, batch: bytes) -> bytes:
        """A pickled `Reply`, or the error to raise in its place."""
        try:
            work, tasks, start = self._work, pickle.loads(batch), time.perf_counter()
            with one_thread():
                packed = [pack(work(task, silent)) for task in tasks]
            return pickle.dumps(Reply(packed, time.perf_counter() - start))
        except SynthdashError as error:
            return pickle.dumps(error)
        except Exception as error:
            return pickle.dumps(RunError(f"A worker failed with {error!r}. {_ALONE}"))

    @cached_property
    def _work(self) -> Any:
        check_versions(self._expected)  # a worker may have joined since the run began
        return pickle.loads(self._pickled)


_ALONE = "Run without --workers or --scheduler, which shows the cause if it fails too."


def make_job(work: object, expected: dict[str, str]) -> bytes:
    """The pickled `Job` of a stage's work."""
    try:
        return pickle.dumps(Job(pickle.dumps(work), expected))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise RunError(f"The method cannot be sent to a worker ({error}). {_ALONE}") from None


def read_reply(reply: bytes) -> Reply:
    """What a `Job` gave."""
    if isinstance(found := pickle.loads(reply), Exception):
        raise found
    return found


def check_versions(expected: dict[str, str]) -> None:
    """Refuse to work for a run whose code is not this process's."""
    own = versions(tuple(name for name in expected if name not in ("synthdash", "Python")))
    if apart := [
        f"{n} {own[n]} and not {wanted}" for n, wanted in expected.items() if own[n] != wanted
    ]:
        raise RunError(
            f"The worker's versions differ from this run's, which could change the result: it has "
            f"{', '.join(apart)}. Install the same versions everywhere, and restart the workers."
        )
