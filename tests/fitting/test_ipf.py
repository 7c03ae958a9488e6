"""Plain IPF, against closed forms and planted solutions."""

import numpy as np
import pandas as pd
import pytest

from synthdash import InputError
from synthdash.fitting.ipf import ipf

pytestmark = pytest.mark.filterwarnings("error", "ignore::synthdash.SynthdashWarning")


def two_way(rows, index=("f", "m"), columns=("no", "yes")):
    return pd.DataFrame(rows, pd.Index(index, name="sex"), pd.Index(columns, name="car"))


def margin(name, **counts):
    return pd.Series(counts).rename_axis(name)


def cube(rng):
    cells = pd.MultiIndex.from_product([list("abc"), range(4), ["01", "1"]], names=list("xyz"))
    return pd.Series(rng.uniform(0.2, 5, len(cells)), cells, name="count")


SEED = two_way([[4, 1], [2, 3]])
SEX, CAR = margin("sex", m=40, f=60), margin("car", yes=75, no=25)


def test_a_two_by_two_table_is_the_root_of_its_quadratic():
    # With an odds ratio of 6, the first cell solves x (15 + x) = 6 (60 - x) (25 - x).
    x = np.roots([5, -525, 9000]).min()
    result = ipf(SEED, [SEX, CAR], tolerance=1e-11)
    pd.testing.assert_frame_equal(result.table, two_way([[x, 60 - x], [25 - x, 15 + x]]), rtol=1e-9)
    assert (result.converged, result.reason, result.warnings) == (True, "converged", ())
    assert result.history.iloc[0].tolist() == pytest.approx([0, 180 / 200, 71 / 75])
    assert result.history.sae.is_monotonic_decreasing


def test_two_joint_margins_on_a_flat_seed_give_conditional_independence():
    truth = cube(np.random.default_rng(0))
    xy, yz, y = (truth.groupby(list(names)) for names in ("xy", "yz", "y"))
    result = ipf(truth * 0 + 1, [xy.sum().unstack(), yz.sum()])
    expected = xy.transform("sum") * yz.transform("sum") / y.transform("sum")
    pd.testing.assert_series_equal(result.table, expected)
    assert result.history.iteration.tolist() == [0, 1]


@pytest.mark.parametrize("seed", range(5))
def test_a_planted_table_is_found_whatever_the_order_of_rows_and_levels(seed):
    rng = np.random.default_rng(seed)
    start = cube(rng).sample(21, random_state=rng)
    pairs = [["y", "x"], ["z", "y"], ["x", "z"]]
    truth = start.copy()
    for pair in pairs:
        group = start.groupby(pair).ngroup()
        truth *= rng.uniform(1, 9, group.max() + 1)[group]
    margins = [truth.groupby(pair).sum().sample(frac=1, random_state=rng) for pair in pairs]
    result = ipf(start, margins, tolerance=1e-10)
    assert result.converged
    pd.testing.assert_series_equal(result.table, truth, rtol=1e-7)


def test_every_odds_ratio_is_kept():
    rng = np.random.default_rng(1)
    seed = cube(rng).xs("1", level="z").unstack()
    other = seed * rng.uniform(1, 30, seed.shape)
    table = ipf(seed, [other.sum(axis=0), other.sum(axis=1)]).table
    growth = np.log(table / seed).to_numpy()
    assert np.diff(np.diff(growth, axis=0), axis=1) == pytest.approx(0, abs=1e-12)
    assert table.sum().tolist() == pytest.approx(other.sum().tolist())


def test_labels_match_as_text_and_one_margin_needs_no_list():
    seed = pd.Series([1, 1], pd.Index([1.0, 2.0], name="size"))
    wanted = pd.Series({"2": "5", "1": "3"}).rename_axis("size")
    assert ipf(seed, wanted).table.to_dict() == {1: 3, 2: 5}


def test_a_seed_that_already_fits_takes_no_pass():
    result = ipf(SEED, [SEED.sum(axis=0), SEED.sum(axis=1)])
    assert (result.converged, len(result.history)) == (True, 1)
    pd.testing.assert_frame_equal(result.table, SEED.astype(float))


def test_a_margin_of_zero_empties_its_cells_exactly():
    result = ipf(SEED, [margin("sex", f=0, m=100), CAR])
    assert (result.table.to_numpy().tolist(), result.converged) == ([[0, 0], [25, 75]], True)
    nobody = ipf(SEED, [SEX * 0, CAR * 0])
    assert (nobody.table.to_numpy().tolist(), nobody.converged) == ([[0, 0], [0, 0]], True)


def test_a_tiny_cell_that_must_grow_is_not_taken_for_a_stall():
    result = ipf(two_way([[1, 1e-30], [1e-30, 1]]), [SEX, CAR])
    assert result.table.to_numpy() == pytest.approx(np.array([[25, 35], [0, 40]]), abs=1e-5)


