"""Only synthdash's own output is replaced, unless the user says otherwise."""

import json
import shutil
from pathlib import Path

import pytest

import synthdash as sd
from synthdash.cli import main
from tests.io.export.cases import write_inputs
from tests.io.export.test_safety import state
from tests.scenario.cases import village

THEIRS = "household_id,tenure\n9,own\n"
TOY = Path(__file__).parents[3] / "data/pairing/toy.json"
COMMANDS = {
    "fit": "fit in --out out",
    "pair": "pair toy.json --out out",
    "enrich": "enrich homes.csv quartiles.csv --out out/x.csv",
    "tabulate": "tabulate known --out out",
    "assemble": "assemble tables --out out",
    "run": "run village/village.toml --out out",
}


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_inputs(Path("in"))
    shutil.copy(TOY, "toy.json")
    put("homes.csv", "id,tenure\n" + "".join(f"0{n},own\n" for n in range(20)))
    put("quartiles.csv", "attribute,modality,Q1,median,Q3\ntenure,own,20,30,45\n")
    put("known/households.csv", "household_id,zone,type\n1,A,single\n2,A,single\n")
    put("known/persons.csv", "household_id,role,age,sex\n1,head,30,f\n2,head,40,m\n")


def put(name, text=THEIRS):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def run(command, words=""):
    if command == "run" and not Path("village").exists():
        village(Path("village"))
    if command == "assemble":
        assert main(["tabulate", "known", "--out", "tables"]) == 0
    return main(f"{COMMANDS[command]} {words}".split())


def as_first_released(folder="out"):
    """That release recorded no checksums, in its reports or on its files."""
    for path in [path for path in Path(folder).rglob("*") if path.is_file()]:
        content = path.read_bytes()
        if path.name.endswith("report.json"):
            report = json.loads(content)
            kept = {k: v for k, v in report.items() if k not in ("checksums", "earlier_files")}
            content = json.dumps(kept).encode()
        path.unlink()
        path.write_bytes(content)


@pytest.mark.parametrize(
    ("command", "words", "name"),
    [
        ("fit", "", "households.csv"),
        ("fit", "", "report.json"),
        ("fit", "--format matsim", "population.xml.gz"),
        ("fit", "--format xlsx", "persons.xlsx"),
        ("pair", "--generate --format parquet", "links.parquet"),
        ("tabulate", "", "types.csv"),
        ("assemble", "--format activitysim", "persons.csv"),
        ("enrich", "", "x.csv"),
        ("run", "", "income/population.csv"),
    ],
)
def test_a_foreign_file_is_refused_until_it_is_given_up(capsys, command, words, name):
    put(f"out/{name}")
    before = state(Path("out"))
    assert run(command, words) == 2
    message = capsys.readouterr().err
    assert str(Path("out", name)) in message and "--overwrite" in message
    assert state(Path("out")) == before
    assert run(command, f"{words} --overwrite") == 0
    ours = state(Path("out"))
    assert THEIRS.encode() not in ours.values()
    assert run(command, words) == 0
    assert state(Path("out")) == ours


@pytest.mark.parametrize(
    ("command", "name"),
    [("pair", "report.html"), ("pair", "a_counts.csv"), ("enrich", "x.report.json")],
)
def test_the_refusal_comes_before_the_solving(monkeypatch, command, name):
    monkeypatch.setattr(sd.PairingModel, "solve", None)
    monkeypatch.setattr(sd.EnrichmentModel, "_run", None)
    put(f"out/{name}")
    assert run(command, "--report") == 2


@pytest.mark.parametrize("released", [False, True])
def test_files_that_the_newest_report_does_not_list_are_still_ours(released):
    runs = ["", "--format parquet", "--integerizer none", "--format matsim"]
    for words in runs:
        assert run("fit", words) == 0
    if released:
        as_first_released()
    shutil.copytree("out", "copy", copy_function=shutil.copyfile)
    for words in runs[1:] + runs[:1]:
        assert run("fit", f"{words} --seed 1 --out copy") == 0


@pytest.mark.parametrize("released", [False, True])
def test_a_foreign_file_does_not_become_ours_by_lying_beside_a_run(released):
    put("out/households.csv")
    assert run("fit", "--integerizer none") == 0
    if released:
        as_first_released()
    assert run("fit", "--format parquet") == 0
    assert run("fit") == 2


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize(
    ("command", "name"), [("fit", "households.csv"), ("tabulate", "types.csv"), ("enrich", "x.csv")]
)
def test_ours_is_replaced_and_one_put_in_its_place_is_not(command, name, released):
    assert run(command) == 0
    for status in (0, 2):
        if released:
            as_first_released()
        assert run(command, "--seed 1") == status
        put(f"out/{name}")


def test_an_edited_table_is_kept(capsys):
    assert run("fit") == 0
    put("out/persons.csv", Path("out/persons.csv").read_text().replace(",20,", ",21,"))
    assert run("fit") == 2
    assert "changed or replaced after" in capsys.readouterr().err


@pytest.mark.parametrize("ending", ["parquet", "xlsx"])
def test_an_enriched_file_is_known_by_its_rows(ending):
    assert run("enrich", f"--out out/x.{ending}") == 0
    as_first_released()
    assert run("enrich", f"--out out/x.{ending} --seed 1") == 0
    as_first_released()
    put("homes.csv", Path("homes.csv").read_text().replace("019,", "777,"))
    assert run("enrich", f"--out out/x.{ending}") == 2


def test_a_run_that_was_killed_while_its_files_moved_in():
    assert run("fit") == 0
    aside = Path("out/.synthdash-run/.writing-abc")
    aside.mkdir(parents=True)
    Path("out/report.json").rename(aside / "3")

    def interrupt(_share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sd.FittingModel.from_files("in").export("out", progress=interrupt)
    assert run("fit", "--seed 1") == 0
    assert not list(Path("out").glob(".*"))


def test_an_input_is_never_given_up(capsys):
    assert run("fit", "--out in --overwrite") == 2
    assert run("enrich", "--out homes.csv --overwrite") == 2
    assert capsys.readouterr().err.count("this is an input") == 2


def test_python_keeps_a_foreign_file_under_another_name():
    model = sd.PairingModel.from_files("toy.json")
    put("out/a_counts.csv")
    put("out/a_counts.csv.bak", "older")
    before = state(Path("out"))
    with pytest.raises(sd.InputError, match=r"a_counts\.csv"):
        model.save("out", overwrite=False)
    with pytest.raises(sd.InputError, match="cannot write there"):
        model.export("out", report="toy.json/report.html")
    assert state(Path("out")) == before
    assert '"a_counts.csv.bak2"' in model.save("out")[-1]
    assert Path("out/a_counts.csv.bak2").read_text() == THEIRS
    assert Path("out/a_counts.csv.bak").read_text() == "older"
    assert Path("out/a_counts.csv").read_text().startswith("class,degree,count")
