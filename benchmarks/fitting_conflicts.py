"""Time the fit of `metro_small` when its controls are made to conflict in several ways."""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd

from synthdash.core.warnings import no_warnings
from synthdash.fitting import Problem, fit
from synthdash.fitting.inputs.project_options import ProjectOptions
from synthdash.io.tasks.fitting import read_problem

DATA = Path(__file__).resolve().parents[2] / "shared" / "reference" / "fitting"

NO_BOUNDS = (0, None)


def variants(given: Problem) -> dict[str, tuple[Problem, tuple[float, float | None]]]:
    """Each variant's problem and bounds."""
    noisy = given.controls.drop(columns="margin_of_error").astype({"count": float})
    importance = noisy["attribute"].map({"size": 100, "dwelling": 100}).fillna(1)
    rare = (noisy["attribute"] == "occupation") & (noisy["category"] == "o9")
    clash = noisy.assign(count=noisy["count"].mask(rare, 100 * noisy["count"]))

    def of(controls: pd.DataFrame, seed_bounds: bool = False) -> Problem:
        return replace(given, controls=controls, _options=ProjectOptions(seed_bounds=seed_bounds))

    return {
        "As given, with margins of error": (given, NO_BOUNDS),
        "No margins, blocks more important": (of(noisy.assign(importance=importance)), NO_BOUNDS),
        "No margins, all equally important": (of(noisy), NO_BOUNDS),
        "The same, with max_expansion_factor 3": (of(noisy, seed_bounds=True), (0, 3)),
        "The same, with bounds 0.2 and 5 in each block": (of(noisy), (0.2, 5)),
        "The same, with one regional count 100 times too high": (of(clash), NO_BOUNDS),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder that holds the case")
    if not (folder := parser.parse_args().data / "metro_small").is_dir():
        print(f"metro_small in conflict: skipped, as there is no {folder}. See --data.")
        return
    for name, (problem, bounds) in variants(read_problem(folder)[0]).items():
        start = time.process_time()
        with no_warnings():
            fit(problem, bounds=bounds)
        print(f"{name}: {time.process_time() - start:.1f} s", flush=True)


if __name__ == "__main__":
    main()
