"""Problems with a planted answer, and checks that share no code with the fitters."""

from functools import cache
from pathlib import Path

import clarabel
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

REFERENCE = Path(__file__).parents[3] / "shared" / "reference" / "fitting"
needs_reference = pytest.mark.skipif(not REFERENCE.is_dir(), reason="../shared is absent")

COLUMNS = ["geography", "zone", "level", "attribute", "category", "count"]
CONTROLLED = {
    "block": [("households", "total"), ("households", "tenure"), ("persons", "sex:age")],
    "ward": [("households", "cars"), ("persons", "total")],
    "city": [("persons", "job")],
}


def controls_of(*rows, zone="A", level="households"):
    """Controls of one zone, from (attribute, category, count) and an optional importance."""
    width = len(COLUMNS) + any(len(row) > 3 for row in rows)
    cells = [("zone", zone, level, *row, None)[:width] for row in rows]
    return pd.DataFrame(cells, columns=[*COLUMNS, "importance"][:width])


def households_of(**columns):
    table = pd.DataFrame(columns)
    return table.assign(household_id=[f"h{at}" for at in range(len(table))])


def planted(seed, records=80, blocks=6, size=60, depth=3, tied=False):
    """A sample, and controls counted from copies of it, so that all of them can be met."""
    tables = _planted(seed, records, blocks, size, depth, tied)
    return {name: table.copy() for name, table in tables.items()}


