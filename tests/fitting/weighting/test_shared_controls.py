"""Blocks that share controls give what one block of all the zones gives."""

import numpy as np
import pandas as pd
import pytest

from synthdash import FittingModel
from synthdash.fitting import Problem, fit, populate
from synthdash.fitting.preparation import grouping
from tests.fitting.cases import COLUMNS, conflicting, planted, recount, weighted
from tests.parallel.cases import interrupt, written


@pytest.fixture
def split(monkeypatch):
    """Call it to have groups split from then on, down to the given number of weights."""

    def down_to(pairs):
        monkeypatch.setattr(grouping, "SMALL", pairs)
        monkeypatch.setattr(grouping, "_LARGE", 10 * pairs)

    return down_to


def weights_of(result):
    return np.concatenate([table["weight"] for table in result.weights()])


@pytest.mark.parametrize("name", ["entropy", "linear", "logit", "truncated"])
@pytest.mark.parametrize(("tied", "pairs", "blocks"), [(True, 100, 4), (False, 1, 8)])
def test_the_weights_are_those_of_one_block(split, name, tied, pairs, blocks):
    tables = planted(1, records=240, blocks=8, size=300, tied=tied)
    tables["controls"]["margin_of_error"] = np.where(
        tables["controls"]["attribute"] == "cars", 9, 0
    )
    whole = fit(Problem(**tables), name, bounds=(0.1, 8))
    split(pairs)
    parts = fit(Problem(**tables), name, bounds=(0.1, 8))
    assert [len(r._weighting.partition.groups) for r in (whole, parts)] == [1, blocks]
    np.testing.assert_allclose(weights_of(parts), weights_of(whole), rtol=2e-3, atol=1e-4)
    assert parts.stops[["zone", "reason"]].to_numpy().tolist() == [["X", "controls met"]]


@pytest.mark.parametrize("seed", [1, 2, 6, 41])
def test_shared_controls_in_conflict_miss_as_in_one_block(split, seed):
    tables, bounds = conflicting(seed)
    misses = []
    for pairs in (10**6, 1):
        split(pairs)
        rows = fit(Problem(**tables), bounds=bounds).residuals
        misses.append(rows["residual"].abs().groupby(rows["importance"]).sum())
    np.testing.assert_allclose(*misses, rtol=0.03, atol=0.1)


@pytest.mark.parametrize("name", ["ipu", "hipf"])
def test_the_loops_meet_shared_controls(split, name):
    split(100)
    tables = planted(1, records=240, size=300, tied=True)
    obtained = recount(
        tables["controls"], weighted(fit(Problem(**tables), name)), tables["persons"]
    )
    np.testing.assert_allclose(obtained, tables["controls"]["count"], rtol=3e-3)


@pytest.mark.parametrize("pairs", [1, 300])
def test_rounding_keeps_the_shared_controls(split, pairs):
    split(pairs)
    tables = planted(5, records=400, blocks=24, size=200)
    result = populate(fit(Problem(**tables)))
    assert len(result._weighting.partition.groups) >= 12
    obtained = recount(tables["controls"], result.households, result.persons)
    assert (obtained == tables["controls"]["count"]).all()


def test_workers_and_a_resumed_run_give_the_same_bytes(split, tmp_path, capsys):
    split(100)
    problem = Problem(**planted(3, records=240, blocks=16, size=80, tied=True))
    shares = []
    expected = written(FittingModel(problem), tmp_path / "one", progress=shares.append)
    assert len(set(shares)) > 40
    assert (np.diff(shares) > -1e-9).all()
    assert written(FittingModel(problem), tmp_path / "two", workers=2) == expected
    interrupt(FittingModel(problem), tmp_path / "cut", 0.2)
    assert written(FittingModel(problem), tmp_path / "cut") == expected
    assert "resuming an interrupted run" in capsys.readouterr().err


def test_a_loop_meets_the_shared_controls_beside_one_that_it_cannot(split):
    split(100)
    tables = planted(1, records=240, size=300, tied=True)
    absent = pd.DataFrame([("city", "X", "households", "garden", "roof", 500)], columns=COLUMNS)
    tables["controls"] = pd.concat([tables["controls"], absent], ignore_index=True)
    rows = fit(Problem(**tables), "ipu").residuals.query("attribute == 'job'")
    np.testing.assert_allclose(rows["fitted"], rows["wanted"], rtol=1e-3)
