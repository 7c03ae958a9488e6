"""Brackets, quantiles, means and totals, against planted values and closed forms."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import synthdash as sd
from synthdash.cli import main
from synthdash.enrichment import Problem, enrich
from tests.enrichment.cases import BRACKETS, EDGES, brackets, misses, planted, publish

HOMES = planted(households=3000)
COUNTIES = Path(__file__).parents[4] / "shared/reference/real/us_counties"


def everyone(figures, households=2000, numbers=True, **options):
    homes = pd.DataFrame({"id": range(households)})
    return enrich(Problem(homes, pd.DataFrame([figures]), numbers=numbers), **options)


def test_brackets_give_labels_unless_numbers_are_asked_for():
    model = sd.EnrichmentModel(Problem(HOMES, brackets(HOMES).drop(columns="mean")))
    assert set(model.result.population["income"]) == set(BRACKETS)
    model.numbers = True
    found = brackets(model.result.population, of="income")
    assert (found[BRACKETS] - brackets(HOMES)[BRACKETS]).abs().max(axis=None) <= 2
    assert model.files()["report.json"]["settings"]["numbers"] is True


@pytest.mark.parametrize("dense", [400, 0])
def test_all_four_kinds_hold_together(dense, monkeypatch):
    monkeypatch.setattr("synthdash.enrichment.methods.softmax.DENSE", dense)
    totals = HOMES.groupby("age")["truth"].sum().rename_axis("modality").rename("total")
    deciles = publish(HOMES, ["size"])
    parts = [
        brackets(HOMES, ["all", "tenure"]),
        deciles,
        totals.reset_index().assign(attribute="age"),
    ]
    result = enrich(Problem(HOMES, pd.concat(parts, ignore_index=True)))
    drawn = result.population
    found = brackets(drawn, ["all", "tenure"], "income")
    assert (found[BRACKETS] - parts[0][BRACKETS]).abs().max(axis=None) <= 3
    np.testing.assert_allclose(found["mean"], parts[0]["mean"], 1e-4)
    np.testing.assert_allclose(drawn.groupby("age")["income"].sum(), totals, 1e-4)
    assert misses(drawn, deciles).mean(axis=None) < 0.005
    assert result.conflicts.empty
    both = drawn[["income", "truth"]].clip(EDGES[1])  # the lowest bracket's shape is assumed
    assert stats.ks_2samp(both["income"], both["truth"]).statistic < 0.02


def test_means_count_households_by_their_weight_and_totals_suit_a_sample():
    total = (HOMES["truth"] * HOMES["persons"]).sum()
    problem = Problem(HOMES, pd.DataFrame({"total": [total]}))
    drawn = enrich(problem, weight="persons", sample_size=300).population
    mean = np.average(drawn["income"], weights=drawn["persons"])
    assert mean == pytest.approx(total / HOMES["persons"].sum(), 1e-5)


def test_the_density_has_no_step_at_an_edge():
    truth = stats.gamma(2, scale=9000)
    figures = dict(zip(BRACKETS, np.diff(truth.cdf(EDGES)), strict=True), mean=truth.mean())
    values = everyone(figures, 100_000).population["income"]
    for edge in EDGES[1:-1]:
        below, above = np.histogram(values, [edge - 200, edge, edge + 200])[0]
        assert above / below == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize("index", [1.8, 3.5])
def test_the_mean_sets_the_index_of_the_tail(index):
    truth = stats.pareto(index, scale=10)
    shares = np.diff(truth.cdf([10, 12, 15, 20, 30, np.inf]))
    figures = dict(zip(["10-12", "12-15", "15-20", "20-30", "30+"], shares, strict=True))
    values = everyone(figures | {"mean": truth.mean()}, 20_000).population["income"]
    assert values.min() >= 10
    assert values.mean() == pytest.approx(truth.mean(), 1e-5)
    assert 1 / np.log(values[values >= 30] / 30).mean() == pytest.approx(index, 0.1)


def test_a_mean_out_of_reach_gives_way_alone():
    result = everyone({"0-9": 1000, "10-19": 1000, "20+": 0, "mean": 40})
    assert "conflicts with its brackets, which allow 5 to 15, and gave way" in result.warnings[0]
    assert result.residuals["role"].tolist() == ["fitted"] * 3 + ["conflicting"]
    assert np.histogram(result.population["income"], [0, 10, 20])[0].tolist() == [1000, 1000]
    assert not result.converged


@pytest.mark.parametrize("mean", [6.5, 13.5])
def test_a_mean_is_met_without_a_tail_and_rounding_keeps_the_brackets(mean):
    figures = {"0-9": 1000, "10-19": 1000, "20+": 0, "mean": mean}
    assert everyone(figures).population["income"].mean() == pytest.approx(mean, 1e-3)
    whole = everyone(figures, decimals=0).population["income"]
    assert np.histogram(whole, [0, 10, 19.5])[0].tolist() == [1000, 1000]


def test_a_mean_that_the_other_rows_contradict_gives_way_alone():
    table = brackets(HOMES)
    table.loc[0, "mean"] *= 1.1
    result = enrich(Problem(HOMES, table))
    assert "the mean of all,all (row 0) conflicts with" in result.warnings[0]
    assert result.residuals.query("role == 'conflicting'")["figure"].tolist() == ["mean"]
    assert result.errors.loc["fitted", "worst"] < 0.005


def test_losses_and_a_bracket_of_one_value():
    figures = {"under 0": 100, "0": 300, "1-99": 1000, "100+": 600, "mean": 90}
    result = everyone(figures)
    values = result.population["income"]
    assert [(values < 0).sum(), (values == 0).sum(), (values >= 100).sum()] == [100, 300, 600]
    assert result.errors.loc["fitted", "worst"] < 1e-4


def test_a_zone_with_only_a_mean_borrows_the_shape_at_its_own_level():
    wider = brackets(HOMES, ["all"]).drop(columns=["attribute", "modality"]).assign(zone="")
    table = pd.concat([wider, pd.DataFrame({"zone": ["01001"], "mean": 1.3 * wider["mean"]})])
    drawn = enrich(Problem(HOMES, table)).population["income"]
    assert drawn.mean() == pytest.approx(1.3 * HOMES["truth"].mean(), 1e-4)
    assert drawn.median() == pytest.approx(1.3 * HOMES["truth"].median(), 0.03)


def test_rows_may_have_different_brackets_and_a_table_may_be_long():
    rows = [["tenure", "owner", 20, 30, 50, None], ["tenure", "tenant", None, None, 10, 90]]
    table = pd.DataFrame(rows, columns=["attribute", "modality", "0-9", "10-19", "20+", "0-19"])
    drawn = enrich(Problem(HOMES, table, numbers=True)).population
    high = (drawn["income"] >= 20).groupby(drawn["tenure"]).mean()
    assert high.tolist() == pytest.approx([0.5, 0.1], abs=0.002)
    wide = brackets(HOMES)
    long = wide.melt(["attribute", "modality"], var_name="category", value_name="value")
    assert enrich(Problem(HOMES, long)).population.equals(enrich(Problem(HOMES, wide)).population)


def test_a_total_that_counts_the_households_is_left_out():
    result = everyone({"0-9": 1500, "10+": 500, "Total": 2000})
    assert result.problem.figures == ("0-9", "10+")


def test_the_heuristic_meets_brackets_and_the_mean_can_be_held_out():
    model = sd.EnrichmentModel(Problem(HOMES, brackets(HOMES, ["tenure"])), method="heuristic")
    assert model.result.residuals.query("figure != 'mean'")["error"].max() < 0.002
    assert any("does not fit means" in note for note in model.result.warnings)
    assert 0.0001 < model.validate().loc[("the mean", "maxent"), "mean"] < 0.05


@pytest.mark.parametrize(
    ("figures", "options", "message"),
    [
        ({"own": 1, "rent": 2}, {}, "cannot give numbers"),
        ({"0-9": 1, "5-19": 2, "20+": 1}, {}, '"0-9" and "5-19" overlap'),
        ({"0-9": 5, "10+": 5}, {"ceiling": 10}, r"10\+ \(10\) lies beyond the ceiling"),
        ({"0-9": 5, "10+": 5}, {"floor": 12}, "beyond the floor"),
        ({"total": 40_000}, {"ceiling": 15}, r"mean \(20\) lies beyond the ceiling"),
    ],
)
def test_refusals(figures, options, message):
    with pytest.raises(sd.InputError, match=message):
        everyone(figures, **options)


def test_inequality_agrees_with_its_definitions():
    result = enrich(Problem(HOMES[:300], brackets(HOMES)), weight="persons")
    drawn = result.population.loc[lambda table: table.index.repeat(table["persons"])]
    found, curves = result.inequality("tenure"), result.lorenz("tenure", [0, 0.5, 1])
    for name, group in drawn.groupby("tenure"):
        x = np.sort(group["income"])
        gini = np.abs(x[:, None] - x).mean() / (2 * x.mean())
        poor = (x < 0.6 * drawn["income"].median()).mean()
        assert found.loc[name].tolist()[1:] == pytest.approx([x.mean(), np.median(x), gini, poor])
        lower_half = np.repeat(x, 2)[: len(x)].sum() / (2 * x.sum())
        assert curves.loc[name].tolist()[1:] == pytest.approx([0, lower_half, 1])
    assert result.inequality(poverty_line=1e9)["poverty_rate"].item() == 1


def test_the_command_the_check_and_a_scenario_agree(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    HOMES[["zone", "tenure"]].to_csv("homes.csv", index=False)
    table = brackets(HOMES, ["all"])[BRACKETS].assign(zone="01001")
    table.to_csv("income.csv", index=False)
    assert main(["check", "homes.csv", "income.csv"]) == 0
    words = "enrich homes.csv income.csv --numbers --inequality tenure --out out.csv"
    assert main(words.split()) == 0
    assert "poverty_rate" in capsys.readouterr().out
    step = 'kind = "enrich"\npopulation = "homes.csv"\npublished = "income.csv"\nnumbers = true'
    Path("s.toml").write_text(f'format_version = 1\n[[steps]]\nid = "a"\nseed = 0\n{step}\n')
    assert main(["run", "s.toml", "--out", "ran"]) == 0
    assert Path("ran/a/population.csv").read_text() == Path("out.csv").read_text()
    assert pd.read_csv("out.csv")["income"].mean() == pytest.approx(HOMES["truth"].mean(), 0.03)


@pytest.mark.skipif(not COUNTIES.is_dir(), reason="the reference data is absent")
def test_us_counties_have_the_gini_indices_of_the_census():
    truth = pd.read_csv(COUNTIES / "truth.csv", dtype={"zone": str}, index_col="zone")[::40]
    table = pd.read_csv(COUNTIES / "income.csv", dtype={"zone": str})
    homes = pd.DataFrame({"zone": truth.index.repeat(4000)})
    errors = (
        (enrich(Problem(homes, table)).inequality("zone")[list(truth)] / truth - 1).abs().mean()
    )
    assert errors["mean"] <= 0.0015 and errors["gini"] <= 0.008


def test_a_closed_top_bracket_ends_as_its_neighbours_do():
    values = everyone({"0-1": 500, "1-2": 500, "2-3": 1000}).population["income"]
    assert 2.9 < values.max() <= 3


def test_over_a_whole_number_starts_at_the_next():
    values = everyone({"0": 500, "1-2": 1000, "more than 2": 500}, decimals=0).population["income"]
    assert (values > 2).sum() == pytest.approx(500, abs=1)


def test_a_gap_between_brackets_brings_a_warning():
    result = everyone({"under 10": 20, "20-50": 60, "50+": 20})
    assert any('between "under 10" and "20-50"' in note for note in result.warnings)


def test_the_mean_holds_after_coarse_rounding():
    figures = {"under 2": "30%", "2-4": "40%", "4+": "30%", "Mean annual income": 3.2}
    values = everyone(figures, decimals=0).population["income"]
    assert values.mean() == pytest.approx(3.2, abs=0.005)
    assert (values < 2).mean() == pytest.approx(0.3, abs=0.001)


def test_a_bare_total_beside_shares_counts_households():
    assert everyone({"Total": 30_000, "0-9": 75, "10+": 25}).problem.figures == ("0-9", "10+")


def test_rows_of_a_long_table_may_use_different_brackets():
    rows = [["own", "<10", 20], ["own", "10+", 80], ["rent", "<20", 70], ["rent", "20+", 30]]
    table = pd.DataFrame(rows, columns=["modality", "category", "count"]).assign(attribute="tenure")
    homes = pd.DataFrame({"tenure": ["own", "rent"] * 100})
    values = enrich(Problem(homes, table, numbers=True)).population["income"]
    assert [(values[::2] < 10).sum(), (values[1::2] < 20).sum()] == pytest.approx([20, 70], abs=1)
