"""What a server's visitors share: the results of the examples, each made once and only read.

A model that holds anything of a visitor's files is solved for that visitor alone.
"""

import threading
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache, partial
from typing import Any
from weakref import WeakKeyDictionary

import pandas as pd

from synthdash.comparison.design import SWEEPS
from synthdash.comparison.known import Known
from synthdash.comparison.methods import Run, play
from synthdash.comparison.solve import finished_run, keep_only
from synthdash.core.errors import SynthdashError
from synthdash.core.progress import Progress, part
from synthdash.models.assembly import AssemblyModel
from synthdash.models.base import Model
from synthdash.models.enrichment import EnrichmentModel
from synthdash.models.fitting import FittingModel
from synthdash.models.pairing import PairingModel
from synthdash.models.stage_cache import Stages
from synthdash.views import allowance
from synthdash.views.pages.examples import ROUTES, opening_model, positions
from synthdash.views.processes import Processes
from synthdash.views.turns import SLICE, aside, deferred

MOST_KEPT = 40
"""Results of each task, besides the one that its page opens on."""

TASKS = (FittingModel, AssemblyModel, EnrichmentModel, PairingModel)
"""The models that `solve` takes."""

_LONGEST_TEXT = 200

processes = Processes()

_kept: dict[type[Model], dict[Hashable, Stages]] = defaultdict(dict)
_adopted: WeakKeyDictionary[Model, Stages] = WeakKeyDictionary()
_in_hand: dict[Hashable, threading.Event] = {}
_lock = threading.Lock()


class _Private(Exception):
    """A setting is neither a plain value nor an example."""


def solve(model: Any, progress: Progress) -> Any:
    """As `model.solve`, with what was found for anyone who had the same example and settings."""
    kind: type = type(model)
    settings, key = _settings(model), None
    with suppress(_Private):
        key = _frozen(settings)
    if key is None:
        return model.solve(progress)
    with _alone((kind, key)):
        if (stages := _kept[kind].get(key)) is None:
            stages = processes.run(partial(_solved, kind, settings, Stages()), kind)
        if stages is None:
            stages = _solved(kind, settings, _adopted.get(model, Stages()), progress)
        _keep(kind, key, stages)
    model._stages.adopt(stages)
    _adopted[model] = stages
    return model.solve(progress)


def play_once(known: Known, run: Run, progress: Progress) -> pd.DataFrame:
    """As the comparison's `play`, but visitors who want one run of the example wait for one."""
    if id(known) not in positions():
        return play(known, run, progress)

    def anywhere() -> pd.DataFrame:
        scores = processes.run(partial(play, known, run), run.rival)
        return play(known, run, progress) if scores is None else scores

    with _alone(run):
        return finished_run(known, run, anywhere)


def forget() -> None:
    """Drop all results but those that the pages open on."""
    with _lock:
        for kind, kept in list(_kept.items()):
            for key in kept.keys() - _openings(kind):
                del kept[key]


def forget_runs() -> None:
    """Drop the example's runs that no tab of /compare opens on."""
    model: Any = opening_model("compare")
    design = model._design()
    keep_only(model.problem, (run for setting in SWEEPS for run in design.sweep(setting)))


def _solved(kind: type[Model], settings: dict, earlier: Stages, progress: Progress) -> Stages:
    """The stages of a model of nobody's, with what every visitor's first tab reads of them."""
    model: Any = kind(**settings)
    allowance.check(model)
    model._stages.adopt(earlier)
    result = model.solve(part(progress, 0, 0.9))
    allowance.check_result(result)
    _ = result.summary, model.warnings
    if isinstance(model, EnrichmentModel):
        with suppress(SynthdashError):
            _ = [other.residuals for other in model.compare(part(progress, 0.9, 1)).values()]
    return model._stages


def _keep(kind: type[Model], key: Hashable, stages: Stages) -> None:
    with _lock:
        kept = _kept[kind]
        kept.pop(key, None)
        kept[key] = stages
        if len(kept) > MOST_KEPT + 1:
            openings = _openings(kind)
            del kept[next(old for old in kept if old not in openings)]


@cache
def _openings(kind: type[Model]) -> set[Hashable]:
    models = map(opening_model, ROUTES)
    return {_frozen(_settings(model)) for model in models if type(model) is kind}


def _settings(model: Model) -> dict[str, Any]:
    return {k: v for k, v in model.param.values().items() if k not in ("name", "pinned")}


def _frozen(value: object) -> Hashable:
    if isinstance(value, str) and len(value) > _LONGEST_TEXT:
        raise _Private
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return frozenset((key, _frozen(item)) for key, item in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(_frozen, value))
    if id(value) in positions():
        return ("example", id(value))
    raise _Private


@contextmanager
def _alone(key: Hashable) -> Iterator[None]:
    """Wait until nobody else works on `key`. If they were cancelled, the work falls to us.

    A move does not wait for deferred work, which may stand in its queue for long.
    """
    key, mine = (key, deferred()), threading.Event()
    while (other := _in_hand.setdefault(key, mine)) is not mine:
        with aside() as run:
            while not other.wait(SLICE):
                run.interrupt()
    try:
        yield
    finally:
        del _in_hand[key]
        mine.set()
