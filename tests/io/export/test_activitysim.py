"""ActivitySim's tables, as its example prototype_mtc reads them."""

import numpy as np
import pandas as pd
import pytest

from synthdash import InputError
from tests.io.export.cases import exported, read_text, tables

RENAMES = {
    "households": {
        "HHID": "household_id",
        "PERSONS": "hhsize",
        "workers": "num_workers",
        "VEHICL": "auto_ownership",
        "TAZ": "home_zone_id",
    },
    "persons": {"PERID": "person_id"},
}
KEPT = {
    "households": ["home_zone_id", "income", "hhsize", "HHT", "auto_ownership", "num_workers"],
    "persons": ["household_id", "age", "PNUM", "sex", "pemploy", "pstudent", "ptype"],
}


def as_the_example_reads(files):
    """Both tables after the example's renames, with the checks at which ActivitySim 1.6 stops."""
    found = []
    for name, renames in RENAMES.items():
        files[f"{name}.csv"].seek(0)
        table = pd.read_csv(files[f"{name}.csv"], comment="#").rename(columns=renames)
        assert table.columns.is_unique
        table = table.set_index(f"{name[:-1]}_id")[KEPT[name]]
        assert table.index.is_unique and table.index.dtype == np.int64
        assert (table.dtypes == np.int64).all()
        found.append(table)
    homes, people = found
    assert people.groupby("household_id").size().to_dict() == homes["hhsize"].to_dict()
    for numbers in people.groupby("household_id")["PNUM"].agg(sorted):
        assert numbers == list(range(1, len(numbers) + 1))
    return homes, people


def like_the_example():
    homes = pd.DataFrame({"household_id": [1, 2], "TAZ": ["25", "6"], "HHID": ["71", "76"]})
    homes = homes.assign(income="59220", PERSONS=["2", "1"], HHT=[1, 4], VEHICL=1, workers=[1, 0])
    people = pd.DataFrame({"person_id": [1, 2, 3], "household_id": [1, 1, 2], "PERID": [9, 8, 7]})
    people = people.assign(age=47, PNUM=["2", "1", "1"], sex=1, pemploy=3, pstudent=3, ptype=4)
    return homes, people


def in_plain_words():
    homes = pd.DataFrame({"household_id": ["a", "b", "c", "d"], "zone": ["1", "2", "3", "4"]})
    homes = homes.assign(cars=["2+", "0", "1", "1"], monthly_income=["1000.5", "10", "20", "30"])
    rows = [
        ["a", "head", 45, "male", "employed", ""],
        ["a", "partner", 44, "female", "Part-time", ""],
        ["a", "child", 17, "male", "student", ""],
        ["a", "child", 20, "female", "student", ""],
        ["b", "head", 30, "female", "unemployed", ""],
        ["b", "child", 9, "male", "student", ""],
        ["b", "child", 2, "male", "inactive", ""],
        ["c", "head", 70, "female", "retired", ""],
        ["", "", 90, "male", "retired", "7"],
    ]
    columns = ["household_id", "role", "age", "sex", "activity", "zone"]
    return homes, pd.DataFrame(rows, columns=columns).assign(person_id=list("rstuvwxyz"))


def test_a_fit_keeps_its_columns(fit, capsys):
    assert fit("--out plain") == fit("--format activitysim") == 0
    homes, people = read_text("out/households.csv"), read_text("out/persons.csv")
    plain = read_text("plain/households.csv")
    assert homes[plain.columns].equals(plain)
    assert homes["home_zone_id"].tolist() == plain["tract"].tolist()
    assert people.drop(columns="PNUM").equals(read_text("plain/persons.csv"))
    numbers = people.groupby("household_id")["PNUM"].agg(list)
    for home, size in zip(homes["household_id"], homes["hhsize"], strict=True):
        assert numbers[home] == [str(n + 1) for n in range(int(size))]
    assert 'home_zone_id holds "1.10" and "<b>x</b>"' in capsys.readouterr().err


