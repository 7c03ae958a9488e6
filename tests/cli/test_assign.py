"""`place` and `assign` on files as offices and GIS programs write them, and in a scenario."""

import gzip
import json
import shutil
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
import shapely
from pyproj import Geod, Transformer

import synthdash as sd
from synthdash.cli import main
from synthdash.datasets import town
from synthdash.io.output.files import as_file
from synthdash.io.readers.layers import as_geojson, read_buildings, read_layers
from synthdash.io.tasks.examples import data_folder
from synthdash.placement.inputs.bands import bands_of
from tests.io.readers.test_layers import write

TOWN = data_folder() / "placement"
DEGREES = Transformer.from_crs(32631, 4326, always_xy=True)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """A population in three of the town's zones, one of whose persons is in no household."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "people").mkdir()
    zones = ["Campus 1", "Harbour 2", "Old Town 3"]
    homes = pd.DataFrame({"household_id": [f"{at:03}" for at in range(90)], "zone": zones * 30})
    persons = homes[["household_id"]].loc[homes.index.repeat(2)].assign(age=[40, 8] * 90, zone="")
    persons.loc[999] = ["", 70, zones[0]]
    homes.to_csv("people/households.csv", index=False)
    persons.to_csv("people/persons.csv", index=False)
    shutil.copytree(TOWN, tmp_path, dirs_exist_ok=True)


def run(words, status=0):
    assert main(words.split()) == status


def table(path):
    return pd.read_csv(path, dtype={"household_id": str})


def report(folder):
    return json.loads(Path(folder, "report.json").read_bytes())


def test_a_chain_keeps_the_system_and_the_activities_and_measures_on_the_ground(tmp_path):
    jobs = town.example_workplaces()
    jobs["Longitude"], jobs["Latitude"] = DEGREES.transform(jobs.pop("x"), jobs.pop("y"))
    jobs.rename(columns={"capacity": "Jobs"}).to_csv("jobs.csv", sep=";", decimal=",", index=False)
    run("place people --outlines zones.geojson --out homes")
    run("assign homes jobs.csv --where age=18-64 --mean-distance 1.9 --out work --report")
    run("assign work schools.csv --name school --out school")
    assert report("school")["crs"] == "EPSG:32631"
    assert report("school")["activities"] == ["work", "school"]
    persons = table("school/persons.csv")
    assert persons["x"].notna().tolist() == [False] * 180 + [True]
    assert (persons["school"].notna() == (persons["age"] == 8)).all()
    trips = persons.query("age == 40").merge(table("school/households.csv"), on="household_id")
    ends = (
        *DEGREES.transform(trips["x_y"], trips["y_y"]),
        *DEGREES.transform(trips["work_x"], trips["work_y"]),
    )
    mean = Geod(ellps="WGS84").inv(*ends)[2].mean() / 1000
    assert mean == pytest.approx(1.9, rel=0.003)
    assert report("work")["destinations"]["mean_distance_km"] == pytest.approx(mean, rel=1e-5)
    assert "Homes of 181 persons, by age" in (tmp_path / "work/report.html").read_text()


def test_a_destination_that_is_a_zone_gets_a_point_in_it(tmp_path):
    layer = town.example_zone_layer()
    (tmp_path / "degrees.json").write_bytes(as_geojson(layer.to_crs("EPSG:4326")))
    (tmp_path / "jobs.csv").write_text("zone,jobs\nCampus 2,100\nHarbour 2,81\nTotal,181\n")
    run("place people --outlines zones.geojson --out homes")
    run("assign homes jobs.csv --outlines degrees.json --out work")
    persons, shapes = (
        table("work/persons.csv"),
        dict(zip(layer.attributes["zone"], layer.geometries, strict=True)),
    )
    inside = shapely.contains_xy(persons["work"].map(shapes), persons["work_x"], persons["work_y"])
    assert inside.all() and persons["work_x"].nunique() > 100
    assert table("work/households.csv").equals(table("homes/households.csv"))


TIDY = {("01", "01"): 3, ("01", "02"): 1, ("02", "02"): 4}
FLOWS = {
    "long": "origin,destination,count\n01,01,3\n01,02,1\n02,02,4\n",
    "other names": "w_geocode,h_geocode,S000,SA01\n01,01,3,1\n02,01,1,0\n02,02,4,2\n",
    "no known name": "geo1,geo2,people\n1,1,3\n1,2,1\n2,2,4\n",
    "pivot": "From;To;Share\n01;01;75,0 %\n;02;25,0 %\n;Total;100 %\n02;02;100 %\n",
    "matrix": ",01,02\n01,3,1\n02,,4\n",
    "published": "Commuters\n\nResidence,01,02,Total\n01,3,1,4\n02,-,4,4\nTotal,3,5,8\n",
    "percent": "origin,01,02,All\n01,75%,25%,4\n02,0%,100%,4\n",
    "exponents": "from,01,02,name\n01,7.5e-01,2.5e-01,North\n02,0,1,South\n",
    "names first": "origin_name,origin,destination_name,destination,count\n"
    "N,01,N,01,3\nN,01,S,02,1\nS,02,S,02,4\n",
    "numbered rows": '"","Var1","Var2","Freq"\n"1","01","01",3\n"2","01","02",1\n"3","02","02",4\n',
    "by mode": "origin,destination,mode,count\n01,01,car,2\n01,01,bus,1\n01,01,All,3\n"
    "01,02,All,1\n02,02,car,4\n",
    "two names in the corner": "to\\from,01,02\n01,3,0\n02,1,4\n",
    "a row that names the rows": "destination,01,02\norigin,,\n01,3,1\n02,0,4\n",
    "by workplace": "workplace,01,02\n01,3,0\n02,1,4\n",
}


@pytest.mark.parametrize("text", FLOWS.values(), ids=FLOWS)
def test_flows_in_any_layout(tmp_path, text):
    (tmp_path / "flows.csv").write_text(text)
    (tmp_path / "persons.csv").write_text("id,area\n" + "a,01\nb,02\n" * 4)
    (tmp_path / "jobs.csv").write_text("destination,capacity\n01,9\n02,9\n")
    run("assign persons.csv jobs.csv --flows flows.csv --out out")
    assert (
        pd.read_csv("out/persons.csv", dtype=str).value_counts(["area", "work"]).to_dict() == TIDY
    )


@pytest.mark.parametrize(
    "text",
    [
        "from_km,to_km,percent\n0,2,70\n2,,30\n",
        "Distance;Trips\nLess than 2km;7\n2km and over;3\nTotal;10\n",
        "from_m,to_m,share\n0,2000,70\n2000,,30\n",
        "Distance (miles),share\n0-1.2427,70\nover 1.2427,30\n",
    ],
)
def test_bands_in_any_layout(tmp_path, text):
    (tmp_path / "bands.csv").write_text(text)
    run("assign people workplaces.csv --outlines zones.geojson --bands bands.csv --out out")
    assert report("out")["converged"]
    bands = sd.PlacementModel.from_files("people", bands="bands.csv").problem._bands
    assert bands_of(bands).starts == pytest.approx([0, 2], abs=1e-3)


def test_schools_may_give_their_first_and_last_age():
    rows = "Campus 1,99,6,10\nCampus 2,99,11,\n"
    Path("schools.csv").write_text("destination,capacity,min_age,max_age\n" + rows)
    run("assign people schools.csv --name school --out out")
    persons = table("out/persons.csv")
    assert persons["school"].tolist() == ["Campus 2", "Campus 1"] * 90 + ["Campus 2"]


@pytest.mark.parametrize(
    ("change", "flags", "message"),
    [
        (lambda t: t.assign(y=t["y"] - 4e6), "", "another coordinate system"),
        (lambda t: t.assign(x=t["y"], y=t["x"]), "", "exchanged"),
        (lambda t: t.assign(x=t["x"].mask(t.index == 3)), "", "no coordinates for 1 destination"),
        (lambda t: t.assign(x="east"), "", '"east" is not a coordinate'),
        (lambda t: t.assign(capacity=-1), "", "negative"),
        (lambda t: t.assign(destination="A"), "", "duplicate of row 2"),
        (lambda t: t.drop(columns="capacity"), "", 'no column "capacity"'),
        (lambda t: t.drop(columns=["x", "y"]), "", "no outline for 60 destinations"),
        (lambda t: t[:0], "", "no rows"),
        (lambda t: t, "--name AGE", 'it has "age" already'),
        (lambda t: t, "--name ../up", "cannot name a column"),
        (lambda t: t, "--mean-distance 0", "cannot be 0"),
        (lambda t: t, "--mean-distance young=2", "with --by"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(tmp_path, capsys, change, flags, message):
    change(town.example_workplaces()).to_csv("jobs.csv", index=False)
    run(f"assign people jobs.csv --outlines zones.geojson {flags} --out out", 2)
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out/persons.csv").exists()


@pytest.mark.parametrize(("origins", "ends"), [("ABCDEFGH", "ABCDEFGH"), ("AB", "CD")])
def test_a_matrix_of_lettered_zones_is_no_long_table(origins, ends):
    flows = pd.DataFrame(1, [*origins], [*ends]).cumsum(axis=1)
    flows.to_csv("flows.csv", index_label="origin" * (origins != ends))
    pd.DataFrame({"zone": flows.index.repeat(flows.sum(axis=1)), "age": 30}).to_csv("persons.csv")
    pd.DataFrame({"destination": [*ends], "capacity": 99}).to_csv("jobs.csv", index=False)
    run("assign persons.csv jobs.csv --flows flows.csv --out out")
    persons = table("out/persons.csv")
    assert pd.crosstab(persons["zone"], persons["work"]).equals(flows)


def test_households_that_only_their_members_put_in_a_zone(capsys):
    members = "household_id,zone\n1,Campus 1\n1,Campus 1\n{},Harbour 2\n"
    zones = town.example_zone_layer()
    shapes = pd.Series(zones.geometries, zones.attributes["zone"])
    Path("persons.csv").write_text(members.format(1))
    run("place persons.csv --outlines zones.geojson --out out")
    Path("people/households.csv").write_text("household_id,cars\n2,0\n1,1\n")
    Path("people/persons.csv").write_text(members.format(2))
    run("place people --outlines zones.geojson --out both")
    for homes in (table("out/persons.csv"), table("both/households.csv")):
        assert shapely.contains_xy(homes["zone"].map(shapes), homes["x"], homes["y"]).all()
        assert homes["x"].nunique() == 2
    assert table("both/households.csv")["zone"].tolist() == ["Harbour 2", "Campus 1"]
    Path("persons.csv").write_text(members.format(1).replace("zone", "quarter"))
    run("place persons.csv --outlines zones.geojson --out out", 2)
    assert 'row 4: "quarter" is not that of the others' in capsys.readouterr().err


def test_destinations_in_another_system_in_a_zip_or_in_zones():
    jobs, layer = town.example_workplaces().head(9).assign(capacity=30), town.example_zone_layer()
    x, y = Transformer.from_crs(32631, 3857, always_xy=True).transform(jobs["x"], jobs["y"])
    jobs.assign(x=x, y=y, crs="EPSG:3857").to_csv("stated.csv", index=False)
    jobs.assign(x=x, y=y).to_csv("plain.csv", index=False)
    Path("web.json").write_bytes(as_geojson(layer.to_crs("EPSG:3857")))
    Path("gis").mkdir()
    columns = {"name": jobs["destination"].tolist(), "jobs": [30] * 9}
    write("gis/jobs.shp", shapely.points(x, y), columns, "EPSG:3857")
    shutil.make_archive("jobs", "zip", "gis")
    run("place people --outlines zones.geojson --out homes")
    for given in ("stated.csv", "plain.csv --outlines web.json", "jobs.zip"):
        run(f"assign homes {given} --out out")
        found = table("out/persons.csv").merge(jobs, left_on="work", right_on="destination")
        assert len(found) == 181 and (found["work_x"] - found["x_y"]).abs().max() < 0.01
    Path("sites.csv").write_text("destination,capacity,zone\nMill,200,Campus 2\n")
    run("assign homes sites.csv --outlines zones.geojson --out out")
    centre = layer.geometries[layer.attributes["zone"] == "Campus 2"][0].centroid
    assert (table("out/persons.csv")["work_x"] - centre.x).abs().max() < 0.01
    Path("zoned.csv").write_text("id,name,zone,jobs\n1,North,Campus 2,200\n")
    run("assign homes zoned.csv --outlines zones.geojson --out out")
    assert set(table("out/persons.csv")["work"]) == {"Campus 2"}


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("01,02,1\n01,01,3\n02,02,4\n02,01,0\n", 2, "such as origin,destination,count"),
        (",01,02\n01,3,many\n02,0,4\n", 2, 'row 2, column "02"'),
        (",01,02\n01,3,0\n02,1,4\n", 0, "if they ran the other way"),
    ],
)
def test_flows_that_would_be_misread_are_named(tmp_path, capsys, text, status, message):
    (tmp_path / "flows.csv").write_text(text)
    (tmp_path / "persons.csv").write_text("id,zone\n" + "a,01\nb,02\n" * 4)
    (tmp_path / "jobs.csv").write_text("destination,capacity\n01,9\n02,9\n")
    run("assign persons.csv jobs.csv --flows flows.csv --out out", status)
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    "text",
    [
        'destination,capacity,x,y\na,1,"501,200.5","6,082,000.25"\nb,1,"502,000","6,083,000"\n',
        "destination;capacity;x;y\na;1;501.200,5;6.082.000,25\nb;1;502.000;6.083.000\n",
        "destination;capacity;x;y\na;1;501 200,5;6 082 000,25\nb;1;502 000;6 083 000\n",
        "WKT,destination,capacity\nPOINT (501200.5 6082000.25),a,1\nPOINT (502000 6083000),b,1\n",
    ],
)
def test_points_with_grouped_thousands_or_as_wkt(tmp_path, text):
    (tmp_path / "jobs.csv").write_text(text)
    sites = sd.PlacementModel.from_files("people", destinations="jobs.csv").problem._sites
    assert sites.points.tolist() == [[501200.5, 6082000.25], [502000, 6083000]]
    if "WKT" in text:
        assert read_buildings("jobs.csv").centres().tolist() == sites.points.tolist()


def test_plans_survive_a_lost_report_and_ids_that_pandas_wrote_as_decimals(tmp_path):
    (tmp_path / "households.csv").write_text("HHID,x,y\n1,501000,6082000\n2,502000,6082000\n")
    (tmp_path / "persons.csv").write_text(
        "household_id,age,work,work_x,work_y\n1.0,40,mill,501500,6083000\n2.0,8,,,\n"
    )
    run("assign . schools.csv --name school --format matsim --out out")
    plans, homes = (
        ElementTree.fromstring(gzip.decompress(Path(f"out/{name}.xml.gz").read_bytes()))
        for name in ("population", "households")
    )
    days = [[one.get("type") for one in plan.iter("activity")] for plan in plans.iter("plan")]
    assert days == [["home", "work", "home"], ["home", "school", "home"]]
    assert [[one.get("refId") for one in home[0]] for home in homes] == [["1"], ["2"]]


def test_check_tells_a_placement(capsys):
    run("check people zones.geojson workplaces.csv")
    assert "90 households, 181 persons, 36 outlines and 60 destinations" in capsys.readouterr().out


def test_a_new_mean_or_new_destinations_do_not_place_the_homes_again():
    model = sd.PlacementModel.from_files("people", "zones.geojson", destinations="workplaces.csv")
    first = model.result
    model.mean_distance = 1.6
    assert model.result._homes is first._homes and model.result.mean_distance != first.mean_distance
    model.problem = replace(model.problem, destinations=town.example_schools())
    assert model.result._homes is first._homes


def test_the_example_scenario_foresees_its_columns_and_gives_plans(tmp_path):
    result = sd.ScenarioModel.from_file("matsim.toml").export("out", "matsim")
    assert result.warnings == () and result.errors.loc["school", "error"].max() < 0.003
    for id, one in result._planned.items():
        for name, promised in one.tables.items():
            assert list(result.table(id, name)) == promised.columns
    assert report("out/school")["activities"] == ["work", "school"]
    plans = gzip.decompress((tmp_path / "out/households.matsim/population.xml.gz").read_bytes())
    persons = result.table("school", "persons")
    for name in ("work", "school"):
        assert plans.count(f'<activity type="{name}"'.encode()) == (persons[name] != "").sum()


def test_the_example_files_are_the_generated_town():
    for name, made in (
        ("workplaces", town.example_workplaces()),
        ("schools", town.example_schools()),
    ):
        assert (TOWN / f"{name}.csv").read_bytes() == as_file(made).getvalue()
    read = (read_layers(TOWN / "zones.geojson")[0], read_buildings(TOWN / "buildings.geojson.gz"))
    for layer, made in zip(
        read, (town.example_zone_layer(), town.example_buildings()), strict=True
    ):
        assert shapely.equals_exact(layer.geometries, made.geometries, 0.02).all()
