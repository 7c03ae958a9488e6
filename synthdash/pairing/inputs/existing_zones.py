"""The zones of the populations that exist, and their counts by zone."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.errors import InputError, located
from synthdash.core.labels import find_column
from synthdash.core.wording import quoted
from synthdash.pairing.inputs.classes import labels_of
from synthdash.pairing.inputs.existing import Existing
from synthdash.pairing.inputs.zones import Zones
from synthdash.pairing.problem import Problem, Side


def zone_column(rows: pd.DataFrame, name: str) -> str:
    """The column of zones, in whatever letter case the table has it."""
    if (column := find_column(rows, name)) is None:
        raise InputError(
            f'header: there is no column "{name}" to take zones from. Name the zone column '
            f"(--zone, or --zone-b for side B alone), among {quoted(rows.columns, most=12)}."
        )
    return column


def zones_of(existing: Existing, name: str) -> pd.Index:
    """The zone of each row that takes part. A row without one is an error."""
    with located(existing.name):
        zones = labels_of(existing.rows[zone_column(existing.rows, name)])
        if (blank := np.asarray(zones == "")).any():
            raise InputError(
                f'{existing.id} {quoted(existing.ids[blank])}, column "{name}": the zone is blank. '
                'Fill it in, or pick the rows that take part with "where".'
            )
    return zones


def zone_names(zones: Zones | None, zone: str, zone_b: str) -> dict[str, str]:
    """Each side's zone column: as named, or else as the tables have it. Empty without zones."""
    a, b = zones.columns if zones else ("", "")
    names = {"a": zone or a or zone_b, "b": zone_b or zone or b}
    return names if names["a"] else {}


def zones_with_rows(
    problem: Problem, existing: Mapping[str, Existing | None], zone: str, zone_b: str
) -> Zones | None:
    """The problem's zones, with the counts of each population that exists in place of its own."""
    if not (names := zone_names(problem.zones, zone, zone_b)):
        return None
    counts: dict[str, Any] = {
        key: _counts_by_zone(rows, side, names[key])
        for key, side in problem.populations.items()
        if (rows := existing[key])
    }
    if not (counts or problem.zones):
        raise InputError(
            f'{problem.name}, zone "{names["a"]}": nothing says where anybody is. Link a '
            "population that has this column (--existing-a), or give one side's counts by zone."
        )
    return replace(problem.zones or Zones(), columns=(names["a"], names["b"]), **counts)


def _counts_by_zone(existing: Existing, side: Side, name: str) -> dict[str, FloatArray]:
    """For each zone, how many rows of each class it has."""
    codes, labels = pd.factorize(zones_of(existing, name))
    counts = np.zeros((len(labels), len(side.classes)))
    np.add.at(counts, (codes, existing.classes(side)), 1)
    return dict(zip(labels, counts, strict=True))
