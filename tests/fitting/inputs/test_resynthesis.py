"""Some zones are made anew, and the rest of a population stays."""

import json

import pandas as pd
import pytest

from synthdash import FittingModel
from synthdash.cli import main
from synthdash.core.errors import InputError
from synthdash.fitting import Problem
from tests.fitting.cases import controls_of, households_of, planted, recount
from tests.io.tasks.populationsim.projects import counted, project, written


def read(folder):
    names = ("households.csv", "persons.csv")
    return [pd.read_csv(folder / name, dtype=str, keep_default_na=False) for name in names]


@pytest.fixture
def model(tmp_path):
    model = FittingModel(Problem(**planted(5, records=400)))
    model.save(tmp_path / "old")
    return model


@pytest.mark.parametrize(
    ("flags", "blocks"),
    [(["01", "04"], ["01", "04"]), (["1", "--geography", "Ward"], ["02", "03"])],
)
def test_the_rest_stays_and_counts_towards_wider_controls(tmp_path, model, flags, blocks):
    tables = planted(5, records=400)
    written({f"in/{name}.csv": t.to_csv(index=False) for name, t in tables.items()}, tmp_path)
    words = ["fit", str(tmp_path / "in"), "--keep", str(tmp_path / "old"), "--zones", *flags]
    assert main([*words, "--seed", "1", "--out", str(tmp_path / "new")]) == 0
    (old, old_persons), (new, persons) = read(tmp_path / "old"), read(tmp_path / "new")
    stays, made = old[~old["block"].isin(blocks)], new[new["block"].isin(blocks)]
    assert new[~new["block"].isin(blocks)].values.tolist() == stays.values.tolist()
    is_old = persons["household_id"].isin(stays["household_id"])
    members = old_persons[old_persons["household_id"].isin(stays["household_id"])]
    assert persons[is_old].values.tolist() == members.values.tolist()
    assert not made["household_id"].isin(old["household_id"]).any()
    assert not persons["person_id"][~is_old].isin(old_persons["person_id"]).any()
    assert made["source_id"].tolist() != old.drop(stays.index)["source_id"].tolist()
    assert (recount(tables["controls"], new, persons) == tables["controls"]["count"]).all()
    report = json.loads((tmp_path / "new/report.json").read_text())
    assert report["totals"] == {"households": len(new), "persons": len(persons)}
    assert (report["converged"], report["warnings"]) == (True, [])
    assert main([*words, "--out", str(tmp_path / "old")]) == 2


def test_new_controls_may_cover_the_changed_zone_alone(tmp_path):
    (tmp_path / "households.csv").write_text(
        "household_id,zone,car,note\nh1,B,no, as it was\n007,B,yes,\n9,A,no,x\n"
    )
    problem = Problem(
        controls_of(("car", "no", 1), ("car", "yes", 2)), households_of(car=["no", "yes"])
    )
    result = FittingModel(problem).resynthesize(tmp_path, "A").result
    assert result.households.fillna("").values.tolist() == [
        ["h1", "B", "no", " as it was", ""],
        ["007", "B", "yes", "", ""],
        ["10", "A", "no", "", "h0"],
        ["11", "A", "yes", "", "h1"],
        ["12", "A", "yes", "", "h1"],
    ]
    assert 'the sample has no "note"' in " ".join(result.warnings)


def test_a_sample_of_persons_alone(tmp_path):
    def model(count):
        rows = [controls_of(("sex", "f", n), zone=z, level="persons") for z, n in count.items()]
        return FittingModel(Problem(pd.concat(rows), persons=pd.DataFrame({"sex": ["f"]})))

    model({"A": 2, "B": 1}).save(tmp_path)
    result = model({"A": 3, "B": 5}).resynthesize(tmp_path, ["A"]).result
    assert result.persons[["person_id", "zone"]].values.tolist() == [
        *([3, "B"], [4, "A"], [5, "A"], [6, "A"])
    ]
    assert result.residuals["residual"].tolist() == [0, -4]


def test_a_populationsim_project(tmp_path):
    files, wanted = project()
    model = FittingModel.from_populationsim(*written(files, tmp_path))
    model.save(tmp_path / "old")
    model.seed = 1
    again = model.resynthesize(tmp_path / "old", [100, 105])
    again.save(tmp_path / "new")
    tables = [pd.read_csv(tmp_path / f"new/{name}.csv") for name in ("households", "persons")]
    residuals = again.result.residuals.set_index("category")
    for name, obtained in counted(*tables).items():
        assert (obtained - wanted[name]).abs().max() <= 1, name
        if not name.startswith("num"):
            assert residuals.loc[[name], "obtained"].tolist() == obtained.tolist()


def test_faults_are_named(tmp_path, model):
    old = tmp_path / "old"
    with pytest.raises(InputError, match='there is no block "1"'):
        model.resynthesize(old, ["01", "1"])
    with pytest.raises(InputError, match='there is no geography "tract"'):
        model.resynthesize(old, ["01"], "tract")
    with pytest.raises(InputError, match="has households, but the sample has households and"):
        model.resynthesize([old / "households.csv"], ["01"])
    model.integerizer = "none"
    with pytest.raises(InputError, match='"none" makes no households'):
        model.resynthesize(old, ["01"]).solve()
    assert main(["fit", str(old), "--zones", "01", "--out", str(tmp_path / "new")]) == 2
