"""Populations that already exist: their rows, their ids, and their exact counts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from synthdash.core.errors import InputError
from synthdash.pairing import SOLVERS, ConflictError, Existing, Problem, generate
from tests.pairing.cases import assert_consistent, counted_graph, random_problem, side


def rows_of(counts, seed=0):
    classes = np.random.default_rng(seed).permutation(np.repeat(range(len(counts)), counts))
    return Existing(pd.DataFrame({"id": [f"0{n}" for n in range(len(classes))], "k": classes}))


def fixed(wanted, rows):
    return replace(rows.counted_into(wanted), fixed=True)


@pytest.mark.parametrize("kind", ["1:1", "1:n", "n:n", "gaps"])
def test_two_existing_populations_get_back_a_planted_graphs_tables(kind, solver):
    problem, (a, b, links) = counted_graph(kind, 1)
    rows = rows_of(a.sum(axis=1)), rows_of(b.sum(axis=1))
    problem = replace(problem, a=fixed(problem.a, rows[0]), b=fixed(problem.b, rows[1]))
    result = SOLVERS[solver](problem)
    made = generate(result, np.random.default_rng(0), existing_a=rows[0], existing_b=rows[1])
    assert not made.links.duplicated().any()
    ends = []
    for key, given, counts in zip("ab", rows, (a, b), strict=True):
        frame, ids = getattr(made, key), made.links[f"id_{key}"]
        assert frame.drop(columns="class").equals(given.records)
        assert frame["class"].tolist() == [f"k={k}" for k in frame["k"]]
        degrees = ids.value_counts().reindex(frame["id"], fill_value=0)
        found = np.zeros_like(counts)
        np.add.at(found, (frame["k"], problem.sides[key].degrees.searchsorted(degrees)), 1)
        assert found.tolist() == counts.tolist()
        ends.append(frame.set_index("id")["k"][ids].to_numpy())
    found = np.zeros_like(links)
    np.add.at(found, tuple(ends), 1)
    assert found.tolist() == links.tolist()


def test_class_counts_hold_exactly_whatever_the_relaxations(solver):
    solved = 0
    for seed in range(7):
        problem = random_problem(seed, (1, 7))
        counts = np.random.default_rng(seed).multinomial(problem.a.size, problem.a.frequencies)
        a = replace(problem.a, frequencies=counts / counts.sum(), fixed=True)
        problem = replace(problem, a=a, relaxations=[100, 100, 1, 0.1, 1, 1, 1])
        try:
            tables = SOLVERS[solver](problem).tables
        except ConflictError as error:
            assert not error.cures
        else:
            solved += 1
            assert_consistent(problem, tables)
            assert tables.a.sum(axis=1).tolist() == counts.tolist()
    assert solved >= 2


def test_many_classes_and_one_lone_row_among_a_million_are_kept():
    counts = np.r_[1, np.arange(3, 24), 10**6]
    a = replace(side("home", counts.sum(), counts / counts.sum(), [0, 1, 2]), fixed=True)
    problem = Problem(a, side("car", 900_000), np.full((23, 1), 1 / 23))
    assert SOLVERS["squares"](problem).tables.a.sum(axis=1).tolist() == counts.tolist()


def test_a_conflict_offers_no_cure_that_changes_the_rows():
    homes, cats = fixed(side("home", 1), rows_of([10])), side("cat", 50)
    with pytest.raises(ConflictError, match=r"10 homes offer 10 places.*exist") as caught:
        SOLVERS["squares"](Problem(homes, cats, [[1]], [1, 1, 1, 1, 1, 1, 0]))
    assert caught.value.cures == (("size_b",),)
    with pytest.raises(ConflictError, match="pick other rows") as caught:
        SOLVERS["squares"](Problem(homes, fixed(cats, rows_of([50])), [[1]]))
    assert caught.value.cures == ()


def test_tables_that_were_solved_for_other_rows_are_refused():
    result = SOLVERS["squares"](Problem(side("home", 5), side("cat", 5), [[1]]))
    with pytest.raises(InputError, match="solved for other homes"):
        generate(result, np.random.default_rng(0), existing_a=rows_of([6]))


@pytest.mark.parametrize(
    ("columns", "chosen"),
    [
        (["household_id", "id", "person_id"], "person_id"),
        (["zone", "Household ID"], "Household ID"),
        (["id", "class", "person_id"], "id"),
    ],
)
def test_the_usual_id_column_is_found(columns, chosen):
    assert Existing(pd.DataFrame([["1"] * len(columns)], columns=columns)).id == chosen


@pytest.mark.parametrize(
    ("ids", "options", "message"),
    [
        (["1", " ", "3"], {}, 'record 2, column "id": the id is blank'),
        ([1.0, 2.0, None], {}, 'record 3, column "id": the id is blank'),
        (["1", "01", "1"], {}, 'records 1 and 3, column "id": both have the id "1"'),
        ("xyz", {"id": "key"}, 'no column "key" to take ids from'),
        ("xyz", {"where": {"job": "a"}}, 'where, "job": there is no such column'),
        ("xyz", {"where": {"k": 5}}, 'no row has "5". Choose among "0" and "7"'),
        ("xyz", {"where": {"k": []}}, "it is empty"),
        ("xyz", {"where": {"k": 7, "id": "x"}}, "no row meets"),
        ("xyz", {}, 'id "y" and "z": 2 rows in none of the cat classes, such as "k=7"'),
    ],
)
def test_bad_rows_are_named(ids, options, message):
    records = pd.DataFrame({"id": list(ids), "k": [0, 7, 7]})
    with pytest.raises(InputError, match=f"^cats.csv, .*{message}"):
        Existing(records, "cats.csv", **options).classes(side("cat", 3))


def test_only_the_chosen_rows_need_ids_of_their_own():
    people = pd.DataFrame({"household_id": [1, 1, 2], "role": ["head", "Head.", "head"]})
    heads = Existing(people, where={"Role": ["head", "chief"]})
    assert heads.ids.tolist() == ["1", "2"]
    assert 'no row has "chief"' in heads.notes[0]
    assert 'rows with "Head." take no part' in heads.notes[1]
