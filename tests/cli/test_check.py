import json
import shutil

import pytest

from synthdash.cli import main
from synthdash.io.output.files import write_folder
from synthdash.io.tasks.assembly import problem_files
from tests.views.villages import known, villages

FIT = {
    "controls.csv": "Census\ngeography;zone;level;attribute;category;count\n"
    "town;A;households;total;;10\ntown;A;households;car;yes;4,5\ntown;A;households;car;hired;1\n"
    "town;A;households;size;1;8\ntown;A;households;size;2;4\ntown;A;persons;sex;f;9\n",
    "households.csv": "household_id,car,size\n1,yes,1\n2,no,2\n3,,1\n",
    "persons.csv": "household_id,sex\n1,f\n2,m\n2,f\n3,m\n9,f\n",
}


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(files, *words):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        before = sorted(tmp_path.rglob("*"))
        status = main(["check", *words])
        assert sorted(tmp_path.rglob("*")) == before
        return status, "".join(capsys.readouterr())

    return run


def test_a_fit_gets_every_warning_from_a_folder_or_a_zip(check):
    status, said = check({f"in/{name}": text for name, text in FIT.items()}, "in")
    assert status == 0
    for line in (
        "controls.csv: 6 rows, 6 columns, UTF-8, semicolons, decimal comma, header in row 2",
        "A fit of 3 households and 5 persons to 6 controls in 1 zone",
        "households.size do not add up to the total, and were scaled",
        'car "hired" are wanted',
        'names car "no", found in 1 household',
        'names sex "m", found in 2 persons',
        'row 4: "car" is empty',
        "left out 1 person whose household is not in",
    ):
        assert line in said
    shutil.make_archive("fit", "zip", "in")
    assert check({}, "fit.zip") == (0, said.replace(" in/", " fit.zip/"))


def test_bad_input_says_what_was_read_and_why_it_will_not_do(check):
    status, said = check(FIT | {"households.csv": "household_id,size\n1,1\n"}, ".")
    assert status == 2 and "Read households.csv: 1 row" in said and 'no column "car"' in said
    status, said = check({"other/x.csv": "a,b\n1,2\n"}, "other")
    assert status == 2 and "cannot tell which task" in said
    assert check({}, "nowhere")[0] == check({})[0] == 2


def test_a_populationsim_project(check):
    settings = {
        "geographies": ["REGION", "PUMA", "TAZ"],
        "seed_geography": "PUMA",
        "household_id_col": "hh_id",
        "household_weight_col": "WGTP",
        "total_hh_control": "num_hh",
        "input_table_list": [
            {"tablename": name, "filename": f"{name}.csv"}
            for name in ("households", "persons", "geo_cross_walk", "TAZ_control_data")
        ],
    }
    files = {
        "configs/settings.yaml": json.dumps(settings),
        "configs/controls.csv": "target,geography,seed_table,importance,control_field,expression\n"
        "num_hh,TAZ,households,1000,HH,households.WGTP > 0\n"
        "large,TAZ,households,10,BIG,households.NP > 4\n",
        "data/households.csv": "hh_id,PUMA,WGTP,NP\n1,1,5,1\n2,1,5,1\n",
        "data/persons.csv": "hh_id,PUMA,age\n1,1,30\n2,1,40\n",
        "data/geo_cross_walk.csv": "TAZ,PUMA,REGION\n1,1,1\n",
        "data/TAZ_control_data.csv": "TAZ,HH,BIG\n1,10,3\n",
    }
    status, said = check(files, "--populationsim", "configs", "data")
    assert status == 0 and "Read TAZ_control_data.csv" in said
    assert "but the sample has none" in said
    assert check({}, ".")[0] == 0


def test_assembly_tables_and_a_known_population(check, tmp_path):
    tables = dict(problem_files(villages({"A": (4, 3, 2)})))
    write_folder(tables, "tables")
    status, said = check({}, "tables")
    assert status == 0 and "16 persons into 9 households" in said and "no warning" in said
    homes = tables["households_by_type_size.csv"]
    write_folder({"households_by_type_size.csv": homes.assign(count=2 * homes["count"])}, "tables")
    said = check({}, "tables")[1]
    assert "9 against 18" in said and "at least 32 persons, against 16" in said

    names = ("households.csv", "persons.csv")
    write_folder(dict(zip(names, known({"A": (4, 3, 2)}), strict=True)), "known")
    assert "A known population" in check({}, "known")[1]


def test_a_pairing_finds_the_side_of_a_sample(check):
    side = {"degrees": [1], "degree_probabilities": [[1], [1]]}
    problem = {
        "a": side | {"size": 10, "classes": ["x=1", "x=2"], "frequencies": [0.5, 0.5]},
        "b": side | {"size": 12, "classes": ["y=1", "y=2"]},
        "pairing_probabilities": [[0.25, 0.25], [0.25, 0.25]],
    }
    files = {"p.json": json.dumps(problem), "one.csv": "y,w\n1,1\n2,1\n", "two.csv": "x\n1\n"}
    assert check(files, "p.json")[0] == 2
    status, said = check({}, "one.csv", "p.json", "--sample-a", "two.csv", "--weight-b", "w")
    assert status == 0 and 'class "x=2" is wanted' in said
    assert "want 10" in said and "want 12" in said and 'one.csv: it has no "weight"' not in said


def test_a_population_with_deciles_in_either_order(check):
    files = {"p.csv": "size\n1\n2\n", "d.csv": "attribute,modality,D1,D9\nsize,1,5,9\nsize,3,6,9\n"}
    status, said = check(files, "d.csv", "p.csv")
    assert status == 0 and 'no row for size "2"' in said and 'skipped size "3"' in said
