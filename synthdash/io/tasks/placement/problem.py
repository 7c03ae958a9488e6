"""Read a placement's inputs, and give them back as files."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from synthdash.io.output.files import Content
from synthdash.io.readers.folders import Folder
from synthdash.io.readers.layers import (
    LayerFiles,
    as_geojson,
    layer_paths,
    read_buildings,
    read_layers,
)
from synthdash.io.readers.source import Readable
from synthdash.io.tasks.placement.population import REPORT, read_population
from synthdash.io.tasks.placement.trip_tables import read_bands, read_destinations, read_flows
from synthdash.placement import Problem

_TABLES = {"destinations": read_destinations, "flows": read_flows, "bands": read_bands}


def read_problem(
    population: Folder | None = None,
    outlines: LayerFiles | None = None,
    buildings: LayerFiles | None = None,
    *,
    earlier: Problem | None = None,
    **files: Readable | None,
) -> tuple[Problem, list[Path]]:
    """The problem, and the paths that were read. `files` are the destinations, flows and bands.

    Whatever is not given is kept from an `earlier` problem.
    """
    fields: dict[str, Any] = {}
    names, notes = (dict(earlier.names), dict(earlier.notes)) if earlier else ({}, {})
    paths = [
        path
        for given in (outlines, buildings, *files.values())
        if isinstance(given, str | PathLike)
        for path in layer_paths(given)
    ]
    if population is not None:
        read = read_population(population)
        fields |= {"households": None, "persons": None, "crs": read.crs}
        fields |= {key: table.cells for key, table in read.tables.items()}
        names |= {key: Path(table.name).name for key, table in read.tables.items()}
        fields["activities"], notes["population"] = read.activities, read.notes
        paths += read.paths
    if outlines is not None:
        fields["outlines"] = read_layers(outlines)
    if buildings is not None:
        fields["buildings"] = read_buildings(buildings)
    for key, file in files.items():
        if file is not None:
            name, fields[key], notes[key], _ = _TABLES[key](file)
            names[key] = Path(name).name
    fields |= {"names": names, "notes": notes}
    return (replace(earlier, **fields) if earlier else Problem(**fields)), paths


def problem_files(problem: Problem) -> tuple[dict[str, Any], Mapping[str, Content]]:
    """The arguments of `read_problem` that give this problem again, and the files they name."""
    tables = {"households": problem.households, "persons": problem.persons}
    files: dict[str, Content] = {
        f"population/{key}.csv": table for key, table in tables.items() if table is not None
    }
    if problem.crs or problem.activities:
        files[f"population/{REPORT}"] = {"crs": problem.crs, "activities": [*problem.activities]}
    inputs: dict[str, Any] = {"population": "population"}
    layers = {"outlines": problem.outlines, "buildings": [*filter(None, [problem.buildings])]}
    for key, own in layers.items():
        names = [f"{key}{f'_{at + 1}' * bool(at)}.geojson" for at in range(len(own))]
        files |= dict(zip(names, map(as_geojson, own), strict=True))
        inputs |= {key: names if names[1:] else names[0]} if names else {}
    for key in _TABLES:
        if isinstance(table := getattr(problem, key), pd.DataFrame):
            inputs[key], files[f"{key}.csv"] = f"{key}.csv", table
    return inputs, files
