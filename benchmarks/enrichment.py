"""Accuracy and time of enrichment on the Nantes households, each beside its target.

Without the reference folder, it runs on a generated population of the same size.
"""

import statistics
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from synthdash import EnrichmentModel
from synthdash.datasets.income_city import example_population
from synthdash.enrichment import Problem, enrich

REFERENCE = Path(__file__).parents[2] / "shared/reference/enrichment"
EVEN = ["D2", "D4", "D6", "D8"]


def nantes() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The households, with their number of persons, and the 20 rows of deciles."""
    if not REFERENCE.is_dir():
        print(
            "The reference data is absent: the population is generated, and targets may not apply."
        )
        return example_population(157_647), EnrichmentModel.example().problem.published
    cells = pd.read_csv(REFERENCE / "nantes_cross_modalities.csv")
    homes = cells.loc[cells.index.repeat(cells.pop("households"))].reset_index(drop=True)
    persons = homes["size"].str[0].astype(int)
    return homes.assign(persons=persons), pd.read_csv(REFERENCE / "nantes_deciles.csv")


def measure(
    title: str,
    target: str,
    homes: pd.DataFrame,
    table: pd.DataFrame,
    role: str = "fitted",
    runs: int = 5,
    **options: Any,
) -> float:
    """Print the errors in one role, and the median CPU time from the tables to the population."""
    times = []
    for _ in range(runs):
        start = time.process_time()
        result = enrich(Problem(homes, table), **options)
        assert len(result.population) == len(homes)
        times.append(time.process_time() - start)
    errors, seconds = result.errors.loc[role], statistics.median(times)
    print(
        f"{title}: mean {errors['mean']:.3%}, worst {errors['worst']:.2%}, {seconds:.2f} s"
        + f" (target: {target})" * bool(target)
    )
    return seconds


def compare(homes: pd.DataFrame, table: pd.DataFrame) -> None:
    """Print the errors of each method on the same deciles, when it is given all 20 rows.

    The paper's and bhepop2's errors are recorded in the reference folder, and are not run here.
    """
    print("Mean and worst error in %, on the 19 rows by modality, on all,all, and on all 20 rows")
    for method in ("maxent", "heuristic"):
        residuals = enrich(Problem(homes, table), method=method).residuals
        errors, overall = 100 * residuals["error"], residuals["attribute"] == "all"
        parts = (errors[~overall], errors[overall], errors)
        print(f"  {method}:", "; ".join(f"{part.mean():.3f}, {part.max():.2f}" for part in parts))
    if not REFERENCE.is_dir():
        return
    recorded = pd.read_csv(REFERENCE / "peer_results.csv")
    for (method, setting), scopes in recorded.groupby(["method", "setting"]):
        means, worsts = scopes["mean_rel_error_pct"], scopes["max_rel_error_pct"]
        both = (np.average(means, weights=scopes["n_values"]), worsts.max())
        pairs = [*zip(means, worsts, strict=True), both]
        print(f"  {method}, {setting}:", "; ".join(f"{a:.2f}, {b:.2f}" for a, b in pairs))


def streets(homes: pd.DataFrame, count: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """An attribute with `count` modalities, and the deciles of incomes that depend on it."""
    rng = np.random.default_rng(0)
    street = rng.integers(count, size=len(homes))
    homes = homes.assign(street=street)
    centre = 9.7 + rng.normal(0, 0.2, count)[street] + 0.1 * homes["persons"]
    income, levels = np.exp(centre + rng.normal(0, 0.5, len(homes))), np.arange(1, 10) / 10
    rows = {
        a: income.groupby(homes[a]).quantile(levels).unstack() for a in ("street", "size", "age")
    }
    return homes, pd.concat(rows, names=["attribute", "modality"]).reset_index()


def main() -> None:
    """Print every figure."""
    homes, table = nantes()
    compare(homes, table)
    rows = table.iloc[1:]
    measure("heuristic, 20 rows", "mean <= 4.86%, 2 s", homes, table, method="heuristic")
    measure("heuristic, 19 rows", "mean <= 4.86%, 2 s", homes, rows, method="heuristic")
    once = measure("maxent, 19 rows", "0.1%, 2%, 0.5 s", homes, rows)
    measure("maxent, 20 rows, scored on the 19", "0.1%, 2%, 0.5 s", homes, table)
    measure("maxent, 20 rows, scored on all,all", "", homes, table, "conflicting", 1)
    measure(
        "maxent, odd deciles, on the even", "mean <= 3%", homes, rows, "held out", held_out=EVEN
    )
    measure("the same, with all,all", "", homes, table, "held out", held_out=EVEN)
    measure("maxent by persons, 20 rows", "0.1%, 2%", homes, table, weight="persons")
    measure("maxent, 2,000 households", "mean <= 1.5%", homes.sample(2000, random_state=0), rows)
    tenfold = measure("maxent, 10 × the households", "", pd.concat([homes] * 10), rows, runs=3)
    print(f"Ten times the households takes {tenfold / once:.1f} times as long (target: <= 12)")
    zoned = homes.assign(zone=np.random.default_rng(0).integers(300, size=len(homes)))
    tables = pd.concat(rows.assign(zone=zone) for zone in range(300))
    measure("maxent, 300 zones of 19 rows", "", zoned, tables, runs=1)
    measure("maxent, 311 modalities", "", *streets(homes, 300), runs=1)


if __name__ == "__main__":
    main()
