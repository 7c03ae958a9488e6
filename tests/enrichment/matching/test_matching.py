"""Copying from a survey, against counts made by hand and a column that was hidden."""

import json
from pathlib import Path

import pandas as pd
import pytest

import synthdash as sd
from synthdash.cli import main
from synthdash.enrichment import MatchingProblem
from synthdash.io.intake.review import review
from synthdash.io.intake.survey import PopulationAndSurvey
from synthdash.io.intake.uploads import Upload
from synthdash.io.readers.source import Source

DISTRICTS = Path(__file__).parents[4] / "shared/reference/fitting/districts"
SURVEY = pd.DataFrame(
    [
        ["a", "young", "f", "bike", 1],
        ["b", "young", "f", "bus", 3],
        ["c", "young", "m", "car", 4],
        ["d", "young", "m", "taxi", 0],
        ["e", "old", "f", "walk", 2],
    ],
    columns=["id", "age", "sex", "mode", "w"],
)
PERSONS = pd.DataFrame(
    [["young", "f"]] * 40 + [["young", "m"]] * 80 + [["old", "f"]] * 10, columns=["age", "sex"]
).assign(id=range(130))
SETTINGS = {"on": ["age", "sex"], "copy": ["mode", "id"], "weight": "w", "min_donors": 2}


def matched(persons=PERSONS, survey=SURVEY, **settings):
    return sd.MatchingModel(MatchingProblem(persons, survey), **SETTINGS | settings).result


def test_attributes_are_dropped_from_the_last_and_donors_serve_by_weight():
    result = matched()
    assert result.levels["records"].tolist() == [40, 80, 10]
    assert result.levels["matched_on"].tolist() == ["age, sex", "age", "nothing"]
    modes = result.population.groupby(["age", "sex"])["mode"].value_counts()
    assert modes["young", "f"].to_dict() == {"bus": 30, "bike": 10}
    assert modes["young", "m"].to_dict() == {"car": 40, "bus": 30, "bike": 10}
    assert result.donors["uses"].tolist() == [21, 63, 44, 0, 2]
    assert "10 records took a donor from the whole survey" in result.warnings[0]


def test_a_column_called_weight_is_used_unasked():
    found = matched(survey=SURVEY.rename(columns={"w": "Weight"}), weight=None)
    assert found.population.equals(matched().population)


def test_the_population_stays_and_all_columns_come_from_one_donor():
    persons = PERSONS.set_axis([7] * 130)
    found = matched(persons).population
    assert found[list(persons)].equals(persons)
    assert found["mode"].tolist() == SURVEY.set_index("id")["mode"][found["survey_id"]].tolist()
    assert found.equals(matched(persons).population)
    assert not found.equals(matched(persons, seed=1).population)


def test_numbers_match_classes_in_either_table():
    years, classes = pd.DataFrame({"age": [5, 70]}), pd.DataFrame({"age": ["65+", "0-17"]})
    for persons, survey in ((years, classes), (classes, years)):
        result = matched(
            persons, survey.assign(x=[1, 2]), on=[], copy=[], weight=None, min_donors=1
        )
        assert result.population["x"].tolist() == [2, 1]


def test_a_value_that_no_donor_has_falls_back_and_is_named():
    result = matched(pd.DataFrame({"age": "young", "sex": ["f", "x"]}))
    assert result.levels["records"].tolist() == [1, 1, 0]
    assert 'no donor with sex "x"' in result.warnings[0]


@pytest.mark.parametrize(
    ("survey", "settings", "message"),
    [
        (SURVEY, {"on": ["mode"]}, 'population, header: there is no column "mode"'),
        (SURVEY, {"copy": ["trips"]}, 'survey, header: there is no column "trips"'),
        (SURVEY.assign(sex=[1, 1, 2, 2, 1]), {}, "Spell them alike"),
        (SURVEY.assign(w=0), {}, "every weight is 0"),
        (SURVEY.assign(w=-1), {}, "row 0, .* negative"),
        (SURVEY[["id", "mode", "w"]], {"on": []}, "shares no attribute"),
        (SURVEY[["age", "sex", "w"]], {"copy": []}, "no column that population lacks"),
    ],
)
def test_refusals(survey, settings, message):
    with pytest.raises(sd.InputError, match=message):
        matched(survey=survey, **settings)


