"""Cache the examples' results, so that each is solved once for all visitors and then only read.

A model that holds anything of a visitor's files is solved for that visitor alone.
"""

import threading
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache, partial
from typing import Any, cast
from weakref import WeakKeyDictionary

import pandas as pd

from synthdash import tasks
from synthdash.comparison.design import SWEEPS
from synthdash.comparison.known import Known
from synthdash.comparison.methods import Run, score_run
from synthdash.comparison.solve import finished_run, keep_only
from synthdash.core.progress import Progress
from synthdash.models.base import Model
from synthdash.models.stage_cache import Stages, kept_result_reader, settings_of
from synthdash.server import visitor_limits
from synthdash.server.example_parts import positions
from synthdash.server.solve_queue import TIME_SLICE, deferred, outside_queue
from synthdash.server.solver_processes import SolverProcesses

MOST_KEPT = 40
"""Results of each task, besides the one that its page opens on."""

MOST_KEPT_WITH_OWN_SEED = 10
"""Those among them whose seed is not the default, and which others will seldom ask for."""

_LONGEST_TEXT = 200

processes = SolverProcesses()

_kept: dict[type[Model], dict[Hashable, Stages]] = defaultdict(dict)
_adopted: WeakKeyDictionary[Model, Stages] = WeakKeyDictionary()
_last_job: dict[type[Model], Stages] = {}
_in_progress: dict[Hashable, threading.Event] = {}
_lock = threading.Lock()


class _NotShareable(Exception):
    """A setting is neither a plain value nor an example."""


def solve(model: Any, progress: Progress) -> Any:
    """As `model.solve`, but reuse the result of anyone who had the same example and settings."""
    kind: type = type(model)
    task = tasks.task_of(model)
    if task is None or not task.shares_results or kind is not tasks.load(task.model):
        return model.solve(progress)
    settings, key = settings_of(model), None
    with suppress(_NotShareable):
        key = _cache_key(settings)
    if key is None:
        return model.solve(progress)
    if key not in _kept[kind] and kept_result_reader(model)() is not None:
        return model.solve(progress)  # the visitor's study has kept it
    with _one_at_a_time((kind, key)):
        if (stages := _kept[kind].get(key)) is None and task.uses_other_cores:
            stages = processes.run(partial(_solved_after_last, kind, settings), kind)
        if stages is None:
            stages = _solved(kind, settings, _adopted.get(model, Stages()), progress)
        _keep(kind, key, stages)
    model._stages.adopt(stages)
    _adopted[model] = stages
    return model.solve(progress)


def score_once(known: Known, run: Run, progress: Progress) -> pd.DataFrame:
    """As `score_run`, but a run of the example is made once for all who want it."""
    if id(known) not in positions():
        return score_run(known, run, progress)

    def anywhere() -> pd.DataFrame:
        scores = processes.run(partial(score_run, known, run), run.rival)
        return score_run(known, run, progress) if scores is None else scores

    with _one_at_a_time(run):
        return finished_run(known, run, anywhere)


def forget() -> None:
    """Drop all results but those that the pages open on."""
    with _lock:
        for kind, kept in list(_kept.items()):
            for key in kept.keys() - _opening_keys(kind):
                del kept[key]


def forget_runs() -> None:
    """Drop the example's runs that no tab of /compare opens on."""
    model: Any = tasks.by_name()["compare"].example()
    design = model._design()
    keep_only(model.problem, (run for setting in SWEEPS for run in design.sweep(setting)))


def _solved(kind: type[Model], settings: dict, earlier: Stages, progress: Progress) -> Stages:
    """Solve a new model that no visitor holds, along with what its page's first tab shows."""
    model: Any = kind(**settings)
    visitor_limits.check(model)
    model._stages.adopt(earlier)
    result = model.solve(progress)
    visitor_limits.check_result(model, result)
    _ = result.summary, model.warnings
    return model._stages


def _solved_after_last(kind: type[Model], settings: dict, progress: Progress) -> Stages:
    """For a solving process. It reuses the stages that anyone's last job left, where they hold."""
    _last_job[kind] = _solved(kind, settings, _last_job.get(kind, Stages()), progress)
    return _last_job[kind]


def _keep(kind: type[Model], key: Hashable, stages: Stages) -> None:
    with _lock:
        kept = _kept[kind]
        kept.pop(key, None)
        kept[key] = stages
        own = [old for old in kept if ("seed", 0) not in cast(frozenset, old)]
        if len(own) > MOST_KEPT_WITH_OWN_SEED:
            del kept[own[0]]
        if len(kept) > MOST_KEPT + 1:
            openings = _opening_keys(kind)
            del kept[next(old for old in kept if old not in openings)]


@cache
def _opening_keys(kind: type[Model]) -> set[Hashable]:
    models = (task.example() for task in tasks.TASKS)
    return {_cache_key(settings_of(model)) for model in models if type(model) is kind}


def _cache_key(value: object) -> Hashable:
    if isinstance(value, str) and len(value) > _LONGEST_TEXT:
        raise _NotShareable
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return frozenset((key, _cache_key(item)) for key, item in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(_cache_key, value))
    if id(value) in positions():
        return ("example", id(value))
    raise _NotShareable


@contextmanager
def _one_at_a_time(key: Hashable) -> Iterator[None]:
    """Wait until nobody else works on `key`. If they were cancelled, the work falls to us.

    A visitor who moved a slider does not wait for deferred work, which may be queued for long.
    """
    key, mine = (key, deferred()), threading.Event()
    while (other := _in_progress.setdefault(key, mine)) is not mine:
        with outside_queue() as run:
            while not other.wait(TIME_SLICE):
                run.interrupt()
    try:
        yield
    finally:
        del _in_progress[key]
        mine.set()
