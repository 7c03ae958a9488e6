"""Lay a problem, or a solution by zone, out as the tables that `reading` reads."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from synthdash.pairing import Problem
from synthdash.pairing.by_zone.shares import share_out
from synthdash.pairing.tables import Tables, wanted_tables

_DECIMALS = 6


def problem_tables(problem: Problem) -> dict[str, pd.DataFrame]:
    """A problem as matrices of counts, by file name. What is given by zone is a long table."""
    wanted, sides = wanted_tables(problem), problem.populations
    entities = [side.entity for side in sides.values()]
    files = {"sides.csv": pd.DataFrame({"side": [*sides], "entity": entities})}
    for key, side in sides.items():
        degrees = [f"degree {degree}" for degree in side.degrees]
        files[f"{key}_counts.csv"] = _matrix(getattr(wanted, key), "class", side.classes, degrees)
    links = wanted.links / 2 if problem.within else wanted.links
    files["link_counts.csv"] = _matrix(links, "class_a", problem.a.classes, problem.b.classes)
    if zones := problem.zones:
        by_zone, _ = share_out(problem, zones, wanted)
        long = zone_tables(problem, Tables(*map(_rounded, by_zone)), zones.labels)
        if zones.links:
            files["link_counts.csv"] = long["link_counts.csv"]
        for key, side in sides.items():
            if f"degree_{key}" in problem.by_zone:
                files[f"{key}_counts.csv"] = long[f"{key}_counts.csv"]
            elif f"size_{key}" in problem.by_zone:
                counts = getattr(by_zone, key).sum(axis=2)
                files[f"{key}_zones.csv"] = _matrix(counts, "zone", zones.labels, side.classes)
    return files


def zone_tables(problem: Problem, tables: Tables, zones: Sequence[str]) -> dict[str, pd.DataFrame]:
    """Tables with a first axis of zones, in long form and without their zeros."""
    a, b = problem.a, problem.b
    axes: dict[str, dict[str, Any]] = {
        "a": {"class": a.classes, "degree": a.degrees},
        "b": {"class": b.classes, "degree": b.degrees},
        "link": {"class_a": a.classes, "class_b": b.classes},
    }
    files = {}
    for (name, labels), table in zip(axes.items(), tables, strict=True):
        cells = zip({"zone": zones, **labels}.items(), table.nonzero(), strict=True)
        columns = {column: np.take(own, at) for (column, own), at in cells}
        files[f"{name}_counts.csv"] = pd.DataFrame({**columns, "count": table[table != 0]})
    return files


def _matrix(
    counts: np.ndarray, corner: str, rows: Sequence[str], columns: Sequence[str]
) -> pd.DataFrame:
    return pd.DataFrame(_rounded(counts), pd.Index(rows, name=corner), columns).reset_index()


def _rounded(counts: np.ndarray) -> np.ndarray:
    counts = counts.round(_DECIMALS)
    return counts if (counts % 1).any() else counts.astype(np.int64)
