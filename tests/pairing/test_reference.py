"""Every solver against the reference results, which lie outside the repository."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from synthdash.pairing import SOLVERS, ConflictError, Problem, Side
from tests.pairing.cases import NAMES, assert_consistent, nrmse, total_error, worst_hard_error

FOLDER = Path(__file__).parents[3] / "shared" / "reference" / "pairing"
pytestmark = [
    pytest.mark.skipif(not FOLDER.is_dir(), reason="the reference results are absent"),
    pytest.mark.filterwarnings("error", "ignore::synthdash.SynthdashWarning"),
]


@cache
def outcomes(case, solver):
    """Under each set of hard constraints: the reference row, and the result or the refusal."""
    data = json.loads((FOLDER / f"{case}.json").read_text())
    problem = Problem(Side(**data["a"]), Side(**data["b"]), data["pairing_probabilities"])
    found = {}
    for _, row in pd.read_csv(FOLDER / f"{case}_reference.csv").iterrows():
        setting = replace(problem, relaxations=[row[f"relax_{name}"] for name in NAMES])
        try:
            found[setting.hard] = row, SOLVERS[solver](setting)
        except ConflictError as error:
            found[setting.hard] = row, error
    return found


def solved(case, solver):
    rows = outcomes(case, solver).values()
    return [(row, found) for row, found in rows if not isinstance(found, ConflictError)]


@pytest.mark.parametrize("solver", ["squares", "min-error"])
@pytest.mark.parametrize(("case", "feasible"), [("toy", 78), ("lille_shaped", 6)])
def test_every_feasible_setting_is_solved(case, feasible, solver):
    assert len(solved(case, solver)) == feasible


@pytest.mark.parametrize("case", ["toy", "lille_shaped"])
def test_what_is_solved_is_feasible_and_keeps_the_rules(case, solver):
    assert solved(case, solver)
    for row, result in solved(case, solver):
        problem, tables = result.problem, result.tables
        assert row.feasible
        assert result.converged
        assert_consistent(problem, tables)
        assert worst_hard_error(problem, tables) <= 1e-4
        assert result.errors.nrmse.to_dict() == pytest.approx(nrmse(problem, tables))
        assert result.total_error == pytest.approx(total_error(problem, tables))


def test_hypotheses_solves_whatever_the_authors_package_solves():
    for row, found in outcomes("toy", "hypotheses").values():
        assert row.status != "solved" or not isinstance(found, ConflictError)


@pytest.mark.parametrize("case", ["toy", "lille_shaped"])
def test_min_error_reaches_the_best_known_error(case):
    for row, result in solved(case, "min-error"):
        assert total_error(result.problem, result.tables) <= row.E_best_known + 1e-3


@pytest.mark.parametrize(
    ("case", "solver", "target"),
    [
        ("toy", "min-error", 0.0585),
        ("toy", "squares", 0.081),
        ("lille_shaped", "min-error", 0.0117),
        ("lille_shaped", "squares", 0.0127),
    ],
)
def test_error_with_all_relaxations_at_one(case, solver, target):
    _, result = outcomes(case, solver)[frozenset()]
    assert total_error(result.problem, result.tables) <= target


def test_hypotheses_gives_the_papers_tables_11_and_12():
    _, result = outcomes("toy", "hypotheses")[frozenset(NAMES) - {"degree_a", "pairing"}]
    entities = [[1090, 15410, 0, 0, 0], [6017, 10854, 679, 0, 0], [5724, 8612, 1076, 538, 0]]
    links = [[8789, 3571, 2083, 967], [1648, 4464, 4165, 1935], [549, 893, 4166, 6770]]
    assert np.abs(result.tables.a - entities).max() <= 2
    assert np.abs(result.tables.links - links).max() <= 2
    assert result.total_error == pytest.approx(0.1424, abs=1e-4)
    assert result.hypotheses.outcome.tolist().count("won") == 1
    assert result.hypotheses.query("outcome == 'failed'").why.str.len().min() > 0


def test_conflicts_are_smallest_and_cures_cure(solver):
    found = outcomes("toy", solver)
    feasible = {hard: row.feasible for hard, (row, _) in found.items()}
    refusals = {hard: error for hard, (row, error) in found.items() if not row.feasible}
    assert len(refusals) == 50
    for hard, error in refusals.items():
        conflicts = [other for other in refusals if other <= hard]
        assert frozenset(error.conflict) in conflicts
        assert len(error.conflict) == min(map(len, conflicts))
        cures = [hard - other for other in feasible if other <= hard and feasible[other]]
        fewest = min(map(len, cures))
        assert set(map(frozenset, error.cures)) == {cure for cure in cures if len(cure) == fewest}
