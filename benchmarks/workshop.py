"""A class on one server, over loopback: 30 visitors each move a slider every five seconds."""

import argparse
import asyncio
import random
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from html import unescape
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil
from driver import SERVE, await_examples, chromium, server_process
from visitor import Visitor, new_columns, repaints, words

from synthdash import tasks
from synthdash.comparison.methods import score_run
from synthdash.core.warnings import no_warnings

PERIOD, PATIENCE = 5.0, 30.0


class Slider(NamedTuple):
    """Its title, positions that each change a chart, and the setting that a position stands for."""

    title: str
    positions: Sequence[float]
    setting: str
    value: Callable[[float], float] = lambda position: position


def _power(position: float) -> float:
    return float(f"{10**position:.2g}")


SLIDERS = {
    "fitting": Slider("Part of the sample", range(5, 101), "sample_percent"),
    "assembly": Slider("Injected inconsistency", range(31), "inconsistency"),
    "enrichment": Slider(
        "Households in the sample",
        [at / 10 for at in range(20, 43)],
        "sample_size",
        lambda position: round(_power(position)),
    ),
    "pairing": Slider(
        "Links per dwelling", [at / 10 for at in range(-15, 16)], "relax_degree_a", _power
    ),
    "compare": Slider("Sample size", range(5, 51), "sample_percent"),
    "placement": Slider("", [at / 20 for at in range(24, 49)], "mean_distance"),
}
"""The slider that is moved on each page. Placement's title is a separate label."""

CLASS_PAGES = ("fitting", "assembly", "enrichment", "pairing", "compare")

DRAWN = {"scenario": "button[data-step]", "learn": "svg.people"}
"""What counts as the first chart on the pages that have no Bokeh figure."""

WHOLE = "compare, until every rival has a score"

_RIVALS = tasks.by_route()["compare"].example().rivals
_TIMED_RIVAL = "entropy"
_SEEDS = {"compare": "First seed"}


class Answer(NamedTuple):
    """What a page showed when a move counted as answered: its headline, or a rival's error."""

    route: str
    seed: int
    position: float
    shown: str

    def is_true(self) -> bool:
        """Whether a model that is solved here, with no server and no cache, says the same."""
        slider, model = SLIDERS[self.route], tasks.by_route()[self.route].example()
        model.param.update({"seed": self.seed, slider.setting: slider.value(self.position)})
        if self.route != "compare":
            return model.result.summary in self.shown
        runs = [run for run in model._design().runs() if run.rival == _TIMED_RIVAL]
        for finished in range(1, len(runs) + 1):  # a bar is the mean over the finished seeds
            scores = pd.concat(score_run(model.problem, run) for run in runs[:finished])
            errors = 100 * (1 - scores.groupby("level")["pgp"].mean())
            if self.shown in map("{:.1f}%".format, errors):
                return True
        return False


class Screen:
    """What a visitor's page shows, as far as the messages that were taken from `news` tell."""

    def __init__(self, route: str) -> None:
        self.news = asyncio.Queue[tuple[float, list]]()
        self.headline, self.came = "", 0.0
        self._route, self._labels = route, dict[str, str]()

    @property
    def shown(self) -> str:
        """The words by which an answer is checked."""
        return self._labels[_TIMED_RIVAL] if self._route == "compare" else self.headline

    async def answered(self) -> None:
        """Wait until the server has noted a change in the page's address, and then repainted.

        The comparison paints as it goes. Its answer is the first score at the new setting.
        """
        while not any(event.get("attr") == "search" for event in await self._next()):
            pass
        self._labels = {}
        if self._route == "compare":
            await self.scored([_TIMED_RIVAL])
        else:
            while not repaints(await self._next()):
                pass

    async def scored(self, rivals: Sequence[str]) -> None:
        """Wait until a chart of the comparison has a figure for each of the `rivals`."""
        while not all(self._labels.get(rival, "").endswith("%") for rival in rivals):
            await self._next()

    def catch_up(self) -> None:
        """Take in all that has come."""
        while not self.news.empty():
            self._read(self.news.get_nowait()[1])

    async def _next(self) -> list:
        self.came, events = await self.news.get()
        self._read(events)
        return events

    def _read(self, events: list) -> None:
        if 'class="headline"' in (markup := words(events)):
            self.headline = unescape(markup)
        if self._route == "compare" and (labels := next(new_columns(events, "text"), None)):
            self._labels = dict(zip(_RIVALS, labels, strict=True))


