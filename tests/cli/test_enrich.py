import json
import subprocess
import sys

import pandas as pd
import pytest

from synthdash.cli import main
from tests.enrichment.cases import counts, misses, planted, publish, with_cars

HOMES = planted(households=3000)
TABLE = publish(HOMES, weight="persons")


@pytest.fixture
def enrich(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    HOMES.to_csv("homes.csv", index=False)
    TABLE.to_csv("deciles.csv", index=False)
    return lambda *words: main(["enrich", "homes.csv", "deciles.csv", "--out", "out.csv", *words])


def test_the_output_is_the_input_with_one_more_column(enrich, tmp_path, capsys):
    assert enrich("--name", "income", "--weight", "persons") == 0
    written = (tmp_path / "out.csv").read_text()
    lines = [line.rpartition(",")[0] for line in written.splitlines()]
    assert lines == (tmp_path / "homes.csv").read_text().splitlines()
    found = misses(pd.read_csv("out.csv", dtype={"size": str}), TABLE, weight="persons")
    assert found.mean(axis=None) < 0.005
    assert f"is {found.mean(axis=None):.2%} on 90 fitted" in capsys.readouterr().out
    assert len(list(tmp_path.iterdir())) == 3
    enrich("--weight", "persons")
    assert (tmp_path / "out.csv").read_text() == written


def test_options_reach_the_values_and_the_report(enrich, tmp_path):
    options = "--floor 5000 --ceiling 9e4 --decimals 0 --hold-out age --method heuristic --report"
    assert enrich(*options.split()) == 0
    income = pd.read_csv("out.csv")["income"]
    assert income.dtype == int
    assert income.between(5000, 90_000).all()
    report = json.loads((tmp_path / "out.report.json").read_text())
    assert report["settings"]["method"] == "heuristic"
    assert report["errors"]["held out"]["figures"] == 27
    assert report["files"] == ["out.csv", "out.residuals.csv"]
    assert len(pd.read_csv("out.residuals.csv")) == 90


def test_a_category_by_the_same_command(enrich):
    table = counts(with_cars(HOMES))
    table.to_csv("deciles.csv")
    assert enrich("--name", "cars") == 0
    found = counts(pd.read_csv("out.csv", dtype=str), of="cars")
    assert (found - table).abs().max(axis=None) <= 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--name age", 'homes.csv, header row: there is already a column "age"'),
        ("--out homes.csv", "this is an input"),
        ("--out deciles.csv", "this is an input"),
        ("--out .", "one CSV file"),
        ("--out x.json", "one CSV file"),
        ("--weight tenure", 'homes.csv, row 2, column "tenure"'),
        ("--ceiling 100", "deciles.csv, row "),
        ("--column size", "size=persons"),
        ("--column height=size", 'no attribute "height"'),
        ("--zone ward", 'no column "ward"'),
        ("--relax x", "--relax"),
        ("--seed -1", "--seed"),
    ],
)
def test_a_failure_changes_nothing(enrich, tmp_path, capsys, words, message):
    (tmp_path / "out.csv").write_text("earlier")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert enrich(*words.split()) == 2
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.usefixtures("enrich")
def test_no_interface_library_is_loaded():
    code = (
        "import sys, synthdash.cli\n"
        "assert not synthdash.cli.main('enrich homes.csv deciles.csv --out o.csv'.split())\n"
        "print({'panel', 'bokeh', 'holoviews'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("set()\n")


def test_consumption_units_from_the_persons_beside_the_population(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "homes.csv").write_text("household_id,k\n01,a\n02,a\n")
    (tmp_path / "persons.csv").write_text("household_id,age\n01,30\n02,41\n02,14\n02,13\n")
    (tmp_path / "deciles.csv").write_text("attribute,modality,D1,D5,D9\nall,all,9,20,41\n")
    (tmp_path / "s.toml").write_text(
        'format_version = 1\n[[steps]]\nid = "i"\nkind = "enrich"\npopulation = "homes.csv"\n'
        'published = "deciles.csv"\npersons = "persons.csv"\nconsumption_units = "persons.age"\n'
    )
    command = ["enrich", "homes.csv", "deciles.csv", "--out", "out.csv"]
    assert main([*command, "--persons", "persons.csv"]) == 2
    assert main([*command, "--consumption-units", "persons.age"]) == 0
    assert pd.read_csv("out.csv")["consumption_units"].tolist() == [1, 1.8]
    assert main(["run", "s.toml", "--out", "run"]) == 0
    assert (tmp_path / "run/i/population.csv").read_text() == (tmp_path / "out.csv").read_text()
