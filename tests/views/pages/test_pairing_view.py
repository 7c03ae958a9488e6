"""The pairing view on a population that exists, and on links within it."""

from dataclasses import replace
from functools import partial

import numpy as np
import panel as pn
import pytest
from panel.models.tabulator import TableEditEvent

from synthdash import PairingModel
from synthdash.io.intake.review import review
from synthdash.io.intake.uploads import unpack
from synthdash.pairing import Sample, Zones
from synthdash.plots.pairing import class_names
from synthdash.plots.pairing_links import pick
from synthdash.plots.report.pairing import contents
from synthdash.views.pages.pairing.editor import Editor
from synthdash.views.pages.pairing.files import Inputs, start_from_nothing
from tests.models.test_pairing_chain import PEOPLE, SIDE, source
from tests.pairing.test_zones import HOMES, rows
from tests.views.pages.test_fitting_view import open_tab, widget, words


@pytest.fixture
def model():
    return PairingModel.from_files(source(), existing_a=PEOPLE)


def press_in(layout, label, typed=None):
    if typed is not None:
        layout.select(pn.widgets.TextInput)[0].value = typed
    next(b for b in layout.select(pn.widgets.Button) if b.label.startswith(label)).clicks += 1


def test_only_the_sliders_that_do_something_are_offered(model):
    view = model.view()

    def states():
        sliders = [*view.controls._sliders.values(), *view.controls._sizes.values()]
        return [slider.visible for slider in sliders]

    assert states() == [False, False, True, True, *[False] * 5]
    open_tab(view, "Files")
    assert "In use: people.csv, 40 rows." in words(view)
    assert "people.csv: existing population A" in contents(model, model.result).inputs
    widget(view, "Example: toy").clicks += 1
    assert states() == [True] * 9


@pytest.mark.parametrize("changes", [{}, {"frequencies": [0.9, 0.1]}])
def test_an_uploaded_problem_needs_no_size_for_those_who_exist(model, changes):
    tab, drivers = Inputs(model), SIDE | {"entity": "car", "size": 40, "frequencies": [0.5, 0.5]}
    files = unpack([source(drivers, **changes)])
    found = review(tab._task(files), files, {}).checkup.findings
    assert found.summary.startswith("A pairing of 40 persons")
    assert not any("size" in note for note in found.warnings)
    assert tab._trial(found.value).posed.fixed == {"size_a", "freq_a"}
    tab._use(found.value)
    assert "20 links between 40 persons and 40 cars" in model.result.summary


def test_the_editor_keeps_links_within_one_population(model):
    model.existing_a = replace(model.existing_a, where={"sex": "f"})
    editor = Editor(model)
    editor._unit.value = "Shares"
    press = partial(press_in, editor.layout)

    table = editor._tables["pairing"]
    table.value.loc[0, "b1"] = 0.0
    table._process_event(TableEditEvent(model=None, column="b1", row=0))
    press("Rescale")
    assert model.problem.within
    assert model.problem.pairing_probabilities.tolist() == [[0.5, 0], [0, 0.5]]

    editor._sides["a"].select(pn.widgets.TextInput)[0].value = "sex=m"
    press("Remove class")
    press("Rescale")
    assert model.problem.pairing_probabilities.tolist() == [[1]]
    assert model.result.summary.startswith("5 links among 20")
    press("Add class")
    assert model.problem.pairing_probabilities.tolist() == [[1, 0], [0, 0]]


def test_the_editor_does_not_move_counts_by_zone_to_other_classes():
    model = PairingModel(replace(HOMES, zones=Zones({"n": [40, 10], "s": [10, 40]})))
    editor = Editor(model)
    editor._tables["a"].value["class"] = ["k=1", "new"]  # one class removed, and one added
    editor._change(lambda: None)
    assert "no longer fit" in editor._message.object
    assert model.problem.a.classes == ("k=0", "k=1")


def test_crossed_classes_go_by_their_values(model):
    names = class_names(replace(model.problem.a, classes=["sex=f&age=1", "sex=m&age=2"]))
    assert (names.name, list(names)) == ("sex · age", ["f · 1", "m · 2"])
    mixed = ["sex=f&age=1", "sex=m"]
    assert list(class_names(replace(model.problem.a, classes=mixed))) == mixed


def test_a_pairing_is_typed_from_nothing_around_the_rows_that_exist(model):
    start_from_nothing(model)
    editor = Editor(model)

    def type_in(name, row, column, count):
        editor._tables[name].value.loc[row, column] = count
        editor._tables[name]._process_event(TableEditEvent(model=None, column=column, row=row))

    editor._names["a"].value, editor._names["b"].value = "person", "car"
    press_in(editor._sides["a"], "Classes from column", "Sex")
    press_in(editor._sides["b"], "Add number of links", "2")
    type_in("b", 0, "2", 20.0)
    press_in(editor._sides["b"], "Remove number of links", "1")
    assert model.result.summary.startswith("40 links between 40 persons and 20 cars: every input")
    assert model.result.link_counts["all"].to_dict() == {"sex=f": 20, "sex=m": 20}
    type_in("b", 0, "2", 0.0)
    assert "every cell is 0" in editor._message.object
    assert model.size_b == 20
    editor._within.value = True
    assert model.result.summary.startswith("20 links among 40 persons")


def test_rows_of_ones_own_are_linked_within_their_zones_and_counted():
    homes = rows({"north": [30, 10], "south": [10, 50]}, "ward").rows
    model = PairingModel(HOMES, sample_a=Sample(homes))
    view = model.view()
    open_tab(view, "Files")
    press_in(view.main, "Link these rows as they stand")
    widget(view, "Keep links within").value = "ward"
    open_tab(view, "Zones")
    assert "2 of 2 zones" in words(view)

    tab = view._tabs[0]
    counted, made = tab._paired(PairingModel(model.posed).result), tab._paired(model.result)
    for people in (counted, made):
        links = people.column("dwellings (B)", "number of links")
        degrees = np.array(links.labels(), int)[links.codes]
        assert degrees @ people.counts("dwellings (B)", None) == 100
    assert "ward" in made.attributes("dwellings (B)")
    model.existing_a = None
    assert model.result.by_zone is None


def test_the_drawing_follows_the_tables():
    counts, links = np.array([[500, 500], [0, 1000]]), np.array([[500, 0], [0, 1000]])
    picked = pick(counts, np.array([0, 1]), links)
    assert [one.kind for one in picked] == [0] * 7 + [1] * 7
    assert sum(one.degree == 0 for one in picked) in (3, 4)
    assert all(one.partners == [one.kind] * one.degree for one in picked)
