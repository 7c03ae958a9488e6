"""`synthdash place`, from files to files."""

import json

import shapely

from synthdash.cli import main
from tests.io.export.cases import read_text
from tests.io.readers.test_layers import SHAPES, write

HOUSEHOLDS = 'household_id,tract,income,note\n007,01001,1.50,NA\n8,01002,1e3," a, b"\n9,01001,,é\n'
PERSONS = "person_id,household_id,age\n1,007,07\n2,8,30.0\n3,9,\n"


def test_cells_come_back_unchanged_with_a_home_each(tmp_path, capsys):
    given, out = tmp_path / "in", tmp_path / "out"
    given.mkdir()
    (given / "households.csv").write_text(HOUSEHOLDS, encoding="utf-8")
    (given / "persons.csv").write_text(PERSONS)
    zones = write(tmp_path / "zones.shp", SHAPES[:2], {"GEOID": [1001, 1002]})
    (addresses := tmp_path / "addresses.csv").write_text("id,x,y\n01,700500.5,6600500\n")
    words = ["place", given, "--outlines", zones, "--buildings", addresses, "--out", out]
    assert main([*map(str, words)]) == 0
    assert "3 households live in 2 zones, 2 of them in 1 building." in capsys.readouterr().out
    homes = read_text(out / "households.csv")
    assert homes.drop(columns=["x", "y", "building"]).equals(read_text(given / "households.csv"))
    assert read_text(out / "persons.csv").equals(read_text(given / "persons.csv"))
    assert homes["building"].tolist() == ["01", "", "01"]
    assert shapely.contains_xy(SHAPES[[0, 1, 0]], homes[["x", "y"]].to_numpy(float)).all()
    report = json.loads((out / "report.json").read_text())
    assert (report["crs"], report["homes"]["outline_id"]) == ("EPSG:2154", "GEOID")
