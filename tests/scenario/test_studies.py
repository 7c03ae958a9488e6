"""Each study runs on small made-up files in its office's layout."""

import importlib.util
import tomllib
import zipfile
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import synthdash as sd
from synthdash.cli import main
from synthdash.core.errors import InputError
from synthdash.io.intake.assembly import Tables
from synthdash.io.intake.review import review
from synthdash.io.intake.uploads import unpack
from synthdash.io.readers.ruled_files import as_rules
from synthdash.io.readers.source import Source
from synthdash.views.pages.assembly.files import Inputs
from tests.io.readers.test_layers import SHAPES, write

ROOT = Path(__file__).parents[2]
STUDIES = ROOT / "data" / "studies"
_spec = importlib.util.spec_from_file_location("melbourne", ROOT / "benchmarks" / "melbourne.py")
checker = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(checker)

PERSONS = [
    ("Married", "25-39 years", 30),
    ("Married", "40-54 years", 30),
    ("Lone parent", "40-54 years", 6),
    ("U15Child", "0-14 years", 30),
    ("Student", "15-24 years", 10),
    ("Relatives", "70-84 years", 7),
    ("GroupHhold", "15-24 years", 5),
    ("Lone person", "70-84 years", 10),
]
HOUSEHOLDS = [
    ("One person", "Lone person household", 21),
    ("Two persons", "One family household: Couple family with no children", 20),
    ("Two persons", "One family household: One parent family", 8),
    ("Two persons", "One family household: Other family", 3),
    ("Three persons", "Group household", 4),
    ("Four persons", "One family household: Couple family with children", 30),
    ("Five persons", "Two family household: Couple family with children", 4),
    ("Eight or more persons", "Three or more family household: One parent family", 2),
]


def entries(study):
    return tomllib.loads((STUDIES / study).read_text("utf-8"))["steps"][0]["tables"]


def guided(*paths):
    files = unpack([as_rules(Source(path.name, path.read_bytes())) for path in paths])
    return review(Tables(), files, {})


@pytest.fixture
def downloads(tmp_path):
    """TableBuilder's layout: titles, a trailing comma, and zones only where they change."""
    (folder := tmp_path / "data").mkdir()
    persons = [(kin, sex, age, n) for kin, age, n in PERSONS for sex in ("Male", "Female")]
    for entry, rows in zip(entries("melbourne.toml"), (persons, HOUSEHOLDS), strict=False):
        lines = ["Bureau", "", '"A title"', "", "".join(f'"{name}",' for name in entry["rename"])]
        for zone, (at, (*labels, count)) in product(("North", "South"), enumerate(rows)):
            cells = [f'"{zone}"' * (at == 0), *(f'"{label}"' for label in labels), str(count), ""]
            lines.append(",".join(cells))
        with zipfile.ZipFile(folder / entry["file"], "w") as archive:
            archive.writestr("table.csv", "\n".join([*lines, "", "", "(c) Nobody"]))
    return folder


def test_melbourne_has_valid_households_and_the_check_sees_invalid_ones(downloads, tmp_path):
    out = tmp_path / "out"
    main(["run", str(STUDIES / "melbourne.toml"), "--data", str(downloads), "--out", str(out)])
    invalid, households, persons = checker.check(downloads, out / "population").values()
    assert (invalid, households) == (0, 0)
    assert 0 < persons < 4.5

    people = pd.read_csv(out / "population" / "persons.csv")
    people.loc[people["relationship"].eq("Married").idxmax(), "relationship"] = "Relatives"
    people.loc[people["relationship"].eq("Lone person").idxmax(), "relationship"] = "GroupHhold"
    people.to_csv(out / "population" / "persons.csv", index=False)
    assert checker.check(downloads, out / "population")["invalid households"] == 2


def test_the_guided_import_takes_a_study_with_its_downloads(downloads):
    found = guided(*downloads.iterdir(), STUDIES / "melbourne.toml")
    assert {*found.roles.values()} == {
        "persons",
        "households",
        "types",
        "relationships",
        "reliability",
    }
    assert sd.AssemblyModel(found.checkup.findings.value).result.totals["households"] == 184
    assert not found.questions


def test_the_page_takes_a_studys_switches_and_names_its_other_settings(downloads):
    study = (STUDIES / "melbourne.toml").read_bytes().replace(b"= true", b"= true\nseed = 4")
    sources = [Source(path.name, path.read_bytes()) for path in downloads.iterdir()]
    model = sd.AssemblyModel.example()
    guide = Inputs(model)._import
    guide._start([*sources, Source("study.toml", study)], at_once=True)
    assert model.single_years and "relationships.csv" in model.problem.tables
    assert "also sets seed, which" in guide._status.object


def test_a_study_names_what_its_folder_lacks(tmp_path):
    with pytest.raises(InputError, match="no such folder"):
        sd.ScenarioModel.from_file(STUDIES / "rouen.toml", data=tmp_path / "nowhere")
    with pytest.raises(InputError, match=r'"Rouen_iris\.csv": there is no such file'):
        sd.ScenarioModel.from_file(STUDIES / "rouen.toml", data=tmp_path).check()


