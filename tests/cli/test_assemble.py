"""`synthdash tabulate` and `synthdash assemble`, there and back again."""

import json

import pandas as pd
import pytest

from synthdash.cli import main
from synthdash.datasets.town import generate_town
from tests.assembly.cases import typed


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    town = generate_town({"01001": 150, "1.10": 40})
    (tmp_path / "known").mkdir()
    town.households.to_csv("known/households.csv.gz", index=False)
    town.persons.to_csv("known/persons.csv", index=False)
    assert main(["tabulate", "known", "--out", "tables"]) == 0
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_an_assembled_population_gives_the_same_tables_again(folder):
    for out in ("made", "again"):
        assert main(["assemble", "tables", "--out", out]) == 0
    assert contents(folder / "made") == contents(folder / "again")
    assert main(["tabulate", "made", "--out", "back"]) == 0
    before, after = contents(folder / "tables"), contents(folder / "back")
    for name in (
        "persons_by_activity.csv",
        "households_by_tenure.csv",
        "heads.csv",
        "children.csv",
    ):
        assert after[name] == before[name]
    assert b"\n01001," in after["heads.csv"]
    report = json.loads((folder / "made/report.json").read_text())
    assert (report["converged"], report["totals"]["households"]) == (True, 190)
    assert pd.read_csv("made/leftover_persons.csv").empty


def test_noise_is_reported_as_a_disagreement(folder, capsys):
    assert main(["tabulate", "known", "--noise", "0.12", "--out", "noisy"]) == 0
    assert (
        main(["assemble", "noisy", "--method", "gargiulo", "--trials", "9", "--out", "made"]) == 0
    )
    assert "disagree" in capsys.readouterr().err
    report = json.loads((folder / "made/report.json").read_text())
    assert report["settings"]["trials"] == 9
    assert report["disagreements"]["households_by_type_size.csv"]["use"] == "frequencies"


def test_tables_typed_in_a_spreadsheet(folder):
    (folder / "typed").mkdir()
    for name, cells in typed().items():
        cells.rename(columns=str.title).to_excel(f"typed/{name[:-4].title()}.xlsx", index=False)
    assert main(["assemble", "typed", "--out", "made"]) == 0
    assert len(pd.read_csv("made/persons.csv")) == 179


def test_each_deleted_table_is_named(folder, capsys):
    for path in sorted((folder / "tables").glob("*.csv")):
        if path.name not in ("reliability.csv", "zones.csv", "age_limits.csv"):
            away = path.rename(folder / "away")
            assert main(["assemble", "tables", "--out", "made"]) == 2
            assert path.name in capsys.readouterr().err
            away.rename(path)
    assert not (folder / "made").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("assemble known --out made", "synthdash tabulate"),
        ("assemble tables --out tables", "this is an input"),
        ("assemble tables --trials 0 --out made", "--trials"),
        ("tabulate tables --out made", "no households.csv"),
        ("tabulate known --zone taz --out made", 'no column "taz"'),
        ("tabulate known --noise 12 --out made", "share"),
    ],
)
def test_a_mistake_is_refused(folder, capsys, words, message):
    assert main(words.split()) == 2
    assert message in capsys.readouterr().err
