"""The charts of a pairing."""

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.wording import plural, sentence
from synthdash.pairing import Problem, Result, Side
from synthdash.pairing.inputs.classes import conditions
from synthdash.pairing.tables import HARD_TOLERANCE
from synthdash.plots.axes import log_axis
from synthdash.plots.bars import paired_bars
from synthdash.plots.chart import PALETTE, Chart, steady_limit
from synthdash.plots.errors import error_curves, labelled_bars
from synthdash.plots.heat_map import heat_map

_SMALL_TABLE = 100
"""With more cells than this, a heat map leaves its zeros blank."""

_NRMSE_AXIS = "size of the miss (NRMSE, log scale)"


def error_bars(result: Result, pinned: Result | None = None) -> Chart:
    """Each constraint's NRMSE, with the count of entities or links that it stands for."""
    problem, names = result.problem, list(result.problem.constraints)
    nrmse = result.errors["nrmse"][names]
    labels = pd.Index([sentence(problem.labels[name]) for name in names], name="input")
    words = [
        f"{error:.4f} · {'hard · ' * (name in problem.hard)}{result.describe_moved(name)}"
        for name, error in nrmse.items()
    ]
    before = None if pinned is None else pinned.errors["nrmse"][names].to_numpy()
    axis = log_axis(_NRMSE_AXIS, HARD_TOLERANCE, 1, nrmse if before is None else [nrmse, before])
    title = "How far each input gave way"
    return labelled_bars(nrmse.set_axis(labels).rename("NRMSE"), words, axis, before, title=title)


def pairing_maps(result: Result) -> list[Chart]:
    """The share of links in each pair of classes: wanted, obtained, and their difference."""
    found = result.comparisons["pairing"]
    wanted, obtained = 100 * found.wanted, 100 * found.obtained
    top = steady_limit(1.25 * wanted.max(), obtained.max())
    gap = steady_limit(0.4 * wanted.max(), np.abs(obtained - wanted).max())
    return [
        _heat_map(result.problem, wanted, "Wanted (% of links)", (0, top)),
        _heat_map(result.problem, obtained, "Obtained (% of links)", (0, top)),
        _heat_map(result.problem, obtained - wanted, "Difference (points)", (-gap, gap)),
    ]


def class_names(side: Side) -> pd.Index:
    """For an axis. Classes that all cross the same columns go by their values."""
    parts, kind = [conditions(label) for label in side.classes], f"{side.entity} class"
    if len(parts[0]) == 1 or any([*part] != [*parts[0]] for part in parts):
        return pd.Index(side.classes, name=kind)
    return pd.Index([" · ".join(part.values()) for part in parts], name=" · ".join(parts[0]))


def _heat_map(problem: Problem, values: FloatArray, title: str, span: tuple[float, float]) -> Chart:
    rows, columns = map(class_names, problem.sides.values())
    slant = 5 * max(min(max(map(len, columns)), 32) - 12, 0)  # of long names under the axis
    height = int(np.clip(165 + 12 * len(rows), 235, 620)) + slant
    table = pd.DataFrame(values, rows, columns)
    return heat_map(table, span, title=title, height=height, sparse=table.size > _SMALL_TABLE)


def side_charts(result: Result, key: str, pinned: Result | None = None) -> list[Chart]:
    """One side's class frequencies, mean degrees and spread of degrees, against the inputs."""
    side = result.problem.sides[key]
    entities, names = sentence(plural(side.entity)), class_names(side)
    classes, kind = list(names), str(names.name)

    def measures(counts: FloatArray) -> tuple[FloatArray, ...]:
        sizes = counts.sum(axis=1)
        means = counts @ side.degrees / sizes.clip(min=1e-300)
        return 100 * sizes / sizes.sum(), means, 100 * counts.sum(axis=0) / sizes.sum()

    wanted = measures(side.frequencies[:, None] * side.degree_probabilities)
    obtained = measures(getattr(result.tables, key))
    before: tuple[FloatArray | None, ...] = (None,) * 3
    if pinned is not None:
        old = pinned.problem.sides[key]
        if old.classes == side.classes and np.array_equal(old.degrees, side.degrees):
            before = measures(getattr(pinned.tables, key))
    share, degrees = f"% of {plural(side.entity)}", [str(degree) for degree in side.degrees]
    charts = [
        (classes, f"{entities} by class", share, kind),
        (classes, f"Mean links per {side.entity}", "links", kind),
        (degrees, f"{entities} by number of links", share, "links"),
    ]
    return [
        paired_bars(
            labels, wanted[at], obtained[at], before[at], title=title, measure=x, category=y
        )
        for at, (labels, title, x, y) in enumerate(charts)
    ]


def zone_table(result: Result) -> pd.DataFrame:
    """Each zone's entities and links, and how many each input moved there. The worst is first."""
    problem, totals = result.problem, result.zone_totals
    moved = result.zone_errors["moved"].unstack().reindex(totals.index)
    moved = moved[[name for name in problem.constraints if name in moved]]
    sizes = totals[[*problem.populations, "links"]]
    worst = (moved.sum(axis=1) / sizes.sum(axis=1).clip(lower=1)).sort_values(
        ascending=False, kind="stable"
    )
    names = {k: f"{sentence(plural(s.entity))} ({k.upper()})" for k, s in problem.sides.items()}
    names |= {"links": "Links"} | {n: f"Moved: {label}" for n, label in problem.labels.items()}
    return sizes.join(moved).loc[worst.index].rename(columns=names).rename_axis(columns=None)


def free_variable(shares: pd.DataFrame, column: str, entity: str) -> Chart:
    """An uncontrolled column, in the sample and in the synthetic population (Figures 8 and 9)."""
    return paired_bars(
        list(shares.index),
        100 * shares["sample"].to_numpy(),
        100 * shares["synthetic"].to_numpy(),
        title=f"{sentence(plural(entity))} by {column}",
        measure=f"% of {plural(entity)}",
        category=column,
        names=("sample", "synthetic"),
    )


def trade_off(sweep: pd.DataFrame, problem: Problem, constraint: str) -> Chart:
    """All seven errors as one relaxation runs through the index of `sweep`."""
    steps = [f"{value:g}" if value else "hard" for value in sweep.index]
    errors = pd.DataFrame(
        sweep.to_numpy(),
        pd.Index(steps, name=f"relaxation of: {problem.labels[constraint]}"),
        [sentence(label) for label in problem.labels.values()],
    )
    styles = [
        {
            "color": colour,
            "line_width": 4 if name == constraint else 2,
            "line_dash": "dashed" if name.endswith("_b") else "solid",
        }
        for colour, name in zip(PALETTE, sweep, strict=True)
    ]
    return error_curves(
        errors,
        log_axis(_NRMSE_AXIS, HARD_TOLERANCE, 1, errors),
        styles,
        title="What one relaxation costs the other inputs",
        height=420,
        min_width=560,
        legend_position="right",
    )
