"""Write the invented samples of the pairing examples: `python data/make_samples.py`."""

from pathlib import Path

import numpy as np
import pandas as pd

from synthdash.io.tasks.pairing import read_problem
from synthdash.pairing import Side
from synthdash.pairing.inputs.classes import class_columns

FOLDER = Path(__file__).parent / "pairing"
RECORDS = 2000

FREE_VARIABLES = {
    "dwelling": {
        "built": ["before 1946", "1946-1970", "1971-1990", "1991-2010", "after 2010"],
        "heating": ["district", "electric", "gas", "wood"],
    },
    "household": {
        "age": ["18-29", "30-39", "40-49", "50-64", "65-79", "80+"],
        "tenure": ["social tenant", "private tenant", "owner"],
    },
    "worker": {
        "age": ["18-24", "25-34", "35-44", "45-54", "55-64"],
        "commute": ["walk", "bicycle", "transit", "car"],
    },
    "firm": {"founded": ["before 1990", "1990-2009", "2010-2019", "2020 or later"]},
}


def invent(side: Side, rng: np.random.Generator) -> pd.DataFrame:
    """Records whose weighted class shares are the side's, and whose other values vary by class."""
    counts = np.maximum(np.rint(RECORDS * side.frequencies).astype(int), 3)
    classes = rng.permutation(np.repeat(np.arange(len(counts)), counts))
    records = class_columns(side.classes).take(classes).reset_index(drop=True)
    for column, values in FREE_VARIABLES[side.entity].items():
        lean = 0.3 + 0.4 * classes / (len(counts) - 1)
        records[column] = np.array(values)[rng.binomial(len(values) - 1, lean)]
    weights = rng.uniform(0.5, 1.5, len(classes))
    weights *= (side.size * side.frequencies / np.bincount(classes, weights))[classes]
    return records.assign(weight=weights.round(4))


if __name__ == "__main__":
    for path in sorted(FOLDER.glob("*.json")):
        for key, side in read_problem(path).problem.sides.items():
            invent(side, np.random.default_rng(ord(key))).to_csv(
                FOLDER / f"{path.stem}_sample_{key}.csv.gz",
                index=False,
                compression={"method": "gzip", "mtime": 0},
            )
