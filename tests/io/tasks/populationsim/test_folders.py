"""A PopulationSim project in several folders, under another name, or as a repop run."""

import json
from pathlib import Path

import pandas as pd
import pytest

from synthdash import FittingModel
from synthdash.cli import main
from synthdash.core.errors import InputError
from synthdash.io.readers.source import Source
from tests.io.tasks.populationsim.projects import written, zipped

HEAD = "target,geography,seed_table,importance,control_field,expression\n"
TOTAL = "homes,BG,households,1000,HOMES,households.W > 0\n"
NAMES = """\
geographies: [STATE, AREA, BG]
seed_geography: AREA
household_weight_col: W
household_id_col: serial
total_hh_control: homes
output_synthetic_population: {households: {columns: []}, persons: {columns: [age]}}
"""
BASE = f"""{NAMES}max_expansion_factor: 9
input_table_list:
  - {{tablename: households, filename: h.csv}}
  - {{tablename: persons, filename: p.csv}}
  - {{tablename: geo_cross_walk, filename: zones.csv}}
  - {{tablename: BG_control_data, filename: bg.csv}}
"""
STEPS = """\
  steps: [input_pre_processor.{}, repop_setup_data_structures, 'expand_households.repop;{}']
"""
NEW_TABLE = "input_table_list: [{tablename: BG_control_data, filename: new.csv}]\n"
INHERIT = "inherit_settings: True\n"
FILES = {
    "configs/settings.yaml": BASE,
    "configs/controls.csv": HEAD + TOTAL + "cars,BG,households,10,CARS,households.car == 1\n",
    "data/h.csv": "serial,AREA,W,car,flat\n1,5,2,0,0\n2,5,2,1,0\n3,5,2,0,1\n4,6,2,1,1\n5,6,2,0,0\n",
    "data/p.csv": "serial,age,job\n1,31,a\n2,42,b\n3,53,c\n2,12,d\n4,64,e\n5,75,f\n",
    "data/zones.csv": "BG,AREA,STATE\n011,5,9\n012,5,9\n013,6,9\n",
    "data/bg.csv": "BG,HOMES,CARS,LATER\n11,6,2,5\n12,4,1,3\n13,3,1,2\n",
}


def repop(mode):
    controls = "flats,BG,households,10,FLATS,households.flat == 1\n"
    controls += "kids,BG,persons,10,KIDS,persons.job == 'd'\n"
    return {
        "new/configs/settings.yaml": f"{NAMES}{NEW_TABLE}run_list:\n{STEPS.format('repop', mode)}",
        "new/configs/repop_controls.csv": HEAD + TOTAL + controls,
        "new/data/new.csv": "BG,HOMES,FLATS,KIDS\n12,7,5,1\n",
    }


LATER = {
    "later/settings.yaml": INHERIT + "min_expansion_factor: 0.1\n",
    "later/controls.csv": FILES["configs/controls.csv"].replace("CARS", "LATER"),
}
REPOP = ["--populationsim", "new/configs", "configs", "new/data", "data"]


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(FILES, Path())


def opened(files, *configs, **params):
    written(files, Path())
    return FittingModel.from_populationsim(configs, "data", **params)


def uploaded(files, **params):
    return FittingModel.from_files(Source("p.zip", zipped(files, "top/")), **params)


def cars(model):
    return model.problem.controls.query("category == 'cars'")["count"].sum()


def notes(model):
    return " ".join(model.problem.notes)


def output(folder):
    tables = [pd.read_csv(f"{folder}/{name}.csv", dtype=str) for name in ("households", "persons")]
    return *tables, " ".join(json.loads(Path(folder, "report.json").read_text())["warnings"])


def test_the_first_folder_wins_and_the_chain_stops_without_inherit_settings():
    top = {"top/settings.yaml": INHERIT + "max_expansion_factor: 4\n", "old/settings.yaml": "x: ["}
    model = opened(LATER | top, "top", "later", "configs", "old")
    assert (model.min_ratio, model.max_ratio, cars(model)) == (0.1, 4, 10)
    assert 'settings.yaml" were not read' in notes(model)
    model = opened({}, "configs", "later")
    assert (model.min_ratio, model.max_ratio, cars(model)) == (0, 9, 4)


def test_settings_may_name_other_files():
    files = {
        "a/settings.yaml": "include_settings: wide",
        "configs/wide.yaml": "inherit_settings: settings.yaml\nmax_expansion_factor: 20",
    }
    assert opened(files, "a", "configs").max_ratio == 20
    assert opened({}, "configs/wide.yaml").max_ratio == 20
    assert opened({}, "configs", settings_file="wide").max_ratio == 20
    assert FittingModel.from_files(".", settings_file="wide.yaml").max_ratio == 20
    assert main(["check", "--populationsim", "configs", "data", "-s", "wide.yaml"]) == 0


