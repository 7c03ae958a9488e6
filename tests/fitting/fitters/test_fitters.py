"""Each fitter against closed forms, textbook loops, a general optimiser and planted answers."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint, brentq, minimize

from synthdash.fitting import INTEGERIZERS, Problem, fit, populate
from tests.fitting.cases import (
    categories,
    conflicting,
    controls_of,
    households_of,
    least_miss,
    planted,
    recount,
    table_misses,
    weighted,
)


def weights_of(result):
    return pd.concat(result.weights())["weight"].to_numpy()


def one_zone(seed=0):
    """A small problem, with its matrix O and its counts as the papers write them."""
    tables = planted(seed, records=25, blocks=1, size=400, depth=1)
    ids, rows = tables["households"]["household_id"], []
    for row in tables["controls"].itertuples():
        table = tables[row.level]
        counted = table["household_id"][categories(table, row.attribute) == row.category]
        rows.append(counted.value_counts().reindex(ids, fill_value=0).to_numpy(float))
    wanted, prior = tables["controls"]["count"].to_numpy(), tables["households"]["weight"]
    return tables, np.array(rows), wanted, (prior * wanted[0] / prior.sum()).to_numpy()


def test_one_attribute_is_post_stratification(fitter):
    sample = households_of(car=["no", "no", "yes"], weight=[1, 3, 5])
    result = fit(Problem(controls_of(("car", "no", 60), ("car", "yes", 40)), sample), fitter)
    np.testing.assert_allclose(weights_of(result), [15, 45, 40], rtol=1e-6)
    assert result.converged


def test_linear_is_the_regression_estimator():
    tables, matrix, wanted, prior = one_zone()
    multipliers = np.linalg.pinv(matrix * prior @ matrix.T) @ (wanted - matrix @ prior)
    expected = prior * (1 + multipliers @ matrix)
    np.testing.assert_allclose(weights_of(fit(Problem(**tables), "linear")), expected, rtol=1e-6)


def test_bounded_entropy_is_the_constrained_optimum():
    tables, matrix, wanted, prior = one_zone()
    free = weights_of(fit(Problem(**tables))) / prior
    low, high = np.quantile(free, [0.02, 0.98])
    best = minimize(
        lambda x: prior @ (x * np.log(x)) / 100,
        np.ones(len(prior)),
        jac=lambda x: prior * (np.log(x) + 1) / 100,
        bounds=[(low, high)] * len(prior),
        constraints=LinearConstraint((matrix * prior / wanted[:, None])[1:], 1, 1),
        tol=1e-12,
    )
    assert best.success
    ours = weights_of(fit(Problem(**tables), bounds=(low, high))) / prior
    np.testing.assert_allclose(ours, best.x, rtol=1e-4)


def test_ipu_is_the_textbook_loop():
    tables, matrix, wanted, weights = one_zone()
    for _ in range(3):
        for counts, count in zip(matrix[1:], wanted[1:], strict=True):
            weights = np.where(counts > 0, weights * count / (counts @ weights), weights)
    result = fit(Problem(**tables), "ipu", iterations=3)
    np.testing.assert_allclose(weights_of(result), weights * wanted[0] / weights.sum())
    assert result.stops["reason"].tolist() == ["iteration limit"]
    assert any("iteration limit" in note for note in result.warnings)


def test_a_round_of_hipf_is_the_papers():
    tables, matrix, wanted, weights = one_zone()
    for counts, count in zip(matrix[1:3], wanted[1:3], strict=True):
        weights = np.where(counts > 0, weights * count / (counts @ weights), weights)
    persons, size = matrix[3:] * weights, matrix[3:].sum(axis=0)
    weights = (persons * (wanted[3:] / persons.sum(axis=1))[:, None]).sum(axis=0) / size
    mean = wanted[3:].sum() / wanted[0]
    weights *= brentq(lambda d: weights * d**size @ (size - mean), 0.2, 5) ** size
    result = fit(Problem(**tables), "hipf", iterations=1)
    np.testing.assert_allclose(weights_of(result), weights * wanted[0] / weights.sum())


def test_ipu_keeps_a_household_that_a_zero_margin_would_wipe_out():
    controls = pd.concat(
        [
            controls_of(("car", "no", 0), ("car", "yes", 10)),
            controls_of(("age", "old", 5), level="persons"),
        ]
    )
    persons = pd.DataFrame({"household_id": ["h0", "h1"], "age": ["old", "young"]})
    result = fit(Problem(controls, households_of(car=["no", "yes"]), persons), "ipu")
    assert weights_of(result).min() > 1


@pytest.mark.parametrize("tied", [False, True])
def test_nested_controls_are_met_together(fitter, tied):
    tables = planted(1, records=240, size=300, tied=tied)
    result = fit(Problem(**tables), fitter)
    records = weighted(result)
    obtained = recount(tables["controls"], records, tables["persons"])
    np.testing.assert_allclose(obtained, tables["controls"]["count"], rtol=3e-3)
    assert result.history["sae"].iloc[0] > 0.02 > 0.001 > result.history["sae"].iloc[-1]
    assert result.stops["zone"].tolist() == ["X"]
    if tied:
        assert len(records.merge(tables["households"], on=["household_id", "ward"])) == len(records)


def test_many_zones_under_one_control_are_met():
    tables = planted(2, blocks=40)
    result = fit(Problem(**tables))
    obtained = recount(tables["controls"], weighted(result), tables["persons"])
    np.testing.assert_allclose(obtained, tables["controls"]["count"], rtol=1e-5, atol=1e-3)


@pytest.mark.parametrize("seed", range(15))
def test_equals_in_conflict_have_the_least_squared_misses_by_table(seed):
    tables, bounds = conflicting(seed)
    controls = tables["controls"] = tables["controls"].assign(importance=1)
    problem, least = Problem(**tables), least_miss(tables, *bounds)
    for name in ("entropy", "truncated"):
        records = weighted(fit(problem, name, bounds=bounds, scaling=False))
        misses = table_misses(tables, recount(controls, records, tables["persons"]))
        assert misses == pytest.approx(least, rel=0.03, abs=0.02)  # a few reweightings get near


@pytest.mark.parametrize("seed", range(15))
def test_less_important_controls_cost_the_more_important_nothing(seed):
    tables, bounds = conflicting(seed)
    controls = tables["controls"]
    is_size = (controls["geography"] == "block") & (controls["attribute"] == "total")
    first = (controls["importance"] == controls["importance"].max()) | is_size
    alone = tables | {"controls": controls[first]}
    for name in ("entropy", "logit", "truncated"):
        records = weighted(fit(Problem(**tables), name, bounds=bounds, scaling=False))
        misses = table_misses(alone, recount(controls[first], records, tables["persons"]))
        ceiling = bounds[1] or (1000 if name == "logit" else None)
        assert misses == pytest.approx(least_miss(alone, bounds[0], ceiling), rel=0.02, abs=0.02)


@pytest.mark.parametrize(("car", "expected"), [(1.5, 70), (0.7, 40), (1e9, 70), (1e-9, 40)])
def test_the_less_important_control_gives_way_entirely(car, expected):
    sample = households_of(car=["yes", "no"], garage=["yes", "no"])
    controls = controls_of(("total", "", 100), ("car", "yes", 70, car), ("garage", "yes", 40))
    result = fit(Problem(controls, sample))
    np.testing.assert_allclose(weights_of(result), [expected, 100 - expected], atol=1e-3)
    kept, missed = ("car", "garage") if expected == 70 else ("garage", "car")
    assert f'{missed} "yes"' in result.warnings[-1]
    assert kept not in result.warnings[-1]


@pytest.mark.parametrize("seed", range(3))
def test_bounds_and_totals_hold_whatever_the_controls(fitter, seed):
    tables, _ = conflicting(seed + 20)
    result = fit(Problem(**tables), fitter, bounds=(0.5, 2), iterations=30)
    totals = tables["controls"].query("geography == 'block' and attribute == 'total'")
    totals, prior = totals.set_index("zone")["count"], tables["households"]["weight"].to_numpy()
    for table in result.weights():
        ratios = table["weight"] / (prior / prior.sum() * totals[table["block"].iloc[0]])
        assert ratios.between(0.5 - 1e-9, 2 + 1e-9).all()
    for integerizer in INTEGERIZERS:
        sizes = populate(result, integerizer).households["block"].value_counts()
        assert (sizes.reindex(totals.index, fill_value=0) == totals.round()).all(), integerizer


def test_negative_weights_are_reported_with_or_without_a_population():
    sample = households_of(a=["x", "x", "y", "y"], b=["x", "y", "x", "y"])
    controls = controls_of(("total", "", 100), ("a", "x", 95), ("b", "x", 95))
    result = fit(Problem(controls, sample), "linear")
    np.testing.assert_allclose(weights_of(result), [70, 25, 25, -20], rtol=1e-6)
    assert result.weight_spread["negative"].tolist() == [1]
    population = populate(result)
    assert len(population.households) == 100
    for warnings in (result.warnings, population.warnings):
        assert any("1 negative weight" in note and "as 0" in note for note in warnings)


def test_effective_size_and_ratios():
    sample = households_of(car=["no", "no", "yes"], weight=[1, 3, 4])
    result = fit(Problem(controls_of(("car", "no", 60), ("car", "yes", 40)), sample))
    spread = result.weight_spread.loc["A"]
    assert spread["effective_size"] == pytest.approx(100**2 / (15**2 + 45**2 + 40**2))
    assert spread[["min_ratio", "median_ratio", "max_ratio"]].tolist() == pytest.approx(
        [0.8, 1.2, 1.2]
    )
    ratios = result.weight_ratios("zone", "A").round(6)
    assert dict(zip(ratios["ratio"], ratios["records"], strict=True)) == {1.2: 2, 0.8: 1}
