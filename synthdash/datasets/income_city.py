"""An invented city with the attributes of Yaméogo et al. (2021), Table 1."""

import numpy as np
import pandas as pd

from synthdash.core.streams import stream

SIZES = ("1 person", "2 persons", "3 persons", "4 persons", "5 persons or more")
AGES = ("under 30", "30-39", "40-49", "50-59", "60-74", "75 or over")

# Each family's share of the households, its odds of owning, and its mix of sizes and of ages.
_FAMILIES = {
    "single woman": (28, 0.8, (1, 0, 0, 0, 0), (31, 11, 8, 12, 19, 19)),
    "single man": (23, 0.6, (1, 0, 0, 0, 0), (41, 20, 13, 11, 10, 5)),
    "couple without children": (20, 1.7, (0, 1, 0, 0, 0), (26, 12, 5, 14, 28, 15)),
    "couple with children": (17, 2.0, (0, 0, 39, 40, 21), (7, 34, 36, 18, 4, 1)),
    "single parent": (8, 0.45, (0, 58, 28, 10, 4), (8, 22, 35, 24, 7, 4)),
    "complex household": (4, 0.3, (0, 60, 22, 10, 8), (62, 12, 8, 8, 7, 3)),
}
_ODDS_BY_AGE = np.array([0.1, 0.5, 0.8, 1.0, 1.5, 2.0])


def example_population(households: int = 20_000) -> pd.DataFrame:
    """Households with a size, a family, an age and a tenure, and their number of persons."""
    rng = stream(0, "enrichment example")
    shares, odds, sizes, ages = map(np.array, zip(*_FAMILIES.values(), strict=True))
    family = rng.choice(len(shares), households, p=shares / shares.sum())
    size, age = (
        (rng.random((households, 1)) * mix.sum(1)[family, None] > mix.cumsum(1)[family]).sum(1)
        for mix in (sizes, ages)
    )
    odds = odds[family] * _ODDS_BY_AGE[age]
    columns = {
        "household_id": np.arange(1, households + 1),
        "size": np.take(SIZES, size),
        "family": np.take(list(_FAMILIES), family),
        "age": np.take(AGES, age),
        "tenure": np.where(rng.random(households) < odds / (1 + odds), "owner", "tenant"),
        "persons": size + 1,
    }
    return pd.DataFrame(columns)
