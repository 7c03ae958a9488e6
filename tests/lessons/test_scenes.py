"""What the scenes show is what the solvers gave."""

import re

import numpy as np
import pandas as pd
import pytest
from lxml import html

import synthdash as sd
from synthdash.lessons import hamlet, incomes
from synthdash.lessons.steps import frames
from synthdash.lessons.street import STREET, paired
from synthdash.lessons.village import TARGETS, village
from synthdash.plots.learn import (
    assembly_scene,
    enrichment_scene,
    fit_scene,
    pairing_inputs,
    pairing_scene,
    rounding_scene,
)


def marked(markup, *kinds):
    found = html.fromstring(markup).find_class(kinds[0])
    return [element for element in found if set(kinds) <= set(element.classes)]


def texts(markup, *kinds):
    return [element.text_content() for element in marked(markup, *kinds)]


def test_a_step_highlights_the_weights_that_it_scaled_and_says_by_what():
    markup = fit_scene("ipu", 3)
    assert texts(markup, "weight", "changed") == ["6.78", "6.78", "3.65", "6.78"]
    assert texts(markup, "missed") == ["+0.85", "+0.15", "+1.00", "+2.35", "+8.57", "−0.50"]
    (caption,) = texts(markup, "caption")
    assert "weights of A, B, C and D are multiplied by 24 / 23.00 = 1.043" in caption
    assert "upsets the households with a car and households with no car" in caption


@pytest.mark.parametrize("method", ["ipf", "ipu", "hipf"])
def test_every_step_shows_its_weights_and_the_end_tells_what_is_met(method):
    for step, frame in enumerate(frames(method)):
        markup = fit_scene(method, step)
        assert texts(markup, "weight") == [f"{weight:.2f}" for weight in frame.weights]
    assert len(texts(markup, "met")) == (4 if method == "ipf" else 7)
    assert ("20.2 children for 12" if method == "ipf" else "Every control is met") in markup


def test_the_convergence_curve_follows_the_misses_as_far_as_the_step():
    markup = fit_scene("ipu", 15)
    misses = (sd.LearnModel(lesson="ipu").totals.iloc[:16, 1:] - TARGETS).abs().sum(axis=1)
    assert texts(markup, "title") == [f"All misses added up: {misses.iloc[-1]:.2f}"]
    (curve,) = marked(markup, "so-far")
    depths = [float(point.split(",")[1]) for point in curve.get("points").split()]
    assert np.corrcoef(depths, np.log(misses))[0, 1] == pytest.approx(-1, abs=1e-4)


@pytest.mark.filterwarnings("ignore:No table pairs the partners")
def test_the_hamlet_breaks_a_limit_and_ends_as_the_real_assembly_does():
    scenes = [assembly_scene(step) for step in range(len(hamlet.frames()))]
    assert [len(marked(markup, "placed")) for markup in scenes[:6]] == [0, 0, 0, 7, 11, 16]
    assert [len(marked(markup, "faulty")) for markup in scenes[5:]] == [0, 1, 0, 0]
    assert "the head of 24 with a child of 9" in scenes[6]
    assert texts(scenes[7], "place", "changed") == ["partner24", "head36"]
    assert all(len(marked(scenes[at], "met")) >= 12 for at in range(3, 9))  # every table

    result = sd.assembly.assemble(hamlet.hamlet(), seed=hamlet.SEED)
    real = result.persons.astype({"age": int}).groupby("household_id")["age"].agg(tuple)
    homes = marked(scenes[-1], "dwelling")
    shown = [tuple(int(one.text_content()) for one in home.find_class("placed")) for home in homes]
    assert sorted(shown) == sorted(real) and (result.errors["pgp"] == 1).all()
    assert not marked(scenes[-1], "missed")


