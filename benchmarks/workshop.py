"""A class on one server, over loopback: 30 visitors each move a slider every five seconds."""

import argparse
import asyncio
import random
import re
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import cycle, islice
from pathlib import Path

import numpy as np
import psutil
from driver import SERVE, await_examples, chromium, server_process
from visitor import Visitor, repaints, words

PERIOD, PATIENCE = 5.0, 30.0
SLIDERS: dict[str, dict[str, Sequence[float]]] = {
    "fitting": {"Part of the sample": range(5, 101)},
    "assembly": {"Injected inconsistency": range(31)},
    "enrichment": {"Households in the sample": [at / 10 for at in range(20, 43)]},
    "pairing": {"Links per dwelling": [at / 10 for at in range(-15, 16)]},
    "compare": {"Sample size": range(5, 51)},
}
"""The sliders that are moved on each page, by title, with positions that each change a chart."""

DRAWN = {"scenario": "button[data-step]", "learn": "svg.people"}
"""What counts as the first chart on the pages that have no Bokeh figure."""

WHOLE = "compare, until every rival has a score"


class Class:
    """The visitors, and the seconds that each move took to be answered, by page."""

    def __init__(self, address: str, own_seeds: bool, first_seat: int) -> None:
        self._address, self._own_seeds, self._first_seat = address, own_seeds, first_seat
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []

    async def attend(self, routes: Sequence[str], duration: float) -> float:
        """All arrive at once, work for `duration`, and leave. Gives the time that arriving took."""
        start = time.monotonic()
        visitors = await asyncio.gather(*(Visitor.open(self._link(route)) for route in routes))
        arrived = time.monotonic()
        seats = enumerate(zip(routes, visitors, strict=True), self._first_seat)
        await asyncio.gather(*(self._work(*seat, at, arrived + duration) for at, seat in seats))
        for visitor in visitors:
            visitor.close()
        await asyncio.sleep(0.5)
        return arrived - start

    def _link(self, route: str) -> str:
        """The comparison's scores, by which its moves are timed, are on its second tab."""
        return f"{self._address}/{route}" + "?tab=Sample+size" * (route == "compare")

    async def _work(self, route: str, visitor: Visitor, seat: int, end: float) -> None:
        rng, news = random.Random(seat), asyncio.Queue[tuple[float, list]]()
        listening = asyncio.create_task(self._listen(visitor, news))
        positions = {t: visitor.titled(t)["attributes"].get("value", 0) for t in SLIDERS[route]}
        if self._own_seeds:
            await visitor.change(
                visitor.titled("First seed" * (route == "compare") or "Seed"), seat
            )
        due = time.monotonic() + PERIOD * (1 + rng.random())
        while due < end:
            await asyncio.sleep(due - time.monotonic())
            title = rng.choice(list(positions))
            others = [to for to in SLIDERS[route][title] if abs(to - positions[title]) > 0.15]
            positions[title] = to = rng.choice(others)
            while not news.empty():
                news.get_nowait()
            moved, due = time.monotonic(), due + PERIOD
            await visitor.change(visitor.titled(title), to)
            try:
                async with asyncio.timeout(PATIENCE):
                    await self._answer(route, to, news, moved, due)
            except TimeoutError:
                self.errors.append(f"{route}: no answer to {title} = {to}")
                break
        listening.cancel()

    async def _answer(
        self, route: str, to: float, news: asyncio.Queue, moved: float, due: float
    ) -> None:
        """A move waits for the last one's answer, so that no repaint counts for the wrong one.

        The comparison paints as it goes. Its answer is the first new score at the new setting.
        """
        while True:
            came, events = await news.get()
            if repaints(events) and (route != "compare" or _scored(events, to, "entropy")):
                break
        self.seconds[route].append(came - moved)
        if route == "compare":
            try:
                async with asyncio.timeout(due - time.monotonic()):
                    while not _scored(events, to, "guo-bhat"):
                        came, events = await news.get()
            except TimeoutError:
                came = np.inf
            self.seconds[WHOLE].append(came - moved)

    async def _listen(self, visitor: Visitor, news: asyncio.Queue) -> None:
        try:
            while events := await visitor.events():
                news.put_nowait((time.monotonic(), events))
                if 'role="alert"' in (markup := words(events)):
                    self.errors.append(markup)
        except ConnectionError as error:
            self.errors.append(str(error))


