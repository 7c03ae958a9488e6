"""The table of persons of an enrichment, and an earlier output with several added columns."""

import pandas as pd
import pytest

import synthdash as sd
from synthdash.cli import main
from synthdash.io.intake.enrichment import Enrichment
from synthdash.io.intake.review import review
from synthdash.io.intake.uploads import Upload
from synthdash.io.readers.source import Source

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
