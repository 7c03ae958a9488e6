"""Give each record that did not answer the answer of a like one (a random hot deck)."""

import numpy as np
import pandas as pd

from synthdash.core.streams import stream

_MOST_VALUES, _MOST_COLUMNS = 120, 3
"""A column with more values, such as an id, does not say which records are alike."""


def imputed(cells: pd.DataFrame, column: str, blank: pd.Series) -> tuple[pd.Series, list[str]]:
    """The column with its `blank` cells filled, and the columns by which donors were chosen.

    A donor agrees on the columns that best predict the answer, or on as many of them as any does.
    The draw is the same in every run.
    """
    missing, answers = blank.to_numpy(bool), pd.factorize(cells[column])[0]
    random, chosen = stream(0, "no answer", column), np.arange(len(cells))
    predictors = _predictors(cells.drop(columns=column), answers, ~missing)
    donors, waiting = np.flatnonzero(~missing), np.flatnonzero(missing)
    for count in range(len(predictors), -1, -1):
        group = np.zeros(len(cells), dtype=np.int64)
        for codes in [*predictors.values()][:count]:
            group = group * _MOST_VALUES + codes
        ranked = donors[np.argsort(group[donors], kind="stable")]
        first = np.searchsorted(group[ranked], group[waiting], side="left")
        last = np.searchsorted(group[ranked], group[waiting], side="right")
        served = first < last
        chosen[waiting[served]] = ranked[random.integers(first[served], last[served])]
        waiting = waiting[~served]
    return cells[column].take(chosen).set_axis(cells.index), [*predictors]


def _predictors(
    cells: pd.DataFrame, answers: np.ndarray, known: np.ndarray
) -> dict[str, np.ndarray]:
    """The columns that most raise the chance that two records of one value answer alike."""

    def agreement(codes: np.ndarray) -> float:
        sizes = pd.Series(1, [codes[known], answers[known]]).groupby(level=[0, 1]).sum()
        others = (sizes.groupby(level=0).transform("sum") - 1).clip(lower=1)
        return float((sizes * (sizes - 1) / others).sum())

    coded = {name: pd.factorize(cells[name], use_na_sentinel=False)[0] for name in cells}
    scores = {name: agreement(codes) for name, codes in coded.items() if codes.max() < _MOST_VALUES}
    chance = agreement(np.zeros(len(cells), dtype=np.int64))
    best = sorted((n for n in scores if scores[n] > 1.01 * chance), key=lambda n: -scores[n])
    return {name: coded[name] for name in best[:_MOST_COLUMNS]}
