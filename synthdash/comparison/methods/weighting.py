"""The methods that weight the sample: IPU as Lenormand and Deffuant ran it, and our default."""

import numpy as np
import pandas as pd

from synthdash.comparison.methods.joint_tables import Joint, estimate, zone_totals
from synthdash.comparison.methods.survey import Survey
from synthdash.core.arrays import IntArray
from synthdash.core.progress import Progress, part
from synthdash.core.streams import stream
from synthdash.fitting import Problem, fit, populate
from synthdash.numerics.integerize.pp import proportional_probabilities
from synthdash.numerics.measures.distributions import chi_square

IPU_PASSES = 50
"""A thousand move the example's mean PGP by less than 0.1 point."""


def default_fitter(survey: Survey, seed: int, progress: Progress) -> list[IntArray]:
    """Each zone's households, as positions in the sample, from a fit to the margins themselves."""
    controls = [
        _controls(survey, level, margin)
        for level, margins in survey.margins.items()
        for margin in margins
    ]
    problem = _problem(survey, controls, survey.households, survey.persons)
    weighted = fit(problem, progress=part(progress, 0, 0.7))
    made = populate(weighted, seed=seed, progress=part(progress, 0.7, 1)).households
    assert made is not None
    rows, source = made.groupby("zone").indices, made["source_id"].to_numpy()
    return [source[rows.get(zone, [])] for zone in survey.zones]


def ipf_and_ipu(
    survey: Survey, truth: pd.DataFrame, draws: int, seed: int, progress: Progress
) -> list[IntArray]:
    """Weight the sample to the tables that IPF estimates, and keep the best of some `draws`.

    As in the paper, the best is the nearest by χ² to the `truth`: the codes of all the persons.
    """
    joints = {level: estimate(survey, level) for level in survey.margins}
    controls = [_controls(survey, level, _sampled(survey, level, j)) for level, j in joints.items()]
    tables = (getattr(survey, level)[["zone"]].assign(cell=j.cell) for level, j in joints.items())
    fitted = fit(
        _problem(survey, controls, *tables),
        "ipu",
        iterations=IPU_PASSES,
        progress=part(progress, 0, 0.8),
    )
    weights = {table["zone"].iloc[0]: table for table in fitted.weights() if len(table)}
    persons, drawn = joints["persons"], []
    true = truth.groupby([*persons.cells.names, "zone"]).size().unstack(fill_value=0)
    true = true.reindex(persons.cells).to_numpy(float).T
    for zone, (label, total) in enumerate(zip(survey.zones, zone_totals(survey), strict=True)):
        progress(0.8 + 0.2 * zone / len(survey.zones))
        weight, rng = np.zeros(len(survey.sample)), stream(seed, "ipu", label)
        if label in weights:
            weight[weights[label]["household_id"]] = weights[label]["weight"]
        used = np.flatnonzero(weight)
        members = np.flatnonzero(weight[survey.owner])
        owner, cell = np.searchsorted(used, survey.owner[members]), persons.cell[members]
        copies = min(
            (
                proportional_probabilities(weight[used], total * bool(len(used)), rng)
                for _ in range(draws)
            ),
            key=lambda n: chi_square(true[zone], np.bincount(cell, n[owner], len(persons.cells))),
        )
        drawn.append(used.repeat(copies))
    return drawn


def _sampled(survey: Survey, level: str, joint: Joint) -> pd.Series:
    """The estimates of the cells that each zone's sample has. IPU can do nothing for the others."""
    index = pd.MultiIndex.from_product(map(range, joint.counts.shape), names=["zone", "cell"])
    reached = np.full(joint.counts.shape, survey.pooled)
    reached[getattr(survey, level)["zone"], joint.cell] = True
    return pd.Series(joint.counts.ravel(), index)[reached.ravel()]


def _controls(survey: Survey, level: str, counts: pd.Series) -> pd.DataFrame:
    zone, *codes = zip(*counts.index.tolist(), strict=True)
    return pd.DataFrame(
        {
            "geography": "zone",
            "zone": pd.Index(survey.zones).take(zone),
            "level": level,
            "attribute": ":".join(counts.index.names[1:]),
            "category": [":".join(map(str, cell)) for cell in zip(*codes, strict=True)],
            "count": counts.to_numpy(),
        }
    )


def _problem(
    survey: Survey, controls: list[pd.DataFrame], households: pd.DataFrame, persons: pd.DataFrame
) -> Problem:
    totals = pd.DataFrame({"zone": survey.zones, "count": zone_totals(survey)}).assign(
        geography="zone", level="households", attribute="total", category=""
    )
    households = households.assign(
        household_id=np.arange(len(households)),
        zone=pd.Index(survey.zones).take(households["zone"]),
    )
    return Problem(
        pd.concat([totals, *controls], ignore_index=True),
        households.drop(columns=["zone"] * survey.pooled),
        persons.drop(columns="zone").assign(household_id=survey.owner),
    )
