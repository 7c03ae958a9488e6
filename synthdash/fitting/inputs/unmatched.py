"""Refuse controls that count nobody, or of which most count no record of the sample."""

from collections.abc import Mapping

import numpy as np

from synthdash.core.columns import Input
from synthdash.core.errors import InputError
from synthdash.core.labels import find_column, natural
from synthdash.core.wording import quoted
from synthdash.fitting.inputs.controls import Controls


def refuse_unmatched(
    controls: Controls, matched: np.ndarray, sample: Mapping[str, Input], name: str
) -> None:
    """`matched` marks the categories that some record counts towards. A total always does."""
    table = controls.table
    if 0 < table["wanted"].sum() < 0.5:
        raise InputError(
            f"{name}: the counts add up to nobody. Give numbers of households or persons."
        )
    wanted = np.unique(controls.category[(table["wanted"] > 0) & (table["importance"] > 0)])
    lost = [controls.categories[at] for at in wanted if not matched[at]]
    if 2 * len(lost) <= len(wanted):
        return
    level, attribute = lost[0].level, lost[0].attribute
    labels = dict.fromkeys(c.label for c in lost if (c.level, c.attribute) == (level, attribute))
    columns = [
        f"{quoted(sorted(own.coded(part)[1], key=natural), most=12)} in {own.name}"
        for part in dict.fromkeys([attribute, *attribute.split(":")])
        for own in [table for table in sample.values() if find_column(table.cells, part)][-1:]
    ]
    raise InputError(
        f"{name}: {len(lost):,} of the {len(wanted):,} categories count no record of the sample. "
        f"For {attribute}, the controls have {quoted(labels, most=12)}, and the sample has "
        f"{' by '.join(columns) or 'none of those'}. Use the same labels in both."
    )
