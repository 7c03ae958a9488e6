"""Running a chain: ids that join, the same bytes, reuse, and nothing lost."""

import gzip
import hashlib
import json
import shutil
import zipfile

import pandas as pd
import pytest

import synthdash as sd
from synthdash.cli import main
from synthdash.scenario.step_kinds import KINDS
from tests.scenario.cases import COUNTS, STEPS, contents, edit, table, village


def run(scenario, out, *flags):
    return main(["run", str(scenario), "--out", str(out), *flags])


def export(scenario, out, **options):
    return sd.ScenarioModel.from_file(scenario).export(out, **options)


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("done")
    assert run(village(folder / "in"), folder / "out") == 0
    return folder / "out"


def test_each_step_feeds_the_next_and_ids_join(done):
    households, persons = (table(done / f"people/{n}.csv") for n in ("households", "persons"))
    counts = households.groupby(["zone", "tenure"]).size().unstack()
    assert {zone: tuple(row) for zone, row in counts.iterrows()} == COUNTS
    enriched = table(done / "income/population.csv")
    assert enriched.drop(columns="income").equals(households)
    medians = enriched["income"].astype(float).groupby(enriched["tenure"]).median()
    assert medians.tolist() == pytest.approx([30, 15], rel=0.03)

    homes = table(done / "homes/links.csv")
    assert sorted(homes["id_a"]) == sorted(households["household_id"])
    assert homes["id_b"].is_unique
    assert set(homes["id_b"]) <= set(table(done / "homes/b.csv")["id"])
    workers = persons[persons["works"] == "yes"].merge(households, on="household_id")
    assert sorted(table(done / "jobs/links.csv")["id_a"]) == sorted(workers["person_id"])
    assert table(done / "jobs/a.csv")["zone"].tolist() == workers["zone"].tolist()

    friends = table(done / "friends/links.csv")
    pairs = {frozenset(pair) for pair in friends.to_numpy()}
    assert len(pairs) == len(friends) and {len(pair) for pair in pairs} == {2}
    assert set().union(*pairs) == set(persons["person_id"])


def test_a_step_writes_what_its_command_does(done, tmp_path):
    flags = ["--seed", "3", "--importance", "households.tenure=2", "--out", str(tmp_path)]
    assert main(["fit", str(done.parent / "in/sample"), *flags]) == 0
    for name in ("households.csv", "persons.csv", "residuals.csv"):
        assert (tmp_path / name).read_bytes() == (done / "people" / name).read_bytes()


def test_the_report_has_hashes_seeds_and_versions(done):
    report = json.loads((done / "report.json").read_text())
    steps = {step["id"]: step for step in report["steps"]}
    for id, step in steps.items():
        for name, sha in step["inputs"].items():
            path = done / name if (done / name).exists() else done.parent / "in" / name
            assert hashlib.sha256(path.read_bytes()).hexdigest() == sha
        for name, sha in step["files"].items():
            assert hashlib.sha256((done / id / name).read_bytes()).hexdigest() == sha
    assert len(steps["people"]["inputs"]) == 3
    assert set(steps["income"]["inputs"]) == {"people/households.csv", "quartiles.csv"}
    seeds = [steps[id]["seed"] for id in STEPS]
    assert seeds[:3] == [3, 3, 3] and len(set(seeds[2:])) == 3
    assert report["versions"]["pandas"] == pd.__version__
    assert sorted([*report["files"], "report.json"]) == sorted(contents(done))


def test_the_bytes_depend_on_no_folder_and_no_way_of_running(tmp_path, monkeypatch):
    first = village(tmp_path / "a")
    (first.parent / "quartiles.csv").write_bytes(  # a warning will name this file
        (first.parent / "quartiles.csv").read_bytes() + "tenure,prêt,1,2,3\n".encode("cp1252")
    )
    shutil.copytree(first.parent, tmp_path / "deeper/b")
    assert run(first, tmp_path / "one") == 0
    wanted = contents(tmp_path / "one")
    assert b'"income: quartiles.csv: not UTF-8' in wanted["report.json"]
    monkeypatch.chdir(tmp_path / "deeper")
    (tmp_path / "deeper/link").symlink_to("b")
    assert run("link/village.toml", "two", "--workers", "2") == 0
    assert contents(tmp_path / "deeper/two") == wanted
    assert run(shutil.make_archive("packed", "zip", ".", "b"), "three") == 0
    assert contents(tmp_path / "deeper/three") == wanted
    in_memory = sd.ScenarioModel.from_file(first)._files("csv")
    assert {**in_memory, "report.json": None} == {**wanted, "report.json": None}
    assert in_memory["report.json"] == json.loads(wanted["report.json"])


def test_only_what_a_change_reaches_runs_again(chain, tmp_path):
    out = tmp_path / "out"
    assert export(chain, out).reused == ()
    before = contents(out)
    assert export(chain, out).reused == STEPS and contents(out) == before
    edit(chain.parent / "quartiles.csv", "45", "50")
    assert export(chain, out).reused == ("people", "friends")
    edit(chain, 'problem = "homes.json"', 'problem = "homes.json"\nrelax_pairing = 5')
    assert export(chain, out).reused == ("people", "income", "jobs", "friends")
    (out / "income/population.csv").write_text("tampered")
    assert export(chain, out).reused == ("people", "homes", "jobs", "friends")
    export(chain, tmp_path / "fresh")
    assert contents(out) == contents(tmp_path / "fresh")


