import json

import pandas as pd
import pytest

import synthdash as sd
from synthdash.comparison import solve
from tests.comparison.populations import typed, villages


@pytest.fixture
def played(monkeypatch):
    """The runs that were finished, in order."""
    runs, score_run = [], solve.score_run

    def noted(known, run, progress):
        scores = score_run(known, run, progress)
        runs.append(run)
        return scores

    monkeypatch.setattr(solve, "score_run", noted)
    return runs


def test_a_cancelled_experiment_carries_on_and_no_run_is_made_twice(played):
    model = sd.ComparisonModel(villages(), rivals=["gargiulo", "guo-bhat"], seeds=1, repeats=1)

    def cancel(done):
        if done > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        model.solve(cancel)
    assert 0 < len(played) < 11
    assert not model.result.summary.startswith("So far")
    assert len(played) == 11

    model.sample_percent = 33
    means, curve = model.result.means, model.curve("sample_percent")
    assert [(run.rival, run.sample_percent) for run in played[11:]] == [("guo-bhat", 33)]
    assert curve.index.unique("sample_percent").tolist() == sorted([*range(5, 51, 5), 33])
    pd.testing.assert_frame_equal(curve.loc[33], means)

    by_trials = model.curve("trials").xs("persons", level="level")["pgp"].unstack()
    assert {run.rival for run in played[12:]} == {"gargiulo"}
    assert by_trials.loc[1, "gargiulo"] < by_trials.loc[2000, "gargiulo"]
    assert len(set(played)) == len(played)


def test_the_oldest_runs_make_room(played, monkeypatch):
    monkeypatch.setattr(solve, "MOST_KEPT", 2)
    model = sd.ComparisonModel(villages(), rivals=["balanced"], seeds=3)
    assert model.result.means["seeds"].tolist() == [3, 3]
    model.solve()
    assert [run.seed for run in played] == [0, 1, 2, 0]


def test_files_go_in_and_the_curves_are_the_means_of_the_scores(tmp_path):
    (tmp_path / "in").mkdir()
    for name, table in zip(("households", "persons"), villages(), strict=True):
        table.rename(columns=str.upper).to_csv(tmp_path / f"in/{name}.csv", index=False)
    model = sd.ComparisonModel.from_files(tmp_path / "in", rivals=["balanced"], seed=7)
    model.save(tmp_path / "out")
    scores, curves = (pd.read_csv(tmp_path / f"out/{n}.csv") for n in ("scores", "curves"))
    assert set(scores["seed"]) == {7, 8}
    curve = curves[curves["setting"] == "inconsistency"].set_index(["value", "level"])["aapd"]
    means = scores.groupby(["inconsistency", "level"])["aapd"].mean()
    assert curve.to_dict() == pytest.approx(means.to_dict())
    assert curve[0, "households"] == 0 < curve[20, "households"]
    assert json.loads((tmp_path / "out/report.json").read_text())["settings"]["seeds"] == 2


@pytest.mark.parametrize("inconsistency", [0, 50])
def test_every_rival_copes_with_zones_of_one_household(inconsistency):
    couple = ("B", "couple", ("head", 30), ("partner", 31))
    model = sd.ComparisonModel(typed(("A", "single", ("head", 70)), couple), seeds=1)
    model.param.update(inconsistency=inconsistency, seed=1)
    design = model._design()
    scores = solve.compare(model.problem, design, design.runs()).scores
    assert len(scores) == 4 * len(model.rivals)
    assert scores["pgp"].between(0 if inconsistency else 1, 1).all()


def test_bad_input_is_named():
    homes, people = villages()
    with pytest.raises(sd.InputError, match="pair of DataFrames"):
        sd.ComparisonModel(homes)
    with pytest.raises(sd.InputError, match=r'^persons, .*"role"'):
        sd.ComparisonModel((homes, people.drop(columns="role")))
    with pytest.raises(sd.InputError, match='no "size"'):
        sd.ComparisonModel((homes, people)).curve("size")
