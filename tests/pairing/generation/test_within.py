"""Links within one population, against planted graphs and against every graph on a few entities."""

from dataclasses import replace

import numpy as np
import pytest

from synthdash.pairing import SOLVERS, ConflictError, generate
from tests.pairing.networks import (
    KINDS,
    assert_real,
    every_graph,
    planted,
    random_within,
    tally,
    within,
)

HARD_DEGREES = (1, 1, 0, 1, 1, 1, 1)


def linked(problem, solver="squares", seed=0):
    result = SOLVERS[solver](problem)
    population = generate(result, np.random.default_rng(seed))
    assert result.converged
    assert_real(population, result)
    return result, population


@pytest.mark.parametrize("kind", KINDS)
def test_a_planted_graph_gives_back_its_tables(kind, solver):
    for seed in (2, 5, 14):
        problem, (counts, ends) = planted(kind, seed)
        result, _ = linked(problem, solver, seed)
        assert result.tables.a.tolist() == counts.tolist()
        assert result.tables.links.tolist() == ends.tolist()


def test_degrees_are_refused_just_when_no_graph_has_them():
    """Each of four people is a class, with one degree. All 63 graphs say what can be."""
    possible = {tuple(np.bincount(pairs.ravel(), minlength=4)) for pairs in every_graph(4)}
    for degrees in [d for d in np.ndindex(4, 4, 4, 4) if list(d) == sorted(d) and sum(d) % 2 == 0]:
        problem = within([1] * 4, range(4), np.eye(4)[list(degrees)], 1 - np.eye(4))
        if degrees in possible:
            linked(problem)
        else:
            with pytest.raises(ConflictError):
                linked(problem)


def test_every_graph_with_the_tables_can_come_up():
    classes, found = np.array([0, 0, 0, 1, 1]), set()
    counts, ends = tally(classes, [[0, 1], [1, 3], [2, 4], [3, 4]], 2, range(5))
    wanted = {
        frozenset(map(tuple, pairs.tolist()))
        for pairs in every_graph(5)
        if len(pairs) == 4
        and all(map(np.array_equal, tally(classes, pairs, 2, range(5)), (counts, ends)))
    }
    problem = within([3, 2], range(5), counts / [[3], [2]], ends, [0] * 7)
    result = SOLVERS["squares"](problem)
    for seed in range(100):
        links = generate(result, np.random.default_rng(seed)).links.to_numpy() - 1
        found.add(frozenset(map(tuple, links.tolist())))
    assert found == wanted


@pytest.mark.parametrize("seed", [*range(16), 45, 55, 82])
def test_any_problem_gives_real_links_or_a_conflict_with_cures_that_may_be_relaxed(seed):
    problem = random_within(seed)
    try:
        linked(problem)
    except ConflictError as error:
        assert problem.hard - problem.fixed
        assert not problem.fixed.intersection(name for cure in error.cures for name in cure)


def test_an_odd_number_cannot_all_have_one_partner():
    with pytest.raises(ConflictError, match="even number"):
        linked(within([101], [1], [[1]], [[1]]))
    assert linked(within([101], [0, 1], [[0.001, 0.999]], [[1]]))[0].links == 50
    assert linked(within([101], [1], [[1]], [[1]], fixed=False))[0].size_a in (100, 102)


def test_each_closed_group_gets_an_even_number_of_ends():
    result, _ = linked(within([11] * 14, [0, 1], [[0.01, 0.99]] * 14, np.eye(14)))
    assert result.link_counts.to_numpy().tolist() == (5 * np.eye(14)).tolist()


def test_a_small_class_sends_its_links_elsewhere_and_keeps_hard_degrees():
    """Three people want 12 links among themselves, where 3 fit."""
    table = [[0, 1], [1, 0]]
    problem = within([3, 200], [2, 8], table, [[23.9, 0.1], [0.1, 399.9]], HARD_DEGREES)
    result, _ = linked(problem)
    assert result.link_counts.to_numpy().tolist() == [[3, 18], [0, 191]]
    assert 'class "k=0" are too few' in result.warnings[0]
    with pytest.raises(ConflictError, match="too few") as caught:
        linked(replace(problem, relaxations=[0] * 7))
    assert caught.value.cures == (("pairing",),)


def test_a_small_class_with_nobody_else_gets_fewer_links():
    table = [[0.01] * 5 + [0.95], [0, 0, 1, 0, 0, 0]]
    result, _ = linked(within([4, 200], range(6), table, [[19.4, 0], [0, 400]]))
    assert result.link_counts.to_numpy().tolist() == [[6, 0], [0, 200]]


def test_an_asymmetric_table_is_averaged_and_the_first_class_gives_the_first_end():
    problem = within([60, 50], [0, 1], [[1 / 3, 2 / 3], [0.2, 0.8]], [[0, 1], [0, 0]])
    assert problem.pairing_probabilities.tolist() == [[0, 0.5], [0.5, 0]]
    result, population = linked(problem)
    assert "averaged" in result.warnings[0]
    assert result.summary.startswith("40 links among 110 persons")
    assert population.links["id_a"].max() <= 60 < population.links["id_b"].min()


def test_each_error_counts_once():
    result, _ = linked(within([500, 500], [1, 3], [[0.5, 0.5]] * 2, [[5, 1], [1, 3]], fixed=False))
    assert result.total_error == pytest.approx(result.errors["nrmse"].iloc[:4].sum())
    assert result.total_error > 0.01
