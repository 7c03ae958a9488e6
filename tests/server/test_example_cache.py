"""Visitors share the examples' results, and nothing else. Their runs take turns."""

import threading
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import numpy as np
import param
import pytest

import synthdash as sd
from synthdash.comparison.solve import finished_run, partial_results, so_far
from synthdash.core.progress import silent
from synthdash.models.stage_cache import settings_of
from synthdash.pairing import SOLVERS
from synthdash.plots import pairing as plots
from synthdash.server import example_cache, figure_cache, solve_queue, solver_processes
from synthdash.server.shared_host import HOST
from synthdash.tasks import by_route
from synthdash.views import hosting
from synthdash.views.widgets.live import LiveChart
from tests.views.pages.test_fitting_view import cars


@pytest.fixture(autouse=True)
def kept(monkeypatch):
    monkeypatch.setattr(example_cache, "_kept", defaultdict(dict))
    return example_cache._kept


def toy(**settings):
    return sd.PairingModel.example("toy", **settings)


@pytest.mark.parametrize("route", by_route())
def test_two_visitors_have_one_problem_and_no_setting_in_common(route):
    mine, yours = by_route()[route].example(), by_route()[route].example()
    assert mine.problem is yours.problem
    for name, value in mine.param.values().items():
        assert mine.param[name] is not yours.param[name]
        if isinstance(value, list | dict | set | param.Parameterized):
            assert value is not getattr(yours, name)


def test_a_class_that_asks_at_once_waits_for_one_solve(monkeypatch):
    calls, solver = [], SOLVERS["squares"]
    monkeypatch.setitem(SOLVERS, "squares", lambda *given: calls.append(1) or solver(*given))
    with ThreadPoolExecutor(8) as pool:
        results = set(
            pool.map(lambda _: example_cache.solve(toy(relax_pairing=3), silent), range(8))
        )
    assert len(results) == len(calls) == 1
    other = example_cache.solve(toy(relax_pairing=0.1), silent)
    assert other.total_error == toy(relax_pairing=0.1).result.total_error
    assert other.total_error != results.pop().total_error


def test_nothing_of_an_upload_is_kept(kept):
    sample = toy().sample_a
    own = toy(sample_a=type(sample)(sample.records.copy()))
    for model in (sd.FittingModel(cars([(3, 1)])), own):
        assert example_cache.solve(model, silent) is model.result
    assert not any(kept.values())

    own.sample_a = sample
    example_cache.solve(own, silent)
    (stages,) = kept[sd.PairingModel].values()
    assert stages._last["pool a"][1].sample is sample


def test_old_results_go_but_the_opening_one_stays(kept, monkeypatch):
    monkeypatch.setattr(example_cache, "MOST_KEPT", 2)
    opening = example_cache.solve(toy(), silent)
    for relaxation in (2, 3, 4, 5):
        example_cache.solve(toy(relax_pairing=relaxation), silent)
    assert len(kept[sd.PairingModel]) == 3
    example_cache.forget()
    assert example_cache.solve(toy(), silent) is opening and len(kept[sd.PairingModel]) == 1


def test_results_with_own_seeds_do_not_crowd_out_those_that_are_shared(kept, monkeypatch):
    monkeypatch.setattr(example_cache, "MOST_KEPT", 3)
    monkeypatch.setattr(example_cache, "MOST_KEPT_WITH_OWN_SEED", 1)
    shared = example_cache.solve(toy(relax_pairing=2), silent)
    for seed in range(1, 6):
        example_cache.solve(toy(seed=seed), silent)
    assert len(kept[sd.PairingModel]) == 2
    assert example_cache.solve(toy(relax_pairing=2), silent) is shared


def test_a_new_mean_distance_keeps_the_very_homes_that_the_map_shows(monkeypatch):
    monkeypatch.setattr(example_cache.processes, "run", lambda *_: pytest.fail("it was sent away"))
    model = sd.PlacementModel.example(seed=5)
    first = example_cache.solve(model, silent)
    model.mean_distance = 2.0
    second = example_cache.solve(model, silent)
    assert second._homes is first._homes and second.mean_distance > first.mean_distance


def test_an_empty_room_keeps_only_the_runs_that_the_comparison_opens_on(monkeypatch):
    monkeypatch.setattr("synthdash.comparison.solve._kept", {})
    model = by_route()["compare"].example()
    opening = model._design().runs()[0]
    for run in (opening, opening._replace(seed=77)):
        finished_run(model.problem, run, lambda: "scores")
    example_cache.forget_runs()
    assert so_far(model.problem, model._design())._finished == {opening: "scores"}


@pytest.mark.parametrize("route", [r for r, task in by_route().items() if task.shares_results])
def test_what_another_process_sends_back_needs_no_second_solve(route):
    model = by_route()[route].example()
    model.solve()  # as each process does first, since compiling would use up the time limit
    model = by_route()[route].example()
    model.seed = 3
    settings = settings_of(model)
    example_cache._solved_after_last(type(model), settings | {"seed": 4}, silent)  # another's move
    job = partial(example_cache._solved_after_last, type(model), settings)
    packed = solver_processes._packed(job)
    assert len(packed) < 2000
    model._stages.adopt(solver_processes._unpacked(solver_processes._run_job(packed)))
    model._stages.guard = lambda _: pytest.fail("a stage was computed again")
    assert model.result.summary == type(model)(**settings).result.summary