def test_the_iteration_limit_is_reported():
    result = ipf(SEED, [SEX, CAR], iterations=2)
    assert (result.converged, result.reason, len(result.history)) == (False, "iteration limit", 3)
    assert "After 2 passes" in result.warnings[0] and "Raise `iterations`" in result.warnings[0]


@pytest.mark.parametrize(
    ("seed", "margins", "said"),
    [
        (SEED, [SEX, CAR * 1.1], "100 in margin 1 (sex) and 110 in margin 2 (car)"),
        (SEED, [SEX, SEED * 10], '"m" and "f" disagree between margin 1 (sex) and margin 2'),
        (two_way([[0, 1], [0, 3]]), [SEX, CAR], '25 wanted in "no", but the seed has none'),
        (SEED, [margin("sex", f=60, m=38, x=2), CAR], '2 wanted in "x", but the seed has none'),
        (two_way([[1, 1], [0, 1]]), [margin("sex", f=0, m=100), CAR], "another margin is 0"),
        (two_way([[1, 0], [0, 1]]), [SEX, CAR], "missed by 87.5%"),
    ],
)
def test_margins_that_cannot_be_met_stall_and_say_why(seed, margins, said):
    result = ipf(seed, margins)
    assert (result.converged, result.reason) == (False, "stalled")
    assert said in result.warnings[0]
    assert np.isfinite(result.table.to_numpy()).all()


@pytest.mark.parametrize(("there", "share"), [(5, 0.05), (50, 0.1)])
def test_an_empty_cell_borrows_its_wider_share_up_to_one_record(there, share):
    seed, wider = two_way([[0, 5], [2, 3]]), two_way([[there, 60 - there], [20, 20]])
    expected = np.array([[0, 0.5], [0.2, 0.3]]) * (1 - share) + [[share, 0], [0, 0]]
    # Margins that the filled seed already meets leave it to be seen.
    rows = two_way(expected * 1000).sum(axis=1)
    result = ipf(seed, [rows], wider=wider.T.iloc[::-1])
    assert result.table.to_numpy() == pytest.approx(expected * 1000)


def test_cells_that_only_the_wider_area_has_are_added():
    seed = two_way([[4, 6]], index=["m"])
    wide = ipf(seed, [SEX, CAR], wider=SEED.T)
    long = ipf(seed.stack(), [SEX, CAR], wider=SEED.T)
    assert wide.converged and wide.table.index.tolist() == ["m", "f"]
    pd.testing.assert_series_equal(wide.table.stack().sort_index(), long.table.sort_index())


def test_an_area_with_no_sample_takes_the_wider_seed():
    table = ipf(SEED * 0, [SEX, CAR], wider=SEED).table
    pd.testing.assert_frame_equal(table, ipf(SEED, [SEX, CAR]).table)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"seed": np.ones((2, 2))}, "seed: its type is ndarray. Give"),
        ({"seed": SEED.iloc[:0]}, "seed: it has no cells. Fill"),
        ({"seed": SEED * 0}, "seed: every cell is 0. Fill"),
        ({"seed": SEED.rename_axis(None)}, "seed: its dimensions are named .* rename_axis"),
        ({"seed": SEED.stack().to_frame()}, "seed: a DataFrame holds two dimensions. Stack"),
        ({"seed": two_way([[1, -2], [1, 1]])}, 'seed, cell "f:yes": -2 is negative. Write'),
        ({"seed": two_way([[1, 1], [None, 1]])}, 'seed, cell "m:no": the value is missing'),
        ({"seed": two_way([[1, 1]] * 2, index=["f", "f"])}, 'seed: "f:no" .* twice. Add'),
        ({"margins": []}, "margins: there is none. Give"),
        ({"margins": {"sex": SEX}}, "margin 1: its type is str. Give"),
        ({"margins": [SEX, margin("age", old=1)]}, 'margin 2: the seed has no dimension "age"'),
        ({"margins": [margin("sex", f=1, M=1)]}, r'margin 1 \(sex\): nothing is given for "m"'),
        ({"margins": [margin("sex", f=1, m="x")]}, "margin 1, cell \"m\": 'x' is not a number"),
        ({"margins": [margin("sex", f=1, m=np.inf)]}, "margin 1, cell \"m\": 'inf' is not a"),
        ({"wider": SEX}, 'wider: its dimensions are "sex". Give'),
        ({"wider": SEED.rename(str.upper)}, "wider: it is empty wherever the seed is not. Give"),
        ({"iterations": 0}, "iterations: 0 will not do. Write"),
        ({"tolerance": -1}, "tolerance: -1 is negative. Write"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_place_cause_and_cure(change, said):
    with pytest.raises(InputError, match=f"^{said}"):
        ipf(**{"seed": SEED, "margins": [SEX, CAR]} | change)
