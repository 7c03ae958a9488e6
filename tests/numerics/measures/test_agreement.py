"""The error measures, against closed forms and scipy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from synthdash.numerics.measures import agreement

pytestmark = pytest.mark.filterwarnings("error")

COLUMNS = ["controls", "r2", "tae", "sae", "srmse", "bias", "lower", "upper"]
NAN, INF = np.nan, np.inf


def scores(wanted, obtained):
    return agreement(pd.Series(wanted), pd.Series(obtained), []).iloc[0]


def test_a_case_worked_by_hand():
    # The misses are 2, -1 and 2: their mean is 1 and their variance is 3.
    reach = 1.96 * 3**0.5
    expected = [3, 200 / 206, 5, 5 / 60, 3**0.5 / 20, 1, 1 - reach, 1 + reach]
    found = scores([10, 20, 30], [12, 19, 32])
    assert found.index.tolist() == COLUMNS
    assert found.tolist() == pytest.approx(expected)


def test_interleaved_groups_agree_with_scipy_and_keep_their_order():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "level": rng.choice(["persons", "households"], 600),
            "zone": pd.Categorical(rng.choice(list("zayb"), 600), categories=list("abcyz")),
            "wanted": rng.integers(0, 500, 600),
        },
        index=rng.integers(0, 50, 600),
    )
    table["got"] = table.wanted + rng.normal(1, 30, 600)
    found = agreement(table.wanted, table.got, [table.level, table.zone])
    assert found.index.names == ["level", "zone"]
    assert found.index.tolist() == list(dict.fromkeys(zip(table.level, table.zone, strict=True)))
    for key, rows in table.groupby(["level", "zone"], observed=True):
        x, y = rows.wanted.to_numpy(), rows.got.to_numpy()
        tae, bias, reach = np.abs(y - x).sum(), np.mean(y - x), 1.96 * stats.tstd(y - x)
        srmse = stats.pmean(np.abs(y - x), 2) / x.mean()
        r2 = stats.pearsonr(x, y).statistic ** 2
        expected = [len(x), r2, tae, tae / x.sum(), srmse, bias, bias - reach, bias + reach]
        assert found.loc[key].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("wanted", "obtained", "expected"),
    [
        ([0, 0], [0, 0], [2, 1, 0, 0, 0, 0, 0, 0]),
        ([0, 0], [1, 1], [2, NAN, 2, INF, INF, 1, 1, 1]),
        ([4], [4], [1, 1, 0, 0, 0, 0, NAN, NAN]),
        ([4], [3], [1, NAN, 1, 0.25, 0.25, -1, NAN, NAN]),
    ],
)
def test_zeros_and_lone_controls(wanted, obtained, expected):
    assert scores(wanted, obtained).tolist() == pytest.approx(expected, nan_ok=True)


def test_rounding_noise_makes_no_correlation_and_hides_none():
    assert np.isnan(scores([0.1] * 3, [1, 2, 4]).r2)
    assert scores(1e9 + np.arange(3), 1e9 + 2 * np.arange(3)).r2 == pytest.approx(1)


@pytest.mark.parametrize("names", [["zone"], ["zone", "level"]])
def test_no_controls_give_an_empty_table_of_the_same_layout(names):
    nothing = pd.Series([], dtype=float)
    found = agreement(nothing, nothing, [pd.Series([], dtype=str, name=name) for name in names])
    assert (len(found), found.columns.tolist(), found.index.names) == (0, COLUMNS, names)


def test_a_missing_label_is_a_group_too():
    found = agreement(pd.Series([1, 2, 3]), pd.Series([1, 4, 4]), [pd.Series(["a", None, None])])
    assert found.tae.tolist() == [0, 3]


def test_rows_are_never_matched_by_position():
    wanted = pd.Series({"a": 1, "b": 2})
    with pytest.raises(ValueError, match="share one index"):
        agreement(wanted, wanted[::-1], [])
