"""How independent groups of zones are handed out, without saying where they run."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from synthdash.core.progress import Progress, part

T = TypeVar("T")

Arrays = tuple[np.ndarray, ...]
"""What the work on one group gives. Arrays of plain numbers can be sent and stored anywhere."""


class Stage(NamedTuple):
    """`work` to do on each of `tasks`, whose `costs` weigh the progress.

    The `name` is unique within a run. Work and tasks may go to another process, so they must
    pickle, and what a task gives may not depend on which others ran before it.
    """

    name: str
    work: Callable[[Any, Progress], Arrays]
    tasks: Sequence[Any]
    costs: np.ndarray

    @property
    def shares(self) -> list[float]:
        """Each task's share of the whole."""
        return (self.costs / (self.costs.sum() or 1)).tolist()


Spread = Callable[[Stage, Progress], Sequence[Arrays]]
"""Gives what each task gave, in their order. An item may be read from disk when it is asked for."""


def in_turn(stage: Stage, progress: Progress) -> Sequence[Arrays]:
    """Do the work here, and keep it in memory.

    >>> in_turn(Stage("count", lambda n, _: (np.arange(n),), [1, 2], np.ones(2)), lambda _: None)
    [(array([0]),), (array([0, 1]),)]
    """
    found, done = [], 0.0
    for task, share in zip(stage.tasks, stage.shares, strict=True):
        found.append(stage.work(task, part(progress, done, done := min(done + share, 1))))
    return found


class Lazy(Sequence[T], Generic[T]):
    """A sequence whose items are made each time that they are asked for. A copy is a list."""

    def __init__(self, length: int, item: Callable[[int], T]) -> None:
        self._positions, self._item = range(length), item

    def __len__(self) -> int:
        return len(self._positions)

    def __getitem__(self, at: Any) -> Any:
        found = self._positions[at]
        return [*map(self._item, found)] if isinstance(found, range) else self._item(found)

    def __iter__(self) -> Iterator[T]:
        return map(self._item, self._positions)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)
