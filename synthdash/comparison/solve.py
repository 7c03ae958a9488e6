"""Make the runs that are still missing. A finished run is kept as long as its population is."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from threading import Lock
from weakref import WeakKeyDictionary

import pandas as pd

from synthdash.comparison.design import Design
from synthdash.comparison.known import Known
from synthdash.comparison.methods import Run, score_run
from synthdash.comparison.result import Result
from synthdash.core.progress import Progress, part, silent

MOST_KEPT = 5000
"""Runs of one population. All visitors share the example's, so they need a limit."""

_kept: WeakKeyDictionary[Known, dict[Run, pd.DataFrame]] = WeakKeyDictionary()
_lock = Lock()


def so_far(known: Known, design: Design) -> Result:
    """What is finished, with no further work."""
    with _lock:
        return Result(known, design, dict(_kept.get(known, {})))


def finished_run(known: Known, run: Run, make: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    """A run's scores: those that are kept, or else those that `make` gives."""
    if (scores := _kept.get(known, {}).get(run)) is None:
        scores = make()
        with _lock:
            kept = _kept.setdefault(known, {})
            kept[run] = scores
            if len(kept) > MOST_KEPT:
                del kept[next(iter(kept))]
    return scores


def keep_only(known: Known, runs: Iterable[Run]) -> None:
    """Forget a population's other runs."""
    with _lock:
        kept = _kept.get(known, {})
        _kept[known] = {run: kept[run] for run in runs if run in kept}


def partial_results(
    known: Known,
    design: Design,
    runs: Iterable[Run],
    progress: Progress = silent,
    scorer: Callable[[Known, Run, Progress], pd.DataFrame] | None = None,
) -> Iterator[Result]:
    """Give the result as it stands, and again after each of the `runs` that it lacked.

    One run with a sample is made first, so that a new size of sample shows before the other runs.
    """
    finished, wanted = so_far(known, design)._finished, dict.fromkeys(runs)
    leader = next((run for run in wanted if run.sample_percent is not None), None)
    missing = sorted((run for run in wanted if run not in finished), key=lambda run: run != leader)
    yield Result(known, design, finished)
    for at, run in enumerate(missing):
        report = part(progress, at / len(missing), (at + 1) / len(missing))
        report(0)
        scores = finished_run(known, run, partial(scorer or score_run, known, run, report))
        finished = finished | {run: scores}
        yield Result(known, design, finished)


def compare(
    known: Known, design: Design, runs: Iterable[Run], progress: Progress = silent
) -> Result:
    """The result once all the `runs` are made."""
    for result in partial_results(known, design, runs, progress):  # noqa: B007
        pass
    return result
