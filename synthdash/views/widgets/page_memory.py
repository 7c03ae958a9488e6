"""What a view keeps besides its model's parameters, such as files that are not in use yet.

A view only reads and writes it. A server's page lends a new model the memory of the visitor's
step, which is why it outlasts a reload. In a notebook it lasts as long as the model.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

from synthdash.io.readers.source import Source


@dataclass(frozen=True)
class PageMemory:
    """The memory of one model's view."""

    kept: dict[str, Any] = field(default_factory=dict)
    """Data by a name of the view's choice. It must hold no widget and no model."""
    handed_on: Mapping[str, Source | list[Source]] = field(default_factory=dict)
    """The tables that an earlier step gives, by the name of their input."""
    suited: Mapping[str, Source] = field(default_factory=dict)
    """Example files that go with those tables, by what they hold."""
    check_space: Callable[[object], object] = lambda _: None
    """Raises `InputError` if some more data cannot be kept."""


_memories: WeakKeyDictionary[Any, PageMemory] = WeakKeyDictionary()


def memory_of(model: Any) -> PageMemory:
    """The memory that all views of a model share."""
    return _memories.setdefault(model, PageMemory())


def lend_memory(model: Any, memory: PageMemory) -> None:
    """Give a model this memory, before any view of it is built. It must not refer to the model."""
    _memories[model] = memory
