"""Make visitors' solves take turns, so that a quick one never waits for a long one.

Python runs one thread at a time, and thirty that compete for it would starve the event loop.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Self

TIME_SLICE = 0.1
"""Seconds of work after which a run lets a more urgent one go first."""

LONG_AFTER = 1.0
"""Seconds of work beyond which a run counts as long."""

QUEUE_PENALTY = 4.0
"""Seconds by which a run falls back in a queue for each second of its work."""

MAX_DELAY = 10.0
"""The most seconds for which a long run lets quick ones pass."""


class SolveQueue:
    """Lets `places` runs work at once. A run stops counting after `max_hold` seconds in its place.

    Long runs leave `spare` places free for quick ones. However many quick runs come, a long run
    that is not deferred gets a turn once the `QUEUE_PENALTY` for the last such turn has passed.
    """

    def __init__(self, places: int, max_hold: float = math.inf, spare: int = 0) -> None:
        self._places, self._max_hold, self._spare = places, max_hold, spare
        self._waiting: dict[QueuedRun, float] = {}
        self._holding: dict[QueuedRun, float] = {}
        self._long_run_due = -math.inf
        self._changed = threading.Condition()

    def enter(self, run: "QueuedRun", expected: float = 0) -> None:
        """Wait for a place, in which to work for `expected` seconds. Shorter work goes first."""
        with self._changed:
            self._waiting[run] = run.rank + MAX_DELAY * min(expected / LONG_AFTER, 1)
            try:
                while not self._admits(run):
                    self._changed.wait(TIME_SLICE)
                    run.interrupt()
                self._holding[run] = time.monotonic()
            finally:
                del self._waiting[run]
                self._changed.notify_all()

    def leave(self, run: "QueuedRun") -> float:
        """Give the place back. Gives the seconds for which it was held."""
        with self._changed:
            held = self.held_for(run)
            if self._holding.pop(run, None) is not None and run.is_long and not run.deferred:
                self._long_run_due = time.monotonic() + min(QUEUE_PENALTY * held, MAX_DELAY)
            self._changed.notify_all()
        return held

    def held_for(self, run: "QueuedRun") -> float:
        """The seconds since a run got its place."""
        now = time.monotonic()
        return now - self._holding.get(run, now)

    def _admits(self, run: "QueuedRun") -> bool:
        holders = [holder for holder in self._holding if self.held_for(holder) < self._max_hold]
        room_for_long = sum(holder.is_long for holder in holders) < self._places - self._spare
        candidates = [one for one in self._waiting if room_for_long or not one.is_long]
        if time.monotonic() >= self._long_run_due:
            candidates = [
                one for one in candidates if one.is_long and not one.deferred
            ] or candidates
        first = min(candidates, key=self._waiting.__getitem__, default=None)
        return len(holders) < self._places and run is first


_interpreter = SolveQueue(1, max_hold=3 * TIME_SLICE)
_current: ContextVar["QueuedRun | None"] = ContextVar("run", default=None)


class QueuedRun:
    """A `with` block that takes turns. `interrupt` is called now and then, and may raise.

    A run that `replaces` an abandoned one has its place in the queue.
    """

    def __init__(
        self, interrupt: Callable[[], None] = lambda: None, replaces: "QueuedRun | None" = None
    ) -> None:
        self.interrupt, self.spent, self.deferred = interrupt, 0.0, False
        self.spent_elsewhere = 0.0
        """Seconds for which other processes have worked on its deferred jobs."""
        self._started = min(time.monotonic(), replaces.rank if replaces else math.inf)

    @property
    def is_long(self) -> bool:
        """Whether it lets quick runs pass."""
        return self.deferred or self.spent >= LONG_AFTER

    @property
    def rank(self) -> float:
        """Its position in the queue: the lowest rank goes first."""
        return (
            time.monotonic() + MAX_DELAY
            if self.is_long
            else self._started + QUEUE_PENALTY * self.spent
        )

    def __enter__(self) -> Self:
        _interpreter.enter(self)
        self._token = _current.set(self)
        return self

    def __exit__(self, *_failure: object) -> None:
        _current.reset(self._token)
        _interpreter.leave(self)

    def check_in(self, _done: float = 0) -> None:
        """Give way if it is time to. This serves as a progress callback."""
        self.interrupt()
        if _interpreter.held_for(self) > TIME_SLICE:
            self.spent += _interpreter.leave(self)
            _interpreter.enter(self)


def defer() -> None:
    """Let the rest of this thread's run give way to all others, since nobody waits for it."""
    if (run := _current.get()) is not None:
        run.deferred = True


def deferred() -> bool:
    """Whether this thread's run gives way to all others."""
    return (run := _current.get()) is not None and run.deferred


@contextmanager
def outside_queue() -> Iterator[QueuedRun]:
    """Let others have the interpreter while this thread's run only waits."""
    run = _current.get()
    if run is None:
        yield QueuedRun()
        return
    run.spent += _interpreter.leave(run)
    try:
        yield run
    finally:
        _interpreter.enter(run)
