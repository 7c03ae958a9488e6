"""Count the open pages, start solver processes when there are many, and free memory afterwards."""

import ctypes
import gc
import platform
import sys
import threading

from bokeh.document import Document

from synthdash.server import example_cache, task_limits
from synthdash.server.studies import studies

START_PROCESSES_AT, STOP_PROCESSES_AT = 5, 2
"""The numbers of open pages at which the solver processes start and stop."""

CLEAN_UP_AFTER = 3.0

_M_ARENA_MAX = -8
"""The number of that setting of `mallopt`, from glibc's malloc.h."""


class OpenPages:
    """Counts the pages that can solve. Only with `owns_process` does it start other processes."""

    def __init__(self) -> None:
        self.owns_process = False
        self._open: set[int] = set()
        self._timer: threading.Timer | None = None

    def add(self, document: Document) -> None:
        """Count a page until it is closed."""
        if (key := id(document)) in self._open:
            return
        self._open.add(key)
        task_limits.tighten_readers()
        document.on_session_destroyed(lambda _: self._remove(key))
        if self.owns_process and len(self._open) >= START_PROCESSES_AT:
            example_cache.processes.start()

    def free_memory(self) -> None:
        """If no page is open, collect all garbage, and exempt the rest from later collections."""
        if not self._open:
            gc.unfreeze()
            _prune_tables()
            gc.collect()
        if not self._open:  # a page may have opened meanwhile
            gc.freeze()
        _release_memory()

    def _remove(self, key: int) -> None:
        self._open.discard(key)
        if self._timer is not None:
            self._timer.cancel()
        if len(self._open) <= STOP_PROCESSES_AT:
            example_cache.processes.stop()
        self._timer = threading.Timer(CLEAN_UP_AFTER, self._clean_up)
        self._timer.daemon = True
        self._timer.start()

    def _clean_up(self) -> None:
        if not self._open:  # whoever stays may have waited minutes for them
            example_cache.forget_runs()
        if len(self._open) <= STOP_PROCESSES_AT:  # a collection pauses everyone who is here
            example_cache.forget()
            studies.forget_example_results()
            gc.collect()
        if self.owns_process:
            self.free_memory()
        else:
            _release_memory()


open_pages = OpenPages()
studies.free_memory = open_pages._clean_up


def limit_arenas() -> None:
    """Have new threads share the arenas that glibc's allocator has. Call it before they start.

    It otherwise makes eight for each core, and what is freed in one is of no use to another.
    """
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def _prune_tables() -> None:
    """pandas lists every view of a column, and each dead entry pins a page of memory."""
    for one in gc.get_objects():
        if type(one).__name__ == "BlockValuesRefs" and hasattr(one, "has_reference"):
            one.has_reference()  # which drops them


def _release_memory() -> None:
    """Hand freed memory back to the system, where the allocators would keep it for later."""
    if (arrow := sys.modules.get("pyarrow")) is not None:
        arrow.default_memory_pool().release_unused()
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "malloc_trim"):
        libc.malloc_trim(0)
