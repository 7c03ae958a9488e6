"""A small fit whose labels are the ones that formats tend to spoil."""

import gzip
import json

import pandas as pd

from synthdash.io.export import Layout, convert
from synthdash.io.output.files import as_file

ZONES = ["01001", "1.10", "<b>x</b>"]
LABELS = ["=1+1", "<b>x</b>", "NA", 'R&D "é"', "</script><img src=x onerror=window.hacked=1>"]
SIZES = [1, 2, 3, 1, 2]


def tables(levels=("households", "persons"), labels=LABELS):
    ids = [f"00{n}" for n in range(5)]
    homes = pd.DataFrame({"household_id": ids, "kind": labels, "cars": ["0", "1", "1", "2", "0"]})
    homes["income"] = ["1200.5", "800", "", "90000", "15"]
    people = pd.DataFrame({"household_id": pd.Series(ids).repeat(SIZES).to_numpy()})
    people = people.assign(age=range(20, 29), sex=list("121212121"), job=[*labels, *labels[:4]])
    level, name = ("households", "kind") if "households" in levels else ("persons", "job")
    rows = [(z, name, c, 2 + at) for at, z in enumerate(ZONES) for c in labels]
    if level == "households":
        rows += [
            (z, "cars", c, n * (2 + at))
            for at, z in enumerate(ZONES)
            for c, n in (("0", 2), ("1", 2), ("2", 1))
        ]
    else:
        people = people.drop(columns="household_id")
    controls = pd.DataFrame(rows, columns=["zone", "attribute", "category", "count"])
    found = {"households": homes, "persons": people}
    return {"controls": controls.assign(geography="tract", level=level)} | {
        key: found[key] for key in levels
    }


def write_inputs(folder, *arguments, **options):
    folder.mkdir()
    for name, table in tables(*arguments, **options).items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return folder


def square(x, y, side=1.0):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]


def geojson(properties, geometries=None):
    """One feature for each of `properties`; by default, squares in a row."""
    squares = [{"type": "Polygon", "coordinates": [square(n, 0)]} for n in range(len(properties))]
    features = [
        {"type": "Feature", "properties": own, "geometry": geometry}
        for own, geometry in zip(properties, geometries or squares, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def read_text(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def parse(file):
    from lxml import etree  # the tests of the oldest releases use this module, and lack lxml

    with gzip.open(file) as stream:
        return etree.parse(stream, etree.XMLParser(no_network=True, load_dtd=False))


def exported(format, households, persons, zones=("zone",), **layout):
    """Each file's bytes as a stream, and the warnings as one text."""
    given = {"households.csv": households, "persons.csv": persons}
    given = {name: table for name, table in given.items() if table is not None}
    made = convert(given | {"report.json": {"warnings": []}}, format, Layout(zones, **layout))
    files = {name: as_file(content) for name, content in made.items()}
    return files, "\n".join(made["report.json"]["warnings"])


def placed():
    """Households, persons and their layout, as text and in degrees, as a placement writes them."""
    homes = pd.DataFrame({"household_id": ["007", "h2"], "zone": ["01001", "1.10"]})
    homes = homes.assign(cars=["1", "0"], x=["3.00", "3.1"], y=["45", "45.1"], building=["12", "9"])
    columns = ["household_id", "age", "work", "work_x", "work_y", "school", "school_x", "school_y"]
    rows = [
        ["007", "40", "01", "3", "45.5", "", "", ""],
        ["007", "8", "", "", "", "2", "3", "45.001"],
        ["007", "19", "01", "3", "45.5", "3", "3.2", "45"],
        ["007", "80", "", "", "", "", "", ""],
        ["h2", "30", "01", "3", "45.5", "", "", ""],
        ["h2", "31", "abroad", "", "", "", "", ""],
        ["", "90", "", "", "", "", "", ""],
    ]
    people = pd.DataFrame(rows, columns=columns).assign(person_id=[f"p{n}" for n in range(7)])
    return homes, people, {"crs": "EPSG:4326", "activities": ("work", "school"), "placed": True}
