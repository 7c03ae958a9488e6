"""A tiny model of each task. Each has a note to pass on, which holds markup."""

from dataclasses import replace

import pandas as pd

import synthdash as sd
from synthdash.comparison.known import Known

MARKUP = "<script>"
NOTE = f"{MARKUP} was left out."

HOMES = pd.DataFrame({"household_id": range(8), "zone": MARKUP, "type": "single"})
PEOPLE = pd.DataFrame({"household_id": range(8), "role": "head", "age": 40, "sex": ["f", "m"] * 4})


def fitting():
    controls = pd.DataFrame({MARKUP: ["A"], "type=single": [4]})
    sample = HOMES.drop(columns="zone")
    return sd.FittingModel(sd.fitting.Problem(controls, sample, notes=(NOTE,)))


def assembly():
    return sd.AssemblyModel(replace(sd.assembly.tabulate(HOMES, PEOPLE), notes=(NOTE,)))


def enrichment():
    keys = pd.MultiIndex.from_tuples([(MARKUP, "a")], names=["attribute", "modality"])
    deciles = pd.DataFrame({"D1": 10, "D5": 20, "D9": 40}, keys)
    homes = pd.DataFrame({"id": range(100), MARKUP: "a"})
    return sd.EnrichmentModel(sd.enrichment.Problem(homes, deciles, notes=(NOTE,)))


def pairing():
    side = sd.pairing.Side(MARKUP, 4, ["size=1"], [1], [1], [[1]])
    other = sd.pairing.Side("car", 4, [MARKUP], [1], [1], [[1]])
    return sd.PairingModel(sd.pairing.Problem(side, other, [[1]], name=MARKUP, notes=(NOTE,)))


def comparison():
    return sd.ComparisonModel(Known(HOMES, PEOPLE, notes=(NOTE,)), rivals=["balanced"], seeds=1)


SMALL_MODELS = {
    make.__name__: make for make in (fitting, assembly, enrichment, pairing, comparison)
}
