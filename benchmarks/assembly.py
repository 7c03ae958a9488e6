"""Tabulate known populations, run `synthdash assemble` on the tables, and score what it wrote."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from meter import measure

from synthdash.assembly import METHODS, tabulate, with_noise
from synthdash.comparison.classes import Population
from synthdash.comparison.scoring import score
from synthdash.datasets.town import generate_town
from synthdash.io.output.files import write_folder

CASES = {"namur": 0, "auvergne": 0, "auvergne_fine": 0, "belgium": 0.1}
"""Each with the noise of its tables."""

_HOUSEHOLDS = ["household_id", "zone", "type"]
_PERSONS = ["household_id", "role", "age", "sex", "activity"]


def read(folder: Path, ending: str = "csv") -> Population:
    """The columns of a population that are scored."""
    households, persons = (
        pd.read_csv(
            folder / f"{name}.{ending}", usecols=kept, dtype=dict.fromkeys(kept[1:], "category")
        )
        for name, kept in (("households", _HOUSEHOLDS), ("persons", _PERSONS))
    )
    return households, persons


def known(case: str, data: Path) -> Population:
    """Namur as it is. The others are generated, in zones of Auvergne's or Belgium's sizes."""
    if case == "namur":
        return tuple(
            pd.read_csv(data / f"namur/{name}.csv.gz") for name in ("households", "persons")
        )
    if case == "belgium":
        counts = pd.read_csv(data / "belgium_age_sex_2001.csv.gz", dtype={"zone": str})
        town = generate_town(counts.groupby("zone")["count"].sum().to_dict(), unit="persons")
        return town.households[_HOUSEHOLDS], town.persons[[*_PERSONS, "education"]]
    # Lenormand and Deffuant give the number of zones, the total, the largest and the smallest.
    spread = np.random.default_rng(0).lognormal(0, 1.35, 1309)
    sizes = 26 + (spread / spread.sum() * (1_321_719 - 136_180 - 26 * 1309)).round()
    town = generate_town([136_180, *map(int, sizes)], unit="persons")
    persons = town.persons[_PERSONS]
    if case == "auvergne":  # the fine case keeps the town's five activities
        merged = {"employed": "active", "unemployed": "active", "retired": "inactive"}
        persons = persons.assign(activity=persons["activity"].astype(str).replace(merged))
    return town.households[_HOUSEHOLDS], persons


def namur_figures(truth: Population, made: Population) -> dict[str, float]:
    """PGP on the three joint tables that Namur is judged by."""

    def joints(population: Population) -> list[pd.Series]:
        people = population[1].merge(population[0], on="household_id").astype(str)
        heads, partners = (people[people["role"] == role] for role in ("head", "partner"))
        return [
            people.value_counts(["age", "sex", "activity"]),
            people.value_counts(["age", "activity", "role", "type"]),
            heads.merge(partners, on="household_id").value_counts(["age_x", "age_y"]),
        ]

    names = ("age × sex × activity", "age × activity × role × type", "couples' ages")
    return {
        f"PGP, {name}": 100 - 50 * wanted.sub(obtained, fill_value=0).abs().sum() / wanted.sum()
        for name, wanted, obtained in zip(names, joints(truth), joints(made), strict=True)
    }


def barthelemy_toint_figures(output: Path) -> dict[str, float]:
    """AAPD and the share of zones that pass the Freeman-Tukey test, as the run reported them.

    As in Barthelemy and Toint (2013, section 4.1), each zone is scored against the tables that
    the method estimated before it formed households, and not against the true population.
    """
    figures = {}
    for level, zones in pd.read_csv(output / "zone_errors.csv").groupby("level"):
        figures[f"AAPD of {level} in %, mean zone"] = 100 * zones["aapd"].mean()
        figures[f"AAPD of {level} in %, worst zone"] = 100 * zones["aapd"].max()
        figures[f"Freeman-Tukey on {level}, % of zones that pass"] = 100 * zones["passes"].mean()
    return figures


def run(case: str, methods: list[str], data: Path, work: Path) -> pd.DataFrame:
    """One column of figures per method."""
    truth, columns = known(case, data), {}
    write_folder(with_noise(tabulate(*truth), CASES[case]).tables, work / "tables")
    for method in methods:
        command = [sys.executable, "-m", "synthdash", "assemble", str(work / "tables")]
        cost = measure([*command, "--method", method, "--out", work / "out"], work / "log")
        made = read(work / "out")
        figures = json.loads((work / "out/report.json").read_text())["totals"]
        for level, zones in score(truth, made).groupby("level"):
            figures[f"PGP of {level}, pooled"] = 100 * np.average(zones.pgp, weights=zones.wanted)
            figures[f"PGP of {level}, mean zone"] = 100 * zones.pgp.mean()
        figures |= barthelemy_toint_figures(work / "out")
        if case == "namur":
            figures |= namur_figures(truth, made)
        columns[method] = figures | {"CPU, s": cost.cpu, "Wall, s": cost.wall, "MiB": cost.memory}
    return pd.DataFrame(columns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=[*CASES])
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=[*METHODS])
    parser.add_argument(
        "--data",
        type=Path,
        default=Path(__file__).resolve().parents[2] / "shared" / "reference" / "assembly",
        help="the folder that holds Namur and Belgium's counts",
    )
    options = parser.parse_args()
    for case in options.cases:
        if "auvergne" not in case and not options.data.is_dir():
            print(f"\n{case}: skipped, as there is no {options.data}. See --data.")
            continue
        with tempfile.TemporaryDirectory() as work:
            table = run(case, options.methods, options.data, Path(work))
        print(f"\n{case}\n{table.to_string(float_format='{:,.4f}'.format)}", flush=True)


if __name__ == "__main__":
    main()
