"""The kinds of building, and those in which evidently nobody lives."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from synthdash.core.arrays import BoolArray
from synthdash.core.errors import InputError
from synthdash.core.geometry.layer import Layer
from synthdash.core.labels import find_column, name_key
from synthdash.core.wording import listing, quoted
from synthdash.placement.homes.settings import NON_RESIDENTIAL

_KIND_COLUMNS = re.compile(
    r"(building|bldg|land|current)?(type|kind|use|usage1?|class|function|category)?|"
    r"subtype|amenity|nature|funktion|gebruiksdoel"
)
# The tags of OpenStreetMap and Overture, and the uses in France's BD TOPO.
_NOBODY_LIVES = re.compile(
    r"non.?residential|church|cathedral|chapel|mosque|synagogue|temple|shrine|religious|"
    r"place.of.worship|school|kindergarten|college|university|education|hospital|medical|bank|"
    r"retail|shop|supermarket|kiosk|commercial|office|industrial|factory|warehouse|hangar|"
    r"garages?|carport|parking|shed|roof|barn|stable|greenhouse|silo|outbuilding|agricultural|"
    r"farm.auxiliary|service|ruins|construction|public|civic|government|townhall|courthouse|"
    r"fire.station|train.station|transportation|museum|library|theatre|cinema|stadium|"
    r"sports.(hall|centre)|restaurant|fast.food|cafe|bar|pub|hotel|toilets|"
    r"religieux|[eé]glise|chapelle|industriel|agricole|annexe|sportif|commercial et services"
)


def kind_columns(layer: Layer) -> list[str]:
    """The columns whose names say that they hold a building's kind or use."""
    return [name for name in layer.attributes if _KIND_COLUMNS.fullmatch(name_key(name))]


def non_residential(layer: Layer) -> np.ndarray:
    """Each building's kind if that is one in which nobody lives, and else ""."""
    kinds = np.full(len(layer), "", dtype=object)
    for column in kind_columns(layer):
        codes, labels = pd.factorize(layer.attributes[column])
        found = [label if _NOBODY_LIVES.fullmatch(label.casefold()) else "" for label in labels]
        kinds = np.where(kinds == "", np.array(found, dtype=object)[codes], kinds)
    return kinds


def left_out(layer: Layer, kinds: tuple[str, ...], evident: BoolArray) -> tuple[BoolArray, str]:
    """The buildings of these kinds, and a note on any kind that no building is of.

    `evident` marks those that `NON_RESIDENTIAL` stands for.
    """
    chosen, absent = np.zeros(len(layer), dtype=bool), []
    usual = kind_columns(layer)
    for kind in kinds:
        if kind.casefold() == NON_RESIDENTIAL:
            found = evident
        elif "=" in kind:
            name, _, value = kind.partition("=")
            if (column := find_column(layer.attributes, name.strip())) is None:
                raise InputError(
                    f'{layer.name}: there is no column "{name}" to leave buildings out by, only '
                    f"{quoted(layer.attributes.columns, 12) or 'their shapes'}. Name one of these."
                )
            found = _holds(layer, [column], value.strip())
        else:
            found = _holds(layer, usual or list(layer.attributes), kind)
        chosen |= found
        absent += [] if found.any() else [kind]
    if not absent:
        return chosen, ""
    known = tally(layer.attributes[usual].to_numpy().ravel())
    return chosen, (
        f"{layer.name}: no building is of the kind {quoted(absent)}, so none was left out for it. "
        + (f"The kinds are {known}." if known else "Name the column too, as in COLUMN=KIND.")
    )


def tally(kinds: np.ndarray) -> str:
    """The kinds with their counts, the commonest first.

    >>> tally(np.array(["bank", "", "church", "church"]))
    'church (2) and bank (1)'
    """
    counts = Counter(kinds[kinds != ""].tolist())
    return listing(f"{kind} ({count:,})" for kind, count in counts.most_common())


def _holds(layer: Layer, columns: list[str], kind: str) -> BoolArray:
    found = np.zeros(len(layer), dtype=bool)
    for column in columns:
        codes, labels = pd.factorize(layer.attributes[column])
        found |= np.array([label.casefold() == kind.casefold() for label in labels])[codes]
    return found
