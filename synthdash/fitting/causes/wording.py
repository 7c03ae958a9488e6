"""Put controls, and the records that they need, into a modeller's words."""

from collections.abc import Sequence

import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.wording import figure, listing
from synthdash.fitting.causes.needed_records import Needed

_MOST_LABELS = 4


def name(control: pd.Series) -> str:
    """What a control counts, in words that can follow a number."""
    if not control["category"]:
        return f"{control['level']} in all"
    return f'{control["level"]} of {control["attribute"]} "{control["category"]}"'


def miss(control: pd.Series) -> str:
    """A row of the residuals as a sentence."""
    margin = control.get("margin_of_error", 0)
    wanted = figure(control["wanted"]) + f" ± {figure(margin)}" * bool(margin > 0)
    return (
        f"In {control['geography']} {control['zone']}, {name(control)}: "
        f"{figure(control['obtained'])} obtained, {wanted} wanted."
    )


def widest_zone(clash: pd.DataFrame, geographies: Sequence[str]) -> str:
    """The zone that holds all the controls of a clash."""
    row = clash.iloc[clash["geography"].map(list(geographies).index).argmax()]
    return f"{row['geography']} {row['zone']}"


def records(needed: Needed) -> str:
    """Such as: a household of size "1" and income "high"."""
    values = listing(
        f"{attribute} {'other than ' * is_other}"
        + listing((f'"{label}"' for label in labels), "and" if is_other else "or")
        for attribute, labels, is_other in needed.choices
    )
    one = f"a {needed.level[:-1]}"
    if not needed.the_only:
        return f"{needed.level} of a kind such as {values}"
    return (
        f"{one if needed.fewest < 2 else f'at least {needed.fewest:,} {needed.level}'} of {values}"
    )


def sums(clash: pd.DataFrame, multipliers: FloatArray) -> str:
    """The tables that want more, against those that leave room for fewer."""
    sides = (clash[multipliers > 0], clash[multipliers < 0])
    return ", but ".join(filter(None, (listing(_table_sums(side)) for side in sides)))


def _table_sums(rows: pd.DataFrame) -> list[str]:
    found = []
    for (geography, summed_over, level, attribute), own in rows.groupby(
        ["geography", "summed_over", "level", "attribute"], sort=False
    ):
        zones = listing(own["zone"].unique(), most=3)
        place = f"the {summed_over} zones of " * bool(summed_over) + f"{geography} {zones}"
        labels = listing((f'"{label}"' for label in own["category"].unique() if label), "or")
        what = f"of {attribute} {labels}" if labels else "in all"
        if (count := own["category"].nunique()) > _MOST_LABELS:
            what = f"in {count} categories of {attribute}"
        found.append(f"{figure(own['wanted'].sum())} {level} {what} in {place}")
    return found


def leaning(clash: pd.DataFrame, multipliers: FloatArray, unit: str) -> str:
    """The units that would help a clash: more of what it lacks, and less of what it has over."""
    counted = (clash["category"] != "") | (clash["level"] != unit)
    parts = (
        f"{word} towards {listing(dict.fromkeys(name(row) for _, row in rows.iterrows()), most=4)}"
        for word, side in (("more", multipliers > 0), ("less", multipliers < 0))
        if len(rows := clash[side & counted])
    )
    return f"{unit} that count {', and '.join(parts)}"
