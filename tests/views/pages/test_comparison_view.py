"""The comparison view with no browser. With no event loop running, updates are immediate."""

import numpy as np
import panel as pn
import pytest

import synthdash as sd
from synthdash.comparison.solve import compare
from synthdash.plots import comparison as plots
from synthdash.views.pages.comparison import dashboard
from synthdash.views.widgets.live import LiveChart
from tests.comparison.populations import villages
from tests.views.repainting import assert_repainted_in_place


@pytest.fixture(scope="module")
def model():
    return sd.ComparisonModel(villages(), rivals=["balanced", "guo-bhat"], seeds=1)


def words(view):
    return "".join(pane.object or "" for pane in view.main.select(pn.pane.HTML))


def test_curves_fill_in_and_the_last_result_outlives_a_failure(model, monkeypatch):
    lengths, update = [], LiveChart.update

    def noted(self, chart):
        lengths.append(len(chart.layers[-1]))
        update(self, chart)

    monkeypatch.setattr(dashboard, "PAUSE", 0)
    monkeypatch.setattr(LiveChart, "update", noted)
    with model.param.update(rivals=[]):
        view = model.view()
        view.tabs.active = view.tab_titles.index("Sample size")
    assert lengths == sorted(lengths) and set(lengths) == set(range(1, 11))
    assert model.result.summary in words(view)

    with model.param.update(rivals=[]):
        assert "No rival is chosen" in words(view)
        assert "<th>guo-bhat</th>" in words(view)
    assert "No rival is chosen" not in words(view)


def test_boxes_hold_the_quartiles(model):
    scores = model.result.scores
    whiskers, body, medians = plots.boxes(scores, model.rivals, "persons").layers
    own = scores.query("rival == 'guo-bhat' and level == 'persons'")["pgp"]
    drawn = [whiskers.x0[1], body.left[1], medians.x0[1], body.right[1], whiskers.x1[1]]
    assert drawn == pytest.approx(np.percentile(100 * own, [0, 25, 50, 75, 100]))


def test_a_rival_that_arrives_late_is_painted_in_place(model):
    def charts(result):
        scores = result.scores.assign(pgp=0.9 + result.scores["pgp"] / 10)  # on the same axes
        curve, rivals = result._curve("sample_percent"), model.rivals
        return [
            plots.sweep_curves(curve, rivals, "sample_percent", 25, "persons", "seconds"),
            plots.boxes(scores, rivals, "persons"),
            plots.zone_curves(scores, rivals),
            plots.run_times(result.means, rivals),
        ]

    known, design = sd.ComparisonModel(villages()).problem, model._design()
    before, after = (charts(compare(known, design, design.runs()[:count])) for count in (1, 2))
    assert_repainted_in_place(before, after)
