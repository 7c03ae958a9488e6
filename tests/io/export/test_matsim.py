"""MATSim's XML, against its readers, its schemas and the classes to which it casts."""

from pathlib import Path

import matsim
import numpy as np
import pandas as pd
import pytest
from pyproj import CRS, Transformer

from synthdash import AssemblyModel
from tests.io.export.cases import LABELS, exported, parse, placed, read_text

SPACE = "{http://www.matsim.org/files/dtd}"


def attributes(element):
    return {a.get("name"): a.text for a in element.iter("{*}attribute")}


def with_class(root, name):
    """An attribute of each element, as its class and its text, or None."""
    found = (one.find(f"{{*}}attributes/{{*}}attribute[@name='{name}']") for one in root)
    return [a if a is None else f"{a.get('class').rpartition('.')[2]} {a.text}" for a in found]


def written(households=None, persons=None, **layout):
    files, notes = exported("matsim", households, persons, **layout)
    names = ("households.xml.gz", "population.xml.gz")
    return *(parse(files[name]).getroot() if name in files else None for name in names), notes


def three(**columns):
    return pd.DataFrame({"person_id": [1, 2, 3], "household_id": ["1", "1", "2"], **columns})


def two(**columns):
    return pd.DataFrame({"household_id": ["1", "2"], "zone": "4", **columns})


def test_it_reads_back(fit):
    assert fit("--out plain") == fit("--format matsim") == fit("--format matsim --out again") == 0
    homes, people = read_text("plain/households.csv"), read_text("plain/persons.csv")
    found = matsim.plan_reader_dataframe("out/population.xml.gz").persons
    assert found.rename(columns={"id": "person_id"})[people.columns].equals(people)
    zones = homes.set_index("household_id")["tract"]
    assert found["tract"].tolist() == zones[people["household_id"]].tolist()
    found = matsim.household_reader("out/households.xml.gz").households
    assert found["kind"].tolist() == homes["kind"].tolist()
    members = people["person_id"].astype(int).groupby(people["household_id"]).agg(list)
    assert found["members"].tolist() == members[homes["household_id"]].tolist()
    for name in ("population.xml.gz", "households.xml.gz"):
        content = Path("out", name).read_bytes()
        assert content == Path("again", name).read_bytes()
        assert content[3:8] == bytes(5)  # gzip's header holds no name and no time


def test_it_has_the_structure_and_the_classes_that_it_expects(fit):
    assert fit("--format matsim") == 0
    population, households = parse("out/population.xml.gz"), parse("out/households.xml.gz")
    assert population.docinfo.system_url == "http://www.matsim.org/files/dtd/population_v6.dtd"
    shapes = {(p.tag, *p.attrib, *(part.tag for part in p)) for p in population.getroot()}
    assert shapes == {("person", "id", "attributes")}
    shapes = {(h.tag, *(part.tag for part in h)) for h in households.getroot()}
    orders = [("members", "income", "attributes"), ("members", "attributes")]
    assert shapes == {tuple(SPACE + tag for tag in ("household", *own)) for own in orders}
    every = [a for tree in (population, households) for a in tree.iter("{*}attribute")]
    classes = {(a.get("name"), a.get("class").removeprefix("java.lang.")) for a in every}
    texts = {(name, "String") for name in ("sex", "job", "tract", "kind", "cars", "source_id")}
    assert classes == {
        *texts,
        ("age", "Integer"),
        ("household_id", "Integer"),
        ("householdId", "Integer"),
        ("income", "Double"),
        ("householdIncome", "Double"),
    }
    assert all(a.text for a in every)


def test_across_batches(tmp_path, monkeypatch):
    monkeypatch.setattr("synthdash.io.export.matsim._CELLS", 9000)
    model = AssemblyModel.example()
    model.export(tmp_path, "matsim")
    homes = parse(tmp_path / "households.xml.gz").getroot()
    found = [(int(h.get("id")), int(p.get("refId"))) for h in homes for p in h[0]]
    persons = model.result.persons
    assert found == list(zip(persons["household_id"], persons["person_id"], strict=True))


