"""A small fit whose labels are the ones that formats tend to spoil."""

import json

import pandas as pd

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
