"""Score the commuters of Leeds, time a move of the page's slider, and assign a whole country."""

import json
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from meter import measure

import synthdash as sd
from synthdash.core.geometry.layer import Layer
from synthdash.io.readers.layers import as_geojson

LEEDS = Path(__file__).parents[2] / "shared/reference/real/leeds_commuting"
ZONES, WORKERS, MEAN = (50, 100), 2_000_000, 12


def leeds() -> None:
    """The common part of the final persons from the mean alone, and the time of a new mean."""
    true = pd.read_csv(LEEDS / "flows.csv").set_index(["origin", "destination"])["count"]
    model = sd.PlacementModel.from_files(
        LEEDS / "population", LEEDS / "zones.geojson", destinations=LEEDS / "jobs.csv"
    )
    for decay in ("exponential", "power"):
        model.param.update(mean_distance=5.55, decay=decay)
        persons = model.result.persons
        assert persons is not None
        found = (
            persons.astype({"work": str})
            .value_counts(["zone", "work"])
            .rename_axis(true.index.names)
        )
        common = np.minimum(found.reindex(true.index, fill_value=0), true).sum() / true.sum()
        print(f"Leeds, {decay}: common part {common:.3f}, mean {model.result.mean_distance:.3f} km")
    print("Targets: 0.84 with power decay, which is the default, and 5.55 km within 1%")
    view, seconds = model.view(), []
    view.main.get_root()
    for mean in np.linspace(3.5, 7, 15):
        start = time.process_time()
        model.mean_distance = float(mean)
        seconds.append(time.process_time() - start)
        assert f"{mean:g} wanted" in view._status.object
    print(
        f"A new mean on the page: median {1000 * np.median(seconds):.0f} CPU ms, at most "
        f"{1000 * max(seconds):.0f} (target: 300)"
    )


def write_country(folder: Path) -> None:
    """Squares of 3 km. Workers and jobs crowd around the same cities, and jobs more tightly."""
    rng = np.random.default_rng(0)
    corners = 3000 * np.indices(ZONES).reshape(2, -1).T + (500_000, 6_500_000)
    names = np.array([f"{at:05}" for at in range(len(corners))], dtype=object)
    shapes = shapely.box(*corners.T, *(corners + 3000).T)
    zones = Layer("zones", pd.DataFrame({"zone": names}), shapes, "EPSG:2154")
    (folder / "zones.geojson").write_bytes(as_geojson(zones))
    cities, sizes = rng.permutation(corners)[:25], 1 / np.arange(1, 26)
    km = np.linalg.norm(corners[:, None] - cities, axis=2) / 1000
    counts = []
    for radius in (9, 6):
        density = 0.004 + np.exp(-km / radius) @ sizes / radius**2 * 50
        density *= rng.lognormal(0, 0.4, len(density))
        counts.append(rng.multinomial(WORKERS, density / density.sum()))
    persons = pd.DataFrame({"person_id": np.arange(WORKERS), "zone": names.repeat(counts[0])})
    (folder / "population").mkdir()
    persons.to_csv(folder / "population/persons.csv", index=False)
    jobs = pd.DataFrame({"destination": names, "capacity": counts[1]})
    jobs.to_csv(folder / "jobs.csv", index=False)


def country(decays: list[str]) -> None:
    """The whole command, from reading to writing."""
    with tempfile.TemporaryDirectory() as scratch:
        write_country(folder := Path(scratch))
        for decay in decays:
            words: list[str | Path] = [sys.executable, "-m", "synthdash", "assign"]
            words += [folder / "population", folder / "jobs.csv", "--out", folder / decay]
            words += ["--outlines", folder / "zones.geojson", "--mean-distance", str(MEAN)]
            cost = measure([*words, "--decay", decay], folder / "log")
            report = json.loads((folder / decay / "report.json").read_bytes())
            print(
                f"5,000 zones and 2M workers, {decay}: {cost.cpu:.0f} CPU s, {cost.memory:,.0f} "
                f"MiB (targets: 60 and 2,048). {report['summary']}"
            )


if __name__ == "__main__":
    warnings.simplefilter("ignore", sd.SynthdashWarning)
    if LEEDS.is_dir():
        leeds()
    country(["power", "exponential"])