def test_what_xml_cannot_hold_is_replaced_with_a_note(fit, capsys):
    assert fit("--format matsim", labels=["a\x01b", "c\td", *LABELS[2:]]) == 0
    kinds = {attributes(home)["kind"] for home in parse("out/households.xml.gz").getroot()}
    assert {"a\ufffdb", "c\td"} < kinds
    assert r'XML cannot hold a control character in "a\x01b"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("column", "cells", "name", "expected"),
    [
        ("income", ["1200", "1.50", "NA"], "income", ["Double 1200.0", "Double 1.5", None]),
        ("Income", [1, 2, 3], "income", ["Double 1.0", "Double 2.0", "Double 3.0"]),
        ("income", ["0-999", "1000+", "5"], "income", [None] * 3),
        ("income", ["0_999", "1000_1999", ""], "income", [None] * 3),
        ("employed", ["yes", "No", ""], "employed", ["Boolean true", "Boolean false", None]),
        ("employed", [1, 0, 0], "employed", ["Boolean true", "Boolean false", "Boolean false"]),
        ("employed", [1, 2, 2], "employed", [None] * 3),
        (
            "activity",
            ["employed", "retired", "?"],
            "employed",
            ["Boolean true", "Boolean false", None],
        ),
        ("ESR", ["2", "", "6"], "employed", ["Boolean true", "Boolean false", "Boolean false"]),
        ("status", ["child", "none", "other"], "employed", [None] * 3),
        ("age", ["34.9", "7", ""], "age", ["Integer 34", "Integer 7", None]),
        ("age", ["84", "85+", "0"], "age", ["Integer 84", "Integer 85", "Integer 0"]),
        ("age", ["0-17", "18-64", "65+"], "age", [None] * 3),
        ("gender", ["m", "f", "f"], "sex", ["String m", "String f", "String f"]),
        ("licence", [True, False, True], "hasLicense", ["String yes", "String no", "String yes"]),
        ("carAvail", ["1", "0", ""], "carAvail", ["String always", "String never", None]),
        ("subpopulation", [1, 1, 2], "subpopulation", ["String 1", "String 1", "String 2"]),
        ("vehicles", [1, 1, 2], "vehicles", [None] * 3),
    ],
)
def test_what_matsim_casts_has_that_class_or_another_name(column, cells, name, expected):
    _, people, notes = written(two(), three(**{column: cells}))
    assert with_class(people, name) == expected
    if column == name and not any(expected):
        assert f'kept as "sample_{name}"' in notes
        assert with_class(people, f"sample_{name}")[0].endswith(str(cells[0]))


def test_the_income_of_households():
    def incomes(homes):
        return [(e.get("period"), e.text) for e in homes.iter("{*}income")]

    homes, people, notes = written(two(income=["1e16", ""]), three(income=[1, 2, 3]))
    assert incomes(homes) == [("year", "10000000000000000.0")]  # xs:decimal has no exponent
    assert with_class(people, "householdIncome") == ["Double 1e+16", "Double 1e+16", None]
    assert 'took "income" for a yearly income' in notes
    assert with_class(people, "income")[0] == "Double 1.0" and "equal share" not in notes
    _, people, notes = written(two(income=["900", "70"]), three())
    assert with_class(people, "income") == ["Double 450.0", "Double 450.0", "Double 70.0"]
    assert "equal share" in notes
    homes, _, notes = written(two(), three(monthly_income=["0.1", "0.2", ""]))
    assert incomes(homes) == [("month", "0.3")]
    assert "the sum of the members'" in notes and "yearly" not in notes
    assert incomes(written(two(income=["1", "2"]), three(), labels={"income"})[0]) == []


