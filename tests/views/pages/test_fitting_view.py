"""The fitting view with no browser. With no event loop running, updates are immediate."""

import asyncio
import gc
import re
import weakref

import numpy as np
import pandas as pd
import panel as pn
import pytest

import synthdash as sd
from synthdash.fitting import Problem
from synthdash.fitting.diagnostics.misses import scored
from synthdash.plots import fitting as plots
from synthdash.plots.fitting import agreement
from synthdash.views.pages.fitting.focus import finest_zones
from synthdash.views.widgets import transfers
from synthdash.views.widgets.live import FAULT
from tests.views.repainting import assert_repainted_in_place


def cars(counts):
    """A problem from each zone's wanted households with no car, and with one."""
    rows = [
        ("ward", str(zone), "households", "car", category, count)
        for zone, pair in enumerate(counts)
        for category, count in zip(("no", "yes"), pair, strict=True)
    ]
    columns = ["geography", "zone", "level", "attribute", "category", "count"]
    sample = pd.DataFrame({"household_id": [1, 2, 3], "car": ["no", "yes", "yes"]})
    return Problem(pd.DataFrame(rows, columns=columns), sample)


def estimated(zones=2, records=4):
    """A sample tied to wards, whose estimates of 20 and 80 must be scaled to 200 households."""
    cells = [("total", "", 200, None), ("car", "no", 20, 30), ("car", "yes", 80, 30)]
    rows = [("ward", str(zone), "households", *cell) for zone in range(zones) for cell in cells]
    columns = ["geography", "zone", "level", "attribute", "category", "count", "margin_of_error"]
    ids = np.arange(records)
    sample = {"household_id": ids, "ward": ids // 2 % zones, "car": np.where(ids % 2, "yes", "no")}
    return Problem(pd.DataFrame(rows, columns=columns), pd.DataFrame(sample))


def widget(view, label):
    found = [
        *view.controls.__panel__().select(pn.widgets.Widget),
        *view.main.select(pn.widgets.Widget),
    ]
    (one,) = (each for each in found if each.label.startswith(label))
    return one


def open_tab(view, title):
    (tabs,) = view.main.select(pn.Tabs)
    tabs.active = tabs._names.index(title)


def words(view):
    return "".join(pane.object or "" for pane in view.main.select(pn.pane.HTML))


def test_sliders_and_parameters_move_each_other():
    model = sd.FittingModel(cars([(30, 10)]))
    view = model.view()
    highest, iterations, car = (widget(view, label) for label in ("Highest", "Iterations", "car"))
    highest.value, iterations.value, car.value = 0.6, 0.5, 1
    assert (model.max_ratio, model.iterations, model.importance) == (4, 3, {"households.car": 10})
    highest.value, iterations.value, car.value = highest.end, iterations.end, car.start
    assert (model.max_ratio, model.iterations) == (None, None)
    assert model.importance == {"households.car": 0}

    highest.value = highest.start
    assert model.max_ratio > 1  # which would leave no room to fit

    model.param.update(max_ratio=2500, importance={"households.car": 0.123})
    assert (10**highest.value, 10**car.value) == pytest.approx((2500, 0.123))
    assert model.max_ratio == 2500
    model.problem = cars([(1, 2)])
    assert (car.value, model.importance) == (0, {})


def test_borrowing_trust_and_scaling_show_where_they_apply():
    model = sd.FittingModel(cars([(30, 10)]))
    view = model.view()
    share, auto, trust, scaling = (widget(view, w) for w in ("Share", "auto", "Trust", "Scale"))
    borrowing = view.controls._borrowing.layout
    assert not trust.visible and not borrowing.visible and "none scaled" in scaling.label
    model.problem = estimated()
    assert trust.visible and borrowing.visible and "none scaled" not in scaling.label
    assert widget(view, "Example").value == "Your own data"
    auto.value, trust.value = True, 0
    assert (model.borrow, model.trust) == ("auto", 1)
    share.value = 0.35
    assert (model.borrow, auto.value) == (0.35, False)
    model.borrow = "auto"
    auto.value = False
    assert model.borrow == 0.35

    rows = scored(model.result.residuals)
    assert (rows["residual"].abs() > 0.05 * rows["wanted"]).all()
    open_tab(view, "Zones")
    assert "margin of error: 0 of 6 controls" in words(view)
    open_tab(view, "Metrics")
    assert re.search(r"200\.0</td>\s*<td>400\.0</td>\s*<td>100\.0%", words(view))
    scaling.value = False
    assert "published" not in model.result.residuals and "none scaled" not in scaling.label


@pytest.mark.parametrize(
    ("counts", "settings"),
    [
        ([(30, 10)], {}),
        ([(0, 0), (0, 1), (2.5, 4)], {"integerizer": "none", "fitter": "linear"}),
        ([(zone, 3) for zone in range(45)], {"max_ratio": 1.2}),
    ],
    ids=["one zone", "empty zone", "many zones"],
)
def test_every_tab_copes(counts, settings, caplog):
    model = sd.FittingModel(cars(counts), **settings)
    view = model.view()
    for zone in ("All zones", "ward: 0"):
        widget(view, "Zone shown").value = zone
        for title in (
            "Zones",
            "Convergence and weights",
            "Metrics",
            "Errors",
            "Misses",
            "Population",
        ):
            open_tab(view, title)
            assert model.result.summary in words(view), caplog.text
    for title, button in (("Uncertainty", "Try"), ("Methods", "Compare")):
        open_tab(view, title)
        widget(view, button).clicks += 1
        assert "SAE (%)" in words(view) or "No category is fitted" in words(view)
        assert FAULT not in words(view), caplog.text


def test_holding_everything_out_says_that_nobody_is_left():
    model = sd.FittingModel(cars([(30, 10), (5, 5)]))
    view = model.view()
    model.importance = {"households.car": 0}
    assert "every count above 0 is held out, so the population would be empty" in words(view)


def test_the_worst_zones_come_first_and_the_threshold_flags_their_misses():
    model = sd.FittingModel(cars([(10, 20)] * 44 + [(24, 6)]), max_ratio=1.5)
    view = model.view()
    open_tab(view, "Zones")
    assert "Missed in all: 2 of 90 controls. Off by over 5%: 2 of 90 controls, in 1 of" in words(
        view
    )
    heat_map, detail = (pane.object for pane in view.main.select(pn.pane.Bokeh))
    assert heat_map.renderers[0].data_source.data["column"][0] == "44"
    assert detail.title.text == "ward 44"
    widget(view, "Flag misses").value = 50  # 15 for 24 is within it, and 15 for 6 is not
    assert "Off by over 50%: 1 of 90 controls" in words(view)
    assert sum(len(marks.data_source.data["text"]) for marks in heat_map.renderers[1:]) == 1


def test_a_zone_that_the_next_problem_lacks_gives_way_to_all_zones():
    model = sd.FittingModel(cars([(30, 10), (5, 5)]))
    view = model.view()
    widget(view, "Zone shown").value = "ward: 1"
    open_tab(view, "Metrics")
    assert "in ward 1" in words(view)
    model.problem = cars([(3, 1)])
    assert widget(view, "Zone shown").value == "All zones"
    assert "in all zones" in words(view)


def test_a_tab_that_lags_behind_is_grey_until_it_is_opened():
    model = sd.FittingModel(cars([(30, 10)]))
    view = model.view()
    first = view._tabs[0].layout
    open_tab(view, "Metrics")
    assert first.styles["opacity"] == "1"
    model.problem = cars([(3, 1)])
    assert first.styles["opacity"] == "0.4"
    open_tab(view, "Population")
    assert first.styles["opacity"] == "1"


def test_a_district_is_its_zones():
    problem = sd.FittingModel.example().problem
    assert finest_zones(problem, ("district", "Campus")) == [f"Campus {n}" for n in range(1, 7)]


def test_downloads_share_a_limit_and_say_what_to_do(monkeypatch):
    view = sd.FittingModel(cars([(30, 10), (5, 5)])).view()
    open_tab(view, "Export")

    def press(label):
        return asyncio.run(widget(view, label).callback())

    monkeypatch.setattr(transfers, "MOST_ROWS", 5)
    for label, cure in [
        ("Download the zip", "households.csv takes 50 rows.*export"),
        ("Download the weights", "6 rows.*synthdash fit FOLDER --integerizer none"),
    ]:
        with pytest.raises(asyncio.CancelledError):
            press(label)
        assert re.search(cure, words(view))
    assert len(pd.read_csv(press("Download the residuals"))) == 4


def test_thinning_keeps_the_worst_points(monkeypatch):
    monkeypatch.setattr(agreement, "MOST_POINTS", 10)
    rows = sd.FittingModel(cars([(10, 20)] * 30 + [(24, 6)]), max_ratio=1.5).result.residuals
    points = plots.bland_altman(rows).layers[0]
    assert len(points) == 10
    assert {-9, 9} <= set(points["y"])


def test_the_histogram_counts_records_and_sets_negative_weights_apart():
    ratios = pd.DataFrame({"ratio": [-1, 0, 1, 1.01, 1e6], "records": [1, 2, 3, 3, 1]})
    (bars,) = plots.weight_histogram(ratios).layers
    found = bars[bars["top"] > 0]
    assert found["ratio"].tolist() == ["negative", "0 to 0.0175", "0.891 to 1.12", "over 57"]
    np.testing.assert_allclose(found["top"], [10, 20, 60, 10])


def test_a_smaller_sample_repaints_in_place():
    def charts(percent):
        result = sd.FittingModel.example(sample_percent=percent).result
        controls, held = scored(result.residuals), scored(result.residuals, held_out=True)
        return [
            plots.attribute_errors(controls),
            plots.attribute_errors(held, held_out=True),
            plots.obtained_against_wanted(controls, held),
            plots.bland_altman(controls),
            plots.zone_map(held, ["Campus 1", "Harbour 2"], 5),
            plots.weight_histogram(result.weight_ratios()),
        ]

    assert_repainted_in_place(charts(100), charts(50))


def test_a_move_frees_the_last_result_without_a_garbage_collection():
    model = sd.FittingModel(cars([(3, 1)]))
    view = model.view()
    gc.disable()
    try:
        model.seed = 1
        earlier = weakref.ref(model.result)
        model.seed = 2
        assert earlier() is None and view._shown is model.result
    finally:
        gc.enable()
