"""Read a fitting case, and score any tool's output against it. Nothing here uses synthdash."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

KEYS = ["geography", "zone", "level", "attribute", "category"]

Records = dict[str, pd.DataFrame]
"""By level: one row per record, with its attributes, its finest zone and a `weight`."""


def read(path: Path) -> pd.DataFrame:
    """A CSV file, with every cell as text."""
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def read_folder(folder: Path, *names: str) -> dict[str, pd.DataFrame]:
    """Those of the tables `names` that the folder has."""
    return {name: read(path) for name in names for path in folder.glob(f"{name}.csv*")}


@dataclass(frozen=True)
class Case:
    """The tables of one input folder. `zones` has a column per geography, finest first.

    `truth` has the exact counts of a generated case whose controls are estimates.
    """

    controls: pd.DataFrame
    sample: dict[str, pd.DataFrame]
    zones: pd.DataFrame
    truth: pd.DataFrame | None = None

    @classmethod
    def load(cls, folder: Path) -> "Case":
        tables = read_folder(folder, "controls", "zones", "truth")
        controls = tables["controls"].astype({"count": float})
        flat = pd.DataFrame({controls.geography[0]: controls.zone.unique()})
        truth = tables["truth"].astype({"count": float}) if "truth" in tables else None
        sample = read_folder(folder, "households", "persons")
        return cls(controls, sample, tables.get("zones", flat), truth)

    @property
    def finest(self) -> str:
        return self.zones.columns[0]

    @property
    def tied_to(self) -> str | None:
        """The geography that the sample's households name, unless they are pooled."""
        return next((name for name in self.zones if name in self.sample["households"]), None)

    @property
    def priors(self) -> pd.Series:
        households = self.sample["households"]
        return pd.Series(households.get("weight", 1), households.index).astype(float)


def from_population(case: Case, tables: dict[str, pd.DataFrame]) -> Records:
    """Count each row of a written population once. A person lives where their household does."""
    records = {level: table.assign(weight=1.0) for level, table in tables.items()}
    if len(records) == 2:
        homes = records["households"].set_index("household_id")[case.finest]
        records["persons"][case.finest] = records["persons"].household_id.map(homes)
    return records


def from_weights(case: Case, weights: pd.DataFrame) -> Records:
    """Give the sample's households, and their persons, the weights that a tool wrote."""
    weights = weights[["household_id", case.finest, "weight"]].astype({"weight": float})
    replaced = [case.finest, "weight"]
    return {
        level: weights.merge(table.drop(columns=replaced, errors="ignore"), on="household_id")
        for level, table in case.sample.items()
    }


def recount(case: Case, records: Records, counts: pd.DataFrame | None = None) -> pd.DataFrame:
    """The controls, or other `counts`, each with its `miss`: how far the records are from it."""
    zones = case.zones.set_index(case.finest, drop=False)
    parts, counts = [], case.controls if counts is None else counts
    for (geography, level, attribute), wanted in counts.groupby(["geography", *KEYS[2:4]]):
        columns = [] if attribute == "total" else attribute.split(":")
        cells = records[level].groupby([case.finest, *columns], as_index=False).weight.sum()
        zone = cells[case.finest].map(zones[geography])
        category = pd.Series([":".join(row) for row in cells[columns].to_numpy()], dtype=str)
        obtained = cells.weight.groupby([zone, category]).sum()
        found = obtained.reindex(pd.MultiIndex.from_frame(wanted[["zone", "category"]])).fillna(0)
        parts.append(wanted.assign(miss=(wanted["count"] - found.to_numpy()).abs()))
    return pd.concat(parts)


def sae(counted: pd.DataFrame, by: str = "level") -> pd.Series:
    """SAE in %, over the category controls of a `recount`."""
    sums = counted[counted.attribute != "total"].groupby(by)[["miss", "count"]].sum()
    return 100 * sums.miss / sums["count"]


def weight_ratios(case: Case, records: Records) -> pd.Series:
    """Each weight over its scaled prior, for a sample that is tied to the finest zones.

    A household that was given no weight has the ratio 0.
    """
    sample = case.sample["households"]
    zone = sample[case.finest]
    rows = case.controls.query("level == 'households' and attribute == 'total'")
    totals = rows[rows.geography == case.finest].set_index("zone")["count"]
    scaled = case.priors * zone.map(totals) / case.priors.groupby(zone).transform("sum")
    weights = records["households"].groupby("household_id").weight.sum()
    return (sample.household_id.map(weights).fillna(0) / scaled)[scaled > 0]