def test_a_quick_run_overtakes_long_ones_which_go_one_at_a_time(monkeypatch):
    monkeypatch.setattr(solve_queue, "_interpreter", solve_queue.SolveQueue(1))
    monkeypatch.setattr(solve_queue, "TIME_SLICE", 0.005)
    slices, inside, stop = [], [], threading.Event()

    def long(name):
        with solve_queue.QueuedRun() as run:
            solve_queue.defer()
            while not stop.is_set():
                inside.append(name)
                time.sleep(0.01)
                slices.append(tuple(inside))
                inside.remove(name)
                run.check_in()

    with ThreadPoolExecutor(5) as pool:
        runs = [pool.submit(long, name) for name in "abcde"]
        while len(set(slices)) < 5:
            time.sleep(0.01)
        with solve_queue.QueuedRun() as run:
            before = len(slices)
            for _ in range(5):
                time.sleep(0.01)
                run.check_in()
            passed = len(slices) - before
        stop.set()
    assert [run.result() for run in runs] == [None] * 5
    assert passed == 0 and {len(names) for names in slices} == {1}


def test_a_long_run_ends_however_many_quick_ones_keep_coming(monkeypatch):
    monkeypatch.setattr(solve_queue, "_interpreter", solve_queue.SolveQueue(1))
    monkeypatch.setattr(solve_queue, "TIME_SLICE", 0.002)
    monkeypatch.setattr(solve_queue, "MAX_DELAY", 1000)
    stop, passed = threading.Event(), []

    def quick():
        while not stop.is_set() and len(passed) < 2000:
            with solve_queue.QueuedRun():
                time.sleep(0.003)
                passed.append(1)

    with ThreadPoolExecutor(4) as pool, solve_queue.QueuedRun() as run:
        run.spent = solve_queue.LONG_AFTER
        for _ in range(4):
            pool.submit(quick)
        for _ in range(5):
            time.sleep(0.01)
            run.check_in()
        stop.set()
    assert 0 < len(passed) < 2000


def test_a_move_does_not_wait_for_deferred_work_on_the_same_result():
    with solve_queue.QueuedRun():
        solve_queue.defer()
        settings = settings_of(toy())
        key = sd.PairingModel, example_cache._cache_key(settings)
        with ThreadPoolExecutor(1) as pool, example_cache._one_at_a_time(key):
            assert pool.submit(example_cache.solve, toy(), silent).result(20).total_error >= 0


def test_a_move_neither_queues_behind_a_deferred_job_nor_waits_for_its_own(monkeypatch):
    begun, release = threading.Event(), threading.Event()

    def run_job(job):
        if solver_processes._unpacked(job) == "curve":
            begun.set()
            release.wait(20)
        return job

    def moved_on():
        if answers:
            raise InterruptedError

    def curve():
        with solve_queue.QueuedRun(moved_on):
            solve_queue.defer()
            return processes.run("curve", "ipu")

    def pool(executor):
        queue, started = solve_queue.SolveQueue(1), executor.submit(int)
        started.result()
        return SimpleNamespace(executor=executor, queue=queue, started=started)

    monkeypatch.setattr(solver_processes, "_run_job", run_job)
    processes, answers = solver_processes.SolverProcesses(), []
    with (
        ThreadPoolExecutor(1) as moves,
        ThreadPoolExecutor(1) as rest,
        ThreadPoolExecutor(1) as page,
    ):
        processes._pools = pool(moves), pool(rest)
        abandoned = page.submit(curve)
        assert begun.wait(20)
        answers.append(processes.run("move", "entropy"))
        error = abandoned.exception(10)
        release.set()
    assert answers == ["move"] and isinstance(error, InterruptedError)


def test_a_new_size_of_sample_is_scored_before_the_backlog():
    model, played = sd.ComparisonModel.example(seed=991, sample_percent=12), []
    design = model._design()

    def scorer(known, run, progress):
        played.append(run)
        raise InterruptedError

    with pytest.raises(InterruptedError):
        list(partial_results(model.problem, design, design.sweep("sample_percent"), scorer=scorer))
    assert played[0].sample_percent == 12


def test_a_copied_figure_is_a_visitors_own_and_equals_a_drawn_one(monkeypatch):
    def figure(chart):
        view = LiveChart("errors")
        view.update(chart)
        return view.__panel__()[0].object

    monkeypatch.setattr(figure_cache, "_figures", [])
    monkeypatch.setattr(hosting, "_installed", HOST)
    opening, moved = (plots.error_bars(toy(relax_degree_a=r).result, None) for r in (1, 0.3))
    drawn = figure(moved)
    assert figure_cache._figures == []
    with figure_cache.recording():
        figure(opening)
    monkeypatch.delattr(figure_cache, "rendered")
    mine, yours = figure(moved), figure(opening)
    assert not {m.id for m in mine.references()} & {m.id for m in yours.references()}
    assert len(mine.references()) == len(drawn.references())
    for copy, original in zip(mine.renderers, drawn.renderers, strict=True):
        for column, values in original.data_source.data.items():
            np.testing.assert_array_equal(copy.data_source.data[column], values)
