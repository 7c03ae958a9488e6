"""Algorithm 2 against exact probabilities, and what its trials and repeats buy."""

from collections import Counter
from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chisquare

from synthdash.assembly import Problem, assemble, tabulate
from synthdash.assembly.methods.gargiulo.filling import distributions, fill
from synthdash.assembly.methods.member_probabilities import MemberProbabilities
from synthdash.core.progress import silent
from synthdash.datasets.town import generate_town
from tests.assembly.cases import check_households, members, pairs, pgp, table


def village(persons, households, heads, **more):
    """One zone of women, from lines of (age, count), (type, size, count) and (type, age, count)."""
    tables = {
        "persons": table(f"age count\n{persons}").assign(sex="f"),
        "households": table(f"type size count\n{households}"),
        "heads": table(f"type age count\n{heads}"),
        "types": table(
            "type partners children other_adults\n single 0 0 0\n pair 1 0 0\n family 1 1 0"
        ),
    }
    return {f"{name}.csv": cells for name, cells in (tables | more).items()}


def copies(tables, count):
    """The same persons and households in many zones, each of which is one independent run."""
    zones = pd.DataFrame({"zone": range(count)})
    zoned = {name: zones.merge(tables[name], "cross") for name in ("persons.csv", "households.csv")}
    return Problem(tables | zoned)


@pytest.fixture(scope="module")
def town():
    return generate_town([150, 400, 700, 1500], seed=5, unit="persons")


@pytest.fixture(scope="module")
def problem(town):
    return tabulate(town.households, town.persons)


@pytest.mark.parametrize("trials", [1, 2, 5])
def test_a_household_falls_back_after_exactly_its_trials(trials):
    # One draw in four is a partner of the right age, who is the only other person there.
    tables = village(
        "28 0\n 30 1\n 40 1",
        "pair 2 1",
        "pair 40 1",
        couples=table("head_age partner_age count\n 40 30 1\n 40 28 3"),
    )
    homes = assemble(copies(tables, 500), "gargiulo", trials=trials).households
    chance = 0.75**trials
    assert len(homes) == 500
    assert abs(homes["fallback"].mean() - chance) < 3 * np.sqrt(chance * (1 - chance) / 500)


def test_a_family_is_drawn_as_algorithm_1_would():
    """That draws whole lists by Equation 2, and keeps the first whose members are all there."""
    persons, heads, children = {10: 1, 24: 1, 40: 1, 44: 2}, {40: 3, 44: 1}, {10: 1, 24: 2}
    couples = {(40, 40): 5, (40, 44): 1, (44, 40): 1, (44, 44): 3}
    lists = {}
    for (head, partner), child in product(couples, children):
        fitting = {age: n for age, n in children.items() if min(head, partner) - age >= 18}
        if child in fitting and Counter([head, partner, child]) <= Counter(persons):
            paired = couples[head, partner] / sum(couples[head, age] for age in heads)
            born = fitting[child] / sum(fitting.values())
            lists[head, partner, child] = heads[head] * paired * born
    tables = village(
        "\n".join(f"{age} {count}" for age, count in persons.items()),
        "family 3 1",
        "\n".join(f"family {age} {count}" for age, count in heads.items()),
        children=pd.DataFrame(children.items(), columns=["age", "count"]),
        couples=pd.DataFrame(
            [(*ages, count) for ages, count in couples.items()],
            columns=["head_age", "partner_age", "count"],
        ),
        age_limits=table("older younger min max\n head child 18 _\n partner child 18 _"),
    )
    coded, rng = Problem(tables)._coded, np.random.default_rng(0)
    pool, plan, ages = np.array([*persons.values()]), np.array([1]), np.array([*persons])
    given = distributions(MemberProbabilities(coded, pool[None], plan[None]), 0, pool, ages >= 18)
    drawn = Counter(
        tuple(ages[fill(coded.compositions, plan, pool, given, 1000, rng, silent).classes])
        for _ in range(2000)
    )
    assert drawn.keys() == lists.keys()
    expected = 2000 * np.array([*lists.values()]) / sum(lists.values())
    assert chisquare([drawn[key] for key in lists], expected).pvalue > 0.01


def test_a_household_that_cannot_be_filled_takes_whoever_is_left():
    tables = village(
        "3 1\n 5 1\n 40 2\n 70 1",
        "pair 2 2\n single 1 1",
        "pair 40 2\n single 70 1",
        couples=table("head_age partner_age count\n 40 40 1"),
    )
    result = assemble(Problem(tables), "gargiulo")
    homes = members(result).groupby(["type", "fallback"])["age"].agg(list)
    assert homes.to_dict() == {("other", 1): [5, 3], ("pair", 0): [40, 40], ("single", 0): [70]}


def test_more_trials_leave_fewer_fallbacks(town, problem):
    results = [assemble(problem, "gargiulo", trials=trials) for trials in (1, 10, 1000)]
    for fewer, more in pairwise(result.totals["fallbacks"] for result in reversed(results)):
        assert 1.5 * fewer < more
    for result in results:
        check_households(result)
        assert pgp(members(town), members(result), ["zone", "age", "sex"]) == 1
    assert pgp(town.households, results[-1].households, ["zone", "type", "size"]) > 0.95
    gaps = [
        c["age"] - c["age_2"] for c in (pairs(p, "head", "partner") for p in (town, results[-1]))
    ]
    assert gaps[1].mean() == pytest.approx(gaps[0].mean(), abs=0.5)


def test_more_repeats_never_do_worse(town):
    """With ages in classes every table is by zone, so each zone's χ² can be recounted."""
    tens = town.persons["age"] // 10 * 10
    persons = town.persons[["household_id", "role", "sex"]].assign(
        age=tens.astype(str) + "-" + (tens + 9).astype(str)
    )
    problem = tabulate(town.households[["household_id", "zone", "type"]], persons)

    def distance(result):
        kept = members(result).query("fallback == 0")
        couples = pairs(result, "head", "partner").rename(
            columns={"age": "head_age", "sex": "head_sex"}
            | {"age_2": "partner_age", "sex_2": "partner_sex"}
        )
        made = {"heads": kept.query("role == 'head'"), "children": kept.query("role == 'child'")}
        total = 0
        for name, rows in (made | {"couples": couples}).items():
            given = problem.tables[f"{name}.csv"]
            wanted = given.set_index(list(given.columns[:-1]))["count"]
            obtained = rows.value_counts(wanted.index.names).reindex(wanted.index, fill_value=0)
            total += ((wanted - obtained) ** 2 / wanted).groupby("zone").sum()
        return total

    found = [distance(assemble(problem, "gargiulo", repeats=n)) for n in (1, 2, 3, 6, 20)]
    for fewer, more in pairwise(found):
        assert (more <= fewer + 1e-9).all()
    assert found[-1].sum() < 0.9 * found[0].sum()


def test_one_large_zone_reports_as_it_goes():
    tables = village("40 200000", "single 1 200000", "single 40 1")
    shares = []
    assemble(Problem(tables), "gargiulo", progress=shares.append)
    assert np.diff([*shares, 0.9]).max() < 0.1
