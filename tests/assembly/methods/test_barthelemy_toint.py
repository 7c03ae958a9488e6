"""Each of the three steps against an optimiser, an enumeration or a planted answer."""

from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import wasserstein_distance

from synthdash.assembly import Problem, assemble, tabulate, with_noise
from synthdash.assembly.methods.barthelemy_toint.constraints import Margins
from synthdash.assembly.methods.barthelemy_toint.entropy import maximise_entropy
from synthdash.assembly.methods.barthelemy_toint.households import chi_square_order
from synthdash.assembly.methods.barthelemy_toint.pool import shift
from synthdash.assembly.methods.barthelemy_toint.tabu import Score, tabu_search
from synthdash.core.progress import silent
from synthdash.datasets.town import generate_town
from tests.assembly.cases import check_households, members, pairs, pgp, table, typed

METHOD = "barthelemy-toint"
TYPES = table("type partners children other_adults\n single 0 0 0\n pair 1 0 0\n parent 0 1 0")

# Four compositions: the number of persons, each one's own count, and the count of two types.
INCIDENCE = np.vstack([[1, 2, 3, 5], np.eye(4), [1, 0, 0, 0], [0, 1, 1, 1]])


@pytest.fixture(scope="module")
def town():
    return generate_town([40, 150, 400, 700, 1500], seed=5, unit="persons")


@pytest.fixture(scope="module")
def problem(town):
    return tabulate(town.households, town.persons)


def singles(**persons):
    """Two zones of one district, in which everyone lives alone."""
    tables = {
        "zones": table("zone district\n A D\n B D"),
        "persons": table(
            "zone age sex count\n A 20 f 3000\n A 50 f 1000\n B 20 f 500\n B 50 f 500"
        ),
        "persons_by_district": table(
            """district age school count
            D 20 1_low 30
            D 20 2_mid 70
            D 50 1_low 10
            D 50 2_mid 30
            D 50 3_high 60"""
        ),
        "households": table("zone type size count\n A single 1 4000\n B single 1 1000"),
        "heads": table("age count\n 20 35\n 50 15"),
        "types": TYPES,
    }
    return Problem({f"{name}.csv": cells for name, cells in (tables | persons).items()})


def test_an_attribute_of_the_district_is_drawn_by_its_conditional_shares():
    made = [members(assemble(singles(), METHOD, seed=seed)) for seed in (0, 1)]
    shares = pd.crosstab(made[0]["age"], made[0]["school"], normalize="index").to_numpy()
    assert shares == pytest.approx(np.array([[0.3, 0.7, 0], [0.1, 0.3, 0.6]]), abs=0.03)
    assert shares[0, 2] == 0
    assert pgp(*made, ["zone", "age", "school"]) < 0.998  # rounding would differ by a few persons


def test_the_draws_are_shifted_to_the_frequencies_of_the_zone():
    margin = table("zone school count\n A 1_low 20\n A 2_mid 60\n A 3_high 20")
    made = members(assemble(singles(persons_by_school=margin), METHOD)).query("zone == 'A'")
    assert made["school"].value_counts().to_dict() == {"1_low": 800, "2_mid": 2400, "3_high": 800}
    assert set(made.query("school == '3_high'")["age"]) == {50}


