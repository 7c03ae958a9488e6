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
    published = figure(control.get("published", control["wanted"]))
    scaled = f" ({published} as published, before its table was scaled)"
    scaled *= published != figure(control["wanted"])
    return (
        f"In {control['geography']} {control['zone']}, {name(control)}: "
        f"{figure(control['obtained'])} obtained, {wanted} wanted{scaled}."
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
        place = f"{geography} {zones}" + f" (the sum over each {summed_over})" * bool(summed_over)
        what = _values(own)
        if (count := own["category"].nunique()) > _MOST_LABELS:
            what = f"in {count} categories of {attribute}"
        found.append(f"{figure(own['wanted'].sum())} {f'{level} {what}'.strip()} in {place}")
    return found


def helpful_units(clash: pd.DataFrame, multipliers: FloatArray, unit: str) -> str:
    """The units that would ease a clash: those with what it lacks, and without what it has over."""
    own, lacking, parts = clash["level"] == unit, multipliers > 0, []
    for verb, rows in (
        ("are", clash[own & lacking & (clash["category"] != "")]),
        ("are not", clash[own & ~lacking & (clash["category"] != "")]),
        ("have more persons", clash[~own & lacking]),
        ("have fewer persons", clash[~own & ~lacking]),
    ):
        if len(rows):
            values = (_values(table) for _, table in rows.groupby("attribute", sort=False))
            parts.append(f"{verb} {listing(filter(None, values), 'or') or 'in all'}")
    return f"{unit} that {', and '.join(parts)}"


def _values(table: pd.DataFrame) -> str:
    """Such as: of size "1" or "2". A total has none."""
    labels = listing((f'"{label}"' for label in table["category"].unique() if label), "or")
    return labels and f"of {table['attribute'].iloc[0]} {labels}"
