"""Invented travel surveys, of the households of `income_city` and of the example town."""

import numpy as np
import pandas as pd

from synthdash.core.streams import stream
from synthdash.datasets.town import example_tables

_OWNERS_ANSWER = 2
"""How many times as likely an owner is to answer as a tenant."""


def example_survey(homes: pd.DataFrame, donors: int = 1000) -> pd.DataFrame:
    """Some of `homes`, with their main mode of travel, their cars and their survey weight."""
    rng = stream(0, "matching example")
    chance = np.where(homes["tenure"] == "owner", _OWNERS_ANSWER, 1.0)
    rows = rng.choice(len(homes), donors, replace=False, p=chance / chance.sum())
    asked, weights = homes.iloc[rows].reset_index(drop=True), 1 / chance[rows]
    score = 0.7 * asked["persons"] + 1.5 * (asked["tenure"] == "owner") + rng.logistic(size=donors)
    cars = np.digitize(score - (asked["age"] == "under 30"), [1, 3.5])
    return asked[["tenure", "size", "age", "family"]].assign(
        main_mode=_main_modes(cars, rng),
        cars=np.take(["0", "1", "2+"], cars),
        weight=(weights * len(homes) / weights.sum()).round(2),
    )


def town_survey() -> pd.DataFrame:
    """The example town's sampled households, with their main mode of travel."""
    homes = example_tables()["households"]
    cars = homes["cars"].astype(str).str[0].astype(int).clip(upper=2).to_numpy()
    modes = _main_modes(cars, stream(0, "town survey"))
    return homes[["cars", "type", "tenure"]].assign(main_mode=modes)


def _main_modes(cars: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Households with more cars, of 0, 1 or 2, drive more often."""
    drives = rng.random(len(cars)) < np.take([0.05, 0.55, 0.85], cars)
    others = rng.choice(["transit", "walk", "bicycle"], len(cars), p=[0.5, 0.35, 0.15])
    return np.where(drives, "car", others)