@pytest.mark.skipif(not DISTRICTS.is_dir(), reason="the reference data is absent")
def test_the_hidden_commute_comes_back_by_occupation():
    persons = pd.read_csv(DISTRICTS / "persons.csv.gz").assign(everyone="all")
    is_donor = pd.factorize(persons["household_id"])[0] % 2 == 0
    truth, cross = persons[~is_donor], ["occupation", "commute"]

    def misplaced(*on):
        hidden = truth.drop(columns="commute")
        found = matched(hidden, persons[is_donor], on=[*on], copy=[], weight=None, min_donors=20)
        counts = found.population.value_counts(cross)
        return counts.sub(truth.value_counts(cross), fill_value=0).abs().sum() / 2 / len(truth)

    shares = persons[is_donor].groupby("occupation")["commute"].value_counts(normalize=True)
    expected = shares.mul(truth["occupation"].value_counts(), level=0)
    between_halves = expected.sub(truth.value_counts(cross), fill_value=0).abs().sum() / 2
    assert misplaced("occupation", "age", "sex") < between_halves / len(truth) + 0.01
    assert misplaced("everyone") > 0.2


def test_the_command_and_a_chain_of_steps_agree(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    PERSONS.to_csv("persons.csv", index=False)
    SURVEY.assign(w=SURVEY["w"] / 2).to_csv("survey.csv", index=False, sep=";", decimal=",")
    words = "match persons.csv survey.csv --on age sex --copy mode --weight w --min-donors 2"
    assert main([*words.split(), "--out", "out"]) == 0
    assert "61.5%" in capsys.readouterr().out
    report = json.loads(Path("out/report.json").read_text())
    assert report["donors"] == {"all": 5, "used": 4, "most_uses": 63}
    step = '[[steps]]\nkind = "match"\nsurvey = "survey.csv"\nweight = "w"\nmin_donors = 2\n'
    Path("s.toml").write_text(
        f'format_version = 1\n{step}id = "a"\npopulation = "persons.csv"\non = ["age", "sex"]\n'
        f'copy = ["mode"]\n{step}id = "b"\npopulation = {{ step = "a" }}\non = ["mode"]\n'
        'copy = ["id"]\n'
    )
    assert main(["run", "s.toml", "--out", "ran"]) == 0
    assert Path("ran/a/population.csv").read_text() == Path("out/population.csv").read_text()
    assert list(pd.read_csv("ran/b/population.csv"))[-2:] == ["mode", "survey_id"]


def test_the_guided_import_takes_the_smaller_table_as_the_survey():
    tables = {"one.csv": SURVEY, "two.csv": PERSONS}
    files = [Upload.of(Source(name, t.to_csv(index=False).encode())) for name, t in tables.items()]
    found = review(PopulationAndSurvey(), files, {})
    assert found.checkup.findings.summary == "A matching of 130 records with 5 donors."


def by_default(persons, survey):
    problem = MatchingProblem(pd.DataFrame(persons), pd.DataFrame(survey))
    return sd.MatchingModel(problem, min_donors=1).result


def test_a_table_may_spell_a_value_in_two_letter_cases():
    result = by_default({"sex": ["M", "m", "f", "f"]}, {"sex": ["m", "f", "F"], "y": [1, 2, 3]})
    assert sorted(result.population["y"]) == [1, 1, 2, 3]
    assert result.levels["records"].tolist() == [4, 0]


def test_many_different_numbers_go_to_their_classes():
    classes = {"income": [f"[{n}, {n + 1})" for n in range(200)], "y": range(200)}
    drawn = by_default({"income": pd.RangeIndex(51_200) / 256}, classes).population
    assert (drawn["y"] == drawn["income"] // 1).all()


def test_ids_are_not_matched_by_default():
    shared = {name: [1] for name in ("hhid", "PersonID", "Household Id", "paid")}
    assert by_default(shared, shared | {"y": [1]}).on == ("paid",)


@pytest.mark.parametrize(
    ("columns", "warning"),
    [({"person_weight": [9]}, "count alike"), ({"weight": [70], "height": [170]}, "body weight")],
)
def test_doubtful_weights_bring_a_warning(columns, warning):
    assert any(warning in note for note in by_default({"a": [1]}, {"a": [1]} | columns).warnings)
