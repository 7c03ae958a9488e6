"""Every fault is found before anything is computed, and is named."""

import pytest

import synthdash as sd
from synthdash.cli import main
from synthdash.scenario.stores import OutputFolder
from tests.scenario.cases import edit

INCOME, FIT = 'column = "income"', 'files = "sample"'
FAULTS = [
    ("format_version = 1", "", "start the file with format_version = 1"),
    ("format_version = 1", "format_version = 2", "Upgrade synthdash"),
    ('"Village"', "“Village”", "line 2, column 8: this is not valid TOML"),
    ("seed = 3", "seed = -3", "seed: -3 is negative"),
    ("seed = 3", "sead = 3", 'Did you mean "seed"'),
    ('id = "friends"', 'id = "../friends"', "id: it names a folder"),
    ('id = "friends"', 'id = "Jobs"', "an earlier step has it too"),
    ('id = "friends"', "", "step 5, id: it is missing"),
    ('kind = "enrich"', 'kind = "enrichment"', 'Did you mean "enrich"'),
    (FIT, "", 'step "people", files: it is missing'),
    (FIT, f'{FIT}\nexample = "town"', "Keep one of the two"),
    (FIT, 'files = "samples"', 'files: there is no "samples"'),
    (FIT, "files = 3", "files: 3 will not do"),
    (FIT, f'{FIT}\nfitter = "IPU"', 'Did you mean "ipu"'),
    (FIT, f"{FIT}\niterations = 2.5", "a whole number from 1 to 1,000,000"),
    (FIT, f"{FIT}\nsample_percent = nan", "sample_percent: nan will not do"),
    (FIT, f"{FIT}\nseed = true", "seed: true will not do"),
    (FIT, f"{FIT}\nmin_ratio = 1", "leave no room to fit"),
    (FIT, f'{FIT}\nintegerizer = "none"', "makes no population. Choose an integerizer"),
    ("households.tenure", "households.age", 'importance: there is no "households.age"'),
    ('{ step = "people" }', '{ step = "homes" }', 'no earlier step "homes"'),
    ('{ step = "people" }', '{ step = "people", table = "cars" }', 'no table "cars"'),
    ('{ step = "people" }', '{ step = "people", table = "persons" }', 'no column "tenure"'),
    (INCOME, 'column = "Tenure"', "Choose a new name"),
    (INCOME, f'{INCOME}\nweight = "persons"', 'no column "persons"'),
    (INCOME, f'{INCOME}\nheld_out = ["D1"]', 'held_out: there is no "D1"'),
    ('"quartiles.csv"', '"sample"', "is a folder"),
    ('"quartiles.csv"', '"sample/persons.csv"', 'step "income", persons.csv'),
    (', household_columns = ["zone"]', "", 'step "jobs", jobs.json, side "a"'),
    ('["zone"]', '["ward"]', 'no column "ward"'),
    ("{ works =", "{ work =", '"work"'),
    ('{ step = "people", table = "persons" }', '{ step = "jobs" }', 'Add table = "a"'),
    ('"friends.json"', '"quartiles.csv"', 'quartiles.csv: there is no table "a_counts"'),
]


@pytest.fixture(autouse=True)
def nothing_runs(monkeypatch):
    monkeypatch.setattr(OutputFolder, "make", lambda *_: pytest.fail("a step was run"))


@pytest.mark.parametrize(("old", "new", "message"), FAULTS)
def test_a_fault_is_named_before_any_step_runs(chain, tmp_path, capsys, old, new, message):
    edit(chain, old, new)
    assert main(["run", str(chain), "--out", str(tmp_path / "out")]) == 2
    error = capsys.readouterr().err
    assert error.startswith("synthdash: village.toml, ") and message in error
    assert not (tmp_path / "out").exists()


def test_all_steps_at_fault_are_named_at_once(chain):
    for name in ("homes.json", "friends.json"):
        (chain.parent / name).unlink()
    with pytest.raises(sd.InputError, match=r'step "homes".*\n.*step "friends"'):
        sd.ScenarioModel.from_file(chain).check()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_check_takes_a_file_saved_on_windows(chain, capsys, encoding):
    text = (
        chain.read_text()
        .replace("Village", "Orée")
        .replace('"households.tenure"', "households.tenure")
    )
    chain.write_bytes(
        text.replace('"sample"', "'.\\sample'").replace("\n", "\r\n").encode(encoding)
    )
    assert main(["run", str(chain), "--check"]) == 0
    assert "5 steps checked" in capsys.readouterr().out
    scenario = sd.ScenarioModel.from_file(chain).scenario
    assert (scenario.name, scenario.steps[0].settings) == (
        "Orée",
        {"importance": {"households.tenure": 2}},
    )


def test_a_simulator_needs_a_population(tmp_path):
    text = 'format_version = 1\n[[steps]]\nid = "a"\nkind = "pair"\nexample = "toy"'
    with pytest.raises(sd.InputError, match="no step fits or assembles"):
        sd.ScenarioModel.from_text(text).export(tmp_path / "out", "matsim")