def test_a_column_whose_name_is_needed_is_kept():
    _, homes, people = tables().values()
    people = people.assign(person_id=range(9), PNUM="7")
    files, notes = exported("activitysim", homes.assign(zone="4"), people)
    made = pd.read_csv(files["persons.csv"])
    assert made["PNUM"].tolist() == [1, 1, 2, 1, 2, 3, 1, 1, 2]
    assert set(made["sample_PNUM"]) == {7}
    assert 'persons.csv: ActivitySim needs the name "PNUM", so yours is "sample_PNUM".' in notes


def test_the_examples_own_names_never_stand_beside_what_it_renames_them_to():
    files, notes = exported("activitysim", *like_the_example(), zones=["TAZ"])
    homes, people = as_the_example_reads(files)
    assert homes.to_numpy().tolist() == [[25, 59220, 2, 1, 1, 1], [6, 59220, 1, 4, 1, 0]]
    assert people["PNUM"].tolist() == [2, 1, 1]
    assert notes.splitlines() == [
        'households.csv: ActivitySim would read "HHID" as household_id, so yours is "sample_HHID".',
        'persons.csv: ActivitySim would read "PERID" as person_id, so yours is "sample_PERID".',
    ]


@pytest.mark.parametrize(
    ("zones", "home", "others"),
    [
        (["block"], ["3", "4"], {"sample_TAZ", "sample_MAZ"}),
        (["block", "TAZ"], ["25", "6"], {"sample_MAZ"}),
        (["MAZ", "TAZ"], ["8", "9"], {"TAZ"}),
    ],
)
def test_which_zone_is_home(zones, home, others):
    homes, people = like_the_example()
    homes = homes.assign(block=["3", "4"], MAZ=["8", "9"])
    found = read_text(exported("activitysim", homes, people, zones)[0]["households.csv"])
    assert found["home_zone_id"].tolist() == home
    assert {name for name in found if name.endswith("AZ")} == others


def test_a_population_in_plain_words_gets_the_examples_codes():
    files, notes = exported("activitysim", *in_plain_words())
    homes, people = as_the_example_reads(files)
    assert people["sex"].tolist() == [1, 2, 1, 2, 2, 1, 1, 2, 1]
    assert people["pemploy"].tolist() == [1, 2, 3, 3, 3, 4, 4, 3, 3]
    assert people["pstudent"].tolist() == [3, 3, 1, 2, 3, 1, 3, 3, 3]
    assert people["ptype"].tolist() == [1, 2, 6, 3, 4, 7, 8, 5, 5]
    assert homes.to_numpy().tolist() == [
        [1, 12006, 4, 1, 2, 2],
        [2, 120, 3, 3, 0, 0],
        [3, 240, 1, 6, 1, 0],
        [7, 0, 1, 0, 0, 0],  # the person in an institution
    ]
    for said in ("left out 1 household with no", "each of 1 person in no", 'from "cars"'):
        assert said in notes
    assert "need a number" not in notes


def test_what_the_example_would_stop_at_is_said():
    homes, people = like_the_example()
    homes = homes.assign(income=["0-999", "1000+"], street="Flat #2")
    _, notes = exported("activitysim", homes, people.drop(columns="age"), ["TAZ"])
    assert "every row of income." in notes and "every row of age." in notes
    assert 'rows that hold "Flat #2"' in notes


def test_group_quarters_need_a_zone():
    homes, people = in_plain_words()
    with pytest.raises(InputError, match='Give persons the column "zone"'):
        exported("activitysim", homes, people.drop(columns="zone"))


def test_persons_alone_keep_the_households_that_they_name():
    people = in_plain_words()[1].assign(zone="5", age=["45", "85+", *"9876543"])
    files, _ = exported("activitysim", None, people)
    assert read_text(files["households.csv"])["hhsize"].tolist() == ["4", "3", "1", "1"]
    assert read_text(files["persons.csv"])["age"].tolist()[:2] == ["45", "85"]
