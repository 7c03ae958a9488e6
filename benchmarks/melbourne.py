"""Run the Melbourne study, and check what it wrote against the downloads.

The check shares no code with synthdash, and does not read the study's types.
"""

import argparse
import csv
import io
import re
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

STUDY = Path(__file__).parents[1] / "data" / "studies" / "melbourne.toml"
DATA = Path(__file__).parents[2] / "shared" / "reference" / "real" / "melbourne"
CHILDREN = ["U15Child", "Student", "O15Child"]
SIZES = ["One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight"]


def published(folder: Path, table: str) -> pd.Series:
    """A download's counts. Sizes become numbers, and classes of age their first years."""
    with zipfile.ZipFile(next(folder.glob(f"{table}_*.zip"))) as archive:
        text = archive.read(archive.namelist()[0]).decode()
    rows = [row[:-1] for row in csv.reader(io.StringIO(text)) if len(row) > 3 and row[-2].isdigit()]
    cells = pd.DataFrame(rows).replace("", None).ffill()
    if table == "Persons":
        cells[3] = [int(re.split(r"\D", label)[0]) for label in cells[3]]
    else:
        cells[1] = [SIZES.index(label.split()[0]) + 1 for label in cells[1]]
    return cells.set_index([*cells.columns[:-1]])[cells.columns[-1]].astype(int)


def sae(wanted: pd.Series, records: pd.DataFrame) -> float:
    """The sum of the absolute errors, over the published total."""
    obtained = records.groupby([*records], observed=True).size().to_dict()
    given = wanted.to_dict()
    return (
        sum(abs(given.get(c, 0) - obtained.get(c, 0)) for c in {*given, *obtained}) / wanted.sum()
    )


def is_valid(households: pd.DataFrame, persons: pd.DataFrame) -> np.ndarray:
    """Whether each household's members make up its type. `age_class` is a class's first year."""
    home = pd.Index(households["household_id"]).get_indexer(persons["household_id"])

    def count(*names: str) -> np.ndarray:
        return np.bincount(home[persons["relationship"].isin(names)], minlength=len(households))

    def oldest(*names: str) -> np.ndarray:
        found, among = np.full(len(households), -1), persons["relationship"].isin(names)
        np.maximum.at(found, home[among], persons["age_class"][among].to_numpy())
        return found

    def typed(words: str) -> np.ndarray:
        return households["type"].str.contains(words).to_numpy(bool)

    size = np.bincount(home, minlength=len(households))
    married, parents, children = count("Married"), count("Lone parent"), count(*CHILDREN)
    couples, pairs, spare = married // 2, count("Relatives") // 2, children - parents
    stated = 1 + typed("^Two") + 2 * typed("^Three")
    fewest = couples + parents + typed("Other family")
    family = (
        (count("Lone person", "GroupHhold") == 0)
        & (married % 2 == 0)
        & (spare >= 0)
        & ((fewest <= stated) | typed("^Three"))
        & (stated <= couples + parents + pairs)
        & (oldest("Married", "Lone parent") >= oldest(*CHILDREN) + (children > 0))
    )
    first = (
        (typed("no children") & (couples > 0) & ((children == 0) | (couples + parents > 1)))
        | (typed("with children") & (couples > 0) & (spare > 0))
        | (typed("One parent") & (parents > 0))
        | (typed("Other family") & (pairs > 0))
    )
    alone = typed("^Lone person") & (size == 1) & (count("Lone person") == 1)
    group = typed("^Group") & (size > 1) & (count("GroupHhold") == size)
    return ((family & first) | alone | group) & (size == households["size"].to_numpy())


def check(data: Path, out: Path) -> dict[str, float]:
    """The invalid households and both tables' SAE, for a population in the folder `out`."""
    text = dict.fromkeys(["zone", "type", "relationship", "sex"], "category")
    households, persons = (
        pd.read_csv(out / f"{name}.csv", dtype=text) for name in ("households", "persons")
    )
    of_persons, of_households = published(data, "Persons"), published(data, "Households")
    starts = np.unique(of_persons.index.get_level_values(3))
    persons["age_class"] = starts[np.searchsorted(starts, persons["age"], "right") - 1]
    persons = persons.merge(households[["household_id", "zone"]])
    sized = households.assign(size=households["size"].clip(upper=len(SIZES)))
    return {
        "invalid households": int((~is_valid(households, persons)).sum()),
        "households' SAE (%)": 100 * sae(of_households, sized[["zone", "size", "type"]]),
        "persons' SAE (%)": 100
        * sae(of_persons, persons[["zone", "relationship", "sex", "age_class"]]),
    }


def main() -> None:
    """Print the errors and the cost of one run."""
    from meter import measure

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of the two downloads")
    parser.add_argument("--swapped", action="store_true", help="trust the persons more")
    parser.add_argument("--out", type=Path, help="where to keep the output")
    arguments = parser.parse_args()
    if not arguments.data.is_dir():
        print(f"Skipped Melbourne, as there is no {arguments.data}. Name its folder with --data.")
        return
    with tempfile.TemporaryDirectory() as folder:
        study, out = Path(folder, STUDY.name), arguments.out or Path(folder, "out")
        text = STUDY.read_text()
        study.write_text(text.replace("persons,1", "persons,3") if arguments.swapped else text)
        command: list[str | Path]
        command = [sys.executable, "-m", "synthdash", "run", study, "--data", arguments.data]
        cost = measure([*command, "--out", out], Path(folder, "log.txt"))
        figures = check(arguments.data, out / "population")
    for name, value in (figures | {"CPU seconds": cost.cpu, "MiB": cost.memory}).items():
        print(f"{name}: {value:.4g}")


if __name__ == "__main__":
    main()