def test_the_only_project_file_of_a_folder_is_taken():
    Path("configs/settings.yaml").rename("configs/county.yml")
    model = opened({"configs/logging.yaml": "logging: {version: 1}"}, "configs")
    assert 'so "county.yml" was read' in notes(model)
    assert cars(FittingModel.from_files(".")) == 4
    with pytest.raises(InputError, match="each hold settings"):
        opened({"configs/city.yaml": BASE}, "configs")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (INHERIT, "a.settings.yaml: inherit_settings is set, but no further config folder"),
        ("inherit_settings: ../configs/settings.yaml", "lies outside the project"),
        ("include_settings: /etc/settings", "lies outside the project"),
        ("include_settings: settings", "form a circle"),
        ("inherit_settings: gone", '"gone.yaml", which is in none of the config folders'),
        ("include_settings: b\nx: 1", "must be alone"),
        (BASE + "absolute_upper_bound: many", "absolute_upper_bound: 'many' is not a number"),
        (BASE + "absolute_lower_bound: -1", "is negative"),
        (BASE + "absolute_lower_bound: 3\nabsolute_upper_bound: 2", "3, is above"),
        (repop("append;replace")["new/configs/settings.yaml"], "both append and replace"),
        (repop("append")["new/configs/settings.yaml"], "Give the base project too"),
    ],
)
def test_a_fault_is_named(text, message):
    with pytest.raises(InputError, match=message):
        opened({"a/settings.yaml": text, "a/repop_controls.csv": HEAD + TOTAL}, "a")


def test_absolute_bounds_are_read():
    for text, bounds in (("0", (0.5, float("inf"))), ("1e2", (0.5, 100))):
        more = f"{INHERIT}absolute_lower_bound: 0.5\nabsolute_upper_bound: {text}"
        model = opened({"a/settings.yaml": more}, "a", "configs")
        assert model.problem._options.absolute_bounds == bounds


def test_a_zip_starts_from_configs_unless_it_is_told_otherwise():
    assert "--configs" in notes(model := uploaded(FILES | LATER)) and cars(model) == 4
    model = uploaded(FILES | LATER, configs=["later", "configs"])
    saved = uploaded(model.problem._files)
    swapped = {
        n.replace("configs", "base").replace("later", "configs"): t
        for n, t in (FILES | LATER).items()
    }
    for one in (model, saved, uploaded(swapped)):
        assert (one.min_ratio, one.max_ratio, cars(one)) == (0.1, 9, 10)
    loose = FILES | {"later/settings.yaml": LATER["later/settings.yaml"]}
    sources = [Source(Path(name).name, text.encode()) for name, text in loose.items()]
    assert FittingModel.from_files(sources).min_ratio == 0.1


def test_a_scenario_names_the_folders():
    scenario = """
        format_version = 1
        [[steps]]
        id = "people"
        kind = "fit"
        files = "."
        configs = ["later", "configs"]
    """
    written(LATER | {"s.toml": scenario}, Path())
    assert main(["run", "s.toml", "--out", "out"]) == 0
    assert output("out/people")[0]["car"].astype(int).sum() == 10


@pytest.mark.parametrize(("mode", "homes"), [("replace", 7), ("append", 11)])
def test_a_repop_project_changes_its_zones_in_an_earlier_population(mode, homes):
    opened(repop(mode), "configs").save("old")
    assert main(["fit", *REPOP, "--keep", "old", "--out", "out"]) == 0
    (old, _, _), (new, persons, warnings) = output("old"), output("out")
    assert new["BG"].value_counts().to_dict() == {"011": 6, "012": homes, "013": 3}
    stays = old if mode == "append" else old[old["BG"] != "012"]
    assert new[old.columns][:-7].values.tolist() == stays.values.tolist()
    assert new["flat"][-7:].astype(int).sum() == 5
    seed = pd.read_csv("data/h.csv", dtype=str).set_index("serial").loc[new["source_id"]]
    assert new[["car", "flat"]].values.tolist() == seed[["car", "flat"]].values.tolist()
    jobs = pd.read_csv("data/p.csv", dtype=str).set_index("age")["job"]
    assert persons["job"].tolist() == jobs[persons["age"]].tolist()
    zones = new.set_index("household_id").loc[persons["household_id"], ["BG", "AREA", "STATE"]]
    assert persons[zones.columns].values.tolist() == zones.values.tolist()
    assert "only the new households" not in warnings and "empty there" not in warnings
    assert json.loads(Path("out/report.json").read_text())["converged"]


def test_a_repop_project_alone_makes_its_own_zones_and_says_so():
    base = {f"base/{name}": text for name, text in FILES.items()}
    model = uploaded(base | repop("append"))
    for one in (model, uploaded(model.problem._files)):
        assert one.result.households["BG"].tolist() == ["012"] * 7
        assert "To add them to an earlier population" in notes(one)


def test_repop_steps_beside_the_ordinary_ones_replace_zones_of_populationsims_own_output():
    steps = STEPS.format("table_list=repop_input_table_list", "replace")
    files = {name.removeprefix("new/"): text for name, text in repop("").items()} | {
        "configs/settings.yaml": f"{BASE}repop_{NEW_TABLE}repop:\n{steps}",
        "old/synthetic_households.csv": "household_id,AREA,BG,car\n1,5,11,0\n2,5,12,1\n",
        "old/synthetic_persons.csv": "AREA,BG,household_id,age\n5,11,1,31\n5,12,2,42\n",
    }
    assert cars(opened(files, "configs")) == 4
    assert main(["fit", "--populationsim", "configs", "data", "--keep", "old", "--out", "out"]) == 0
    households, persons, _ = output("out")
    assert households["BG"].tolist() == ["011", *["012"] * 7]
    assert persons["person_id"].is_unique and set(persons["STATE"]) == {"9"}


def test_persons_of_an_earlier_output_gain_their_zones():
    model = opened({}, "configs")
    model.save("old")
    persons = output("old")[1]
    persons.drop(columns=["BG", "AREA", "STATE"]).to_csv("old/persons.csv", index=False)
    again = model.resynthesize("old", "013").result.persons
    assert [*again] == [*persons] and again["BG"].tolist() == persons["BG"].tolist()
    assert main(["fit", ".", "--keep", "old", "--out", "out"]) == 2
