"""The kinds of step. Each wraps one task's model, and `synthdash.tasks` lists them."""

from collections.abc import Iterator, Mapping

from synthdash import tasks
from synthdash.scenario.step_kinds.kind import Kind, Promised, Shape

__all__ = ["KINDS", "Kind", "Promised", "Shape"]


class _Kinds(Mapping[str, Kind]):
    """Each kind of step by its name. A task is imported only when a step needs it."""

    def __getitem__(self, name: str) -> Kind:
        task = tasks.by_kind()[name]
        return tasks.load(task.other_steps.get(name, task.step))(task, name)

    def __iter__(self) -> Iterator[str]:
        return iter(tasks.by_kind())

    def __len__(self) -> int:
        return len(tasks.by_kind())


KINDS = _Kinds()
