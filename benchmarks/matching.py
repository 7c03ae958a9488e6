"""Hide the commute in the districts' survey, copy it back from the other half, and score it."""

import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import synthdash as sd
from synthdash.enrichment import MatchingProblem

REFERENCE = Path(__file__).parents[2] / "shared/reference/fitting/districts"
ON = ["occupation", "age", "dwelling", "sex", "income"]
SPLITS = 20


def halves(persons: pd.DataFrame, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Two halves that share no household."""
    homes = persons["household_id"].unique()
    chosen = np.random.default_rng(seed).permutation(homes)[: len(homes) // 2]
    is_donor = persons["household_id"].isin(chosen)
    return persons[~is_donor], persons[is_donor]


def scores(truth: pd.DataFrame, survey: pd.DataFrame, on: list[str], least: int) -> list[float]:
    """The shares that fully match, that get their true mode, and that sit in a wrong cell."""
    problem = MatchingProblem(truth.drop(columns="commute"), survey)
    result = sd.MatchingModel(problem, on=on, copy=["commute"], min_donors=least).result
    found, cross = result.population, ["occupation", "age", "commute"]
    gaps = found.value_counts(cross).sub(truth.value_counts(cross), fill_value=0).abs()
    right = (found["commute"] == truth["commute"]).mean()
    return [result.levels["share"].iloc[0], right, gaps.sum() / 2 / len(truth)]


def main() -> None:
    """Print every figure."""
    if not REFERENCE.is_dir():
        print("The reference data is absent, so there is no truth to score against.")
        return
    warnings.simplefilter("ignore", sd.SynthdashWarning)
    persons, homes = (
        pd.read_csv(REFERENCE / f"{name}.csv.gz") for name in ("persons", "households")
    )
    persons = persons.merge(homes, on="household_id").assign(everyone="all")
    for on, least in ((["everyone"], 20), (ON[:2], 20), (ON, 20), (ON, 1)):
        runs = [scores(*halves(persons, seed), on, least) for seed in range(SPLITS)]
        full, right, misplaced = np.mean(runs, axis=0)
        print(
            f"On {', '.join(on)}, at least {least} donors: {full:.1%} fully matched, {right:.1%} "
            f"with their true mode, {misplaced:.1%} misplaced by occupation × age × mode"
        )
    million = persons[ON].sample(1_000_000, replace=True, random_state=0, ignore_index=True)
    start = time.process_time()
    model = sd.MatchingModel(MatchingProblem(million, persons), on=ON, copy=["commute"])
    records = len(model.result.population)
    print(f"{records:,} persons in {time.process_time() - start:.2f} CPU seconds (target: seconds)")


if __name__ == "__main__":
    main()
