"""The view and its model move each other. With no event loop running, updates are immediate."""

import panel as pn
import pytest

import synthdash as sd
from synthdash.plots import pairing as plots
from synthdash.views.widgets.sliders import relaxation_slider
from tests.views.repainting import assert_repainted_in_place


@pytest.fixture
def model():
    return sd.PairingModel.example("toy")


def test_a_parameter_set_in_code_reaches_the_status_line(model):
    status = model.view().main.select(pn.pane.HTML)[0]
    model.param.update(size_b=45_000, relax_size_b=0)
    assert "45,000 households" in status.object


def test_the_slider_is_logarithmic_with_a_hard_stop(model):
    slider = relaxation_slider(model, "relax_pairing")
    for position, relaxation in [(1, 10), (-2, 0.01), (slider.start, 0), (slider.end, 100)]:
        slider.value = position
        assert model.relax_pairing == relaxation


@pytest.mark.parametrize("value", [1e-5, 0.123456, 5000])
def test_the_slider_shows_any_value_from_code_and_leaves_it_alone(model, value):
    slider = relaxation_slider(model, "relax_pairing")
    model.relax_pairing = 0
    model.relax_pairing = value
    assert model.relax_pairing == value
    assert slider.start < slider.value <= slider.end
    assert 10**slider.value == pytest.approx(value)


def all_charts(model):
    result, pinned = model.result, model.pinned
    return [
        plots.error_bars(result, pinned),
        *plots.pairing_maps(result),
        *plots.side_charts(result, "a", pinned),
        plots.free_variable(model.free_variables("a")["heating"], "heating", "dwelling"),
        plots.trade_off(model.sweep("size_a", [0, 1]), result.problem, "size_a"),
    ]


def test_pushed_data_equals_a_fresh_drawing_and_the_axes_hold_still(model):
    model.pinned = model.result
    before = all_charts(model)
    model.relax_degree_a = 0.3
    assert_repainted_in_place(before, all_charts(model))