def _scored(events: list, percent: float, rival: str) -> bool:
    markup = words(events)
    return f"the sample is {percent:g}%" in markup and bool(
        re.search(rf"<th>{rival}</th>\s*<td>\d", markup)
    )


def memory(server: psutil.Process) -> float:
    """The resident MiB of the server and of every process that it started."""
    total = 0
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total / 2**20


def first_charts(address: str, routes: Sequence[str]) -> None:
    """Open each page three times in Chromium, each time with nothing in its cache."""
    with chromium() as browser:
        for route in routes:
            seconds = []
            for _ in range(3):
                with browser.new_page(viewport={"width": 1366, "height": 768}) as page:
                    page.goto(f"{address}/{route}", wait_until="commit")
                    painted = page.wait_for_function(_PAINTED, arg=DRAWN.get(route))
                    seconds.append(painted.json_value() / 1000)
                time.sleep(1)
            print(
                f"First chart on /{route}: median {statistics.median(seconds):.2f} s, "
                f"worst {max(seconds):.2f} s (target: <= 2 s)"
            )


_PAINTED = """selector => window.Bokeh?.index && [...Bokeh.index.all_views()].some(view => selector
    ? view.shadow_el?.querySelector(selector)?.checkVisibility()
    : view.model.type === "Figure" && view.has_finished()) && performance.now()"""


async def hold_class(
    address: str, server: psutil.Process, options: argparse.Namespace, earlier: int
) -> None:
    """Print the times, the errors and the memory. Its moves differ from `earlier` classes'."""
    sizes, room = [memory(server)], Class(address, options.own_seeds, earlier * options.visitors)
    routes = [*islice(cycle(options.pages or SLIDERS), options.visitors)]
    started, used = time.monotonic(), sum(server.cpu_times()[:2])
    lesson = asyncio.create_task(room.attend(routes, options.seconds + PERIOD))
    while not (await asyncio.wait([lesson], timeout=0.5))[0]:
        sizes.append(memory(server))
    print(
        f"Class {earlier + 1}: {len(routes)} visitors arrived at once, "
        f"and all had their page in {lesson.result():.1f} s"
    )
    used = sum(server.cpu_times()[:2]) - used
    cores = used / (time.monotonic() - started)
    print(f"The server's own process used {used:.1f} s of processor time, or {cores:.2f} of a core")
    every = [one for name, seconds in room.seconds.items() if name != WHOLE for one in seconds]
    for name, seconds in {**dict(sorted(room.seconds.items())), "all pages": every}.items():
        median, high = np.percentile(seconds, [50, 95], method="higher")
        print(
            f"{name}: {len(seconds)} moves, {np.mean(np.less_equal(seconds, 2)):.1%} within 2 s, "
            f"median {median:.2f} s, 95th percentile {high:.2f} s, worst {max(seconds):.2f} s"
        )
    print(f"Errors on the pages: {len(room.errors)}", *room.errors[:5], sep="\n  ")
    await asyncio.sleep(15)
    print(
        f"Memory: {sizes[0]:.0f} MiB at the start, {max(sizes):.0f} at the peak "
        f"(target: <= 2048), {memory(server):.0f} when all had been gone for 15 s"
    )


def main() -> None:
    """Start a server with a room's limits, wait until it is warm, and measure."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--classes", type=int, default=2, help="one after another")
    parser.add_argument("--pages", nargs="+", choices=SLIDERS, help="default: all")
    parser.add_argument("--own-seeds", action="store_true", help="so that no result is shared")
    parser.add_argument("--only", choices=["class", "charts"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        with server_process(log, [*SERVE, "--limits", "room"]) as (address, pid):
            await_examples(log)
            for earlier in range(options.classes * (options.only != "charts")):
                asyncio.run(hold_class(address, psutil.Process(pid), options, earlier))
            if options.only != "class":
                first_charts(address, options.pages or [*SLIDERS, *DRAWN])
            others = log.read_text().splitlines()[2:]
            print(f"Lines in the server's log: {len(others)}", *others[:30], sep="\n  ")


if __name__ == "__main__":
    main()