def test_the_incomes_converge_on_the_quartiles_and_are_those_of_the_real_enrichment():
    steps = incomes.frames()
    fitted = [frame for frame in steps[1:] if frame.action != "draw"]
    worst = [frame.worst for frame in fitted]
    assert worst == sorted(worst, reverse=True) and worst[0] > 0.3 and worst[-1] < 1e-3
    scenes = [enrichment_scene(step) for step in range(len(steps))]
    assert [len(marked(scenes[at], "share", "met")) for at in (1, len(fitted), -1)] == [0, 12, 12]

    real = sd.enrichment.enrich(incomes.households(), ceiling=incomes.CEILING).population
    lefts = [float(dot.get("style")[6:-1]) for dot in marked(scenes[-1], "income")]
    assert lefts == pytest.approx(100 * real["income"] / incomes.CEILING, abs=0.01)
    assert (real.query("tenure == 'owner'")["income"] <= 42).sum() == 12  # the median of 24
    for curve, own in zip(fitted[-1].below, steps[-1].incomes, strict=True):
        drawn = (own[:, None] <= incomes.GRID).mean(axis=0)
        assert np.abs(drawn - curve).max() <= 1 / len(own)


def test_the_dots_and_totals_are_those_of_the_real_population():
    misses = {"pp": [], "trs": [], "balanced": []}
    for draw in range(1, 6):
        markup = rounding_scene(draw)
        cells, totals = marked(markup, "copies"), texts(markup, "total")
        weights = np.array(texts(markup, "weight"), dtype=float)
        for at, name in enumerate(misses):
            result = sd.FittingModel(village(), fitter="ipu", integerizer=name, seed=draw).result
            copies = [(result.households["source_id"] == key).sum() for key in "ABCDEFGH"]
            dots = [len(c.find_class("dot")) - len(c.find_class("lost")) for c in cells[at::3]]
            assert dots == copies
            assert name == "pp" or (abs(copies - weights) < 1).all()
            counted = pd.concat([result.households["car"], result.households["tenure"]])
            counts = pd.concat([counted, result.persons["age"]]).value_counts()
            names = ["car", "no car", "owner", "tenant", "adult", "child", "senior"]
            assert totals[7 * at : 7 * at + 7] == [str(counts.get(name, 0)) for name in names]
            misses[name].append(result.errors["tae"].sum())
    means = re.findall(r"mean of 5 draws: ([\d.]+)", markup)
    assert means == [f"{np.mean(own):.1f}" for own in misses.values()]


def test_the_street_has_four_more_households_than_places():
    made = paired(frozenset(), 1)
    markup = pairing_scene(made)
    assert made.cures == (("size_a",), ("degree_a",), ("size_b",))
    assert [len(marked(markup, kind)) for kind in ("home", "unlinked", "stub")] == [12, 4, 8 + 12]
    assert not marked(markup, "link")


@pytest.mark.parametrize(
    ("relaxed", "homes", "households", "changed"),
    [
        ("size_a", 18, 12, ["18"]),  # two thirds of 18 homes hold 12
        ("size_b", 12, 8, ["8"]),
        ("degree_a", 12, 12, ["0% flats empty0% houses empty"]),
    ],
)
def test_one_relaxation_bears_the_whole_conflict(relaxed, homes, households, changed):
    made = paired(frozenset([relaxed]), 3)
    markup = pairing_scene(made)
    assert texts(pairing_inputs(made), "changed") == changed

    model = sd.PairingModel(STREET, seed=3)
    model.relaxations = [float(name == relaxed) for name in STREET.labels]
    ids = [
        {re.split("[( ]", dot.get("transform"))[1]: at for at, dot in enumerate(dots, 1)}
        for dots in (marked(markup, "home"), marked(markup, "household"))
    ]
    assert [*map(len, ids)] == [homes, households]
    drawn = [[ids[0][line.get("x1")], ids[1][line.get("x2")]] for line in marked(markup, "link")]
    assert drawn == model.population.links.to_numpy().tolist()
