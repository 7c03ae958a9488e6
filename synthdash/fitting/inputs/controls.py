"""The controls, checked and put in an order that does not depend on the file's."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.core.columns import UNCERTAINTIES, Z_90, Input
from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, find_column, natural
from synthdash.fitting import limits
from synthdash.fitting.inputs.geography import Geography, locate

LEVELS = ("households", "persons")
KEYS = ["geography", "zone", "level", "attribute", "category"]


class Category(NamedTuple):
    """What a control counts, in whichever zone of its geography. A total has no `label`."""

    tier: int
    level: str
    attribute: str
    label: str

    @property
    def is_total(self) -> bool:
        """Whether it counts every household, or every person."""
        return not self.label

    @property
    def key(self) -> str:
        """The name under which its attribute's importance is set."""
        return f"{self.level}.{self.attribute}"


class Controls(NamedTuple):
    """One control per row of `table`, which has the `KEYS`, `importance` and `wanted`.

    It also has `margin_of_error` if the input gives any, and `published` if any were scaled.
    `category`, `zone` and `row` are its positions in `categories`, in its geography and in the
    input. The first category is the finest zones' total of units, whether it is given or not.
    """

    table: pd.DataFrame
    categories: list[Category]
    category: IntArray
    zone: IntArray
    row: IntArray

    @property
    def margins(self) -> FloatArray:
        """Each control's margin of error at 90%, or NaN if it has none."""
        return np.array(self.table.get("margin_of_error", np.full(len(self.zone), np.nan)))

    @property
    def located(self) -> pd.DataFrame:
        """The table, with each control's geography as its `tier`, and the zone that it is `at`."""
        tier = np.array([category.tier for category in self.categories])[self.category]
        return self.table.assign(tier=tier, at=self.zone)


def check_controls(controls: Input, geography: Geography, unit: str, crosswalk: str) -> Controls:
    """Check every row, and sort them by geography, zone, level, attribute and category."""
    tier, zone = locate(controls, geography, crosswalk)
    level, (attribute, label) = _levels(controls), _attributes(controls)
    weighted = find_column(controls.cells, "importance")
    table = pd.DataFrame(
        {
            "geography": np.array(geography.names)[tier],
            "zone": controls.labels("zone"),
            "level": level,
            "attribute": attribute,
            "category": label,
            "importance": controls.numbers("importance", blank=1) if weighted else 1.0,
            "wanted": controls.numbers("count"),
        }
    )
    if not np.isnan(margins := _margins(controls)).all():
        table["margin_of_error"] = margins
    controls.refuse_repeats(table[KEYS], "Add the counts up, or remove one row.")
    counted = list(zip(tier.tolist(), level, attribute, label, strict=True))
    distinct = {(0, unit, "total", ""), *counted}
    limits.CATEGORIES.check(len(distinct), controls.name)
    limits.SLOTS.check(len(distinct) * geography.within.shape[1], controls.name)
    categories = sorted(
        map(Category._make, distinct),
        key=lambda c: (c.tier, c.level != unit, not c.is_total, c.attribute, natural(c.label)),
    )
    position: dict[tuple[int, str, str, str], int] = {c: at for at, c in enumerate(categories)}
    category = np.array([position[key] for key in counted], dtype=np.int64)
    row = np.lexsort((category, zone, tier))
    table = table.take(row).reset_index(drop=True)
    return Controls(table, categories, category[row], zone[row], row)


def joint_label(text: str) -> str:
    """Read each part of a joint category as a label.

    >>> joint_label("male: 2.0")
    'male:2'
    """
    return ":".join(map(as_label, text.split(":")))


def _margins(controls: Input) -> FloatArray:
    """Each row's margin of error, from whichever column gives it, or NaN."""
    margins = np.full(len(controls.cells), np.nan)
    for name, factor in UNCERTAINTIES.items():
        if find_column(controls.cells, name):
            filled = controls.labels(name, may_be_empty=True) != ""
            given = np.where(filled, factor * controls.numbers(name, blank=0), np.nan)
            if (apart := np.abs(given - margins) > 1 + 0.02 * margins).any():
                raise InputError(
                    f"{controls.row(int(apart.argmax()))}: the margin of error is not {Z_90} "
                    "standard errors, as one at 90% is. Correct it, or keep one of the two."
                )
            margins = np.where(np.isnan(margins), given, margins)
    return margins


def _levels(controls: Input) -> np.ndarray:
    codes, given = controls.coded("level")
    levels = [text.casefold().removesuffix("s") + "s" for text in given]
    for code, level in enumerate(levels):
        if level not in LEVELS:
            raise InputError(
                f'{controls.row(int((codes == code).argmax()))}: "{given[code]}" is not a level. '
                'Write "households" or "persons".'
            )
    return np.array(levels, dtype=object)[codes]


def _attributes(controls: Input) -> tuple[np.ndarray, np.ndarray]:
    attribute, (codes, labels) = controls.labels("attribute"), controls.coded("category")
    label = np.array([*map(joint_label, labels)], dtype=object)[codes]
    for row in np.flatnonzero(label == "").tolist():
        if attribute[row].casefold() != "total":
            raise InputError(
                f'{controls.row(row)}: the category of "{attribute[row]}" is empty. '
                'Fill it in; only the attribute "total" has none.'
            )
    return np.where(label == "", "total", attribute), label
