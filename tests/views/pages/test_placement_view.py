"""The page /placement: its slider, its map, and files that come one at a time."""

import numpy as np
import pandas as pd
import panel as pn
import pytest

import synthdash as sd
from synthdash.io.output.files import as_zip
from synthdash.io.readers.source import Source
from synthdash.io.tasks.examples import data_folder
from synthdash.plots.chart import rendered
from synthdash.plots.placement import colouring
from synthdash.plots.placement.distances import distances
from synthdash.views.pages.placement.files import Inputs
from tests.views.pages.test_fitting_view import open_tab, widget, words
from tests.views.pages.test_population_tab import shown

TOWN = data_folder() / "placement"
PERSONS = Source("persons.csv", b"zone,activity\n" + b"Campus 1,employed\nHarbour 2,<b>\n" * 50)


def file(name):
    return Source(name, (TOWN / name).read_bytes())


def layer(view, name):
    drawn = view.main.select(pn.pane.Bokeh)[0].object
    return drawn.select_one({"name": name}).data_source.data


def test_the_slider_redraws_the_flows_and_leaves_the_homes(monkeypatch):
    monkeypatch.setattr(colouring, "MOST_DOTS", 500)
    model = sd.PlacementModel.example()
    view = model.view()
    homes, flows = layer(view, "homes"), layer(view, "flows")
    view.controls.mean.value = 1.2
    assert model.result.mean_distance == pytest.approx(1.2, rel=0.002)
    assert layer(view, "homes") is homes and len(homes["x"]) == 500
    largest = model.result.flows.nlargest(1, "count").iloc[0]
    wanted = "{count} persons from {origin} to {destination}".format(**largest)
    assert layer(view, "flows")["text"][0] == wanted != flows["text"][0]
    model.where = ["sex=male", "age=20-40"]
    assert (
        pn.panel(view.controls).select(pn.widgets.AutocompleteInput)[0].value
        == "sex=male; age=20-40"
    )


def test_files_come_one_at_a_time_and_none_of_the_examples_stays():
    model = sd.PlacementModel.example()
    drop = (tab := Inputs(model))._import.receive
    drop([PERSONS])
    assert repr(model.problem) == "<Problem: 100 persons>" and model.mean_distance is None
    assert model.result.persons.shape == (100, 2)
    asks = [pane.object for pane in model.view().main.select(pn.pane.HTML)]
    assert any("add the outlines of their zones" in text for text in asks)
    drop([file("zones.geojson")])
    homes = model.result.persons
    drop([file("workplaces.csv")])
    assert model.where == ["activity=employed"] and model.result.places["assigned"].sum() == 50
    assert np.array_equal(model.result.persons["x"], homes["x"])
    for model.mean_distance in (None, 1.5):
        legends = rendered(distances(model.result)).legend
        assert any(one.visible and one.items for one in legends) == bool(model.mean_distance)
    tab._remove["destinations"].clicks += 1
    assert model.problem.destinations is None and "Loaded" not in tab._import._status.object


def test_numbered_buildings_are_not_binned_and_the_zone_shown_is_named():
    homes = pd.DataFrame({"zone": ["a", "b"] * 20, "building": range(40)})
    view = sd.PlacementModel(sd.placement.Problem(households=homes)).view()
    open_tab(view, "Cross-tables and rows")
    widget(view, "Zone shown").value = "zone: b"
    assert "20 households in zone b building population share 1 1 5.0% 3 1 5.0%" in shown(view)
    assert "The population is that of zone b." in words(view)


def test_a_downloaded_result_can_be_dropped_again_with_schools():
    first = sd.PlacementModel.from_files(
        PERSONS, file("zones.geojson"), None, file("workplaces.csv")
    )
    model = sd.PlacementModel.example()
    schools = Source("schools.csv", b"name,places,lon,lat\nMill Lane,200,3.03,54.9\n")
    Inputs(model)._import.receive([Source("out.zip", as_zip(first.files()).getvalue()), schools])
    assert (model.result.crs, model.result.activities) == ("EPSG:32631", ("work", "school"))
    assert model.problem.flows is None and 0.1 < model.result.mean_distance < 8