@pytest.mark.parametrize("damage", ["", "{", "[1]", '{"steps": [{"key": 1, "files": 2}]}'])
def test_a_damaged_report_only_costs_a_new_run(done, tmp_path, damage):
    shutil.copytree(done, tmp_path / "out")
    (tmp_path / "out/report.json").write_text(damage)
    assert export(done.parent / "in/village.toml", tmp_path / "out").reused == ()
    assert contents(tmp_path / "out") == contents(done)


def test_an_interrupted_run_keeps_the_old_output_and_resumes(chain, done, tmp_path):
    out = tmp_path / "out"
    assert run(chain, out, "--seed", "9") == 0
    before = contents(out)
    assert before != contents(done)

    def interrupt(share):
        if share >= 3 / 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        export(chain, out, progress=interrupt)
    assert {n: c for n, c in contents(out).items() if not n.startswith(".")} == before
    assert set(export(chain, out).reused) >= {"people", "income"}
    assert contents(out) == contents(done)


def test_a_conflict_has_status_3_and_names_its_step(chain, tmp_path, capsys):
    hard = "".join(f"\nrelax_{name} = 0" for name in ("size_b", "degree_a", "degree_b"))
    edit(chain, 'problem = "homes.json"', f'problem = "homes.json"\nsize_b = 7{hard}')
    assert run(chain, tmp_path / "out") == 3
    assert 'village.toml, step "homes"' in capsys.readouterr().err
    assert [path.name for path in (tmp_path / "out").iterdir()] == [".unfinished"]


def test_files_of_an_earlier_run_stay_and_are_named(chain, tmp_path):
    export(chain, tmp_path / "out")
    result = export(chain, tmp_path / "out", format="parquet")
    assert "did not write" in result.warnings[-1]
    assert (tmp_path / "out/people/households.csv").exists()
    assert b"did not write" not in (tmp_path / "out/report.json").read_bytes()


@pytest.mark.parametrize("format", ["parquet", "xlsx"])
def test_another_format_holds_the_same_population(done, tmp_path, format):
    result = export(done.parent / "in/village.toml", tmp_path, format=format)
    assert (tmp_path / f"income/population.{format}").exists()
    for step in ("homes", "jobs", "friends"):
        assert result.table(step, "links").astype(str).equals(table(done / step / "links.csv"))
    wanted = table(done / "income/population.csv")
    assert result.table("income")["zone"].tolist() == wanted["zone"].tolist()
    assert result.table("income")["income"].astype(float).equals(wanted["income"].astype(float))


def test_a_simulator_gets_the_enriched_population(chain, done, tmp_path):
    export(chain, tmp_path / "out", format="activitysim")
    households = table(tmp_path / "out/people.activitysim/households.csv")
    wanted = table(done / "income/population.csv")
    assert households["home_zone_id"].tolist() == wanted["zone"].tolist()
    assert households["income"].tolist() == wanted["income"].tolist()
    assert export(chain, tmp_path / "out", format="matsim").reused == STEPS
    xml = gzip.decompress((tmp_path / "out/people.matsim/households.xml.gz").read_bytes())
    assert xml.count(b"<household ") == 200 and b"income" in xml


def test_an_enrichment_on_another_branch_is_named(chain, tmp_path):
    branch = 'id = "more"\nkind = "enrich"\npopulation = { step = "people" }\n'
    chain.write_text(f'{chain.read_text()}[[steps]]\n{branch}published = "quartiles.csv"')
    result = export(chain, tmp_path / "out", format="activitysim")
    assert any('that "income" added are not in these files' in line for line in result.warnings)


def test_a_second_run_into_the_folder_is_refused(chain, tmp_path):
    def second(_share):
        with pytest.raises(sd.InputError, match="another run is writing there"):
            export(chain, tmp_path / "out")
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        export(chain, tmp_path / "out", progress=second)
    assert not (tmp_path / "out").exists()


def test_no_input_is_written_over(chain, capsys):
    edit(chain, 'id = "friends"', 'id = "sample"')
    before = contents(chain.parent)
    assert run(chain, chain.parent) == 2
    assert "this is an input" in capsys.readouterr().err
    assert contents(chain.parent) == before


def test_a_zip_can_name_only_its_own_files(chain, tmp_path):
    for name in (chain.parent / "quartiles.csv", "../in/quartiles.csv"):
        text = chain.read_text().replace('"quartiles.csv"', json.dumps(str(name)))
        with zipfile.ZipFile(tmp_path / "in/s.zip", "w") as archive:
            archive.writestr("s.toml", text)
            for path in (chain.parent / "sample").iterdir():
                archive.write(path, f"sample/{path.name}")
        with pytest.raises(sd.InputError, match="among the scenario's files"):
            sd.ScenarioModel.from_file(tmp_path / "in/s.zip").check()


def test_the_example_uses_every_kind_and_foresees_its_columns():
    result = sd.ScenarioModel.example().result
    kinds = {one.step.kind for one in result._planned.values()}
    assert kinds | {"place", "assign"} == set(KINDS)  # those have an example of their own
    assert result.warnings == ()
    assert result.errors.drop("households", level="step")["error"].max() < 0.02
    for id, one in result._planned.items():
        for name, promised in one.tables.items():
            assert list(result.table(id, name)) == promised.columns
    again = result.model("income").result.population["income"]
    assert again.tolist() == result.table("income")["income"].astype(float).tolist()
