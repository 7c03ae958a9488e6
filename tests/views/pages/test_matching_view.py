import numpy as np
import pandas as pd
import panel as pn
import pytest

import synthdash as sd
from synthdash.enrichment import MatchingProblem
from synthdash.plots.matching import charts
from tests.enrichment.matching.test_matching import PERSONS, SETTINGS, SURVEY, matched


def test_the_widgets_and_the_model_follow_each_other():
    model = sd.MatchingModel(MatchingProblem(PERSONS, SURVEY), **SETTINGS)
    on, copy = pn.panel(model.view().controls).select(pn.widgets.MultiChoice)
    on.value = ["sex", "age"]
    assert model.result.on == ("sex", "age")
    model.copy = ["mode"]
    assert copy.value == ["mode"]


@pytest.mark.parametrize(
    ("values", "bars"), [(np.arange(40) * 1.5, 10), ([*map(hex, range(40))], 13)]
)
def test_a_column_with_many_values_is_drawn_in_classes(values, bars):
    survey = pd.DataFrame({"age": "young", "x": values})
    result = matched(survey=survey, on=["age"], copy=[], weight=None)
    shares = charts(result, "x")[0].layers[0]["error"]
    assert (len(shares), shares.sum()) == (bars, pytest.approx(100))


def test_a_column_s_name_stays_text_in_the_widgets_and_in_the_report(tmp_path):
    model = sd.MatchingModel(MatchingProblem(PERSONS, SURVEY.rename(columns={"mode": "<b>"})))
    copy = pn.panel(model.view().controls).select(pn.widgets.MultiChoice)[1]
    assert copy.options["&lt;b&gt;"] == "<b>"
    model.export(tmp_path, report=True)
    assert "Copied &lt;b&gt; and w to" in (tmp_path / "report.html").read_text(encoding="utf-8")
