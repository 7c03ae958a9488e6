"""Count how often the intervals of `synthdash fit --replicates` hold the true counts."""

import argparse
import time
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from synthdash import FittingModel
from synthdash.core.warnings import no_warnings
from synthdash.fitting.preparation.sample_cells import Pool

DATA = Path(__file__).resolve().parents[2] / "shared" / "reference" / "fitting"

KEYS = ["geography", "zone", "level", "attribute", "category"]
HELD_OUT = {"metro_small": [], "districts": [], "corvallis": ["income", "building"]}
"""The cases, each with the attributes that are held out here to serve as its truth."""


def truth(folder: Path) -> pd.DataFrame:
    """The true counts, each with its `role` in the fit. With no file of them, the controls are."""
    text = {"dtype": dict.fromkeys(KEYS, str), "keep_default_na": False}
    controls = pd.read_csv(folder / "controls.csv.gz", **text)
    known = folder / "truth.csv.gz"
    true = (pd.read_csv(known, **text) if known.exists() else controls)[[*KEYS, "count"]]
    rows = true.merge(controls.drop(columns="count").assign(given=True), "left", KEYS)
    fitted = rows["given"].notna() & (rows.get("importance", 1) > 0)
    fitted &= ~rows["attribute"].isin(HELD_OUT[folder.name])
    estimated = rows.get("margin_of_error", pd.Series(0, rows.index)) > 0
    role = np.select([~fitted, estimated], ["not controlled", "estimated"], "exact")
    return true.rename(columns={"count": "true"}).assign(role=role)


def summed_up(true: pd.DataFrame, folder: Path) -> Iterator[pd.DataFrame]:
    """The counts that are not exact controls, in the zones of the sample and in the whole area."""
    true = true[true["role"] != "exact"]
    groups = [*KEYS, "role"]
    if (folder / "zones.csv.gz").exists():
        zones = pd.read_csv(folder / "zones.csv.gz", dtype=str).groupby("taz")["puma"].first()
        wider = true.assign(geography="puma", zone=true["zone"].map(zones))
        yield wider.groupby(groups, as_index=False)["true"].sum()
    else:
        yield true.assign(geography="all", zone="all").groupby(groups, as_index=False)["true"].sum()


def scored(folder: Path, replicates: int) -> pd.DataFrame:
    """Each true count, with its interval and the rank of its zone's size. Empty zones go."""
    importance = {f"households.{name}": 0 for name in HELD_OUT[folder.name]}
    model = FittingModel.from_files(folder, replicates=replicates, importance=importance)
    intervals: pd.DataFrame = model.files()["intervals.csv"]
    true = truth(folder)
    rows = pd.concat([true, *summed_up(true, folder)]).merge(intervals, "left", KEYS)
    rows = rows.fillna(dict.fromkeys(["count", "low", "high"], 0))
    totals = intervals.query("level == 'households' and attribute == 'total'")
    sizes = totals.set_index(KEYS[:2])["count"]
    third = sizes[sizes > 0].groupby("geography").rank(pct=True).rename("rank")
    return rows.join(third, KEYS[:2], how="inner").assign(
        held=lambda rows: rows["true"].between(rows["low"], rows["high"]),
        width=lambda rows: rows["high"] - rows["low"],
    )


def coverage(rows: pd.DataFrame) -> pd.DataFrame:
    """By geography and role: the share held in %, also by zone size, and the intervals' width."""
    groups = rows.groupby(["geography", "role"], sort=False)
    table = pd.DataFrame({"counts": groups.size(), "held": 100 * groups["held"].mean()})
    thirds = pd.cut(rows["rank"], [0, 1 / 3, 2 / 3, 1], labels=["small", "middle", "large"])
    by_size = rows.groupby(["geography", "role", thirds], observed=True)["held"].mean().unstack()
    by_level = rows.groupby(["geography", "role", "level"])["held"].mean().unstack()
    table = table.join(100 * by_size[by_size.notna().all(axis=1)]).join(100 * by_level)
    return table.assign(width=100 * groups["width"].sum() / groups["true"].sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder that holds the cases")
    parser.add_argument("--replicates", type=int, default=19, help="default: %(default)s")
    parser.add_argument(
        "--plain",
        action="store_true",
        help="only resample the survey and the controls, with no zone effects and no borrowing",
    )
    arguments = parser.parse_args()
    plain = mock.patch(
        "synthdash.fitting.replicates.draw.VaryingPool", lambda coded, *_: Pool(coded)
    )
    for case in HELD_OUT:
        if not (folder := arguments.data / case).is_dir():
            print(f"{case}: skipped, as there is no {folder}. See --data.")
            continue
        start = time.process_time()
        with no_warnings(), plain if arguments.plain else nullcontext():
            rows = scored(folder, arguments.replicates)
        print(f"\n{case}: {time.process_time() - start:.0f} s")
        print(coverage(rows).to_string(float_format="{:.0f}".format, na_rep=""))
        free = rows[rows["role"] == "not controlled"].groupby(["geography", "attribute"])["held"]
        print(free.mean().mul(100).round().unstack().to_string(), flush=True)


if __name__ == "__main__":
    main()
