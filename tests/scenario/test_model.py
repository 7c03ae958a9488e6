"""The scenario model behaves like the models of the tasks."""

import warnings
from functools import cache

import pytest

import synthdash as sd
from synthdash.cli import main
from synthdash.core.warnings import SynthdashWarning
from synthdash.scenario import model as scenario_model
from synthdash.scenario.result import Result
from synthdash.views.widgets import transfers

TEXT = """format_version = 1
name = "<b>"
[[steps]]
id = "toy"
kind = "pair"
example = "toy"
size_a = 50
size_b = 50
"""


@pytest.fixture
def model():
    return sd.ScenarioModel.from_text(TEXT)


def test_an_unknown_parameter_is_refused(model):
    with pytest.raises(AttributeError, match='Did you mean "seed"'):
        model.sede = 2


def test_it_prints_briefly_and_a_name_stays_text(model):
    assert repr(model) == "ScenarioModel(scenario=<Scenario: toy>)"
    assert "toy" in model._repr_html_()
    markup = model.result._repr_html_()
    assert "worst NRMSE" in markup and "&lt;b&gt;" in markup and "<b>" not in markup


def test_save_writes_what_export_does(model, tmp_path):
    assert model.save(tmp_path) == list(model.result.warnings)
    assert model.export(tmp_path).reused == ("toy",)
    model.save(tmp_path / "typed", format="parquet")
    assert (tmp_path / "typed/toy/links.parquet").is_file()


def test_solving_does_not_read_the_example(model, monkeypatch):
    monkeypatch.setattr(scenario_model, "data_folder", lambda: pytest.fail("it was read"))
    monkeypatch.setattr(scenario_model, "_example", cache(scenario_model._example.__wrapped__))
    assert "1 step done" in model.result.summary


def test_python_gets_a_warning_once_and_a_page_or_a_command_gets_none(model, monkeypatch, tmp_path):
    monkeypatch.setattr(Result, "warnings", ("toy: a zone was left out.",))
    with pytest.warns(SynthdashWarning, match="toy: a zone") as caught:
        assert model.warnings == tuple(model.save(tmp_path / "saved"))
    assert len(caught) == 1
    (tmp_path / "one.toml").write_text(TEXT)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SynthdashWarning)
        view = sd.ScenarioModel.from_text(TEXT).view()
        view._model.seed = 1
        assert main(["run", str(tmp_path / "one.toml"), "--out", str(tmp_path / "out")]) == 0
    assert [one for one in caught if one.category is SynthdashWarning] == []


def test_the_page_refuses_a_download_with_too_many_rows(model, monkeypatch):
    view = model.view()
    assert view._zip("csv").getvalue().startswith(b"PK")
    monkeypatch.setattr(transfers, "MOST_ROWS", 20)
    with pytest.raises(sd.InputError, match=r"toy/\w+.csv takes \d+ rows, and a download holds 20"):
        view._zip("parquet")
