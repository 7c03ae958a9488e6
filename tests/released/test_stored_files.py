"""Files that the release stored still open, and its output is still known as ours."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import synthdash as sd
from synthdash.cli import main


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("stored"), tmp_path / "stored"))


def totals(folder):
    return json.loads(Path(folder, "report.json").read_text())["totals"]


@pytest.mark.parametrize(
    ("command", "same"),
    [
        ("pair pairing.json --out paired", "paired/link_counts.csv"),
        ("fit sample --out fitted", "fitted/residuals.csv"),
        ("tabulate fitted --out tables", "tables/persons_by_age_sex.csv"),
        ("assemble tables --out assembled", "assembled/zone_errors.csv"),
        ("run scenario.toml --out ran", "ran/town/residuals.csv"),
        (
            "enrich fitted/households.csv deciles.csv --name income --out enriched/homes.csv",
            "enriched/homes.csv",
        ),
    ],
)
def test_a_command_reads_its_input_and_replaces_its_output(command, same):
    before = pd.read_csv(same)
    assert main(command.split()) == 0
    pd.testing.assert_frame_equal(pd.read_csv(same), before)


def test_a_population_is_kept_in_part():
    before = pd.read_csv("fitted/households.csv", dtype=str).query("zone == '01'")
    assert main(["fit", "sample", "--keep", "fitted", "--zones", "02", "--out", "new"]) == 0
    assert pd.read_csv("new/households.csv", dtype=str).head(6).equals(before)


def test_a_scenario_keeps_its_settings():
    model = sd.ScenarioModel.from_file("scenario.toml")
    assert (model.seed, model.result.model("town").integerizer) == (3, "trs")


def test_checkpoints_of_other_code_are_set_aside_and_the_run_completes(capsys):
    assert main(["fit", "sample", "--out", "interrupted"]) == 0
    assert "Starting afresh" in capsys.readouterr().err
    assert totals("interrupted") == totals("fitted") == {"households": 11, "persons": 16}
