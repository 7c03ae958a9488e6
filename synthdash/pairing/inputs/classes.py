"""What a class label says about its entities, and which sample records it covers."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from synthdash.core.arrays import IntArray
from synthdash.core.errors import InputError
from synthdash.core.labels import as_label, find_column
from synthdash.core.wording import quoted


def conditions(label: str) -> dict[str, str]:
    """Read `column=value` pairs joined by `&` or `,`. Any other label is a value of `class`.

    >>> conditions("sector=R&D&size=1,5"), conditions("small")
    ({'sector': 'R&D', 'size': '1,5'}, {'class': 'small'})
    """
    pairs = [part.partition("=") for part in re.split(r"[&,](?=[^&,=]+=)", label)]
    if all(equals and name.strip() and name[-1] not in "<>!" for name, equals, _ in pairs):
        return {name.strip(): value.strip() for name, _, value in pairs}
    return {"class": label}


def class_columns(classes: Sequence[str]) -> pd.DataFrame:
    """One row per class, with the columns that its label names."""
    columns = pd.DataFrame([conditions(label) for label in classes])
    return columns.drop(columns="class", errors="ignore")


def classify(records: pd.DataFrame, classes: Sequence[str]) -> IntArray:
    """Give each record the position of its class, or -1 if it is in none."""
    groups: dict[tuple[str, ...], dict[tuple[str, ...], int]] = defaultdict(dict)
    for position, label in enumerate(classes):
        wanted = conditions(label)
        if find_column(records, "class") and not all(find_column(records, n) for n in wanted):
            wanted = {"class": label}
        names = tuple(sorted(wanted))
        first = groups[names].setdefault(tuple(as_label(wanted[name]) for name in names), position)
        if first != position:
            raise InputError(f'classes: "{classes[first]}" and "{label}" are the same. Merge them.')

    found = np.full(len(records), -1, dtype=np.int64)
    for names, members in groups.items():
        positions = np.array(list(members.values()))
        values = [_values(records, name, classes[positions[0]]) for name in names]
        at = pd.MultiIndex.from_tuples(list(members)).get_indexer(pd.MultiIndex.from_arrays(values))
        if (twice := (at >= 0) & (found >= 0)).any():
            row = int(twice.argmax())
            both = quoted([classes[found[row]], classes[positions[at[row]]]])
            raise InputError(
                f"record {records.index[row] + 1}: it is in both {both}. Classes must not overlap."
            )
        found[at >= 0] = positions[at[at >= 0]]
    return found


def _values(records: pd.DataFrame, name: str, label: str) -> pd.Index:
    column = find_column(records, name)
    if column is None:
        raise InputError(
            f'header: class "{label}" needs a column "{name}", but there are only '
            f"{quoted(records.columns, most=12)}. Rename the column or the class."
        )
    return labels_of(records[column])


def labels_of(column: pd.Series) -> pd.Index:
    """Each value of a column as the label that a class would name it by."""
    codes, values = pd.factorize(column, use_na_sentinel=False)
    return pd.Index([as_label(value) for value in values], dtype=object).take(codes)
