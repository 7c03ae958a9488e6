"""Find the population's column of zones, and the outlines' column that holds the same labels."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from synthdash.core.arrays import IntArray
from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.geometry.layer import Layer
from synthdash.core.geometry.zones import (
    ROW_NUMBERS,
    ZoneOutlines,
    match_features,
    with_polygons,
    zone_outlines,
)
from synthdash.core.labels import find_column, name_key
from synthdash.core.vocabulary import ZONE_WORDS
from synthdash.core.wording import quoted

_RECORD_IDS = re.compile(r"(household|hh|person|per|source)?id|x|y|building")


def home_outlines(records: pd.DataFrame, layers: Sequence[Layer], zone: str = "") -> ZoneOutlines:
    """The outlines of the records' zones.

    `zone` names the records' column, or the outlines', or both as "ours=theirs". Whichever is not
    named is found by its values.
    """
    areas = with_polygons(layers)
    column, key = _named(records, areas, zone)
    labels = {column: zone_codes(records, column)[1]} if column else _candidates(records, areas)
    column = column or _likeliest(labels, areas, key)
    zones = sorted(filter(None, labels[column]))
    outlines = zone_outlines(areas, {column: zones}, key)
    notes = []
    finer = [n for n in labels if ZONE_WORDS.search(n) and len(labels[n]) > len(labels[column])]
    if finer:
        notes.append(
            f'{outlines.name}: homes were placed by "{column}". To place them by the finer '
            f"{quoted(finer)}, give outlines of those zones."
        )
    if not key and outlines.key.casefold() != "id" and _by_row_number(outlines.key, zones):
        notes.append(
            f'{outlines.name}: only "{outlines.key}" holds the zones\' labels, and it may just '
            "number the rows. Check that these numbers are the zones."
        )
    return replace(outlines, notes=(*outlines.notes, *notes))


def zone_codes(records: pd.DataFrame, column: str) -> tuple[IntArray, list[str]]:
    """Each record's position among a column's distinct labels, and those labels."""
    codes, labels = Input("the population", records).coded(column)
    composed = np.array([unicodedata.normalize("NFC", label) for label in labels], dtype=object)
    merged, distinct = pd.factorize(composed)
    return merged[codes], distinct.tolist()


def _named(records: pd.DataFrame, layers: Sequence[Layer], zone: str) -> tuple[str, str]:
    """The records' column and the outlines' column, each "" unless `zone` names it."""
    if not zone:
        return "", ""
    ours, both, theirs = (zone, "", zone) if zone in records else zone.partition("=")
    column = find_column(records, ours)
    keys = (find_column(layer.attributes, theirs or ours) for layer in layers)
    key = next(filter(None, keys), None)
    if not (all if both else any)((column, key)):
        raise InputError(
            f'zone: there is no column "{zone}". The population has '
            f"{quoted(records.columns, 12)}, and {layers[0].name} has "
            f"{quoted(layers[0].attributes.columns, 12) or 'none'}. Name one of these."
        )
    return column or "", (key or "") if both or not column else ""


def _candidates(records: pd.DataFrame, layers: Sequence[Layer]) -> dict[str, list[str]]:
    """The labels of each column that could hold zones.

    Small numbers, such as sizes and ages, match some column of most outlines by chance. They count
    only under a name that suggests zones, or that the outlines have too.
    """
    most = 20 * max(map(len, layers)) + 1000
    found = {}
    for column in records:
        is_named = bool(ZONE_WORDS.search(column)) or any(
            find_column(layer.attributes, column) for layer in layers
        )
        if _RECORD_IDS.fullmatch(name_key(column)):
            continue
        if is_named or records[column].head(5 * most).nunique() <= most:
            labels = zone_codes(records, column)[1]
            if is_named or not _are_small_numbers(labels):
                found[column] = labels
    return found


def _likeliest(candidates: dict[str, list[str]], layers: Sequence[Layer], key: str) -> str:
    """The column of which most labels have an outline. A match with row numbers comes last."""
    ranks = {}
    for column, labels in candidates.items():
        with suppress(InputError):
            match = match_features(layers, {column: [*filter(None, labels)]}, key)
            is_sure = not _by_row_number(match.key, labels)
            is_zone = bool(ZONE_WORDS.search(column))
            if is_zone or len(match.features) >= len(match.missing):
                ranks[column] = (is_sure, len(match.features), -len(match.missing), is_zone)
    if ranks:
        return max(ranks, key=ranks.__getitem__)
    if named := [column for column in candidates if ZONE_WORDS.search(column)]:
        return named[0]  # matching it fails with a message that shows the labels on both sides
    raise InputError(
        f"{layers[0].name}: no column of the population seems to hold its zones. Name that column "
        "with --zone, and check that these are the outlines of the same zones."
    )


def _by_row_number(key: str, labels: Sequence[str]) -> bool:
    return key.casefold() in ROW_NUMBERS and _are_small_numbers(labels)


def _are_small_numbers(labels: Sequence[str]) -> bool:
    return all(len(label) < 4 and label.isdecimal() for label in labels if label)
