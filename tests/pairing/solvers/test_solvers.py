"""How the solvers behave, on problems whose answer can be worked out by other means."""

from dataclasses import replace

import numpy as np
import pytest

from synthdash.pairing import SOLVERS, Problem, Relaxations, Side
from synthdash.pairing.solvers.descent import Descent
from tests.pairing.cases import assert_consistent, nrmse, random_problem, side, with_hard


@pytest.mark.parametrize("relaxation", [0.01, 0.5, 1, 3, 100])
def test_squares_finds_the_closed_form_optimum(relaxation):
    a, b = 10_000, 20_000
    problem = Problem(side("car", a), side("driver", b), [[1]], Relaxations(size_b=relaxation))
    best = (1 / a + 1 / (b * relaxation**2)) / (1 / a**2 + 1 / (b * relaxation) ** 2)
    assert SOLVERS["squares"](problem).links == pytest.approx(best, abs=1)


def test_squares_glides(toy):
    settings = [Relaxations(size_a=value) for value in np.geomspace(0.1, 10, 41)]
    results = [SOLVERS["squares"](replace(toy, relaxations=setting)) for setting in settings]
    errors = np.array([result.errors.nrmse["size_a"] for result in results])
    assert np.ptp(errors) > 0.03
    assert np.diff(errors).min() > -1e-4
    assert np.diff(errors).max() < 0.1 * np.ptp(errors)


@pytest.mark.parametrize("solver", ["squares", "min-error"])
def test_a_class_keeps_a_tenth_of_its_share(solver):
    # The second class gets 1 link in 1,000, so it best keeps its degrees by nearly vanishing.
    homes = side("home", 100_000, [0.5, 0.5], [0, 1])
    relaxations = Relaxations(size_a=0, freq_a=1000, degree_a=1, pairing=0)
    problem = Problem(homes, side("family", 50_000), [[0.999], [0.001]], relaxations)
    assert SOLVERS[solver](problem).tables.a[1].sum() == pytest.approx(5_000, abs=1)


def test_the_guard_yields_to_hard_constraints(solver):
    problem = Problem(side("home", 10_000, [0.5, 0.5]), side("family", 10_000), [[0.99], [0.01]])
    result = SOLVERS[solver](with_hard(problem, {"size_a", "pairing"}))
    assert result.tables.a.ravel().tolist() == [9_900, 100]


def test_a_failed_step_is_tried_again(toy, monkeypatch):
    expected = SOLVERS["squares"](toy).total_error
    step, failures = Descent._step, iter([True] * 4)
    monkeypatch.setattr(Descent, "_step", lambda *a: None if next(failures, False) else step(*a))
    assert SOLVERS["squares"](toy).total_error == pytest.approx(expected, abs=1e-4)


def test_a_size_may_shrink_by_a_factor_of_thousands(solver):
    problem = random_problem(1223)  # 169 million firms are wanted, for 10,376 workers
    result = SOLVERS[solver](problem)
    assert result.converged
    assert result.size_a < problem.a.size / 10_000


def test_hard_degrees_hold_in_a_small_class_whose_size_may_move(solver):
    # Tenths need a class size that ten divides, and 123 is not one.
    homes = side("home", 10_000, [0.0123, 0.9877], [0, 1, 2], [[0.1, 0.6, 0.3], [0.2, 0.7, 0.1]])
    problem = with_hard(Problem(homes, side("family", 9_000), [[0.02], [0.98]]), {"degree_a"})
    assert nrmse(problem, SOLVERS[solver](problem).tables)["degree_a"] <= 1e-4


@pytest.mark.parametrize("hard", [(), ("degree_a", "degree_b", "size_a"), ("pairing", "size_b")])
def test_many_classes_are_rounded_consistently(hard, solver):
    rng = np.random.default_rng(0)
    a, b = (
        side(name, 2_000_000, rng.dirichlet([9] * 25), range(4), rng.dirichlet([3] * 4, 25))
        for name in ("firm", "worker")
    )
    problem = with_hard(Problem(a, b, rng.dirichlet([3] * 625).reshape(25, 25)), hard)
    tables = SOLVERS[solver](problem).tables
    assert_consistent(problem, tables)
    assert all(nrmse(problem, tables)[name] <= 1e-4 for name in hard)


def test_the_summary_names_what_moved_most_even_in_a_large_table():
    # Classes 30 by 30 keep the pairing's NRMSE small, though half of the links must move.
    classes, even = [str(at) for at in range(30)], np.full(30, 1 / 30)
    a = Side("cat", 9000, classes, even, [1], np.ones((30, 1)))
    b = Side("dog", 9450, classes, even, [1], np.ones((30, 1)))
    wanted = np.outer(np.r_[np.full(15, 0.999), np.full(15, 0.001)] / 15, even)
    result = SOLVERS["squares"](Problem(a, b, wanted, [0, 0, 0, 1, 0, 0, 1]))
    assert result.errors.nrmse["pairing"] < result.errors.nrmse["size_b"]
    assert "what gave way most: who pairs with whom" in result.summary
