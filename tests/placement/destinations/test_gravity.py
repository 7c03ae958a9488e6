"""The gravity model against planted solutions, linear programmes and the commuters of Leeds."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import synthdash as sd
from synthdash.placement import Problem
from synthdash.placement.destinations import trip_table
from tests.placement.destinations.towns import grid_km, matrix, scattered, sites, trip_km, zoned

LEEDS = Path(__file__).parents[4] / "shared/reference/real/leeds_commuting"
WORKERS = np.array([400, 900, 300, 800, 200, 700, 500, 600, 100])
JOBS = WORKERS[::-1]


def planted(weights, rows, columns):
    for _ in range(500):
        weights = weights * (rows / weights.sum(axis=1))[:, None]
        weights = weights * columns / weights.sum(axis=0)
    return weights


@pytest.mark.parametrize(("decay", "rate"), [("power", 2), ("exponential", 0.7)])
def test_a_planted_model_is_found_again_from_its_mean(decay, rate):
    km = grid_km(3)
    true = planted(km**-rate if decay == "power" else np.exp(-rate * km), WORKERS, JOBS)
    mean = (true * km).sum() / true.sum()
    model = zoned(WORKERS, JOBS, mean_distance=mean, decay=decay)
    found = matrix(model.result, 9)
    assert (found.sum(axis=1) == WORKERS).all() and (found.sum(axis=0) == JOBS).all()
    assert np.abs(found - true).max() < 4
    assert model.result.mean_distance == pytest.approx((found * km).sum() / found.sum())
    stated = model.files()["report.json"]["destinations"]
    assert stated["decay_rates"][""] == pytest.approx(rate, rel=0.03)
    assert model.result.converged and not model.result.warnings


@pytest.mark.parametrize("wanted", [0.2, 40])
def test_a_mean_out_of_reach_gives_the_range_of_a_linear_programme(wanted):
    km, margins = (
        grid_km(3).ravel(),
        np.vstack([np.kron(np.eye(9), [1] * 9), np.tile(np.eye(9), 9)]),
    )
    ends = [sign * linprog(sign * km, A_eq=margins, b_eq=[*WORKERS, *JOBS]).fun for sign in (1, -1)]
    result = zoned(WORKERS, JOBS, mean_distance=wanted).result
    [note] = [note for note in result.warnings if "cannot be reached" in note]
    stated = [float(word) for word in note.split("about ")[1].split()[:3:2]]
    assert stated == pytest.approx(np.array(ends) / WORKERS.sum(), rel=0.01)
    assert result.mean_distance == pytest.approx(stated[wanted > 1], abs=0.01)
    assert not result.converged


@pytest.mark.parametrize("seed", range(3))
def test_a_sparse_table_keeps_its_margins_its_mean_and_its_long_trips(seed):
    rng, km = np.random.default_rng(seed), grid_km(16)
    workers, jobs = (1 + rng.multinomial(3000, np.full(256, 1 / 256)) for _ in "ab")
    true = planted(km**-2.5, workers, jobs)
    mean = (true * km).sum() / true.sum()
    found = matrix(zoned(workers, jobs, mean_distance=mean, seed=seed).result, 256)
    assert (found.sum(axis=1) == workers).all() and (found.sum(axis=0) == jobs).all()
    assert (found * km).sum() / found.sum() == pytest.approx(mean, rel=0.005)
    assert found[km > 12].sum() == pytest.approx(true[km > 12].sum(), rel=0.2)


def test_bands_are_met_whatever_their_units():
    bands = pd.DataFrame({"band": ["under 1500 m", "1.5 to 3 km", "3+ km"], "share": [45, 40, 15]})
    result = zoned(WORKERS, JOBS, bands=bands).result
    found = np.bincount(np.digitize(grid_km(3), [1.5, 3]).ravel(), matrix(result, 9).ravel())
    assert found / found.sum() == pytest.approx([0.45, 0.4, 0.15], abs=0.003)
    assert result.converged
    bands["share"] = [0, 0, 1]
    result = zoned(WORKERS, JOBS, bands=bands).result
    assert not result.converged and "cannot all be met" in " ".join(result.warnings)


def test_with_no_target_a_usual_decay_is_assumed_and_said():
    result = zoned(WORKERS, JOBS).result
    assert np.abs(matrix(result, 9) - planted(grid_km(3) ** -1.5, WORKERS, JOBS)).max() < 4
    assert "power of 1.5" in result.warnings[0]
    blind = zoned(WORKERS, JOBS, outlines=False).result
    assert (matrix(blind, 9).sum(axis=0) == JOBS).all() and "capacities alone" in blind.warnings[0]
    with pytest.raises(sd.InputError, match="distances cannot be measured"):
        zoned(WORKERS, JOBS, outlines=False, mean_distance=2).solve()


@pytest.mark.parametrize("pupils", [60, 5000])
def test_the_mean_is_the_true_one_from_each_home(pupils):
    problem = Problem(persons=scattered(pupils, 0), destinations=sites(12, pupils // 10))
    result = sd.PlacementModel(problem, mean_distance=3).result
    assert trip_km(result.persons).mean() == pytest.approx(result.mean_distance)
    assert result.mean_distance == pytest.approx(3, rel=0.003)
    filled = result.persons["work"].value_counts().drop("", errors="ignore")
    assert filled.max() - filled.min() <= 2


def test_spare_places_near_the_homes_are_used_if_the_mean_needs_them():
    homes, schools = scattered(2000, 0), sites(8, 1000)
    gaps = homes.to_numpy()[:, None] - schools[["x", "y"]].to_numpy()
    nearest = np.linalg.norm(gaps, axis=2).min(axis=1).mean() / 1000
    model = sd.PlacementModel(Problem(persons=homes, destinations=schools))
    model.mean_distance = 1.02 * nearest
    assert model.result.converged and "filled more than others" in " ".join(model.warnings)
    assert model.result.persons["work"].value_counts().max() <= 1000


def test_very_many_destinations_are_clustered_and_none_is_overfilled(monkeypatch):
    monkeypatch.setattr(trip_table, "_CELLS", 40_000)
    monkeypatch.setattr(trip_table, "_CLUSTERS_OF_SITES", 100)
    firms = sites(1500, np.arange(1500) % 4)
    problem = Problem(persons=scattered(2200, 0), destinations=firms)
    persons = sd.PlacementModel(problem, mean_distance=2).result.persons
    taken = persons["work"].value_counts().reindex(firms["destination"])
    assert taken.sum() == 2200 and (taken.to_numpy() <= firms["capacity"]).all()
    assert trip_km(persons).mean() == pytest.approx(2, rel=0.003)


@pytest.mark.skipif(not LEEDS.is_dir(), reason="the reference data is absent")
def test_leeds_from_its_mean_alone():
    files = {"outlines": LEEDS / "zones.geojson", "destinations": LEEDS / "jobs.csv"}
    model = sd.PlacementModel.from_files(LEEDS / "population", **files, place_homes=False)
    model.mean_distance = 5.55
    true = pd.read_csv(LEEDS / "flows.csv").set_index(["origin", "destination"])["count"]
    found = model.result.persons.astype({"work": str}).value_counts(["zone", "work"])
    common = np.minimum(found.reindex(true.index.rename(found.index.names)).fillna(0), true.array)
    assert common.sum() / true.sum() >= 0.84
    assert model.result.mean_distance == pytest.approx(5.55, rel=0.002)


@pytest.mark.parametrize("seed", range(4))
def test_a_few_persons_move_to_spare_places_to_meet_the_mean(seed):
    result = zoned([2, 0, 0, 0], [5] * 4, mean_distance=2, seed=seed).result
    assert (matrix(result, 4) * grid_km(2)).sum() == pytest.approx(4)
    (warning, *_) = zoned([1, 0, 0, 0], [1, 1, 0, 0], mean_distance=1.5).result.warnings
    assert "so few persons" in warning
