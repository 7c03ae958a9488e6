"""The example town's workplaces and schools, as points with capacities."""

import numpy as np
import pandas as pd

from synthdash.core.streams import stream
from synthdash.datasets.town.outlines import CRS, example_zone_layer

_WORKPLACES = {
    "Old Town": (24, 4600),
    "Harbour": (14, 3900),
    "Campus": (8, 2300),
    "Northfield": (6, 1100),
    "Westwood": (4, 500),
    "Lakeside": (4, 400),
}
"""Each district's workplaces and jobs. There are a few more jobs than employed persons."""

_SCHOOLS = {"6-10": ((1, 4), 150), "11-17": ((3,), 400)}
"""By age: the zones of every district that have a school, and its places."""


def example_workplaces() -> pd.DataFrame:
    """`destination`, `capacity`, `x` and `y`, in the system of the town's outlines.

    >>> len(example_workplaces())
    60
    """
    rng, zones, jobs = stream(0, "workplaces"), list[str](), list[int]()
    for district, (count, total) in _WORKPLACES.items():
        zones += [f"{district} {number}" for number in rng.integers(1, 7, count)]
        jobs += (5 + rng.multinomial(total - 5 * count, rng.dirichlet(np.ones(count)))).tolist()
    names = [f"Workplace {number}" for number in range(1, len(zones) + 1)]
    return _at(zones, "workplaces", destination=names, capacity=jobs)


def example_schools() -> pd.DataFrame:
    """The same for schools, with the `age` of their pupils.

    >>> example_schools()["age"].value_counts().to_dict()
    {'6-10': 12, '11-17': 6}
    """
    rows = [
        (f"{district} {number}", age, places)
        for age, (numbers, places) in _SCHOOLS.items()
        for district in _WORKPLACES
        for number in numbers
    ]
    zones, ages, places = map(list, zip(*rows, strict=True))
    names = [f"{zone} school" for zone in zones]
    return _at(zones, "schools", destination=names, age=ages, capacity=places)


def _at(zones: list[str], what: str, **columns: list) -> pd.DataFrame:
    """The columns, with a point in each of the zones."""
    from synthdash.placement.homes.points import cells_of, draw_points  # slow to load for a fit

    layer = example_zone_layer()
    shapes = pd.Index(layer.attributes["zone"]).get_indexer(pd.Index(zones))
    keys = stream(0, what, "points").integers(2**64, size=len(zones), dtype=np.uint64)
    x, y = draw_points(cells_of(layer.geometries, CRS), shapes, keys).round().astype(int).T
    return pd.DataFrame({**columns, "x": x, "y": y})
