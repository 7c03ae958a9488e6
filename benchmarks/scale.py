"""Run `synthdash fit` on generated countries of up to 10M persons, and check the targets."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
from meter import measure

from synthdash.core.streams import stream
from synthdash.datasets.town import draw_sample, generate_town, tabulate
from synthdash.io.output.files import write_folder

ZONES_PER_MILLION = 300
SAMPLE = 10_000
CONTROLS = (
    ("zone", "households", "total"),
    ("zone", "households", "size"),
    ("zone", "households", "tenure"),
    ("zone", "persons", "total"),
    ("zone", "persons", "sex:age_class"),
    ("zone", "persons", "activity"),
    ("district", "households", "dwelling"),
)
WALL, MEMORY, SAE = "Wall time, s", "Peak memory, all processes, MiB", "Worst SAE of a level, %"
MOST = {WALL: 90, MEMORY: 2048}
GROWTH = {WALL: 11, MEMORY: 1.5}
"""Linear time and nearly flat memory, as the most that ten times the persons may take."""


def write_case(millions: int, folder: Path) -> None:
    """A country's true counts, and a sample of it. Zones differ in size; six make a district."""
    spread = stream(0, "sizes").lognormal(0, 0.5, millions * ZONES_PER_MILLION)
    sizes = np.diff((spread.cumsum() / spread.sum() * millions * 1e6).round(), prepend=0)
    town = generate_town(map(int, sizes), unit="persons")
    households, persons = draw_sample(town, SAMPLE, stream(0, "sample"))
    tables = {
        "controls.csv": pd.concat(tabulate(town, *control) for control in CONTROLS),
        "households.csv": households,
        "persons.csv": persons,
        "zones.csv": town.zones[["zone", "district"]],
    }
    write_folder(tables, folder)


def run(millions: int, workers: int, work: Path) -> dict[str, float]:
    """One column of figures. The persons are counted in the file that was written."""
    case, out = work / f"{millions}M", work / "out"
    if not case.exists():
        write_case(millions, case)
    flags = ["--format", "parquet", "--workers", str(workers), "--out", str(out)]
    command = [sys.executable, "-m", "synthdash", "fit", str(case), *flags]
    cost = measure(command, work / "log", summed=True)
    errors = json.loads((out / "report.json").read_text())["errors"]
    return {
        "Zones": millions * ZONES_PER_MILLION,
        "Persons written": pq.read_metadata(out / "persons.parquet").num_rows,
        SAE: 100 * max(level["sae"] for level in errors.values()),
        "CPU time, s": cost.cpu,
        WALL: cost.wall,
        MEMORY: cost.memory,
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--millions", nargs="+", type=int, default=[1, 3, 10])
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        table = pd.DataFrame({n: run(n, options.workers, Path(work)) for n in options.millions})
    print(table.add_suffix("M").to_string(float_format="{:,.3f}".format))
    checks: list[tuple[str, float, float]] = []
    if 10 in table:
        checks += [(f"{name} at 10M", table[10][name], most) for name, most in MOST.items()]
    if {1, 10} <= {*table}:
        growth = table[10] / table[1]
        checks += [(f"{name}: 10M over 1M", growth[name], most) for name, most in GROWTH.items()]
    for name, figure, most in checks:
        print(f"{'met' if figure <= most else 'MISSED':6} {name}: {figure:,.2f}, at most {most:,}")
    return int(any(figure > most for _, figure, most in checks))


if __name__ == "__main__":
    sys.exit(main())
