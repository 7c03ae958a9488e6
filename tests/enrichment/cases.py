"""Populations whose true values are known, and the tables that would be published of them."""

from itertools import pairwise

import numpy as np
import pandas as pd

DECILES = {f"D{at}": at / 10 for at in range(1, 10)}
EDGES = [0, 10_000, 15_000, 20_000, 30_000, 45_000, np.inf]
BRACKETS = [
    "Less than $10,000",
    *(f"${low:,} to ${high - 1:,}" for low, high in pairwise(EDGES[1:-1])),
    "$45,000 or more",
]


def planted(seed=0, households=6000, zones=("01001",)):
    """Three linked attributes, and a `truth` that depends on them all, and on the zone."""
    rng = np.random.default_rng(seed)
    persons, age = rng.integers(1, 5, households), rng.integers(0, 3, households)
    owner = rng.random(households) < 0.2 + 0.2 * age
    zone = rng.integers(len(zones), size=households)
    centre = 9.5 + 0.1 * persons + 0.15 * age + 0.4 * owner - 0.08 * persons * owner + 0.3 * zone
    return pd.DataFrame(
        {
            "zone": np.take(zones, zone),
            "size": persons.astype(str),
            "age": np.take(["young", "middle", "old"], age),
            "tenure": np.where(owner, "owner", "tenant"),
            "persons": persons,
            "truth": np.exp(centre) * rng.gamma(5, 0.2, households),
        }
    )


def publish(homes, by=("all", "size", "age", "tenure"), levels=DECILES, weight=None, of="truth"):
    """Quantiles by NumPy. A household of weight 3 is repeated three times."""
    homes = homes.assign(all="all")
    homes = homes.loc[homes.index.repeat(homes[weight])] if weight else homes
    rows = [
        [name, modality, *np.quantile(group[of], list(levels.values()))]
        for name in by
        for modality, group in homes.groupby(name)
    ]
    return pd.DataFrame(rows, columns=["attribute", "modality", *levels])


def brackets(homes, by=("all", "size", "tenure"), of="truth"):
    """Each modality's households in each bracket, and their mean."""
    rows = [
        [name, modality, *np.histogram(group[of], EDGES)[0], group[of].mean()]
        for name in by
        for modality, group in homes.assign(all="all").groupby(name)
    ]
    return pd.DataFrame(rows, columns=["attribute", "modality", *BRACKETS, "mean"])


def by_zone(homes, **options):
    parts = [publish(own, **options).assign(zone=zone) for zone, own in homes.groupby("zone")]
    return pd.concat(parts, ignore_index=True)


def misses(population, table, levels=DECILES, weight=None):
    """The relative error of `income` on each figure of `table`, found without the package."""
    keys = ["attribute", "modality"]
    found = publish(population, table["attribute"].unique(), levels, weight, "income")
    wanted = table.set_index(keys)[list(levels)]
    return (found.set_index(keys).loc[wanted.index] / wanted - 1).abs()


def with_cars(homes, seed=0):
    """Tenants who live alone never have two cars, and neither does anyone young."""
    score = 0.6 * homes["persons"] + (homes["tenure"] == "owner")
    score += np.random.default_rng(seed).logistic(size=len(homes))
    cars = np.digitize(score, [1, 3]).clip(max=np.where(homes["age"] == "young", 1, 2))
    return homes.assign(truth=np.take(["0", "1", "2+"], cars))


def counts(homes, by=("size", "tenure"), of="truth"):
    tables = {name: pd.crosstab(homes[name], homes[of]) for name in by}
    return pd.concat(tables, names=["attribute", "modality"]).rename_axis(columns=None)
