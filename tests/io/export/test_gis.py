"""GeoPackage and GeoParquet, read back by GDAL, SQLite and Arrow."""

import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely

from synthdash import FittingModel, InputError, ScenarioModel
from synthdash.cli import main
from synthdash.io.output.files import as_zip
from synthdash.io.readers.outlines import read_outlines
from tests.io.export.cases import ZONES, exported, geojson, placed, read_text, write_inputs

FORMATS = pytest.mark.parametrize("format", ["geopackage", "geoparquet"])


def layers_in(folder):
    """Each layer's table, with its geometries as WKT, and its coordinate system."""
    found = {}
    for path in Path(folder).glob("*.gpkg"):
        for name, _ in pyogrio.list_layers(path):
            about, _, shapes, fields = pyogrio.raw.read(path, layer=name)
            table = pd.DataFrame(dict(zip(about["fields"], fields, strict=True)))
            found[name] = table, shapes, about["crs"]
    for path in Path(folder).glob("*.parquet"):
        table, shapes, crs = pd.read_parquet(path), None, None
        if geo := (pq.read_schema(path).metadata or {}).get(b"geo"):
            shapes = table.pop((geo := json.loads(geo))["primary_column"])
            crs = geo["columns"]["geometry"]["crs"]
        found[path.stem] = table, shapes, crs and "{authority}:{code}".format(**crs["id"])
    return {
        name: (
            table if wkb is None else table.assign(wkt=shapely.to_wkt(shapely.from_wkb(wkb))),
            crs,
        )
        for name, (table, wkb, crs) in found.items()
    }


def written(folder, format, homes, people, **layout):
    files, notes = exported(format, homes, people, **layout)
    for name, content in files.items():
        Path(folder, name).write_bytes(content.getvalue())
    return layers_in(folder), notes


@FORMATS
def test_a_placed_population(tmp_path, format):
    homes, people, layout = placed()
    layers, notes = written(tmp_path, format, homes, people, **layout)
    assert {crs for _, crs in layers.values()} == {"EPSG:4326"}
    tables = {
        name: table.astype(object).fillna("").to_numpy().tolist()
        for name, (table, _) in layers.items()
    }
    assert tables.pop("households") == [
        ["007", "01001", 1, 3.0, 45.0, "12", "POINT (3 45)"],
        ["h2", "1.10", 0, 3.1, 45.1, "9", "POINT (3.1 45.1)"],
    ]
    homes_of_persons = [row[-1] for row in tables.pop("persons")]
    assert homes_of_persons == ["POINT (3 45)"] * 4 + ["POINT (3.1 45.1)"] * 2 + [""]
    assert tables == {
        "work_destinations": [["01", 3, "POINT (3 45.5)"], ["abroad", 1, ""]],
        "work_commutes": [
            ["01001", "01", 2, "LINESTRING (3 45, 3 45.5)"],
            ["1.10", "01", 1, "LINESTRING (3.1 45.1, 3 45.5)"],
            ["1.10", "abroad", 1, ""],
        ],
        "school_destinations": [["2", 1, "POINT (3 45.001)"], ["3", 1, "POINT (3.2 45)"]],
        "school_commutes": [
            ["01001", "2", 1, "LINESTRING (3 45, 3 45.001)"],
            ["01001", "3", 1, "LINESTRING (3 45, 3.2 45)"],
        ],
    }
    assert "persons: there is no point for 1 row" in notes


@FORMATS
def test_awkward_names_and_an_unknown_system(tmp_path, format):
    people = pd.DataFrame({"person_id": [1], "x": 1, "y": 2, "X": "a", "fid": "b", "geometry": "c"})
    people = people.assign(**{"geom": "d", "../A b": "e", "../A b_x": 3, "../A b_y": 4})
    layers, notes = written(tmp_path, format, None, people, activities=["../A b"], placed=True)
    assert layers.keys() == {"persons", "to____a_b_commutes", "to____a_b_destinations"}
    table, crs = layers["persons"]
    assert table.iloc[0].tolist() == ["1", 1, 2, *"abcde", 3, 4, "POINT (1 2)"]
    assert crs is None and "coordinate system is not known" in notes


