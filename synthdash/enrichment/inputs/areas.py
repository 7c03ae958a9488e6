"""Find each household's zone, and the wider areas that hold it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, find_column
from synthdash.core.wording import quoted
from synthdash.enrichment.inputs.published import Published, composed

Area = tuple[str, str]
"""A geography, which is empty where the table names none, and a zone's label."""

EVERYWHERE: Area = ("", "")


class Areas(NamedTuple):
    """Each household's `zone`. Each zone has a name, and a chain of areas with its own first.

    `rows` gives the published rows of each area that is in some chain.
    """

    columns: tuple[str, ...]
    zone: IntArray
    names: list[str]
    chains: list[tuple[Area, ...]]
    rows: dict[Area, IntArray]


def locate(
    population: Input,
    published: Published,
    columns: Sequence[str],
    area: str | None,
    notes: list[str],
) -> Areas:
    """`columns` hold the population's zones, finest first. Or else it all lives in `area`."""
    labelled = published.rows[~np.isnan(published.values).all(axis=1)]
    rows = {
        key: labelled.index.to_numpy()[at]
        for key, at in labelled.groupby(["geography", "zone"]).indices.items()
    }
    zones = set(published.rows["zone"]) - {""}
    insee = (published.zone_column or "").upper() == "CODGEO"
    if area is not None and columns:
        raise InputError("Both an area and a column of zones are given. Keep one of them.")
    if zones and area is None and not columns:
        columns = _zone_columns(population, published, zones, notes)
        area = None if columns else next(iter(zones))
    columns = tuple(population.column(column) for column in columns)
    zone, paths = _paths(population, columns)
    named = {name.casefold(): name for name in published.rows["geography"].unique() if name}
    geographies = [named.get(column.casefold(), column) if named else "" for column in columns]
    if area is not None:
        paths = [(as_label(area),)]
        geographies = [next((key[0] for key in rows if key[1] == paths[0][0]), "")]
    chains = [_chain(path, geographies, insee) for path in paths]
    if not zones:
        chains = [(EVERYWHERE,)] * len(paths)
    used = {link for chain in chains for link in chain}
    _check_labels(population, published, paths, zones, used, bool(named))
    if foreign := sorted(key[1] for key in rows.keys() - used):
        notes.append(f"{published.name}: skipped zone {quoted(foreign)}, where nobody lives.")
    names = [path[0] if path else "" for path in paths]
    if len(set(names)) < len(names):  # the same label in two wider areas
        names = [" / ".join(path) for path in paths]
    return Areas(columns, zone, names, chains, {key: rows[key] for key in used & rows.keys()})


def _zone_columns(
    population: Input, published: Published, zones: set[str], notes: list[str]
) -> list[str]:
    """The columns that the table names, or else the only one that holds its zones."""
    cells = population.cells
    if named := [population.column(name) for name in set(published.rows["geography"]) - {""}]:
        return sorted(named, key=lambda column: (-cells[column].nunique(), column))
    if same := find_column(cells, published.zone_column or ""):
        return [same]
    found = []
    for column in cells.columns.difference(published.rows["attribute"].unique()):
        codes, labels = population.coded(column)
        if np.array([label in zones for label in labels])[codes].mean() > 0.5:
            found.append(column)
    if len(found) == 1:
        notes.append(f'{population.name}: the zones were taken from the column "{found[0]}".')
        return found
    if len(zones) == 1:
        notes.append(f"Everyone was taken to live in {quoted(zones)}, the one published zone.")
        return []
    raise InputError(
        f"{published.name} has figures by zone, such as {quoted(sorted(zones), most=3)}, but no "
        f"one column of {population.name} is known to hold them. Name that column (--zone), or "
        "the zone in which everyone lives (--area)."
    )


def _paths(population: Input, columns: Sequence[str]) -> tuple[IntArray, list[tuple[str, ...]]]:
    """The distinct combinations of the columns' labels, and each household's among them."""
    zone, paths = np.zeros(len(population.cells), np.int64), list[tuple[str, ...]]([()])
    for column in columns:
        codes, labels = population.coded(column)
        zone, pairs = pd.factorize(zone * len(labels) + codes)
        paths = [(*paths[at // len(labels)], composed(labels[at % len(labels)])) for at in pairs]
    return zone, paths


def _chain(path: tuple[str, ...], geographies: Sequence[str], insee: bool) -> tuple[Area, ...]:
    """An INSEE code starts with its commune's, and a commune's with its département's."""
    links = [link for link in zip(geographies, path, strict=True) if link[1]]
    if insee and links and len(code := links[0][1]) in (5, 9):
        links += [("", code[:5]), ("", code[: 3 if code.startswith("97") else 2])]
    own = [] if not path or path[0] else [(geographies[0], "(blank)")]
    return tuple(dict.fromkeys([*own, *links, EVERYWHERE]))


def _check_labels(
    population: Input,
    published: Published,
    paths: list[tuple[str, ...]],
    zones: set[str],
    used: set[Area],
    by_geography: bool,
) -> None:
    """Refuse labels that would silently give a zone some other area's figures."""
    levels = [set(labels) - {""} for labels in zip(*paths, strict=True)]
    found = {label for _, label in used}
    unpadded = {zone.lstrip("0"): zone for zone in zones - found if len(zone) > 2}
    for label in sorted(set().union(*levels) - zones):
        if label in unpadded:
            raise InputError(
                f'{population.name}: zone "{label}" is "{unpadded[label]}" in {published.name}. '
                "Restore the leading zeros, and keep the column as text in a spreadsheet."
            )
    if zones and not zones & found and (published.rows["zone"] != "").all():
        raise InputError(
            f"{published.name}: none of its zones, such as {quoted(sorted(zones), most=3)}, is "
            f"among the population's, {quoted(sorted(found - {''}), most=3)}. Check the column "
            "of zones, and that both files spell them alike."
        )
    twice = sorted(zone for zone in zones & found if sum(zone in level for level in levels) > 1)
    if twice and not by_geography:
        raise InputError(
            f"{published.name}: zone {quoted(twice)} is in more than one of the population's "
            'columns of zones. Add a column "geography" that names the column of each row.'
        )
