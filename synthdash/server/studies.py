"""Keep each visitor's study in memory. In a room, keep it within a size and a time."""

import gc
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from bokeh.document import Document

from synthdash.core.errors import InputError
from synthdash.io.readers.limits import in_room
from synthdash.scenario.study.study import Study
from synthdash.server.data_size import data_size
from synthdash.server.example_parts import positions
from synthdash.server.study_keys import claim_of
from synthdash.views.hosting import Visit

STUDY_BYTES, ALL_BYTES = 250_000_000, 1_000_000_000
"""The memory that one study of a room may take, and all of them together."""

HOURS = 4
"""For how long a room keeps a study after its last page is closed."""

MOST_STUDIES = 1000
TIDY_EVERY = 30.0

_ALONE = "Your study is kept until synthdash stops. Export it to keep it for good."
_NOT_KEPT = (
    "This server is full, so it keeps nothing of this page once you leave it. Use Save scenario."
)


@dataclass(eq=False)
class _Entry:
    """A study, its pages that are open, and when one last was."""

    study: Study = field(default_factory=Study)
    pages: int = 0
    used: float = 0.0
    measured: float = -1.0
    size: int = 0
    """Its bytes when they were last `measured`."""
    input_size: int = 0
    """Those of them that cannot be made again."""


class Studies:
    """The studies by the hash of their key. `clock` gives the time in seconds.

    When memory is short, results go first, since they can be made again. A visitor's files are
    never dropped before their time: an upload is refused instead.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.sets_cookies = False
        """Whether the server is our own, and gives each request its key."""
        self.free_memory: Callable[[], object] = gc.collect
        """Is called once a study has expired, since its models wait for the garbage collector."""
        self._clock, self._lock = clock, threading.Lock()
        self._entries: dict[str, _Entry] = {}
        self._tidying = False

    def visit(self, document: Document) -> Visit:
        """The study for the page that is being built, which counts as open until it is closed."""
        context: Any = document.session_context
        claim = claim_of(context.request, self.sets_cookies) if context else None
        if claim is None:
            return Visit(Study())
        visit, close = self.enter(claim.hashed_key)
        document.on_session_destroyed(lambda _: close())
        if in_room() and not self._tidying:
            self._tidying = True
            threading.Thread(target=self._keep_tidy, daemon=True).start()
        return visit._replace(cookie=claim.cookie)

    def enter(self, hashed_key: str) -> tuple[Visit, Callable[[], None]]:
        """The study of a key, and the function to call when its page is closed."""
        with self._lock:
            entry = self._entries.get(hashed_key)
            if entry is None and not self._make_room():
                return Visit(Study(), terms=_NOT_KEPT), lambda: None
            entry = self._entries[hashed_key] = entry or _Entry()
        self._count(entry, 1)
        visit = Visit(entry.study, True, _terms(), check_space=partial(self._check_space, entry))
        return visit, partial(self._count, entry, -1)

    def forget_example_results(self) -> None:
        """In a room, drop the examples' results of the visitors who have left."""
        for entry in self._listed() if in_room() else ():
            if not entry.pages:
                entry.study.forget_example_results()
                entry.measured = -1.0

    def tidy(self) -> None:
        """Drop the studies whose time is over, and the results that pass the limits."""
        if not in_room():
            return
        with self._lock:
            start, before = self._clock() - 3600 * HOURS, len(self._entries)
            self._entries = {k: e for k, e in self._entries.items() if e.pages or e.used > start}
            have_expired = len(self._entries) < before
        if have_expired:
            self.free_memory()
        entries = sorted(self._listed(), key=lambda entry: (entry.pages > 0, entry.used))
        for entry in entries:
            if entry.pages or entry.measured <= entry.used:
                self._measure(entry)
            if entry.size > STUDY_BYTES:
                self._shrink(entry, STUDY_BYTES)
        for entry in entries:
            if (excess := sum(one.size for one in entries) - ALL_BYTES) > 0:
                self._shrink(entry, entry.size - excess)

    def _listed(self) -> list[_Entry]:
        with self._lock:
            return list(self._entries.values())

    def _count(self, entry: _Entry, pages: int) -> None:
        entry.pages, entry.used = entry.pages + pages, self._clock()

    def _make_room(self) -> bool:
        """Whether there may be one more study. One that has no step gives way."""
        if len(self._entries) < MOST_STUDIES:
            return True
        unused = [k for k, e in self._entries.items() if not (e.pages or e.study.chain.steps)]
        if unused:
            del self._entries[min(unused, key=lambda key: self._entries[key].used)]
        return bool(unused)

    def _measure(self, entry: _Entry) -> None:
        entry.measured = self._clock()
        entry.size = data_size(entry.study, positions())
        entry.input_size = data_size(entry.study.inputs(), positions())

    def _shrink(self, entry: _Entry, most: int) -> None:
        """Drop a study's results, and then as need be its pins and its undo."""
        study = entry.study
        for forget in (study.forget_results, study.forget_pins, study.forget_undo):
            if entry.size > most:
                forget()
                self._measure(entry)

    def _check_space(self, entry: _Entry, data: object) -> None:
        if not in_room():
            return
        size = data_size([entry.study.inputs(), data], positions())
        if size > STUDY_BYTES:
            raise InputError(
                f"With these files your study would take {size / 1e6:,.0f} MB of memory, and this "
                f"shared server gives it {STUDY_BYTES / 1e6:,.0f} MB. Remove a step, start a new "
                "study, or run synthdash on your own machine."
            )
        if size + sum(one.input_size for one in self._listed() if one is not entry) > ALL_BYTES:
            raise InputError(
                "This shared server holds as many files as it can. Try smaller ones, or run "
                "synthdash on your own machine."
            )
        entry.input_size = size

    def _keep_tidy(self) -> None:
        while True:
            time.sleep(TIDY_EVERY)
            self.tidy()


def _terms() -> str:
    if not in_room():
        return _ALONE
    return (
        f"This server keeps your study, up to {STUDY_BYTES / 1e6:,.0f} MB, for {HOURS} hours after "
        "you close its last page. Only this browser can open it. Export it to keep it for good."
    )


studies = Studies()
