"""Small invented places, in metres, and their distances worked out without synthdash."""

import numpy as np
import pandas as pd
import shapely

import synthdash as sd
from synthdash.core.geometry.layer import Layer

SIDE = 2000


def grid(count):
    """A square of `count` by `count` zones, named z0, z1 and so on."""
    east, north = SIDE * np.array(np.divmod(np.arange(count**2), count))
    names = pd.DataFrame({"zone": [f"z{at}" for at in range(count**2)]}, dtype=object)
    return Layer("zones", names, shapely.box(east, north, east + SIDE, north + SIDE))


def grid_km(count):
    """Between centroids, and within a zone half the root of its area."""
    east, north = SIDE / 1000 * np.array(np.divmod(np.arange(count**2), count))
    km = np.hypot(east[:, None] - east, north[:, None] - north)
    return km + np.eye(count**2) * SIDE / 2000


def zoned(workers, jobs, outlines=True, flows=None, bands=None, **settings):
    """A model of so many workers and jobs in each zone of a square."""
    names = np.array([f"z{at}" for at in range(len(workers))])
    problem = sd.placement.Problem(
        persons=pd.DataFrame({"zone": names.repeat(workers)}),
        outlines=(grid(round(len(workers) ** 0.5)),) * outlines,
        destinations=pd.DataFrame({"destination": names, "capacity": jobs}),
        flows=flows,
        bands=bands,
    )
    return sd.PlacementModel(problem, place_homes=False, **settings)


def matrix(result, size):
    """The persons by zone of home and of work, counted from the final table."""
    persons, counts = result.persons[result.persons["work"] != ""], np.zeros((size, size), int)
    ends = tuple(persons[name].astype(str).str[1:].astype(int) for name in ("zone", "work"))
    np.add.at(counts, ends, 1)
    return counts


def long_flows(counts):
    rows, columns = np.nonzero(counts)
    ends = {"origin": rows, "destination": columns}
    named = {key: [f"z{at}" for at in own] for key, own in ends.items()}
    return pd.DataFrame({**named, "count": np.asarray(counts)[rows, columns]})


def scattered(count, seed, width=10_000, **columns):
    """So many points in a square, far enough from (0, 0) not to pass for degrees."""
    x, y = 5e5 + width * np.random.default_rng(seed).random((2, count))
    return pd.DataFrame({"x": x, "y": y, **columns})


def sites(count, capacity, seed=1, **columns):
    names = [f"s{at}" for at in range(count)]
    return scattered(count, seed, destination=names, capacity=capacity, **columns)


def trip_km(persons, name="work"):
    return np.hypot(persons["x"] - persons[f"{name}_x"], persons["y"] - persons[f"{name}_y"]) / 1000
