"""Each kind of refusal, in the user's words."""

import pickle

import numpy as np
import pytest

from synthdash.pairing import SOLVERS, ConflictError, Problem
from tests.pairing.cases import NAMES, side, with_hard

HALVES = [0.5, 0.5]
REASONS = {
    "No link is possible": (Problem(side("home", 9, degrees=[0]), side("family", 9), [[1]]), ()),
    'gives 40% of the links to homes that can have none, or that do not exist: "k=1"': (
        Problem(side("home", 90, HALVES, [0, 1], np.eye(2)[::-1]), side("cat", 9), [[0.6], [0.4]]),
        ("pairing",),
    ),
    'The homes of class "k=1" should have links': (
        Problem(side("home", 90, HALVES), side("cat", 90), [[1], [0]]),
        ("freq_a",),
    ),
    "50,000 dwellings at these degrees offer 47,000 places; 40,000 households fill 40,000.": (
        Problem(
            side("dwelling", 50_000, [1], [0, 1], [[0.06, 0.94]]), side("household", 40_000), [[1]]
        ),
        ("size_a", "degree_a", "size_b"),
    ),
    "10 homes offer at most 20 places; 50 cats fill 50.": (
        Problem(side("home", 10, degrees=[1, 2]), side("cat", 50), [[1]]),
        ("size_a", "size_b"),
    ),
    "a ratio of 4. But they are 50% and 50% of the homes, so their degrees allow a ratio of 1.": (
        Problem(side("home", 90, HALVES), side("cat", 90), [[0.8], [0.2]]),
        ("freq_a", "pairing"),
    ),
    "need more links than the partners that the pairing table allows them can take": (
        Problem(side("home", 100, HALVES), side("cat", 100, [0.9, 0.1]), np.eye(2) / 2),
        ("freq_a", "freq_b"),
    ),
}


def refusal(problem, solver="squares"):
    with pytest.raises(ConflictError) as caught:
        SOLVERS[solver](problem)
    return caught.value


@pytest.mark.parametrize("words", REASONS)
def test_the_reason_is_specific_and_each_cure_cures(words, solver):
    problem, conflict = REASONS[words]
    error = refusal(with_hard(problem, conflict), solver)
    assert words in error.reason
    assert error.conflict == conflict
    assert error.cures == tuple((name,) for name in conflict)
    for cure in error.cures:
        assert SOLVERS["squares"](with_hard(problem, set(conflict) - set(cure))).converged


@pytest.mark.parametrize("solver", ["squares", "min-error"])
def test_a_conflict_of_whole_numbers_offers_only_cures_that_work(solver):
    # Links come in twos or fours, so 25 cats cannot all have a home, however many homes there are.
    problem = Problem(side("home", 10, degrees=[2, 4]), side("cat", 25), [[1]])
    error = refusal(with_hard(problem, {"size_a", "size_b"}), solver)
    assert "no whole numbers" in error.reason
    assert error.cures == (("size_b",),)
    assert SOLVERS[solver](with_hard(problem, {"size_a"})).size_b % 2 == 0


def test_a_refusal_names_its_cures_and_survives_pickling(toy):
    error = refusal(with_hard(toy, NAMES), "hypotheses")
    copy = pickle.loads(pickle.dumps(error))
    assert "relax links per dwelling [degree_a]" in str(error)
    assert (str(copy), copy.cures) == (str(error), error.cures)
    assert copy.hypotheses.outcome.tolist() == ["failed"]
