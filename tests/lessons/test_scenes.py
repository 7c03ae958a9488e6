"""What the scenes show is what the solvers gave."""

import re

import numpy as np
import pandas as pd
import pytest
from lxml import html

import synthdash as sd
from synthdash.lessons.steps import frames
from synthdash.lessons.street import STREET, paired
from synthdash.lessons.village import village
from synthdash.plots.learn import fit_scene, pairing_inputs, pairing_scene, rounding_scene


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
