"""What must hold for any problem, on seeded random ones."""

import numpy as np
import pytest

from synthdash.pairing import SOLVERS, ConflictError, generate
from tests.pairing import cases

pytestmark = pytest.mark.filterwarnings("error", "ignore::synthdash.SynthdashWarning")


@pytest.mark.parametrize("kind", cases.GRAPHS)
def test_a_counted_graph_is_recovered_with_everything_hard(kind, solver):
    for seed in range(10):
        problem, tables = cases.counted_graph(kind, seed)
        result = SOLVERS[solver](problem)
        assert [table.tolist() for table in result.tables] == [table.tolist() for table in tables]
        assert not result.warnings
        cases.assert_reproduces(generate(result, np.random.default_rng(seed)), result)


# Seed 73 gives a rounding problem that crashes HiGHS if any variable is left unbounded.
@pytest.mark.parametrize("seed", [*range(30), 73])
def test_a_random_problem_is_solved_or_refused(seed, solver):
    problem = cases.random_problem(seed)
    try:
        result = SOLVERS[solver](problem)
    except ConflictError as error:
        assert set(error.conflict).union(*error.cures) <= problem.hard
        assert error.reason in str(error)
        return
    assert result.converged
    cases.assert_consistent(problem, result.tables)
    errors = cases.nrmse(problem, result.tables)
    for name in problem.hard:
        if name.startswith("size"):
            assert errors[name] == 0
        elif errors[name] > 1e-4:
            assert any(f'"{problem.labels[name]}" is hard' in note for note in result.warnings)
