"""The pairing view on a population that exists, and on links within it."""

from dataclasses import replace

import panel as pn
import pytest
from panel.models.tabulator import TableEditEvent

from synthdash import PairingModel
from synthdash.io.intake.review import review
from synthdash.io.intake.uploads import unpack
from synthdash.plots.pairing import class_names
from synthdash.plots.report.pairing import contents
from synthdash.views.pages.pairing.editor import Editor
from synthdash.views.pages.pairing.files import Inputs
from tests.models.test_pairing_chain import PEOPLE, SIDE, source
from tests.views.pages.test_fitting_view import open_tab, widget, words


@pytest.fixture
def model():
    return PairingModel.from_files(source(), existing_a=PEOPLE)


def test_only_the_sliders_that_do_something_are_offered(model):
    view = model.view()

    def states():
        sliders = [*view.controls._sliders.values(), *view.controls._sizes.values()]
        return ["hidden" if not s.visible else "off" if s.disabled else "on" for s in sliders]

    assert states() == ["off", "off", "on", "on", *["hidden"] * 3, "off", "hidden"]
    open_tab(view, "Files")
    assert "In use: people.csv, 40 rows." in words(view)
    assert "people.csv: existing population A" in contents(model, model.result).inputs
    widget(view, "Example: toy").clicks += 1
    assert states() == ["on"] * 9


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

    def press(label):
        buttons = editor.layout.select(pn.widgets.Button)
        next(button for button in buttons if button.label.startswith(label)).clicks += 1

    table = editor._tables["pairing"]
    table.value.loc[0, "b1"] = 0.0
    table._process_event(TableEditEvent(model=None, column="b1", row=0))
    press("Rescale")
    assert model.problem.within
    assert model.problem.pairing_probabilities.tolist() == [[0.5, 0], [0, 0.5]]

    editor.layout.select(pn.widgets.TextInput)[0].value = "sex=m"
    press("Remove class")
    press("Rescale")
    assert model.problem.pairing_probabilities.tolist() == [[1]]
    assert model.result.summary.startswith("5 links among 20")
    press("Add class")
    assert model.problem.pairing_probabilities.tolist() == [[1, 0], [0, 0]]


def test_crossed_classes_go_by_their_values(model):
    names = class_names(replace(model.problem.a, classes=["sex=f&age=1", "sex=m&age=2"]))
    assert (names.name, list(names)) == ("sex · age", ["f · 1", "m · 2"])
    mixed = ["sex=f&age=1", "sex=m"]
    assert list(class_names(replace(model.problem.a, classes=mixed))) == mixed