def test_household_ids_are_integers_where_they_can_be():
    assert with_class(written(two(), three())[1], "householdId")[2] == "Integer 2"
    homes, people, _ = placed()
    assert with_class(written(homes, people)[1], "householdId")[3:5] == ["String 007", "String h2"]


def test_plans(tmp_path):
    homes, people, layout = placed()
    files, notes = exported("matsim", homes, people, **layout)
    (path := tmp_path / "population.xml.gz").write_bytes(files[path.name].getvalue())
    stated, *persons = parse(path).getroot()
    assert attributes(stated) == {"coordinateReferenceSystem": "EPSG:32631"}
    days = [" ".join(e.get("type") or e.get("mode") for e in p.iterfind("plan/*")) for p in persons]
    assert days == [
        "home car work car home",
        "home walk school walk home",
        "home car school car work car home",
        "home",
        "home pt work pt home",
        "home",
        "",
    ]
    for person in persons[:-1]:
        *ends, last = (one.get("end_time") for one in person.iter("activity"))
        assert last is None and ends == sorted(set(ends))
        assert all("07:00:00" <= end <= "21:00:00" for end in ends)
    # UTM's zone 31 has its false easting at 3 degrees east.
    home, work, back = ((float(a.get("x")), float(a.get("y"))) for a in persons[0].iter("activity"))
    assert home == back == pytest.approx((500_000, 4_982_950.4), abs=0.1)
    assert work == pytest.approx((500_000, 5_038_496.5), abs=0.1)
    first = attributes(parse(files["households.xml.gz"]).getroot()[0])
    assert (float(first["x"]), float(first["y"]), first["building"]) == (*home, "12")
    employed = [attributes(person)["employed"] == "true" for person in persons]
    assert employed == people["work"].ne("").tolist()
    for said in (
        "projected to EPSG:32631",
        "no plan for 1 person",
        '"work" is not in the plans of 1',
    ):
        assert said in notes
    assert len(matsim.plan_reader_dataframe(str(path)).legs) == 9


@pytest.mark.parametrize(
    ("crs", "home", "kept"),
    [
        ("EPSG:2154", (561e3, 6928e3), True),
        ("EPSG:2263", (988e3, 210e3), False),  # feet
        ("EPSG:3857", (-172e3, 7132e3), False),  # metres that are not true on the ground
        ("+proj=tmerc +lon_0=11.3 +ellps=GRS80 +type=crs", (100.0, 5e6), True),
    ],
)
def test_coordinates_are_true_metres_in_a_system_that_matsim_reads(crs, home, kept):
    people = pd.DataFrame({"person_id": [1], "x": home[0], "y": home[1]})
    _, root, notes = written(persons=people, crs=crs, placed=True)
    stated = attributes(root[0])["coordinateReferenceSystem"]
    assert stated.startswith(("EPSG:", "PROJCS[")) and ("projected" not in notes) == kept
    assert CRS(stated).axis_info[0].unit_name == "metre"
    point = [float(root.find("person/plan/activity").get(axis)) for axis in "xy"]
    back = Transformer.from_crs(stated, crs, always_xy=True).transform(*point)
    assert back == pytest.approx(home, abs=0.01)


def test_departures_are_spread_whatever_the_batches(monkeypatch):
    rng = np.random.default_rng(0)
    people = pd.DataFrame(rng.uniform(0, 9e3, (240, 4)), columns=["x", "y", "work_x", "work_y"])
    options = {"persons": people.assign(work="w"), "activities": ["work"], "placed": True}

    def departures():
        return [plan[0].get("end_time") for plan in written(**options)[1].iter("plan")]

    whole = departures()
    assert pd.Series(whole).str[:4].value_counts().between(18, 22).all()  # in each ten minutes
    monkeypatch.setattr("synthdash.io.export.matsim._CELLS", 50)
    assert departures() == whole


def test_a_samples_own_x_and_y_are_no_home():
    _, people, _ = written(two(x=1.5, y=2.5), three())
    assert people.find("person/plan") is None
