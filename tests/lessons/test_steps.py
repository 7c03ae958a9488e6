"""The steps against a hand calculation, and against what the solvers give when run whole."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import synthdash as sd
from synthdash.fitting import fit
from synthdash.lessons.steps import frames
from synthdash.lessons.village import INCIDENCE, TARGETS, village
from synthdash.models.learn import LearnModel

SIZES = np.array([4, 2, 1, 2, 2, 1, 3, 1])
# From 5 each: cars × 26/20 and the others × 14/20, then owners × 24/23 and tenants × 16/17.
A, C, E, F = 6.5 * 24 / 23, 3.5 * 24 / 23, 6.5 * 16 / 17, 3.5 * 16 / 17
HOUSEHOLDS_FITTED = np.array([A, A, C, A, E, F, F, F])
ADULTS = 38 / (3 * A + 2 * E + 2 * F)


@pytest.mark.parametrize("method", ["ipf", "ipu", "hipf"])
def test_the_households_are_scaled_as_by_hand(method):
    steps = frames(method)
    assert_allclose(steps[0].totals, [20, 20, 20, 20, 35, 20, 25])
    assert_allclose(steps[1].weights, [6.5, 6.5, 5, 6.5, 6.5, 5, 5, 5])
    assert_allclose(steps[4].weights, HOUSEHOLDS_FITTED)


def test_ipu_scales_whole_households_for_their_adults():
    factors = [ADULTS, ADULTS, 1, 1, ADULTS, ADULTS, ADULTS, 1]
    assert_allclose(frames("ipu")[5].weights, HOUSEHOLDS_FITTED * factors)


def test_hipf_averages_persons_and_then_tilts_by_size():
    child, senior = 12 / (2 * A + 2 * F), 28 / (3 * A + C + F)
    factors = [(ADULTS + child) / 2, (ADULTS + senior) / 2, senior, senior, ADULTS, ADULTS]
    averaged = HOUSEHOLDS_FITTED * [*factors, (ADULTS + 2 * child) / 3, senior]
    tilted = averaged * brentq(lambda d: averaged * d**SIZES @ (SIZES - 78 / 40), 0.2, 5) ** SIZES
    steps = frames("hipf")
    assert_allclose(steps[7].members[0, 4:6], [A * ADULTS, A * child])
    assert_allclose(steps[9].weights, averaged)
    assert_allclose(steps[10].weights, tilted * 40 / tilted.sum())


@pytest.mark.parametrize("method", ["ipf", "ipu", "hipf"])
def test_a_step_meets_its_control_and_leaves_other_households_alone(method):
    steps = frames(method)
    for before, now in pairwise(steps):
        if now.control is not None:
            assert now.totals[now.control] == pytest.approx(TARGETS[now.control])
            others = INCIDENCE[:, now.control] == 0
            assert (now.weights[others] == before.weights[others]).all()


@pytest.mark.parametrize("method", ["ipu", "hipf"])
def test_every_pass_ends_where_a_whole_fit_does(method):
    ends = {frame.iteration: frame for frame in frames(method)}
    history = fit(village(), method).history
    assert list(ends) == history["iteration"].tolist()
    worst = [(abs(frame.totals - TARGETS) / TARGETS).max() for frame in ends.values()]
    households = [abs(frame.weights.sum() / 40 - 1) for frame in ends.values()]
    assert_allclose(np.maximum(worst, households), history["worst"], atol=1e-9)
    for iteration in (1, 2, 10, max(ends)):
        whole = pd.concat(fit(village(), method, iterations=iteration).weights())["weight"]
        assert_allclose(ends[iteration].weights * 40 / ends[iteration].weights.sum(), whole)


def test_ipf_ends_on_the_table_with_the_samples_odds_ratio():
    cars = pd.Series({"car": 26, "no car": 14}).rename_axis("car")
    tenure = pd.Series({"owner": 24, "tenant": 16}).rename_axis("tenure")
    sample = village().households
    whole = sd.ipf(pd.crosstab(sample["car"], sample["tenure"]), [cars, tenure], tolerance=2e-5)
    last = frames("ipf")[-1]
    shown = last.weights[[0, 4, 2, 5]] * [3, 1, 1, 3]
    assert_allclose(shown, whole.table.to_numpy().ravel())
    assert last.iteration == whole.history["iteration"].max()
    # x (x − 10) = 9 (26 − x)(24 − x), with x the owners who have a car
    assert shown[0] == pytest.approx((440 - np.sqrt(440**2 - 32 * 5616)) / 16, abs=1e-3)


def test_the_models_tables_hold_the_steps_and_a_lesson_without_steps_says_so():
    model = LearnModel(lesson="ipu", step=3)
    assert_allclose(model.weights.loc[4], HOUSEHOLDS_FITTED)
    assert_allclose(model.totals.iloc[-1, 1:], TARGETS, rtol=2e-5)
    model.lesson = "pairing"
    assert model.step == 0
    with pytest.raises(sd.InputError, match='"pairing" has no steps'):
        _ = model.weights
