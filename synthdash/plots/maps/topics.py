"""What can be mapped: a result's errors and attributes, each as a table by zone."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from synthdash import enrichment, fitting
from synthdash.assembly.synthesis.kinship import LINKS
from synthdash.core.labels import natural
from synthdash.core.wording import sentence
from synthdash.io.export.columns import as_numbers
from synthdash.numerics.measures import agreement
from synthdash.plots.fitting.zones import control_names, miss
from synthdash.plots.maps.zones import crosswalk, labels

Topic = Callable[[], pd.DataFrame]
"""Makes a table with a row per zone, and a column for each map, which is headed by its title."""

MOST_CATEGORIES = 100
"""An attribute with more has maps of the commonest, or if they are numbers of the mean alone."""


def topics(result: Any, geography: str) -> dict[str, Topic]:
    """The topics of a fit, an assembly or an enrichment. A topic's table can be empty."""
    zones = crosswalk(result.problem)
    if isinstance(result, enrichment.Result):
        found: dict[str, Topic] = {"Errors": partial(_enrichment_errors, result, zones, geography)}
        tables = {"households": result.population}
    else:
        tables = {"households": result.households, "persons": result.persons}
        tables = {level: table for level, table in tables.items() if table is not None}
        if isinstance(result, fitting.Result):
            rows = partial(_residuals, result, zones, geography)
            found = {"Errors": lambda: _fit_errors(rows()), "Controls": lambda: _misses(rows())}
        else:
            found = {"Errors": partial(_assembly_errors, result, zones, geography)}
    home = partial(_zones_of, tables, geography)
    if tables:
        found["Totals"] = partial(_totals, list(tables), home, zones[geography].unique())
    for level, table in tables.items():
        for name in table:
            if name not in (*zones, "household_id", "person_id", "source_id", *LINKS):
                found[f"{sentence(level)}: {name}"] = partial(_attribute, level, table[name], home)
    return found


def telling(table: pd.DataFrame) -> list[str]:
    """The columns whose map is not blank, or else the first one.

    >>> telling(pd.DataFrame({"met": [0, 0], "missed": [0, 2]}))
    ['missed']
    """
    return [*table.columns[(table.abs() > 1e-9).any()]] or [*table.columns[:1]]


def _zones_of(tables: dict[str, pd.DataFrame], geography: str, level: str) -> pd.Series:
    """The zone of each household or person."""
    table, first = tables[level], next(iter(tables.values()))
    if table is first or "household_id" not in table or table["household_id"].hasnans:
        return labels(table[geography])
    return table["household_id"].map(labels(first[geography]).set_axis(first["household_id"]))


def _totals(levels: list[str], home: Callable[[str], pd.Series], zones: Any) -> pd.DataFrame:
    counts = {sentence(level): home(level).value_counts() for level in levels}
    table = pd.DataFrame(counts).reindex(zones).fillna(0)
    if len(levels) == 2:
        table["Persons per household"] = table["Persons"] / table["Households"]
    return table


def _attribute(level: str, column: pd.Series, home: Callable[[str], pd.Series]) -> pd.DataFrame:
    zones, maps = home(level), {}
    if (numbers := as_numbers(column)).dtype.kind in "iuf":
        groups = numbers.astype(float).groupby(zones)
        maps = {f"Mean {column.name}": groups.mean(), f"Median {column.name}": groups.median()}
    if not maps or column.nunique() <= MOST_CATEGORIES:
        values, sizes = labels(column), zones.value_counts()
        common = values.value_counts().index[:MOST_CATEGORIES]
        chosen = values.isin(common)
        counts = values[chosen].groupby(zones[chosen]).value_counts().unstack(fill_value=0)
        counts = counts.reindex(sizes.index, fill_value=0)
        for label in sorted(common, key=natural):
            title = f"{column.name} = {label or '(empty)'} (% of {level})"
            maps[title] = 100 * counts[label] / sizes
    return pd.DataFrame(maps)


def _lifted(zone: pd.Series, zones: pd.DataFrame, start: str, end: str) -> pd.Series:
    """The zones of the geography `end` that hold some zones of `start`."""
    return zone.map(dict(zip(zones[start], zones[end], strict=True)))


def _residuals(result: fitting.Result, zones: pd.DataFrame, geography: str) -> pd.DataFrame:
    """The residuals of this geography and of the finer ones, placed in this one's zones."""
    rows, finer = result.residuals, zones.columns[: zones.columns.get_loc(geography) + 1]
    parts = ((name, rows[rows["geography"] == name]) for name in finer)
    return pd.concat(
        own.assign(zone=_lifted(own["zone"], zones, name, geography)) for name, own in parts
    )


def _fit_errors(rows: pd.DataFrame) -> pd.DataFrame:
    """Each level's SAE, fitted and held out, and then each attribute's."""
    rows, maps = rows[rows["category"] != ""], {}
    kinds = (("SAE", rows[rows["importance"] > 0]), ("Held-out SAE", rows[rows["importance"] == 0]))
    for keys in (["level"], ["level", "attribute"]):
        for title, chosen in kinds:
            for names, own in chosen.groupby(keys, sort=False):
                errors = agreement(own["wanted"], own["obtained"], [own["zone"]])
                maps[f"{title} of {' by '.join(names)} (%)"] = 100 * errors["sae"]
    return pd.DataFrame(maps)


def _misses(rows: pd.DataFrame) -> pd.DataFrame:
    if rows.empty:
        return pd.DataFrame()
    rows = rows.assign(control="Miss on " + control_names(rows) + " (%)")
    rows = rows[rows["geography"] == rows.groupby("control")["geography"].transform("last")]
    sums = rows.groupby(["zone", "control"])[["wanted", "residual"]].sum()
    return miss(sums).unstack()[rows["control"].unique()]


def _assembly_errors(result: Any, zones: pd.DataFrame, geography: str) -> pd.DataFrame:
    """Each table's errors, and who is left over. A wider zone has the mean of its zones."""
    from synthdash.assembly.diagnostics.summaries import (  # a fit's map needs no numba
        Summary,
        references,
    )

    maps, summary = {}, Summary(result)
    for reference in references(result):
        errors = summary.zone_errors(reference)
        if (own := errors.index.name) in zones.columns[: zones.columns.get_loc(geography) + 1]:
            wider = _lifted(errors.index.to_series(), zones, own, geography)
            means = 100 * errors[["pgp", "aapd"]].groupby(wider).mean()
            maps[f"Misplaced, 100 − PGP: {reference} (%)"] = 100 - means["pgp"]
            maps[f"AAPD: {reference} (%)"] = means["aapd"]
    homes = result.households
    for title, table in (
        ("Persons left over", result.leftover_persons),
        ("Households left over", result.leftover_households),
        ("Fall-back households", homes[homes["fallback"] == 1]),
    ):
        counts = table[geography].value_counts()
        maps[title] = counts.reindex(zones[geography].unique(), fill_value=0)
    return pd.DataFrame(maps)


def _enrichment_errors(
    result: enrichment.Result, zones: pd.DataFrame, geography: str
) -> pd.DataFrame:
    rows, unit = result.residuals, "points" if result.problem.categorical else "%"
    own = _lifted(rows["zone"], zones, zones.columns[0], geography)
    errors = (100 * rows["error"]).groupby(own).agg(["mean", "max"])
    return errors.set_axis([f"Mean error ({unit})", f"Worst error ({unit})"], axis=1)