@cache
def _planted(seed, records, blocks, size, depth, tied):
    rng = np.random.default_rng(seed)
    names = list(CONTROLLED)[:depth]
    zones = pd.DataFrame(
        {"block": [f"0{at}" for at in range(blocks)], "ward": np.arange(blocks) // 2, "city": "X"}
    ).astype(str)[names]
    households = households_of(
        tenure=rng.choice(["own", "rent"], records),
        cars=rng.choice(["0", "1", "2+"], records),
        garden=rng.choice(["no", "yes"], records),
        weight=rng.uniform(1, 4, records),
    )
    ids = households["household_id"].repeat(rng.integers(1, 5, records)).to_numpy()
    persons = pd.DataFrame(
        {
            "household_id": ids,
            "sex": rng.choice(["f", "m"], len(ids)),
            "age": rng.choice(["0-17", "18-64", "65+"], len(ids)),
            "job": rng.choice(["no", "yes"], len(ids)),
        }
    )
    if tied:
        households[names[1]] = np.resize(zones[names[1]].unique(), records)
    copies = []
    for zone in zones.to_dict("records"):
        chances = np.exp(0.5 * rng.standard_normal(records)) * households["weight"]
        if tied:
            chances *= households[names[1]] == zone[names[1]]
        drawn = rng.choice(records, rng.integers(size // 2, size + 1), p=chances / chances.sum())
        copies.append(households.iloc[drawn].assign(**zone, weight=1))
    truth = {"households": pd.concat(copies)}
    truth["persons"] = truth["households"].merge(persons, on="household_id")
    rows = []
    for geography, controlled in zip(names, CONTROLLED.values(), strict=False):
        for level, attribute in controlled:
            counts = pd.crosstab(
                truth[level][geography].to_numpy(), categories(truth[level], attribute).to_numpy()
            )
            rows += [(geography, z, level, attribute, c, n) for (z, c), n in counts.stack().items()]
    controls = pd.DataFrame(rows, columns=COLUMNS)
    return {"controls": controls, "households": households, "persons": persons, "zones": zones}


def categories(table, attribute):
    if attribute == "total":
        return pd.Series("", table.index)
    first, *others = (table[name].astype(str) for name in attribute.split(":"))
    return first.str.cat(others, sep=":") if others else first


def recount(controls, households=None, persons=None):
    """Count each control in a population, or in weighted records."""
    if households is not None and persons is not None:
        persons = households.merge(persons, on="household_id", suffixes=("_household", ""))
    obtained = pd.Series(0.0, controls.index)
    for (geography, level, attribute), rows in controls.groupby(
        ["geography", "level", "attribute"]
    ):
        table = households if level == "households" else persons
        weights = table["weight"] if "weight" in table else pd.Series(1, table.index)
        sums = weights.groupby([table[geography].astype(str), categories(table, attribute)]).sum()
        keys = pd.MultiIndex.from_arrays([rows["zone"].astype(str), rows["category"]])
        obtained[rows.index] = sums.reindex(keys, fill_value=0).to_numpy(float)
    return obtained


def weighted(result):
    """The sample's records with their fitted weights, one row per zone and record."""
    sample = result.problem.households.drop(
        columns=["weight", *result.problem.geographies], errors="ignore"
    )
    return pd.concat(result.weights()).merge(sample, on="household_id")


def sae(controls, obtained):
    scored = controls["attribute"] != "total"
    wanted = controls["count"].astype(float)[scored]
    misses = (obtained[scored] - wanted).abs()
    return misses.groupby(controls["level"]).sum() / wanted.groupby(controls["level"]).sum()


def least_miss(tables, low=0, high=None):
    """The least `table_misses` that any weights can have, by quadratic programming."""
    controls, households, _, zones = tables.values()
    counts = {}
    for (level, attribute), _ in controls.groupby(["level", "attribute"]):
        table = tables[level]
        counts[level, attribute] = pd.crosstab(table["household_id"], categories(table, attribute))
    matrix = []
    for row in controls.itertuples():
        counted = counts[row.level, row.attribute].reindex(
            index=households["household_id"], columns=[row.category], fill_value=0
        )
        matrix.append(np.kron(zones[row.geography] == row.zone, counted.to_numpy().ravel()))
    hard = (controls["geography"] == "block") & (controls["attribute"] == "total")
    totals = controls[hard].set_index("zone")["count"][zones["block"]].to_numpy()
    prior = np.kron(totals, households["weight"] / households["weight"].sum())
    matrix, wanted = np.array(matrix) * prior, controls["count"].to_numpy()
    ratios, misses, sums = np.eye(len(prior)), np.eye(len(wanted))[:, ~hard], _table_sums(tables)
    none = np.zeros((len(prior), misses.shape[1]))
    limits = np.block([[matrix, -misses], [-matrix, -misses], [-ratios, none], [ratios, none]])
    bounds = np.repeat([-low, high or 1e4], len(prior))
    squares = sparse.block_diag([0 * ratios, misses.T @ sums.T @ sums @ misses])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solution = clarabel.DefaultSolver(
        sparse.triu(squares, format="csc"),
        np.zeros(limits.shape[1]),
        sparse.csc_matrix(limits),
        np.concatenate([wanted, -wanted, bounds]),
        [clarabel.NonnegativeConeT(len(limits))],
        settings,
    ).solve()
    return table_misses(tables, matrix @ solution.x[: len(prior)])


def table_misses(tables, obtained):
    """The root of Σ (a table's absolute misses)² / its size."""
    return np.linalg.norm(_table_sums(tables) @ np.abs(obtained - tables["controls"]["count"]))


def _table_sums(tables):
    """A row per table, which adds its controls up and divides by the root of its size."""
    controls, zones = tables["controls"], tables["zones"]
    totals = controls.query("geography == 'block' and attribute == 'total'").set_index("zone")
    rows = []
    for (geography, zone, *_), own in controls.groupby(COLUMNS[:4]):
        households = totals["count"][zones["block"][zones[geography] == zone]].sum()
        size = max(own["count"].clip(lower=1).sum(), households)
        rows.append(controls.index.isin(own.index) / np.sqrt(size))
    return np.array(rows)


def conflicting(seed):
    """Planted controls pushed off their values, with importances and bounds drawn at random."""
    rng = np.random.default_rng([seed, 1])
    tables = planted(
        seed,
        records=rng.choice([4, 15, 60]),
        blocks=rng.choice([1, 4, 7]),
        size=rng.choice([3, 60, 5000]),
        depth=rng.integers(1, 4),
    )
    controls = tables["controls"]
    noise = np.exp(rng.choice([0.01, 0.2, 1]) * rng.standard_normal(len(controls)))
    controls["count"] = controls["count"] * noise * (rng.random(len(controls)) > 0.05)
    controls["importance"] = rng.choice([[1, 1, 1], [1, 2, 5], [1, 30, 1000]])[
        rng.integers(0, 3, len(controls))
    ]
    return tables, [(0, None), (0, None), (0.5, 4), (0, 10), (0.9, 1.1)][rng.integers(5)]
