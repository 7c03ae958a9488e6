"""Each explanation's figures, counted again from the population, and when explanations show."""

import asyncio
from itertools import islice

import numpy as np
import pandas as pd
import pytest

import synthdash as sd
from synthdash.comparison.solve import compare
from synthdash.datasets.town import example_tables, example_town
from synthdash.lessons.village import village
from synthdash.tasks import TASKS, load
from synthdash.views.pages.comparison import ComparisonView
from synthdash.views.widgets.dashboard import Dashboard
from synthdash.views.widgets.try_this import TrialBar
from tests.views.pages.test_fitting_view import estimated

TRIALS = {task.route: load(task.trials) for task in TASKS}


def try_this(route, model):
    return TrialBar(model, TRIALS[route], Dashboard.result_reader)


def tried(route, model):
    """For each trial in turn, the model's result and what is said of it."""
    for trial in TRIALS[route](model.problem):
        with model.param.update(trial.settings):
            yield model.result, trial.finding(model.result)


def test_fitting():
    def sae(result, held_out=False):
        homes = result.households
        tables = {"households": homes, "persons": result.persons.merge(homes, on="household_id")}
        controls = example_tables()["controls"].query("attribute != 'total'")
        controls, missed = controls[(controls["importance"] == 0) == held_out], 0
        for (geography, level, name), own in controls.groupby(["geography", "level", "attribute"]):
            first, *others = (tables[level][column].astype(str) for column in name.split(":"))
            category = first.str.cat(others, sep=":") if others else first
            counts = tables[level].groupby([geography, category]).size()
            wanted = own.set_index(["zone", "category"])["count"]
            missed += (counts.reindex(wanted.index, fill_value=0) - wanted).abs().sum()
        return f"{missed / controls['count'].sum():.1%}"

    small, drawn, bounded, early = islice(tried("fitting", sd.FittingModel.example()), 4)
    assert small[0].households["source_id"].nunique() <= 60
    assert small[1] == (
        f"With at most 60 records to copy in a zone, the population misses the controls by "
        f"{sae(small[0])} overall, and what was held out by {sae(small[0], held_out=True)}."
    )
    assert f"0.0% overall. Once drawn, the population misses them by {sae(drawn[0])}" in drawn[1]
    prior = example_tables()["households"].get("weight", pd.Series(np.ones(2000))).astype(float)
    weights = np.array([zone["weight"] for zone in bounded[0].weights()])
    ratios = weights / weights.sum(axis=1, keepdims=True) / (prior / prior.sum()).to_numpy()
    assert 0.4999 < ratios.min() < ratios.max() < 2.0001
    assert bounded[1].startswith(f"{((ratios < 0.5005) | (ratios > 1.998)).mean():.0%} of the")
    assert early[1].endswith(f"{early[0].history['sae'][2]:.1%} after pass 2.")


def test_the_survey_trials_show_real_gains_and_can_be_undone():
    model = sd.FittingModel.example(importance={"persons.activity": 10})
    town, bar = model.problem, try_this("fitting", model)
    borrow, doubt = TRIALS["fitting"](town)[-2:]
    bar._set(borrow.settings)
    tied = sd.FittingModel.example("survey").result
    before, after = (r.errors_by("level", held_out=True)["sae"] for r in (tied, model.result))
    assert (after < 0.85 * before).all()
    said = borrow.finding(model.result)
    assert f"from {before['persons']:.1%} to {after['persons']:.1%} for persons" in said

    def counts(made):
        persons = made.persons.merge(made.households, on="household_id")
        tables = {"tenure": made.households, "activity": persons}
        return pd.concat(t[["zone", name]].astype(str).value_counts() for name, t in tables.items())

    bar._set(doubt.settings)
    true = counts(example_town())
    error = counts(model.result).sub(true, fill_value=0).abs().sum() / true.sum()
    assert error < 0.1
    assert f"the population by {error:.1%}" in doubt.finding(model.result)

    bar._set({"problem": town, "importance": {"persons.activity": 10}})
    buttons = list(bar._buttons)

    async def visit():
        buttons[-1].clicks += 1
        assert model.problem is tied.problem
        bar._undo.clicks += 1

    asyncio.run(visit())
    assert (model.problem, model.importance) == (town, {"persons.activity": 10})
    assert list(bar._buttons) == buttons


def test_assembly():
    noisy, once, often, strict = tried("assembly", sd.AssemblyModel.example())
    stated = noisy[0].problem.tables["persons_by_activity.csv"]["count"].sum()
    assert f"states {stated:,.0f} persons where {len(noisy[0].persons):,} were" in noisy[1]
    assert noisy[0].errors["pgp"]["persons_by_age_sex.csv"] == 1
    fallen = [result.households["fallback"].sum() for result, _ in (once, often)]
    assert fallen[0] > 5 * fallen[1] > 0
    assert [once[1].split()[0], often[1].split()[0]] == [f"{count:,}" for count in fallen]
    assert not strict[0].households["fallback"].any()
    assert f"left over {26_406 - len(strict[0].persons)} person" in strict[1]


