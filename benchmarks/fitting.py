"""Run `synthdash fit` beside PopulationSim, recount what each wrote, and check the targets."""

import argparse
import json
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import fitting_peer
import numpy as np
import pandas as pd
from fitting_case import (
    Case,
    Records,
    from_population,
    from_weights,
    read,
    read_folder,
    recount,
    sae,
    weight_ratios,
)
from meter import Cost, measure

ROOT = Path(__file__).resolve().parents[1]

SAE_HOUSEHOLDS, SAE_PERSONS = "SAE of households, %", "SAE of persons, %"
HELD_OUT = {level: f"SAE of {level}, held out, %" for level in ("households", "persons")}
AGAINST_TRUTH = {
    "SAE to truth, blocks, %": "geography == 'block'",
    "SAE to truth, traffic zones' households, %": "geography == 'taz' and level == 'households'",
    "SAE to truth, traffic zones' persons, %": "geography == 'taz' and attribute in ['age', 'sex']",
    "SAE to truth, commute, %": "attribute == 'commute'",
}
TOTALS = "Worst miss of a household total"
OUTSIDE = "Weights out of bounds"
UNFITTED, UNNAMED = "Zones with SAE over 1%", "Of those, named in no warning"
CPU, WALL, MEMORY = "CPU time, s", "Wall time, s", "Peak memory, MiB"
GROWTH = "CPU time over that of metro_small"


@dataclass(frozen=True)
class Trial:
    """How a case is run, and the most that each of our figures should be."""

    targets: Mapping[str, float]
    speedup: float | None = None  # the least ratio of the peer's CPU time to ours
    bounds: tuple[float, float] | None = None  # with bounds, only weights are written
    peer: str = "quick"  # or "slow", or "none"
    peer_importance: Mapping[str, int] = field(default_factory=dict)
    flags: tuple[str, ...] = ()


_METRO = dict(zip(AGAINST_TRUTH, (0.05, 8.7, 5.8, 11.7), strict=True)) | {TOTALS: 0}

TRIALS = {
    "corvallis": Trial({SAE_HOUSEHOLDS: 0.05, TOTALS: 0}, speedup=15),
    "nantes_shaped": Trial(
        {SAE_HOUSEHOLDS: 0.03, SAE_PERSONS: 0.03, TOTALS: 0, WALL: 10, MEMORY: 1024}, peer="slow"
    ),
    "leeds": Trial({SAE_PERSONS: 0.5, UNNAMED: 0}, peer="none"),
    "vancouver": Trial(
        {SAE_HOUSEHOLDS: 0.15, SAE_PERSONS: 0.3, OUTSIDE: 0, WALL: 3},
        bounds=(0.5, 4),
        # As in PopulationSim's own example, from which the case comes.
        peer_importance={"size": 5_000_000, "income": 10_000},
    ),
    "metro_small": Trial(_METRO, speedup=15),
    "metro": Trial(_METRO | {MEMORY: 1536, GROWTH: 11}, peer="slow"),
    "districts": Trial(
        {HELD_OUT["households"]: 12, HELD_OUT["persons"]: 11.7},
        peer="none",
        flags=("--borrow", "auto"),
    ),
}


def figures(case: Case, trial: Trial, records: Records, cost: Cost) -> dict[str, float]:
    """One tool's column of the table."""
    counted = recount(case, records)
    held_out = counted.get("importance", pd.Series("1", counted.index)) == "0"
    errors = sae(counted[~held_out]).round(6)
    found = {f"SAE of {level}, %": error for level, error in errors.items()}
    found |= {HELD_OUT[level]: error for level, error in sae(counted[held_out]).items()}
    if case.truth is not None:  # to meet noisy controls is no merit, so the truth takes their place
        true = recount(case, records, case.truth)
        found = {what: sae(true.query(rows)).item() for what, rows in AGAINST_TRUTH.items()}
    if "households" in case.sample:
        totals = counted.query("level == 'households' and attribute == 'total'")
        found[TOTALS] = round(totals.miss.max(), 2)
    if trial.bounds:
        ratios = weight_ratios(case, records).round(4)  # the files hold rounded weights
        found[OUTSIDE] = (~ratios.between(*trial.bounds)).sum()
        found["Lowest weight ratio"], found["Highest weight ratio"] = ratios.min(), ratios.max()
    return found | {CPU: cost.cpu, WALL: cost.wall, MEMORY: cost.memory}


def unfitted(case: Case, records: Records, out: Path) -> dict[str, float]:
    """How many zones the recount finds badly fitted, and how many of them we kept quiet about."""
    errors = sae(recount(case, records).query("geography == @case.finest"), by="zone")
    warnings = " ".join(json.loads((out / "report.json").read_text())["warnings"])
    names = [f"{case.finest} {zone}" for zone in errors.index[errors > 1]]
    unnamed = [name for name in names if not re.search(rf"\b{re.escape(name)}\b", warnings)]
    return {UNFITTED: len(names), UNNAMED: len(unnamed)}