def test_geoparquet_has_the_metadata_of_its_specification():
    homes, people, layout = placed()
    file = exported("geoparquet", homes, people, **layout)[0]["persons.parquet"]
    geo = json.loads(pq.read_metadata(file).metadata[b"geo"])
    column = geo.pop("columns")["geometry"]
    assert geo == {"version": "1.1.0", "primary_column": "geometry"}
    assert column.pop("crs")["type"] == "GeographicCRS"
    assert column == {"encoding": "WKB", "geometry_types": ["Point"], "bbox": [3, 45, 3.1, 45.1]}


@FORMATS
def test_a_fit_with_outlines_gives_its_zones(fit, format, capsys):
    Path("zones.json").write_text(geojson([{"code": zone} for zone in ZONES[:2]]))
    words = f"--format {format} --outlines zones.json"
    assert fit(words) == fit(words) == fit("--out plain") == 0
    assert 'lacks 1 zone with no outline, such as "<b>x</b>"' in capsys.readouterr().err
    layers, plain = layers_in("out"), read_text("plain/households.csv")
    zones, crs = layers["zones"]
    assert zones["tract"].tolist() == ZONES[:2] and crs == "EPSG:4326"
    assert zones["households"].tolist() == [10, 15]
    tracts = read_text("plain/persons.csv").merge(plain, on="household_id")["tract"]
    assert zones["persons"].tolist() == tracts.value_counts()[ZONES[:2]].tolist()
    assert shapely.from_wkt(zones["wkt"][1]).equals(shapely.box(1, 0, 2, 1))
    same = ["household_id", "source_id", "tract", "kind"]
    assert layers["households"][0][same].equals(plain[same])

    model = FittingModel.from_files("in")
    again = model._as(format, model.files(), read_outlines("zones.json").layers)
    with zipfile.ZipFile(as_zip(again)) as packed:
        for name in packed.namelist()[:-1]:
            assert packed.read(name) == Path("out", name).read_bytes()


def test_a_geopackage_that_was_edited_is_not_replaced(fit, capsys):
    Path("zones.json").write_text(geojson([{"code": zone} for zone in ZONES]))
    assert fit(words := "--format geopackage --outlines zones.json") == 0
    with closing(sqlite3.connect("out/population.gpkg")) as edited, edited:
        edited.execute("UPDATE households SET kind = 'mine'")
    assert fit(words) == 2
    assert "population.gpkg: this file was changed" in capsys.readouterr().err


@FORMATS
def test_nothing_to_map_is_refused_before_any_work(tmp_path, format):
    with pytest.raises(InputError, match="Place it first"):
        FittingModel.example().export(tmp_path / "out", format, progress=pytest.fail)
    assert not (tmp_path / "out").exists()


def test_a_scenario_maps_the_population_after_its_last_step(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_inputs(Path("in"))
    Path("zones.json").write_text(geojson([{"code": zone} for zone in ZONES]))
    Path("wealth.csv").write_text("attribute,modality,D1,D5,D9\nall,all,10,20,40")
    steps = [
        'format_version = 1\n[[steps]]\nid = "a"\nkind = "fit"\nfiles = "in"',
        'id = "b"\nkind = "place"\npopulation = { step = "a" }\noutlines = "zones.json"',
        'id = "c"\nkind = "enrich"\npopulation = { step = "b" }\npublished = "wealth.csv"\n'
        'column = "wealth"',
        'id = "other"\nkind = "fit"\nfiles = "in"',
    ]
    Path("fit.toml").write_text(steps[0])
    with pytest.raises(InputError, match='Add a step with kind = "place"'):
        ScenarioModel.from_file("fit.toml").export("out", "geoparquet", progress=pytest.fail)
    Path("all.toml").write_text("\n[[steps]]\n".join(steps))
    result = ScenarioModel.from_file("all.toml").export("out", "geoparquet")
    assert 'The population of "other" is not placed' in " ".join(result.warnings)
    layers = layers_in("out/a.geoparquet")
    (homes, crs), zones = layers["households"], layers["zones"][0].set_index("tract")
    assert crs == "EPSG:4326" and zones["households"].sum() == len(homes) == 45
    assert homes["wealth"].tolist() == pd.read_csv("out/c/population.csv")["wealth"].tolist()
    outlines = shapely.from_wkt(zones["wkt"][homes["tract"]].tolist())
    assert shapely.within(shapely.from_wkt(homes["wkt"].tolist()), outlines).all()

    assert main(["place", "out/a.geoparquet", "--outlines", "zones.json", "--out", "again"]) == 0
    assert set(read_text("again/households.csv")) ^ set(homes) == {
        "wkt",
        "x_previous",
        "y_previous",
    }
