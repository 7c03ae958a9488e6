"""Time the writing of a million placed persons in each format for a simulator or a GIS."""

import tempfile
import time

import numpy as np
import pandas as pd

from synthdash.datasets.town import generate_town
from synthdash.io.export import POPULATION_FORMATS, Layout, convert
from synthdash.io.output.files import write_folder

ZONES, PERSONS_IN_EACH, WORKPLACES = 500, 2000, 5000
LAYOUT = Layout(["zone"], crs="EPSG:4326", activities=["work"], placed=True)


def placed_town() -> dict[str, pd.DataFrame]:
    """Homes and workplaces lie at random, in degrees. Cells are text, as if read from files."""
    rng = np.random.default_rng(0)

    def points(count: int) -> np.ndarray:
        return rng.uniform((3, 45), (3.4, 45.3), (count, 2)).round(7).astype(str)

    town = generate_town([PERSONS_IN_EACH] * ZONES, unit="persons")
    homes, people = town.households.astype(str), town.persons.astype(str)
    homes[["x", "y"]] = points(len(homes))
    homes["income"] = rng.lognormal(10, 0.5, len(homes)).round().astype(str)
    chosen = rng.integers(WORKPLACES, size=len(people))
    jobs = np.column_stack([chosen.astype(str), points(WORKPLACES)[chosen]])
    jobs[people["activity"] != "employed"] = ""
    people[["work", "work_x", "work_y"]] = jobs
    return {"households.csv": homes, "persons.csv": people}


def main() -> None:
    """Print the time that each format takes."""
    tables = placed_town()
    print(", ".join(f"{len(table):,} rows of {name}" for name, table in tables.items()))
    for format, name in POPULATION_FORMATS.items():
        with tempfile.TemporaryDirectory() as folder:
            start = time.process_time()
            made = convert({**tables, "report.json": {"warnings": []}}, format, LAYOUT)
            write_folder(made, folder)
            print(f"{name}: {time.process_time() - start:.1f} s of CPU")


if __name__ == "__main__":
    main()