def run_ours(case: Case, trial: Trial, folder: Path, out: Path, runs: int) -> tuple[Records, Cost]:
    """Run the command with its defaults, apart from the trial's bounds and flags."""
    shutil.rmtree(out, ignore_errors=True)
    command: list[str | Path] = [sys.executable, "-m", "synthdash", "fit", folder, "--out", out]
    command += trial.flags
    if trial.bounds:
        command += ["--bounds", *map(str, trial.bounds), "--integerizer", "none"]
    cost = measure(command, out.with_suffix(".log"), runs)
    if trial.bounds:
        return from_weights(case, read(out / "weights.csv")), cost
    return from_population(case, read_folder(out, *case.sample)), cost


def run_peer(case: Case, trial: Trial, project: Path, runs: int) -> None:
    """Run PopulationSim, and keep its cost beside its output for later comparisons."""
    python = fitting_peer.install()
    shutil.rmtree(project, ignore_errors=True)
    fitting_peer.write_project(case, project, trial.bounds, trial.peer_importance)
    command = [str(python), "-m", "populationsim", "--working_dir", str(project)]
    cost = measure(command, project.with_suffix(".log"), 1 if trial.peer == "slow" else runs)
    (project / "cost.json").write_text(json.dumps(cost))


def shown(figure: float) -> str:
    """Three significant digits, or a whole number, with no exponent."""
    if figure >= 100:
        return f"{figure:,.0f}"
    return np.format_float_positional(float(figure), 3, fractional=False, trim="-")


def table(trial: Trial, ours: dict[str, float], theirs: dict[str, float]) -> pd.DataFrame:
    """The two tools' figures, their ratios, and whether each target holds."""
    rows = {}
    for what, figure in ours.items():
        row = rows[what] = {"synthdash": shown(figure)}
        ratio = theirs[what] / figure if what in theirs and figure else None
        if what in theirs:
            row["PopulationSim"] = shown(theirs[what])
            compared = what.startswith("SAE") or what in (CPU, WALL, MEMORY)
            row["ratio"] = f"{ratio:.1f}" if compared and ratio is not None else ""
        row["target"] = row["verdict"] = ""
        if what in trial.targets:
            row["target"] = f"<= {trial.targets[what]:g}"
            row["verdict"] = "ok" if figure <= trial.targets[what] else "MISSED"
        elif what == CPU and trial.speedup:
            row["target"] = f"ratio >= {trial.speedup:g}"
            row["verdict"] = (
                "no peer" if not ratio else "ok" if ratio >= trial.speedup else "MISSED"
            )
    return pd.DataFrame.from_dict(rows, orient="index").fillna("")


def compare(name: str, options: argparse.Namespace, times: dict[str, float]) -> None:
    """Print one case's table, and add our CPU time to `times`."""
    trial, folder, work = TRIALS[name], options.data / name, options.work.resolve() / name
    work.mkdir(parents=True, exist_ok=True)
    case, project = Case.load(folder), work / "populationsim"
    print(f"\n{name}", flush=True)

    fresh = trial.peer in {"none": (), "quick": ("quick",), "all": ("quick", "slow")}[options.peer]
    if fresh:
        run_peer(case, trial, project, options.runs)
    theirs = {}
    if (project / "cost.json").exists():
        cost = Cost(*json.loads((project / "cost.json").read_text()))
        records = fitting_peer.read_output(case, project, weights_only=bool(trial.bounds))
        theirs = figures(case, trial, records, cost)
        if not fresh:
            print("PopulationSim's figures are those of its last run.")
    elif trial.peer != "none":
        print("PopulationSim has not run on this case. Add --peer all.")

    records, cost = run_ours(case, trial, folder, work / "synthdash", options.runs)
    ours = figures(case, trial, records, cost)
    if UNNAMED in trial.targets:
        ours |= unfitted(case, records, work / "synthdash")
    times[name] = cost.cpu
    if GROWTH in trial.targets and "metro_small" in times:
        ours[GROWTH] = cost.cpu / times["metro_small"]
    print(table(trial, ours, theirs).to_string())
    check = [sys.executable, "-m", "synthdash", "check", str(folder)]
    said = subprocess.run(check, capture_output=True, text=True, check=True).stdout
    print("synthdash check:", *re.findall(r"It should take .*", said), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(TRIALS)}")
    parser.add_argument(
        "--peer",
        choices=("quick", "all", "none"),
        default="quick",
        help="where PopulationSim runs anew; quick leaves out nantes_shaped and metro",
    )
    parser.add_argument("--runs", type=int, default=3, help="how many runs each median is of")
    parser.add_argument(
        "--data",
        type=Path,
        default=ROOT.parent / "shared" / "reference" / "fitting",
        help="the folder that holds the cases",
    )
    parser.add_argument(
        "--work",
        type=Path,
        default=ROOT / "build" / "benchmarks",
        help="where the outputs are kept",
    )
    options = parser.parse_args()
    if unknown := [name for name in options.cases if name not in TRIALS]:
        parser.error(f"no case is named {unknown[0]}; choose from {', '.join(TRIALS)}")
    if options.runs < 1:
        parser.error("--runs must be 1 or more")
    times: dict[str, float] = {}
    for name in options.cases or TRIALS:
        if (options.data / name).is_dir():
            compare(name, options, times)
        else:
            print(f"\n{name}: skipped, as {options.data} does not hold it. See --data.")


if __name__ == "__main__":
    main()
