import asyncio
import gc
import threading
import time
import weakref

import panel as pn
import param
import pytest

from synthdash.server import solve_queue
from synthdash.server.shared_host import HOST
from synthdash.views import hosting
from synthdash.views.widgets import live
from synthdash.views.widgets.live import Worker
from synthdash.views.widgets.on_demand import OnDemand


async def until(condition):
    async with asyncio.timeout(20):
        while not condition():
            await asyncio.sleep(0.01)


@pytest.fixture
def no_collections():
    gc.disable()
    yield
    gc.enable()


def test_an_abandoned_run_frees_its_data_at_once(no_collections):
    held, stopped = weakref.WeakSet(), []

    def endless(progress):
        held.add(data := threading.Event())
        while data:
            progress(0.5)
            time.sleep(0.01)

    async def cancel():
        worker = Worker(endless, stopped.append)
        worker.request()
        await until(lambda: held)
        worker.cancel()
        await until(lambda: stopped and not held)

    asyncio.run(cancel())


def test_a_used_callback_does_not_hold_what_it_painted(monkeypatch):
    callbacks, result = [], threading.Event()
    monkeypatch.setattr(type(pn.state), "execute", lambda _, due, schedule: callbacks.append(due))
    live.paint_soon(result.set)
    callbacks[0]()
    assert result.is_set()
    result = weakref.ref(result)
    assert result() is None


def test_a_button_pressed_during_a_solve_is_answered(monkeypatch):
    monkeypatch.setattr(live, "SHOW_PROGRESS_AFTER", 0.01)
    solving, solved, painted = threading.Event(), threading.Event(), []

    class Slow(OnDemand):
        def compute(self, progress):
            progress(0.5)
            return lambda: painted.append("answer")

    def work(progress):
        solving.set()
        solved.wait(20)
        return tab.prepare(None, progress)

    worker = Worker(work, print)
    tab = Slow(param.Parameterized(), worker.request, "Compare", "")

    async def press():
        worker.request()
        await until(solving.is_set)
        await until(lambda: worker.indicator.visible)
        tab.layout.select(pn.widgets.Button)[0].clicks += 1
        solved.set()
        await until(lambda: not worker._running)

    asyncio.run(press())
    assert painted == ["answer"]


def test_requests_during_a_run_collapse_into_the_last():
    setting, started, painted, gate = [0], [], [], threading.Event()

    def work(progress):
        value = setting[0]
        started.append(value)
        gate.wait(20)
        return lambda: painted.append(value)

    async def drag():
        worker = Worker(work, print)
        worker.request()
        await until(lambda: started)
        for setting[0] in range(1, 10):
            worker.request()
        gate.set()
        await until(lambda: 9 in painted)

    asyncio.run(drag())
    assert started == painted == [0, 9]


def test_long_work_shows_progress_gives_way_to_a_newer_request_and_can_be_cancelled():
    started, cancelled = [], []

    def endless(progress):
        started.append(True)
        for _ in range(3000):
            progress(0.5)
            time.sleep(0.01)
        raise AssertionError("the work was never stopped")

    async def wait_then_cancel():
        worker = Worker(endless, cancelled.append)
        worker.request()
        await until(lambda: worker.indicator.visible)
        worker.request()
        await until(lambda: len(started) == 2)
        assert not cancelled
        worker.cancel()
        await until(lambda: cancelled and not worker.indicator.visible)

    asyncio.run(wait_then_cancel())
    assert len(started) == 2


def test_a_press_outlasts_a_newer_request_and_not_a_cancel(monkeypatch):
    monkeypatch.setattr(live, "SHOW_PROGRESS_AFTER", 0.01)
    started, stopped = [], []

    class Endless(OnDemand):
        def compute(self, progress):
            started.append(True)
            for _ in range(3000):
                progress(0.5)
                time.sleep(0.01)

    async def press():
        worker = Worker(lambda progress: tab.prepare(None, progress), stopped.append)
        tab = Endless(param.Parameterized(), worker.request, "Go", "It takes long.")
        tab.layout[0][0].clicks += 1
        await until(lambda: started)
        worker.request()
        await until(lambda: len(started) == 2)
        worker.cancel()
        await until(lambda: stopped)
        worker.request()
        await until(lambda: tab._hint.object)

    asyncio.run(press())
    assert len(started) == 2


def test_who_moves_again_while_waiting_keeps_their_place(monkeypatch):
    queue, served = solve_queue.SolveQueue(1), []
    monkeypatch.setattr(solve_queue, "_interpreter", queue)
    monkeypatch.setattr(hosting, "_installed", HOST)
    monkeypatch.setattr(live, "SHOW_PROGRESS_AFTER", 0.01)

    async def wait_in_line():
        first, second = (Worker(lambda _, n=n: served.append(n) or int, print) for n in "ab")
        with solve_queue.QueuedRun():
            first.request()
            await until(lambda: queue._waiting)
            (abandoned,) = queue._waiting
            second.request()
            first.request()
            await until(lambda: len(queue._waiting) == 2 and abandoned not in queue._waiting)
        await until(lambda: len(served) == 2)

    asyncio.run(wait_in_line())
    assert served == ["a", "b"]


def test_a_fault_is_reported_and_the_next_request_still_runs(caplog):
    stops, painted, divisor = [], [], [0]

    def work(progress):
        value = 6 / divisor[0]
        return lambda: painted.append(value)

    worker = Worker(work, stops.append)
    worker.request()
    divisor[0] = 2
    worker.request()
    assert len(stops) == 1
    assert "ZeroDivisionError" in caplog.text
    assert painted == [3]
