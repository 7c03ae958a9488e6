"""The table of persons of an enrichment, and an earlier output with several added columns."""

import pandas as pd
import pytest

import synthdash as sd
from synthdash.cli import main
from synthdash.io.intake.enrichment import Enrichment
from synthdash.io.intake.review import merged, review
from synthdash.io.intake.survey import PopulationAndSurvey
from synthdash.io.intake.uploads import Upload, unpack
from synthdash.io.output.files import as_zip
from synthdash.io.readers.source import Source
from tests.scenario.cases import village

FILES = {
    "persons.csv": "household_id,age\n1,40\n1,38\n1,5\n2,70\n",
    "households.csv": "household_id,tenure\n1,own\n2,rent\n",
    "deciles.csv": "attribute,modality,D1,D5,D9\nall,all,10,20,40\n",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        (tmp_path / name).write_text(content)
    return tmp_path


def problem_of(*names):
    files = [Upload.of(Source(name, FILES[name].encode())) for name in names]
    return review(Enrichment(), files, {}).checkup.findings.value


def test_persons_count_the_units_of_households_and_are_otherwise_the_population():
    model = sd.EnrichmentModel(problem_of(*FILES), consumption_units="persons.age")
    assert model.result.population["consumption_units"].tolist() == [1.8, 1]
    assert len(problem_of("persons.csv", "deciles.csv").population) == 4


def test_the_check_takes_the_persons(folder, capsys):
    assert main(["check", *FILES]) == 0
    assert "counted from 4 persons" in capsys.readouterr().out


def test_an_earlier_output_with_units_is_replaced(folder):
    model = sd.EnrichmentModel.from_files(
        "households.csv", "deciles.csv", persons="persons.csv", consumption_units="persons.age"
    )
    model.result.population.assign(household_income=0).to_csv("out.csv", index=False)
    model.save("out.csv", overwrite=False)
    assert pd.read_csv("out.csv")["household_income"].gt(0).all()


def exported(model):
    return unpack([Source("synthdash.zip", as_zip(model.files()).getvalue())])


def roles_of(found):
    return {file.base: role for file, role in found.roles.items() if role}


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    return sd.FittingModel.from_files(village(tmp_path_factory.mktemp("v")).parent / "sample")


def test_the_zip_of_a_fit_is_a_population_and_lacks_only_the_figures(fitted):
    found = review(Enrichment(), exported(fitted), {})
    assert roles_of(found) == {"households.csv": "population", "persons.csv": "persons"}
    assert found.missing == ["published table"]


def test_the_zip_of_a_fit_holds_no_survey_and_a_later_file_is_one(fitted):
    task, donors = PopulationAndSurvey(), Source("trips.csv", b"tenure,mode\nown,car\nrent,bus\n")
    found = review(task, exported(fitted), {})
    assert roles_of(found) == {"households.csv": "population"} and found.missing == ["survey"]
    found = review(task, merged(task, found.roles, unpack([donors])), {})
    assert roles_of(found) == {"households.csv": "population", "trips.csv": "survey"}
    matched = sd.MatchingModel(found.checkup.findings.value, min_donors=1)
    assert roles_of(review(Enrichment(), exported(matched), {})) == {"population.csv": "population"}


def test_a_population_that_is_handed_on_is_not_replaced_by_an_upload():
    given = {"population": Upload.of(Source("fit/homes.csv", b"tenure\nown\nown\nrent\n"))}
    files = unpack(
        [Source(name, FILES[name].encode()) for name in ("households.csv", "deciles.csv")]
    )
    found = review(Enrichment(), files, {}, given)
    assert roles_of(found) == {"deciles.csv": "published table"} and not found.clean
    assert len(found.checkup.findings.value.population) == 3