def test_enrichment():
    model = sd.EnrichmentModel.example()
    persons, held_out, heuristic, few = tried("enrichment", model)
    assert len(model.result.conflicts) == 1
    assert "no row had to give way" in persons[1]
    published = model.problem.published.set_index(["attribute", "modality"]).astype(float)

    def error(result, rows):
        homes = result.population.assign(all="all")
        deciles = [homes["income"][homes[a] == m].quantile(np.arange(1, 10) / 10) for a, m in rows]
        return f"{abs(np.array(deciles) / published.loc[rows].to_numpy() - 1).mean():.2%}"

    tenures = [("tenure", "owner"), ("tenure", "tenant")]
    assert f"{error(held_out[0], tenures)} on the held out" in held_out[1]
    assert f"{error(heuristic[0], list(published.index))} on the fitted" in heuristic[1]
    rarest = min(few[0].population[name].value_counts().min() for name in model.problem.attributes)
    assert f"The rarest row has {rarest} households" in few[1]


def test_pairing():
    model = sd.PairingModel.example()
    hard, first, pairing, least = TRIALS["pairing"](model.problem)
    with model.param.update(hard.settings), pytest.raises(sd.InfeasibleError):
        model.solve()
    with model.param.update(first.settings):
        # 50,000 × (0.33 × 0.8 + 0.351 × 0.9 + 0.319 × 1.15) links, for 40,000 households
        said = first.finding(model.result)
        assert said.startswith("They make 47,337.")
        assert "number of households (18.3%)" in said
    with model.param.update(pairing.settings):
        # Every class must be a quarter of the households, and two are 0.0268 and 0.0082 short.
        assert "mix of household classes (3.5%)" in pairing.finding(model.result)
    spread = model.result
    model.param.update(least.settings)
    assert model.result.total_error < spread.total_error
    gave_way = [(result.errors["moved"] > 2).sum() for result in (model.result, spread)]
    assert gave_way == [2, 6]
    assert least.finding(model.result).startswith("Of the seven inputs, 2 gave way")


def test_comparison():
    model, scores = sd.ComparisonModel.example(seed=7), []
    for trial in TRIALS["compare"](model.problem):
        model.param.update(trial.settings)
        look, design = ComparisonView.result_reader(model), model._design()
        assert look() is None
        means = compare(model.problem, design, design.runs()).means["pgp"].xs("persons", level=1)
        said = trial.finding(look())
        assert f"{means['entropy']:.1%} for entropy and {means['balanced']:.1%} for bal" in said
        scores.append(means["entropy"])
    small, half, pooled, noisy = scores
    assert small < min(half, pooled)
    assert noisy < half


def test_other_data_gets_the_trials_that_suit_it():
    homes = pd.DataFrame({"tenure": ["owner", "tenant"] * 20})
    shares = pd.DataFrame({"attribute": "tenure", "modality": ["owner"], "no": 20, "yes": 80})
    model = sd.EnrichmentModel.example()
    bar = try_this("enrichment", model)
    model.problem = sd.enrichment.Problem(homes, shares)
    assert [button.label for button in bar._buttons] == ["Use the paper's heuristic"]
    assert " points on the fitted" in next(tried("enrichment", model))[1]
    small, *others = tried("fitting", sd.FittingModel(village()))
    assert "at most 1 record to copy" in small[1]
    assert "Hold an attribute out" in small[1]
    assert not any("nan" in said for _, said in others)
    assert len(others) == 3
    own = sd.FittingModel(estimated())
    *_, borrowed, doubted = tried("fitting", own)
    assert borrowed[0].problem is own.problem
    assert doubted[1].startswith(f"{doubted[0].within_margins:.1%} of them are met")


def test_an_explanation_waits_for_the_dashboards_result_and_goes_with_the_settings():
    model = sd.PairingModel.example(relax_size_a=5)
    bar = try_this("pairing", model)
    solved = []
    model._stages.guard = solved.append

    async def visit():
        bar._buttons[1].clicks += 1
        await asyncio.sleep(0.15)
        assert "settle how many links" in bar.words.object
        assert "47,337" not in bar.words.object
        assert solved == []
        model.solve()
        async with asyncio.timeout(20):
            while "47,337" not in bar.words.object:
                await asyncio.sleep(0.01)
        bar._buttons[2].clicks += 1
        assert "47,337" not in bar.words.object
        bar._undo.clicks += 1
        assert model.relaxations == (5, 1, 1, 1, 1, 1, 1)
        bar._buttons[1].clicks += 1
        assert bar.words.visible
        model.size_b = 30_000
        assert not bar.words.visible

    asyncio.run(visit())
