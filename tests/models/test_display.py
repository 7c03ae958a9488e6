"""Problems, results and models print briefly, and a user's text stays text."""

import pandas as pd
import pytest

import synthdash as sd
from tests.models.small_models import MARKUP, SMALL_MODELS


def assert_prints_well(value):
    assert "\n" not in repr(value) and len(repr(value)) < 300 and str(value) == repr(value)
    assert MARKUP not in value._repr_html_()


@pytest.mark.parametrize("task", SMALL_MODELS)
def test_a_model_prints_without_solving(task, monkeypatch):
    model = SMALL_MODELS[task]()
    model.seed = 7
    monkeypatch.setattr(type(model), "_solve", lambda *_: pytest.fail("It was solved."))
    assert_prints_well(model)
    assert repr(model).startswith(f"{type(model).__name__}(problem=<") and "seed=7" in repr(model)


@pytest.mark.parametrize("task", SMALL_MODELS)
def test_problems_and_results(task):
    model = SMALL_MODELS[task]()
    assert_prints_well(model.result)
    assert "&lt;script&gt; was left out" in model.result._repr_html_()
    if task != "comparison":  # its population is no public object
        assert_prints_well(model.problem)


def test_the_other_public_objects():
    model, records = SMALL_MODELS["pairing"](), pd.DataFrame({"id": [MARKUP], MARKUP: [1]})
    cells = pd.Series([1], pd.Index([MARKUP], name=MARKUP), name=MARKUP)
    for value in (
        model.problem.b,
        model.population,
        sd.pairing.Sample(records, MARKUP, MARKUP),
        sd.pairing.Existing(records, MARKUP),
        sd.ipf(cells, [cells]),
        sd.LearnModel(),
    ):
        assert_prints_well(value)