def test_rouen_gives_persons_alone_from_four_tables_in_one_file(tmp_path):
    columns = {name: 30 for entry in entries("rouen.toml")[1:] for name in entry["rename"]}
    places = {"iris": ["765400101", "765400102", "760010000"], "COM": [76540, 76540, 76001]}
    table = pd.DataFrame(columns | places | {"LIBCOM": "Somewhere", "P13_POP": 360})
    table.to_csv(tmp_path / "Rouen_iris.csv", index=False)
    write(tmp_path / "irisR.shp", SHAPES[:1], {"CODE_IRIS": ["765400101"]})
    buildings = shapely.box([700_500, 700_700], 6600_500, [700_520, 700_720], 6600_520)
    write(tmp_path / "buildings.shp", buildings, {"osm_id": [7, 8], "type": ["yes", "church"]})
    result = sd.ScenarioModel.from_file(STUDIES / "rouen.toml", data=tmp_path).export(
        tmp_path / "o"
    )
    sd.PlacementModel.from_files(
        tmp_path / "o" / "population",
        outlines=tmp_path / "irisR.shp",
        buildings=tmp_path / "buildings.shp",
        leave_out=["non-residential"],
        without_outline="skip",
    ).save(tmp_path / "homes")
    homes = pd.read_csv(tmp_path / "homes" / "persons.csv", dtype=str).fillna({"building": ""})
    assert homes.value_counts(["zone", "building"]).to_dict() == {
        ("765400101", "7"): 360,
        ("765400102", ""): 360,
    }
    persons = result.table("population", "persons")
    age = persons["age"].astype(int)
    classes = np.minimum(age // 15, 5)
    assert persons.groupby(["zone", "sex", classes]).size().tolist() == [30] * 24
    assert persons["occupation"].fillna("").eq("").tolist() == (age < 15).tolist()
    assert persons["nationality"].value_counts().tolist() == [360, 360]
    found = guided(tmp_path / "Rouen_iris.csv", STUDIES / "rouen.toml")
    assert "720 persons in 2 zones" in found.checkup.findings.summary


def acs(path, counts):
    """The data file of data.census.gov, for two tracts."""
    code, rows = path.name[:6], [["GEO_ID", "NAME"], ["Geography", "Geographic Area Name"]]
    rows += [[f"1400000US0100102010{tract}", f"Tract {tract}"] for tract in (1, 2)]
    for at, (label, count) in enumerate(counts.items(), 1):
        rows[0] += [f"{code}_{at:03}E", f"{code}_{at:03}M"]
        rows[1] += [f"{kind}!!Total:{label}" for kind in ("Estimate", "Margin of Error")]
        for row in rows[2:]:
            row += [count, 3]
    pd.DataFrame(rows).assign(last="").to_csv(path, header=False, index=False)


def test_the_us_template_fits_pums_to_acs_tables(tmp_path):
    kinds = [*product((1, 2, 3, 4), (-500, 12_000, 250_000), (1, 2), (3, 40, 90))]
    homes = pd.DataFrame(kinds, columns=["TEN", "HINCP", "SEX", "AGEP"], dtype=object)
    homes = homes.assign(RT="H", SERIALNO=[f"2022HU{at:07}" for at in homes.index], WGTP=9, NP=1)
    homes[["RT", "SERIALNO", "SEX", "AGEP"]].to_csv(tmp_path / "psam_p.csv", index=False)
    homes.loc[len(homes)] = ["", "", "", "", "H", "2022HU9999999", 7, 0]
    homes.drop(columns=["SEX", "AGEP"]).to_csv(tmp_path / "psam_h.csv", index=False)
    acs(tmp_path / "B25003-Data.csv", {"": 60, "!!Owner occupied": 40, "!!Renter occupied": 20})
    incomes = {"Less than $10,000": 10, "$10,000 to $199,999": 35, "$200,000 or more": 15}
    acs(tmp_path / "B19001-Data.csv", {"": 60} | {f"!!{k}": n for k, n in incomes.items()})
    ages = {"": 30, "!!Under 5 years": 5, "!!5 to 84 years": 15, "!!85 years and over": 10}
    people = {f"!!{sex}:{age}": n for sex in ("Male", "Female") for age, n in ages.items()}
    acs(tmp_path / "B01001-Data.csv", {"": 60} | people)
    result = sd.ScenarioModel.from_file(STUDIES / "us.toml", data=tmp_path).result
    households, persons = (result.table("population", name) for name in ("households", "persons"))
    for column, wanted in (
        (households["tenure"], [80, 40]),
        (households["income"], [70, 30, 20]),
        (persons["age"], [60, 40, 20]),
    ):
        assert column.value_counts().tolist() == pytest.approx(wanted, abs=2)