@pytest.mark.parametrize("seed", range(8))
def test_shifts_cover_the_least_distance(seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(0, 9, (4, 5)) * (rng.random(5) < 0.8)
    wanted, values = rng.multinomial(counts.sum(), rng.dirichlet(np.ones(5))), np.arange(5)
    shifted = shift(counts, wanted, rng.random(counts.shape) < 0.7, rng)
    assert shifted.min() >= 0
    assert (shifted.sum(axis=0) == wanted).all()
    assert (shifted.sum(axis=1) == counts.sum(axis=1)).all()
    least = counts.sum() * wasserstein_distance(values, values, counts.sum(axis=0), wanted)
    assert np.abs((shifted - counts).cumsum(axis=1)).sum() == pytest.approx(least)


@pytest.mark.parametrize("sigma", [0, 0.3, 5, 200])
@pytest.mark.parametrize("strict", [[0], [1, 2, 3, 4], [5, 6]])
def test_entropy_agrees_with_a_general_optimiser(sigma, strict):
    wanted, prior = np.array([250.0, 40, 30, 20, 6, 35, 70]), np.array([1, 1, 0.8, 0.2])
    reliability, hard = np.array([1, 0.9, 0.9, 0.9, 0.9, 0.5, 0.5]), np.isin(range(7), strict)

    def objective(x):
        penalties = sigma * reliability * (INCIDENCE @ x - wanted) ** 2 / wanted
        return (np.sum(x * np.log(x / prior) - x) + penalties[~hard].sum()) / (1 + sigma)

    constraint = {"type": "eq", "fun": lambda x: (INCIDENCE @ x - wanted)[hard]}
    truth = minimize(
        objective, wanted[1:5], bounds=[(1e-6, None)] * 4, constraints=constraint, tol=1e-12
    )
    margins = Margins(INCIDENCE, wanted[None], reliability[None], hard)
    assert maximise_entropy(margins, np.array([0]), prior, sigma)[0] == pytest.approx(
        truth.x, abs=0.01
    )


@pytest.mark.parametrize("seed", range(8))
def test_tabu_search_finds_the_best_of_all_tables(seed):
    rng = np.random.default_rng(seed)
    planted, weights = rng.integers(1, 7, 4), np.array([60.0, 9, 9, 9, 9, 5, 5])
    wanted = INCIDENCE @ planted + np.append(0, rng.uniform(-1, 1, 6))

    def value(tables):
        entropy = tables * np.log(np.maximum(tables, 1)) - tables
        return np.abs(tables @ INCIDENCE.T - wanted) @ weights + entropy.sum(axis=-1)

    score, start = Score(INCIDENCE, wanted, weights, np.ones(4)), rng.integers(0, 9, 4)
    found = [
        value(tabu_search(start, score, iterations, np.random.default_rng(0), silent))
        for iterations in (0, 3, 30, 1000)
    ]
    assert found[0] == value(start)
    assert found == sorted(found, reverse=True)
    assert found[-1] == pytest.approx(value(np.array([*product(range(11), repeat=4)])).min())


def test_each_next_household_is_the_one_nearest_in_chi_square():
    wanted, built = np.array([13, 1, 7, 4]), np.zeros(4)
    for composition in chi_square_order(wanted):
        distances = ((built + np.eye(4) - wanted) ** 2 / wanted).sum(axis=1)
        assert distances[composition] == pytest.approx(distances.min())
        built[composition] += 1
    assert (built == wanted).all()


def test_consistent_tables_are_met(town, problem):
    result = assemble(problem, METHOD)
    check_households(result)
    planned = pd.concat([result.households, result.leftover_households])
    assert pgp(town.households, planned, ["zone", "type", "size"]) == 1
    assert result.totals["fallbacks"] == 0
    assert result.totals["leftover_persons"] <= 5
    for role in ("head", "child"):
        own = [people[people["role"] == role] for people in map(members, (town, result))]
        assert pgp(*own, ["zone", "type", "age", "sex"]) > 0.96


def test_sigma_pulls_the_table_to_the_less_reliable_ones(town, problem):
    noisy = with_noise(problem, 0.1)
    found = [
        pgp(town.households, assemble(noisy, METHOD, sigma=s).households, ["zone", "type", "size"])
        for s in (0.1, 1, 10, None)
    ]
    assert all(weaker + 0.05 < firmer for weaker, firmer in pairwise(found[:3]))
    assert found[3] > max(found[1], 0.98)


def test_tabu_search_corrects_what_rounding_left(problem):
    noisy = with_noise(problem, 0.1)

    def places_amiss(iterations):
        result = assemble(noisy, METHOD, tabu_iterations=iterations)
        spare = result.leftover_households.groupby("zone")["size"].sum()
        return spare.sub(result.leftover_persons["zone"].value_counts(), fill_value=0).abs().sum()

    assert places_amiss(0) > places_amiss(1000) == 0


def test_the_most_reliable_table_is_strict():
    tables = typed() | {"reliability.csv": table("table reliability\n households 2")}
    result = assemble(Problem(tables), METHOD, sigma=0.01)
    planned = pd.concat([result.households, result.leftover_households]).query("ward == '01'")
    cells = planned.assign(size=planned["size"].clip(upper=4)).value_counts(["type", "size"])
    assert cells.to_dict() == {
        ("alone", 1): 25,
        ("pair", 2): 22,
        ("family", 3): 12,
        ("family", 4): 15,
    }


def parents(persons, oldest=50):
    """A hundred singles and a hundred lone parents, where the heads' table has no types."""
    return {
        "persons.csv": table(f"age count\n{persons}").assign(sex="f"),
        "households.csv": table("type size count\n single 1 100\n parent 2 100"),
        "heads.csv": table("age count\n 30 100\n 80 100"),
        "children.csv": table("age count\n 5 100"),
        "types.csv": TYPES,
        "age_limits.csv": table(f"older younger min max\n head child 18 {oldest}"),
    }


@pytest.mark.parametrize("seed", range(3))
def test_swaps_take_back_the_parents_who_were_made_singles(seed):
    """Half of the singles are first drawn aged 30, yet every person of 30 is needed as a parent."""
    result = assemble(Problem(parents("5 100\n 30 100\n 80 100")), METHOD, seed=seed)
    assert result.converged
    assert set(members(result).query("type == 'single'")["age"]) == {80}


def test_what_cannot_be_placed_is_left_over():
    result = assemble(Problem(parents("5 100\n 30 60\n 80 140", oldest=45)), METHOD)
    families = pairs(result, "head", "child")
    assert families.value_counts(["age", "age_2"]).to_dict() == {(30, 5): 60}
    assert result.leftover_persons["age"].value_counts().to_dict() == {5: 40, 80: 40}
    assert result.leftover_households["type"].value_counts().to_dict() == {"parent": 40}
    assert result.totals["fallbacks"] == 0


def test_one_large_zone_reports_as_it_goes():
    shares = []
    tables = parents("5 20000\n 30 20000\n 80 20000")
    assemble(Problem(tables), METHOD, tabu_iterations=50_000, progress=shares.append)
    assert np.diff([*shares, 0.9]).max() < 0.1