class Class:
    """The visitors, and the seconds that each move took to be answered, by page."""

    def __init__(self, address: str, own_seeds: bool, first_seat: int) -> None:
        self._address, self._own_seeds, self._first_seat = address, own_seeds, first_seat
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.answers: dict[int, list[Answer]] = defaultdict(list)
        self.errors: list[str] = []

    async def attend(self, routes: Sequence[str], duration: float) -> float:
        """All arrive at once, work for `duration`, and leave. Gives the time that arriving took."""
        start = time.monotonic()
        visitors = await asyncio.gather(*(Visitor.open(f"{self._address}/{r}") for r in routes))
        arrived = time.monotonic()
        if len({visitor.cookie for visitor in visitors} - {""}) < len(visitors):
            raise RuntimeError("Some visitors were given no study of their own.")
        seats = enumerate(zip(routes, visitors, strict=True), self._first_seat)
        await asyncio.gather(*(self._work(*seat, at, arrived + duration) for at, seat in seats))
        for visitor in visitors:
            visitor.close()
        await asyncio.sleep(0.5)
        return arrived - start

    async def _work(self, route: str, visitor: Visitor, seat: int, end: float) -> None:
        """A move waits for the last one's answer, so that no repaint counts for the wrong one."""
        rng, slider, screen = random.Random(seat), SLIDERS[route], Screen(route)
        listening = asyncio.create_task(self._listen(route, visitor, screen.news))
        widget = visitor.titled(slider.title, "Slider")
        position, seed = widget["attributes"].get("value", 0), 100 * (seat + 1) * self._own_seeds
        due = time.monotonic() + PERIOD * (1 + rng.random())
        try:
            if seed:
                await visitor.change(visitor.titled(_SEEDS.get(route, "Seed")), seed)
                if route != "pairing":  # whose counts do not depend on the seed
                    await asyncio.wait_for(screen.answered(), PATIENCE)
            while due < end:
                await asyncio.sleep(due - time.monotonic())
                position = rng.choice([to for to in slider.positions if abs(to - position) > 0.15])
                screen.catch_up()
                moved, due = time.monotonic(), due + PERIOD
                await visitor.change(widget, position)
                await asyncio.wait_for(screen.answered(), PATIENCE)
                self.seconds[route].append(screen.came - moved)
                self.answers[seat].append(Answer(route, seed, position, screen.shown))
                if route == "compare":
                    self.seconds[WHOLE].append(await _all_scored(screen, due) - moved)
        except TimeoutError:
            self.seconds[route].append(np.inf)
            self.errors.append(f"/{route}: no answer to {slider.setting} at {position}")
        listening.cancel()

    async def _listen(self, route: str, visitor: Visitor, news: asyncio.Queue) -> None:
        try:
            while events := await visitor.events():
                news.put_nowait((time.monotonic(), events))
                if 'role="alert"' in (markup := words(events)):
                    self.errors.append(f"/{route}: {markup}")
        except ConnectionError as error:
            self.errors.append(f"/{route}: {error}")


async def _all_scored(screen: Screen, deadline: float) -> float:
    try:
        async with asyncio.timeout(deadline - time.monotonic()):
            await screen.scored(_RIVALS)
    except TimeoutError:
        return np.inf
    return screen.came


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
    own_seeds = options.seeds[earlier % len(options.seeds)] == "own"
    sizes, room = [memory(server)], Class(address, own_seeds, earlier * options.visitors)
    routes = [*islice(cycle(options.pages or CLASS_PAGES), options.visitors)]
    started, used = time.monotonic(), sum(server.cpu_times()[:2])
    by_minute = defaultdict[float, list[float]](list)
    lesson = asyncio.create_task(room.attend(routes, options.seconds + PERIOD))
    while not (await asyncio.wait([lesson], timeout=0.5))[0]:
        sizes.append(memory(server))
        by_minute[(time.monotonic() - started) // 60].append(sizes[-1])
    print(
        f"Class {earlier + 1}, with {'their own seeds' if own_seeds else 'one seed'}: "
        f"{len(routes)} visitors arrived at once, and all had their page in {lesson.result():.1f} s"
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
    print(f"Errors on the pages: {len(room.errors)}", *room.errors, sep="\n  ")
    await asyncio.sleep(15)
    print(
        f"Memory: {sizes[0]:.0f} MiB at the start, {max(sizes):.0f} at the peak "
        f"(target: <= 2048), {memory(server):.0f} when all had been gone for 15 s"
    )
    print("Its peak in each minute:", *(f"{max(minute):.0f}" for minute in by_minute.values()))
    checked = dict.fromkeys(own[at] for own in room.answers.values() for at in (0, -1))
    with no_warnings():
        wrong = [answer for answer in checked if not answer.is_true()]
    print(f"Wrong among {len(checked)} first and last answers: {len(wrong)}", *wrong, sep="\n  ")


def main() -> None:
    """Start a server with a room's limits, wait until it is warm, and measure."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--classes", type=int, default=2, help="one after another")
    parser.add_argument("--pages", nargs="+", choices=SLIDERS, help="default: all but placement")
    seeds = partial(parser.add_argument, dest="seeds", action="store_const")
    seeds(
        "--own-seeds", const=["own"], help="in every class; default: in every other, from the first"
    )
    seeds("--shared-seeds", const=["shared"], help="in every class, so that results are shared")
    parser.set_defaults(seeds=["own", "shared"])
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
