"""Measure the pairing's accuracy, speed and memory, and print each figure beside its target."""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from statistics import median

import numpy as np

from synthdash.core.progress import silent
from synthdash.io.tasks.examples import pairing_example
from synthdash.pairing import SOLVERS, ConflictError, Problem, Relaxations, Side, Zones, generate

ERROR_TARGETS = {
    "toy": {"squares": 0.081, "min-error": 0.0585},
    "lille_shaped": {"squares": 0.0127, "min-error": 0.0117},
}
LARGE_SETTINGS = {
    "all relaxed": Relaxations(),
    "degrees hard": Relaxations(degree_a=0, degree_b=0),
    "pairing hard": Relaxations(pairing=0),
    "degrees and pairing hard": Relaxations(degree_a=0, pairing=0, degree_b=0),
}


def report(what: str, figure: float, target: float | None = None, unit: str = "") -> None:
    """Print a figure, and the most that it should be."""
    verdict = "" if target is None else f"{'ok' if figure <= target else 'MISSED':6} <= {target:g}"
    print(f"{what:62} {figure:9.4g} {unit:3} {verdict}", flush=True)


def seconds(work: Callable[[], object], runs: int) -> float:
    """The median wall time of `work`."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def generation() -> None:
    """Generate the Lille-shaped case from its samples, at its own size and at ten times that."""
    problem, sample_a, sample_b = pairing_example("lille_shaped")
    times = []
    for factor in (1, 10):
        a, b = (replace(side, size=factor * side.size) for side in problem.sides.values())
        scaled = replace(problem, a=a, b=b, relaxations=Relaxations(size_a=0, size_b=0))
        result, rng = SOLVERS["squares"](scaled, silent), np.random.default_rng(0)
        work = partial(generate, result, rng, sample_a=sample_a, sample_b=sample_b)
        times.append(seconds(work, 5))
        target = 0.3 if factor == 1 else None
        report(f"generate {a.size:,} + {b.size:,} entities", times[-1], target, "s")
    report("time for ten times as many", times[1] / times[0], 12, "x")
    if sys.platform != "win32":
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        report("peak memory", peak / 2 ** (20 if sys.platform == "darwin" else 10), 1024, "MiB")


def examples() -> None:
    """Solve the two examples with every relaxation at 1."""
    for (name, limit), solver in product((("toy", 0.1), ("lille_shaped", 0.5)), SOLVERS):
        work = partial(SOLVERS[solver], pairing_example(name)[0], silent)
        report(f"{name}, {solver}: E", work().total_error, ERROR_TARGETS[name].get(solver))
        report(f"{name}, {solver}: solve", seconds(work, 5), limit, "s")


def toy_settings() -> None:
    """Solve the toy with every choice of 0 or 1 for the seven relaxations. 78 are feasible."""
    toy = pairing_example("toy")[0]
    for name, solver in SOLVERS.items():
        hard_errors = []
        for setting in product((0, 1), repeat=7):
            try:
                errors = solver(replace(toy, relaxations=Relaxations(*setting)), silent).errors
            except ConflictError:
                continue
            hard_errors.append((errors.nrmse * (errors.relaxation == 0)).max())
        what = f"toy, {name}: {len(hard_errors)} of 128 solved, worst hard NRMSE"
        report(what, max(hard_errors), 1e-4)


def many_classes() -> None:
    """Solve 100 x 100 classes, with random tables that have no zero."""
    rng = np.random.default_rng(0)

    def side(entity: str, size: int, degrees: int) -> Side:
        classes, frequencies = tuple(map(str, range(100))), rng.dirichlet([3] * 100)
        table = rng.dirichlet([2] * degrees, 100)
        return Side(entity, size, classes, frequencies, np.arange(degrees), table)

    a, b = side("firm", 500_000, 5), side("worker", 400_000, 4)
    problem = Problem(a, b, rng.dirichlet([1] * 10_000).reshape(100, 100))
    for (label, setting), name in product(LARGE_SETTINGS.items(), SOLVERS):
        work = partial(SOLVERS[name], replace(problem, relaxations=setting), silent)
        report(f"100 x 100 classes, {label}, {name}", seconds(work, 1), 10, "s")
    result = SOLVERS["squares"](
        replace(problem, relaxations=LARGE_SETTINGS["degrees hard"]), silent
    )
    worst = result.errors.nrmse[["degree_a", "degree_b"]].max()
    report("100 x 100 classes, degrees hard, squares: worst hard NRMSE", worst, 1e-4)


def many_zones() -> None:
    """Pair within zones of 200 entities whose mixes differ, and compare with the region alone."""
    rng = np.random.default_rng(0)
    for name, count, keys in [
        ("toy", 500, "b"),
        ("toy", 500, "ab"),
        ("lille_shaped", 500, "b"),
        ("lille_shaped", 500, "ab"),
        ("workers_firms", 100, "a"),
    ]:
        region = pairing_example(name)[0]
        scale = 200 * count / region.a.size
        a, b = (replace(side, size=round(scale * side.size)) for side in region.sides.values())
        region = replace(region, a=a, b=b)
        mixes = {key: rng.dirichlet(50 * region.sides[key].frequencies, count) for key in keys}
        zones = Zones(*(dict(enumerate(mixes[key])) if key in keys else None for key in "ab"))
        start = time.process_time()
        result = SOLVERS["squares"](replace(region, zones=zones), silent)
        solved = time.process_time()
        generate(result, rng)
        what = f"{name}, {count} zones, counts by zone for {' and '.join(keys.upper())}"
        report(f"{what}: solve", solved - start, None, "s")
        report(f"{what}: generate", time.process_time() - solved, None, "s")
        alone = SOLVERS["squares"](region, silent)
        gaps = (np.abs(x - y).max() for x, y in zip(result.tables, alone.tables, strict=True))
        report(f"{what}: largest change of a cell", max(gaps))
        report(f"{what}: E (alone: {alone.total_error:.4f})", result.total_error)


if __name__ == "__main__":
    generation()  # first, so that the peak memory is its own
    examples()
    toy_settings()
    many_classes()
    many_zones()
