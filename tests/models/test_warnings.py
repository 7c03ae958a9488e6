"""What is assumed or left out is a Python warning, once, at the user's line."""

import threading
import warnings

import numpy as np
import pandas as pd
import pytest

import synthdash as sd
from synthdash.core.warnings import no_warnings, warn
from synthdash.lessons.steps import frames
from tests.models.small_models import NOTE, SMALL_MODELS


@pytest.fixture
def issued():
    with warnings.catch_warnings(record=True) as found:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", sd.SynthdashWarning)
        yield found


def messages(issued):
    return [str(warning.message) for warning in issued]


@pytest.mark.parametrize("task", SMALL_MODELS)
def test_a_model_warns_once_at_the_users_line(task, issued, tmp_path):
    model = SMALL_MODELS[task]()
    assert issued == [] and model.result is not None
    assert messages(issued) == list(model.warnings) and NOTE in model.warnings
    model.seed = 1
    assert NOTE in model.result.warnings and NOTE in model.save(tmp_path)
    assert messages(issued).count(NOTE) == 1
    assert {warning.filename for warning in issued} == {__file__}


@pytest.mark.parametrize("task", SMALL_MODELS)
def test_saving_alone_warns(task, issued, tmp_path):
    assert SMALL_MODELS[task]().save(tmp_path) == messages(issued) != []


def test_the_functions_warn_and_a_later_step_does_not_repeat_them(issued):
    sd.fitting.populate(sd.fitting.fit(SMALL_MODELS["fitting"]().problem))
    sd.assembly.assemble(SMALL_MODELS["assembly"]().problem)
    sd.enrichment.enrich(SMALL_MODELS["enrichment"]().problem)
    for solver in sd.pairing.SOLVERS.values():
        result = solver(SMALL_MODELS["pairing"]().problem)
    assert messages(issued).count(NOTE) == 6
    sample = sd.pairing.Sample(pd.DataFrame({"size": [1]}))
    sd.pairing.generate(result, np.random.default_rng(0), sample_a=sample)
    assert "every record counts the same" in messages(issued)[-1]
    sex = pd.Index(["f", "m"], name="sex")
    sd.ipf(pd.Series([1, 0], sex), [pd.Series([1, 1], sex)])
    assert "still missed" in messages(issued)[-1]
    assert {warning.filename for warning in issued} == {__file__}


def test_internal_solves_and_sound_input_are_quiet(issued):
    fitting = SMALL_MODELS["fitting"]()
    fitting.over_seeds(2)
    SMALL_MODELS["enrichment"]().compare()
    SMALL_MODELS["pairing"]().sweep("pairing", [1])
    SMALL_MODELS["comparison"]().curve("inconsistency")
    frames.__wrapped__("ipu")
    sd.PairingModel.example().solve()
    assert issued == []


def test_a_filter_can_make_it_an_error_every_time():
    model = SMALL_MODELS["fitting"]()
    with warnings.catch_warnings(action="error", category=sd.SynthdashWarning):
        for _ in range(2):
            with pytest.raises(sd.SynthdashWarning):
                model.solve()


def test_silence_holds_in_its_own_block_and_thread_alone(issued):
    model = SMALL_MODELS["fitting"]()
    with no_warnings():
        model.solve()
        thread = threading.Thread(target=warn, args=[["elsewhere"]])
        thread.start()
        thread.join()
    model.solve()
    assert messages(issued) == ["elsewhere", NOTE]


def test_a_faulty_sample_does_not_stop_the_tables_from_being_solved():
    model = SMALL_MODELS["pairing"]()
    model.sample_a = sd.pairing.Sample(pd.DataFrame({"colour": ["red"]}))
    assert model.result.links == 4
    with pytest.raises(sd.InputError):
        model.generate()
