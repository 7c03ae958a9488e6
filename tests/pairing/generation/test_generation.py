"""From solved tables to entities and links."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.random import default_rng

from synthdash.core.errors import InfeasibleError, InputError
from synthdash.io.tasks.examples import pairing_example
from synthdash.pairing import SOLVERS, Problem, Result, Sample, generate
from synthdash.pairing.generation.free_variables import distribution, free_columns
from synthdash.pairing.tables import Tables
from tests.pairing.cases import assert_reproduces, side

HOMES = replace(side("home", 1000, [0.4, 0.6]), classes=["area=1&rooms=2", "area=1&rooms=3"])
RECORDS = pd.DataFrame(
    {
        "area": [1, 1, 1, 1, 2],
        "rooms": [2, 2, 3, 3, 2],
        "street": ["ash", "elm", "oak", "yew", "fir"],
        "weight": [1, 3, 5, 0, 9],
    }
)


@pytest.fixture
def result():
    return SOLVERS["squares"](Problem(HOMES, side("cat", 1000), [[0.4], [0.6]]))


@pytest.mark.parametrize("example", ["toy", "workers_firms"])
def test_examples_reproduce_their_tables(example, solver):
    problem, sample_a, sample_b = pairing_example(example)
    result = SOLVERS[solver](problem)
    population = generate(result, default_rng(0), sample_a=sample_a, sample_b=sample_b)
    assert_reproduces(population, result)
    assert set(free_columns(sample_a, problem.a)) < set(population.a.columns)


@pytest.mark.parametrize("degree", [29, 30])
def test_a_complete_or_nearly_complete_graph_is_wired(degree):
    a, b = (side(name, 30, degrees=[degree]) for name in ("firm", "worker"))
    result = SOLVERS["squares"](Problem(a, b, [[1]]))
    assert_reproduces(generate(result, default_rng(0)), result)


def test_a_warning_comes_exactly_when_no_graph_has_the_tables():
    classes_a, classes_b = np.array([0, 0, 1]), np.array([0, 0, 1])
    a, b = (side(name, 3, [2 / 3, 1 / 3], range(7)) for name in ("firm", "worker"))
    problem = Problem(a, b, np.full((2, 2), 0.25))

    def count(matrix):
        tables = np.zeros((2, 7), int), np.zeros((2, 7), int), np.zeros((2, 2), int)
        np.add.at(tables[0], (classes_a, matrix.sum(axis=1)), 1)
        np.add.at(tables[1], (classes_b, matrix.sum(axis=0)), 1)
        np.add.at(tables[2], np.ix_(classes_a, classes_b), matrix)
        return Tables(*tables)

    graphs = [np.reshape(cells, (3, 3)) for cells in product([0, 1], repeat=9)]
    possible = {np.hstack(count(graph)).tobytes() for graph in graphs}
    verdicts = set()
    for matrix in default_rng(0).choice(3, (300, 3, 3), p=[0.4, 0.5, 0.1]):
        result = Result(problem, count(matrix))
        warned = any("linking a pair twice" in note for note in result.warnings)
        assert warned == (np.hstack(result.tables).tobytes() not in possible)
        verdicts.add(warned)
    assert verdicts == {True, False}


def test_tables_that_repeat_a_pair_are_not_generated(solver):
    a, b = (side(name, 2, degrees=[3]) for name in ("firm", "worker"))
    result = SOLVERS[solver](Problem(a, b, [[1]]))
    with pytest.raises(InfeasibleError, match="has 3 links, but can reach only 2 workers"):
        generate(result, default_rng(0))


def test_entities_copy_records_of_their_class_by_weight(result):
    population = generate(result, default_rng(0), sample_a=Sample(RECORDS))
    assert list(population.a.columns) == ["id", "class", "area", "rooms", "street"]
    assert population.a.value_counts(["class", "rooms", "street"]).to_dict() == {
        ("area=1&rooms=2", 2, "ash"): 100,
        ("area=1&rooms=2", 2, "elm"): 300,
        ("area=1&rooms=3", 3, "oak"): 600,
    }
    assert "1 record in none of the classes" in population.warnings[0]


def test_without_a_sample_entities_carry_their_class_columns(result):
    homes = generate(result, default_rng(0)).a
    assert list(homes.columns) == ["id", "class", "area", "rooms"]
    assert homes.rooms.value_counts().to_dict() == {"2": 400, "3": 600}


def test_a_sample_id_is_kept_under_another_name(result):
    sample = Sample(RECORDS.assign(id=list("vwxyz")))
    assert set(generate(result, default_rng(0), sample_a=sample).a.source_id) == set("vwx")


def test_a_class_that_the_sample_lacks_is_named(result):
    sample = Sample(RECORDS.drop(index=2), "homes.csv")
    with pytest.raises(InputError, match=r'homes\.csv: home class "area=1&rooms=3" is wanted'):
        generate(result, default_rng(0), sample_a=sample)


def test_the_seed_decides_the_output(result):
    first, again, other = (
        generate(result, default_rng(seed), sample_a=Sample(RECORDS)) for seed in (1, 1, 2)
    )
    assert all(one.equals(two) for one, two in zip(first[:3], again[:3], strict=True))
    assert not first.links.equals(other.links)


def test_a_free_variable_is_compared_between_sample_and_copies():
    sample = Sample(pd.DataFrame({"age": [10, 9, 10, None], "weight": [1, 2, 3, 2]}, dtype=object))
    shares = distribution(sample, np.array([1, 1, 1, 1]), "age")
    assert shares.index.tolist() == ["9", "10", "(blank)"]
    assert shares.to_dict("list") == {"sample": [0.25, 0.5, 0.25], "synthetic": [0.25, 0.5, 0.25]}
    assert distribution(sample, np.array([0, 3, 1, 0]), "age").synthetic.tolist() == [0.75, 0.25, 0]


@pytest.mark.parametrize(
    ("values", "last"), [(range(120), "110 to 119"), ([f"v{i}" for i in range(120)], "(others)")]
)
def test_a_free_variable_with_many_values_is_grouped(values, last):
    shares = distribution(Sample(pd.DataFrame({"v": values})), np.arange(120), "v")
    assert len(shares) <= 20
    assert shares.index[-1] == last
    assert shares.sum().tolist() == pytest.approx([1, 1])
