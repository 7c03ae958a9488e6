"""`PairingModel`: lazy, cached by stage, and true to its parameters."""

import numpy as np
import pytest

from synthdash import InfeasibleError, InputError, PairingModel
from synthdash.models.pairing import PRESETS
from synthdash.pairing import SOLVERS


@pytest.fixture
def model():
    return PairingModel.example("toy", size_a=5000, size_b=4000)


@pytest.fixture
def solves(monkeypatch):
    """The problems handed to the default solver."""
    seen, solve = [], SOLVERS["squares"]
    monkeypatch.setitem(SOLVERS, "squares", lambda p, report: seen.append(p) or solve(p, report))
    return seen


def test_it_solves_only_when_asked_and_once(solves, model):
    model.relax_pairing = 0
    assert not solves
    assert model.result is model.result
    model.relax_pairing = 2
    assert model.result.problem.relaxations.pairing == 2
    assert len(solves) == 2


def test_the_seed_redraws_without_solving(solves, model):
    first = model.population
    assert model.population is first
    model.param.update(seed=1, sample_percent=50)
    assert not model.population.links.equals(first.links)
    assert len(solves) == 1


def test_a_smaller_sample_is_part_of_a_larger_one(model):
    model.sample_a = type(model.sample_a)(model.sample_a.records.reset_index(names="record"))
    used = []
    for percent in (2, 10, 40):
        model.sample_percent = percent
        used.append(set(model.population.a["record"]))
    assert used[0] < used[1] < used[2]


@pytest.mark.parametrize(("side", "column"), [("a", "heating"), ("b", "tenure")])
def test_free_variables_are_those_of_the_population(model, side, column):
    model.param.update(seed=3, sample_percent=30)
    held = getattr(model.population, side)[column].value_counts(normalize=True)
    shown = model.free_variables(side)[column]["synthetic"]
    assert shown.to_dict() == pytest.approx(held.to_dict(), abs=1e-12)


def test_an_unknown_side_is_refused(model):
    with pytest.raises(InputError, match='"a" or "b"'):
        model.free_variables("A")


def test_a_sweep_matches_single_solves_and_marks_refusals(model):
    model.relaxations = (0, 0, 0, 1, 0, 1, 5)
    swept = model.sweep("size_b", [0, 1])
    assert model.relax_size_b == 5
    assert swept.loc[0].isna().all()
    model.relax_size_b = 1
    np.testing.assert_allclose(swept.loc[1], model.result.errors["nrmse"])
    with pytest.raises(InputError, match="not a constraint"):
        model.sweep("size")


@pytest.mark.parametrize("work", ["solve", "generate", "sweep"])
def test_progress_can_cancel(model, work):
    def cancel(_done):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        getattr(model, work)(*(["pairing"] if work == "sweep" else []), progress=cancel)
    assert model.result.converged


@pytest.mark.parametrize("name", PRESETS)
def test_presets(name):
    model = PairingModel.example("toy")
    model.relaxations = PRESETS[name]
    assert model.posed.relaxations == PRESETS[name]
    if any(PRESETS[name]):
        assert model.result.converged
    else:
        with pytest.raises(InfeasibleError):
            model.solve()


def test_bad_relaxations_change_nothing(model):
    before = model.relaxations
    with pytest.raises(InputError, match="negative"):
        model.relaxations = (0, 0, 0, 0, 0, 0, -1)
    assert model.relaxations == before


def test_a_new_problem_resets_sizes_and_relaxations(model):
    other = PairingModel.example("workers_firms").problem
    model.relax_pairing = 9
    model.problem = other
    assert (model.size_a, model.size_b) == (other.a.size, other.b.size)
    assert model.relaxations == other.relaxations


def test_a_model_always_has_a_problem(model):
    with pytest.raises(ValueError, match="must be an instance of Problem"):
        model.problem = None


def test_a_misspelt_parameter_is_refused():
    with pytest.raises(TypeError, match="relax_paring"):
        PairingModel.example("toy", relax_paring=0)
