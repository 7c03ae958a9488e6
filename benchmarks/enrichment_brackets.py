"""Incomes from the brackets and the mean of US counties, against the Census Bureau's own figures.

Each county gets 4,000 households. The truth is read only to score the incomes that were drawn.
An argument N runs every Nth county.
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from synthdash import SynthdashWarning
from synthdash.enrichment import Problem, enrich

REFERENCE = Path(__file__).parents[2] / "shared/reference/real/us_counties"
HOUSEHOLDS = 4000
TARGETS = {"mean": 0.15, "median": 0.65, "gini": 0.8}


def measure(title: str, table: pd.DataFrame) -> None:
    """Print the mean absolute relative errors, and the time from the tables to the population."""
    homes = pd.DataFrame({"zone": table["zone"].repeat(HOUSEHOLDS).to_numpy()})
    start = time.process_time()
    result = enrich(Problem(homes, table, numbers=True))
    incomes = result.population["income"].to_numpy()
    seconds = time.process_time() - start
    incomes = np.sort(incomes.reshape(len(table), HOUSEHOLDS))
    ranks = (2 * np.arange(HOUSEHOLDS) + 1) / HOUSEHOLDS - 1
    found = {
        "mean": incomes.mean(axis=1),
        "median": np.median(incomes, axis=1),
        "gini": incomes @ ranks / incomes.sum(axis=1),
    }
    truth = pd.read_csv(REFERENCE / "truth.csv", dtype={"zone": str}, index_col="zone")
    print(f"{title}: {len(table):,} counties in {seconds:.1f} CPU seconds")
    for name, values in found.items():
        errors = 100 * (values / truth.loc[table["zone"], name] - 1)
        print(
            f"  {name}: off by {errors.abs().mean():.3f}%, bias {errors.mean():+.3f}%, "
            f"worst {errors.abs().max():.2f}%" + f" (target: {TARGETS[name]}%)" * ("mean" in table)
        )
    print(f"  counties in conflict: {result.conflicts['zone'].nunique()}")


def main() -> None:
    """Print every figure."""
    if not REFERENCE.is_dir():
        print("The reference data is absent, so there is no truth to score against.")
        return
    table = pd.read_csv(REFERENCE / "income.csv", dtype={"zone": str})
    table = table[:: int(sys.argv[1]) if len(sys.argv) > 1 else 1]
    warnings.simplefilter("ignore", SynthdashWarning)  # that the counts are used as shares
    measure("Brackets and the mean", table)
    measure("Brackets alone, in every tenth of those", table[::10].drop(columns="mean"))


if __name__ == "__main__":
    main()
