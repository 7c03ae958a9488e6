"""The methods against planted values, closed forms and a general optimiser."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import lognorm

import synthdash as sd
from synthdash.core.progress import silent
from synthdash.enrichment import METHODS, Problem, enrich
from synthdash.enrichment.methods import softmax
from synthdash.enrichment.methods.interface import Task
from synthdash.enrichment.methods.maxent import maxent
from synthdash.enrichment.methods.prior import smooth_prior
from synthdash.enrichment.synthesis.measures import group_quantiles
from tests.enrichment.cases import DECILES, counts, misses, planted, publish, with_cars

pytestmark = pytest.mark.filterwarnings("error", "ignore::synthdash.SynthdashWarning")
HOMES = planted()
TABLE = publish(HOMES)


def one_row(**figures):
    table = pd.DataFrame([{"attribute": "all", "modality": "all", **figures}])
    return Problem(pd.DataFrame({"id": range(10_000)}), table)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("method", "mean"), [("maxent", 0.002), ("heuristic", 0.03)])
def test_planted_deciles_are_met_and_errors_are_those_of_the_values(seed, method, mean):
    homes, weight = planted(seed), "persons" if seed % 2 else None
    table = publish(homes, weight=weight)
    result = enrich(Problem(homes, table), method=method, weight=weight, seed=seed)
    found = misses(result.population, table, weight=weight)
    assert found.mean(axis=None) < mean
    reported = result.residuals.pivot(index=["attribute", "modality"], columns="figure")["error"]
    np.testing.assert_allclose(reported.loc[found.index], found, atol=1e-9)
    assert result.converged == (found.max(axis=None) <= 0.02)
    assert result.warnings == ()
    pd.testing.assert_frame_equal(result.population.drop(columns="income"), homes)


def test_maxent_is_the_optimum_that_a_general_optimiser_finds():
    mass, member = np.array([0.4, 0.1, 0.2, 0.3]), np.array([[0, 2], [0, 3], [1, 2], [1, 3]])
    values, levels = np.array([[10.0, 20], [14, 27], [11, 21], [13, 26]]), np.array([0.3, 0.7])
    none = np.zeros((4, 2), bool)
    task = Task(mass, member, np.full(4, 1e6), values, none, none[:, 0], levels, 0, None, None, 0)
    curves, prior = maxent(task, silent), smooth_prior(task, levels, np.empty(0))
    cuts = np.sort(values.ravel())
    at = curves.shifts.to_cell(np.tile(np.interp(cuts, prior.values, prior.cdf), (4, 1)))
    before = np.diff(at, prepend=0, append=1)

    def constraints(p):
        cdf = p.reshape(4, -1).cumsum(axis=1)
        rows = [mass * (member == row).any(axis=1) for row in range(4)]
        below = [
            w @ cdf[:, cuts.searchsorted(q)] / w.sum() for w, q in zip(rows, values, strict=True)
        ]
        return np.r_[(below - levels).ravel(), cdf[:, -1] - 1]

    best = minimize(
        lambda p: np.repeat(mass, 9) @ (p * np.log(p / before.ravel())),
        before.ravel(),
        method="SLSQP",
        bounds=[(1e-9, 1)] * 36,
        constraints={"type": "eq", "fun": constraints},
        options={"ftol": 1e-12, "maxiter": 500},
    )
    assert best.success
    ours = [np.interp(at[c], curves.at[c], curves.cdf[c]) for c in range(4)]
    np.testing.assert_allclose(ours, best.x.reshape(4, -1).cumsum(axis=1)[:, :-1], atol=2e-4)


def test_maxent_recovers_a_log_normal_between_its_quantiles():
    truth = lognorm(0.6, scale=2e4)
    problem = one_row(Q1=truth.ppf(0.25), median=truth.ppf(0.5), Q3=truth.ppf(0.75))
    levels = [0.05, 0.1, 0.4, 0.6]
    found = enrich(problem).population["income"].quantile(levels)
    np.testing.assert_allclose(found, truth.ppf(levels), rtol=0.005)


def test_the_heuristic_is_linear_from_zero_to_half_again_the_ninth_decile():
    deciles = TABLE.loc[0, list(DECILES)].astype(float)
    values = enrich(one_row(**deciles), method="heuristic").population["income"]
    edges = np.r_[0, deciles, 1.5 * deciles.iloc[-1]]
    middles = values.quantile(np.arange(0.05, 1, 0.1))
    np.testing.assert_allclose(middles, (edges[1:] + edges[:-1]) / 2, rtol=0.002)


def test_a_cross_that_was_never_published_is_near_the_truth():
    medians = enrich(Problem(HOMES, TABLE)).population.groupby(["age", "tenure"]).median(True)
    np.testing.assert_allclose(medians["income"], medians["truth"], rtol=0.05)


def test_values_are_shuffled_within_a_cell_and_follow_the_seed():
    problem = one_row(D1=10, D9=50)
    first, again, other = (enrich(problem, seed=s).population["income"] for s in (1, 1, 2))
    assert first.equals(again)
    assert abs(first.corr(other)) < 0.05
    assert abs(first.corr(pd.Series(first.index))) < 0.05


@pytest.mark.parametrize("method", METHODS)
def test_any_quantiles_with_blanks_negative_values_and_limits(method):
    levels = {"P5": 0.05, "Q1": 0.25, "median": 0.5, "75%": 0.75, "0.975": 0.975}
    homes = HOMES.assign(truth=HOMES["truth"] / 1000 - 100)
    table = publish(homes, ("size", "tenure"), levels)
    table.loc[1, "median"] = table.loc[4, "P5"] = np.nan
    result = enrich(Problem(homes, table), method=method, floor=-100, ceiling=-5)
    assert len(result.residuals) == 6 * 5 - 2
    assert result.population["income"].between(-100, -5).all()
    assert misses(result.population, table, levels).mean(axis=None) < 0.02


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_tied_quantiles_become_values_that_many_share(method, seed):
    homes = planted(seed)
    homes["truth"] = (homes["truth"] - 15_000).clip(0, 25_000)
    table = publish(homes, ("age", "tenure"))
    result = enrich(Problem(homes, table), method=method, ceiling=25_000 if seed else None)
    ties = result.residuals[result.residuals["published"].isin([0, 25_000])]
    assert len(ties) > 5
    assert ties["error"].mean() < (0.001 if method == "maxent" else 0.02)
    if method == "maxent":
        assert result.residuals["residual"].abs().mean() < 50
        assert result.conflicts.empty


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("value", [0, 7, -3])
def test_a_row_of_one_value(method, value):
    result = enrich(one_row(D1=value, D5=value, D9=value), method=method)
    assert (result.population["income"] == value).mean() >= 0.8


def test_whole_numbers_on_request():
    values = enrich(Problem(HOMES, TABLE), decimals=0).population["income"]
    assert values.dtype == np.int64
    assert misses(HOMES.assign(income=values), TABLE).mean(axis=None) < 0.002


def test_the_whole_population_gives_way_when_it_counts_something_else():
    homes = HOMES.assign(persons=HOMES["persons"] ** 3)
    table = pd.concat([publish(homes, ["all"], weight="persons"), TABLE[1:]])
    result = enrich(Problem(homes, table))
    assert result.conflicts["attribute"].tolist() == ["all"]
    assert "all,all (row 0) conflicts with the rows of" in result.warnings[0]
    assert not result.converged
    loose = misses(result.population, table)
    strict = misses(enrich(Problem(homes, table), relaxation=0).population, table)
    assert loose[1:].mean(axis=None) < 0.002 < strict[1:].mean(axis=None)
    assert strict.iloc[0].mean() < loose.iloc[0].mean()


@pytest.mark.parametrize("wrong", [2, 4, 6, 8])
def test_a_wrong_row_is_named_and_spares_the_others(wrong):
    table = TABLE.copy()
    table.loc[wrong, list(DECILES)] *= 1.6
    result = enrich(Problem(HOMES, table))
    assert result.conflicts["modality"].tolist() == [table.loc[wrong, "modality"]]
    assert f"(row {wrong}) conflicts with" in result.warnings[0]
    assert misses(result.population, table.drop(wrong)).mean(axis=None) < 0.003


def test_what_is_held_out_has_no_bearing_on_the_values():
    changed = TABLE.copy()
    changed["D4"] = changed["D3"]
    changed.loc[changed["attribute"] == "age", list(DECILES)] *= 3
    true, false = (enrich(Problem(HOMES, t), held_out=["D4", "age"]) for t in (TABLE, changed))
    assert true.population.equals(false.population)
    assert true.errors.loc["held out", "figures"] == 3 * 9 + 7
    assert true.errors.loc["held out", "mean"] < 0.1 < false.errors.loc["held out", "mean"]


def test_sparse_and_dense_matrices_agree(monkeypatch):
    problems = [Problem(HOMES, TABLE), Problem(HOMES, counts(with_cars(HOMES)).reset_index())]
    dense = [enrich(problem).residuals["obtained"] for problem in problems]
    monkeypatch.setattr(softmax, "DENSE", 0)
    for problem, expected in zip(problems, dense, strict=True):
        np.testing.assert_allclose(enrich(problem).residuals["obtained"], expected, rtol=1e-4)


@pytest.mark.parametrize(("method", "mean"), [("maxent", 0.01), ("heuristic", 0.04)])
def test_hundreds_of_modalities(method, mean):
    homes = planted(households=30_000).assign(street=np.arange(30_000) % 200)
    table = publish(homes, ("street", "tenure"))
    result = enrich(Problem(homes, table), method=method)
    assert misses(result.population, table).mean(axis=None) < mean


@pytest.mark.parametrize("seed", range(4))
def test_counts_are_met_and_an_empty_category_stays_empty(seed):
    homes = with_cars(planted(seed), seed)
    by = ("size", "tenure", "age")
    table = counts(homes, by)
    result = enrich(Problem(homes, table.reset_index()), "cars", seed=seed)
    found = counts(result.population, by, "cars")
    assert (found - table).abs().max(axis=None) <= 2
    assert found.loc[("age", "young"), "2+"] == 0
    assert result.warnings == ()


def test_maxent_of_categories_is_proportional_fitting():
    homes = with_cars(planted(households=60_000))
    drawn = enrich(Problem(homes, counts(homes).reset_index()), "cars").population
    cube = homes.groupby(["size", "tenure", "truth"]).size().to_numpy().reshape(4, 2, 3)
    fitted = np.ones(cube.shape)
    for axis in [0, 1, 2] * 100:
        fitted *= cube.sum(axis, keepdims=True) / fitted.sum(axis, keepdims=True)
    found = drawn.groupby(["size", "tenure", "cars"]).size().to_numpy().reshape(4, 2, 3)
    np.testing.assert_allclose(found, fitted, atol=2)


@pytest.mark.parametrize(("method", "miss"), [("maxent", 0.01), ("heuristic", 0.03)])
@pytest.mark.parametrize("whole", [1, 100])
def test_rounded_shares_do_not_conflict(method, miss, whole):
    table = counts(with_cars(HOMES))
    shares = table.div(table.sum(axis=1), axis=0).round(2)
    result = enrich(Problem(HOMES, (whole * shares).reset_index()), "cars", method)
    found = counts(result.population, of="cars")
    assert (found.div(found.sum(axis=1), axis=0) - shares).abs().max(axis=None) < miss
    assert result.conflicts.empty


def test_shares_that_cannot_all_hold_are_named():
    table = counts(with_cars(HOMES))
    table.loc[("tenure", "tenant")] = [100, 100, table.loc[("tenure", "tenant")].sum() - 200]
    result = enrich(Problem(HOMES, table.reset_index()), "cars")
    assert 'tenure "tenant"' in result.warnings[0]
    assert result.errors.loc["fitted", "worst"] < 0.005


def test_weights_may_be_fractions_or_zero():
    weights = np.random.default_rng(0).integers(0, 4, len(HOMES))
    homes = HOMES.assign(whole=weights, part=weights * 0.37)
    table = publish(homes, weight="whole")
    result = enrich(Problem(homes, table), weight="part")
    assert misses(result.population, table, weight="whole").mean(axis=None) < 0.004
    idle, counted = (result.population["income"][chosen] for chosen in (weights == 0, weights > 0))
    assert idle.median() == pytest.approx(counted.median(), rel=0.06)


@pytest.mark.parametrize("seed", range(5))
def test_quantiles_of_groups_are_numpys(seed):
    rng = np.random.default_rng(seed)
    values, weights = np.sort(rng.normal(size=40)), rng.integers(1, 4, 40)
    group, levels = np.r_[:6, rng.integers(-1, 5, 34)], np.r_[0, rng.random(5), 1]
    found = group_quantiles(values, weights.astype(float), group, 7, levels)
    for at in range(6):
        own = np.repeat(values[group == at], weights[group == at])
        np.testing.assert_allclose(found[at], np.quantile(own, levels))
    assert np.isnan(found[6]).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(12))
def test_senseless_tables_still_give_everyone_a_value_within_the_limits(method, seed):
    rng = np.random.default_rng(seed)
    homes, table = planted(seed, int(rng.choice([1, 3, 40, 800]))), TABLE.copy()
    figures = np.sort(rng.lognormal(0, 2, (10, 9)).round(seed % 3), axis=1)
    figures *= 10.0 ** rng.integers(0, 3, (10, 1))
    table[list(DECILES)] = np.where(rng.random((10, 9)) < 0.3, np.nan, figures)
    result = enrich(Problem(homes, table), method=method, ceiling=figures.max())
    assert result.population["income"].between(0, figures.max()).all()
    assert np.isfinite(result.residuals["error"]).all()


def test_progress_can_cancel():
    def cancel(_done):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sd.EnrichmentModel(Problem(HOMES, TABLE)).solve(cancel)


def test_attributes_that_contradict_each_other_spare_the_bystanders():
    twin = TABLE[-2:].assign(attribute="twin", modality=["tenant", "owner"])
    result = enrich(Problem(HOMES.assign(twin=HOMES["tenure"]), pd.concat([TABLE, twin])))
    assert len(result.conflicts) >= 2
    assert set(result.conflicts["attribute"]) <= {"tenure", "twin"}
    assert misses(result.population, TABLE[:-2]).mean(axis=None) < 0.003
