from collections import Counter

import numpy as np
import pandas as pd
import pytest

from synthdash.assembly import METHODS
from synthdash.comparison.known import Known
from synthdash.comparison.methods import WITH_SAMPLE, Run, rebuild, rivals, score_run
from synthdash.comparison.methods.joint_tables import estimate
from synthdash.comparison.methods.survey import take_survey
from tests.comparison.populations import recount, typed, villages

SETTINGS = {"sample_percent": 30, "pooled": False, "trials": 100, "repeats": 3}


@pytest.fixture(scope="module")
def known():
    return Known(*villages())


def run(rival, seed=0, inconsistency=0, **changes):
    return Run.of(rival, seed, inconsistency, **SETTINGS | changes)


def contents(population):
    """Each household as its zone, its type and its members."""
    listed = {}
    for one in population[1].itertuples():
        member = (one.role, one.age, one.sex, one.activity)
        listed[one.household_id] = (*listed.get(one.household_id, ()), member)
    return [
        (home.zone, home.type, listed[home.household_id]) for home in population[0].itertuples()
    ]


def test_a_new_method_of_assembly_becomes_a_rival(known, monkeypatch):
    monkeypatch.setitem(METHODS, "twin", METHODS["balanced"])
    assert "twin" in rivals()
    assert score_run(known, run("twin"))["pgp"].equals(score_run(known, run("balanced"))["pgp"])


@pytest.mark.parametrize("rival", rivals())
def test_a_run_depends_on_its_seed_alone(known, rival):
    first, again, other = (
        score_run(known, run(rival, seed, 10)).drop(columns="seconds") for seed in (1, 1, 2)
    )
    pd.testing.assert_frame_equal(first, again)
    assert not first.equals(other)


def test_samples_nest_and_take_their_share_of_each_zone(known):
    small, large = (take_survey(known, share, False, 0, 5).sample for share in (0.01, 0.3))
    zones = known.population[0]["zone"]
    assert Counter(zones.take(small)) == {"1": 1, "2": 1}
    assert Counter(zones.take(large)) == {"1": 12, "2": 27}
    assert set(small) < set(large)


def test_noise_spares_the_ages_alone(known):
    margins = take_survey(known, 0.3, False, 0.2, 0).margins
    *noisy, ages = margins["persons"]
    true = Counter((zone, age) for zone, age, *_ in recount(known.population)["persons"].elements())
    assert ages[ages > 0].tolist() == [true[key] for key in sorted(true)]
    for margin in noisy:
        assert 0.05 < abs(margin.sum() / true.total() - 1) < 0.25


def test_an_empty_cell_borrows_from_the_region(known):
    survey = take_survey(known, 0.3, False, 0, 0)
    joint = estimate(survey, "persons")
    unsampled = np.setdiff1d(joint.cell, joint.cell[survey.persons["zone"] == 0])
    assert joint.counts[0, unsampled].sum() > 1


@pytest.mark.parametrize("rival", WITH_SAMPLE)
def test_only_sampled_households_are_copied_and_only_pooling_moves_them(known, rival):
    every = contents(known.population)
    sampled = {every[at] for at in take_survey(known, 0.3, False, 0, 0).sample}
    own, pooled = (set(contents(rebuild(known, run(rival, pooled=p))[0])) for p in (False, True))
    assert own and own <= sampled
    assert not pooled <= sampled
    assert {home[1:] for home in pooled} <= {home[1:] for home in sampled}


def test_the_default_fitter_rebuilds_the_truth_from_a_full_sample(known):
    made = rebuild(known, run("entropy", sample_percent=100))[0]
    assert recount(made) == recount(known.population)


def test_more_draws_bring_ipu_nearer(known):
    one, many = (score_run(known, run("ipu", pooled=True, repeats=n)) for n in (1, 200))
    persons = one["level"] == "persons"
    assert (many["chi2"][persons] < one["chi2"][persons]).all()
    assert many["obtained"][~persons].tolist() == [40, 90]


def test_guo_and_bhat_stop_a_class_at_a_tenth_over_its_target():
    ages = range(20, 90, 10)
    singles = Known(*typed(*(("A", "single", ("head", age)) for age in ages for _ in range(50))))
    fullest = []
    for seed in range(3):
        made = rebuild(singles, run("guo-bhat", seed, sample_percent=50))[0][1]
        assert len(made) == 350
        fullest.append(made["age"].value_counts().max())
    assert max(fullest) == 55
