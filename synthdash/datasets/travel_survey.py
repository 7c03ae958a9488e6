"""An invented travel survey of the households of `income_city`."""

import numpy as np
import pandas as pd

from synthdash.core.streams import stream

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
    drives = rng.random(donors) < np.take([0.05, 0.55, 0.85], cars)
    others = rng.choice(["transit", "walk", "bicycle"], donors, p=[0.5, 0.35, 0.15])
    return asked[["tenure", "size", "age", "family"]].assign(
        main_mode=np.where(drives, "car", others),
        cars=np.take(["0", "1", "2+"], cars),
        weight=(weights * len(homes) / weights.sum()).round(2),
    )
