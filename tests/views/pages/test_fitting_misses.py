"""The tabs Misses and Uncertainty, with no browser."""

import panel as pn

import synthdash as sd
from tests.views.pages.test_fitting_view import cars, estimated, open_tab, widget, words


def test_a_miss_is_chosen_explained_cured_and_the_cure_undone():
    model = sd.FittingModel(cars([(10, 20), (18, 12), (24, 6)]), max_ratio=1.5)
    view = model.view()
    open_tab(view, "Misses")
    assert "4 missed controls" in words(view) and "In ward 2, households" in words(view)
    (table,) = view.main.select(pn.widgets.Tabulator)
    table.selection = [2]
    assert "In ward 1, households" in words(view) and "at most 15 households" in words(view)
    widget(view, "Lift the upper bound").clicks += 1
    assert model.max_ratio is None and "It is met." in words(view)
    widget(view, "Undo").clicks += 1
    assert model.max_ratio == 1.5 and "4 missed controls" in words(view)


def test_replicates_are_drawn_on_request_and_shown_for_the_chosen_zone():
    model = sd.FittingModel(estimated())
    view = model.view()
    open_tab(view, "Uncertainty")
    widget(view, "Draw 19").clicks += 1
    widget(view, "Zone shown").value = "ward: 1"
    (chart,) = (pane.object for pane in view.main.select(pn.pane.Bokeh) if pane.object)
    bands, expected = chart.renderers[0].data_source.data, model.intervals("car", zone="1")
    assert list(bands["left"]) == list(expected["low"]) != list(bands["right"])
    assert "the range of 19 replicates" in words(view)
    assert "fix these counts" not in words(view)


def test_counts_that_exact_controls_fix_are_not_shown_as_certain_without_a_word():
    view = sd.FittingModel(cars([(10, 20)]), replicates=2).view()
    open_tab(view, "Uncertainty")
    assert "fix these counts" in words(view)
