"""Time `synthdash place` on a million households, with and without buildings.

The zones are 2,000 irregular polygons of about 200 corners, and hold 250,000 buildings. What the
command wrote is checked with shapely alone.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyogrio.raw
import shapely
from meter import measure

CRS, WIDTH, CORNER = "EPSG:2154", 60_000, np.array([620_000, 6_830_000])


def write_case(folder: Path, households: int, zones: int) -> tuple[np.ndarray, np.ndarray]:
    """Write the population and both layers. Gives the shapes of the zones and of the buildings."""
    rng, land = np.random.default_rng(0), shapely.box(*CORNER, *(CORNER + WIDTH))
    seeds = shapely.multipoints(CORNER + rng.uniform(0, WIDTH, (zones, 2)))
    plots = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds)), land)
    plots = shapely.segmentize(plots, 27)
    outlines = shapely.transform(plots, lambda xy: xy + 60 * np.sin(xy[:, ::-1] / 150))
    spots = CORNER + rng.uniform(0, WIDTH, (households // 4, 1, 2))
    ell = np.array([[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]) @ [[0.8, 0.6], [-0.6, 0.8]]
    buildings = shapely.polygons(spots + ell * rng.uniform(4, 12, (len(spots), 1, 1)))
    codes = np.array([f"{zone:05}" for zone in range(zones)], dtype=object)
    dwellings = rng.integers(1, 10, len(buildings))
    for name, shapes, column, values in (
        ("zones", outlines, "code", codes),
        ("buildings", buildings, "dwellings", dwellings),
    ):
        path, wkb = folder / f"{name}.gpkg", shapely.to_wkb(shapes)
        pyogrio.raw.write(path, wkb, [values], [column], geometry_type="Polygon", crs=CRS)
    areas = shapely.area(outlines)
    table = {
        "household_id": np.arange(households) + 1,
        "zone": rng.choice(codes, households, p=areas / areas.sum()),
        "size": rng.integers(1, 6, households),
        "tenure": rng.choice(["owner", "tenant"], households),
    }
    (folder / "population").mkdir()
    pd.DataFrame(table).to_csv(folder / "population" / "households.csv", index=False)
    return outlines, buildings


def share_inside(placed: pd.DataFrame, shapes: np.ndarray, positions: pd.Series) -> float:
    """The share of the points that lie in the shape at their position."""
    shapely.prepare(shapes)
    return float(shapely.contains_xy(shapes[positions], placed["x"], placed["y"]).mean())


def main() -> None:
    """Print the cost of each run, and how many of its points lie where they should."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--households", type=int, default=1_000_000)
    parser.add_argument("--zones", type=int, default=2000)
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        outlines, buildings = write_case(folder, arguments.households, arguments.zones)
        command: list[str | Path] = [sys.executable, "-m", "synthdash", "place"]
        command += [folder / "population", "--outlines", folder / "zones.gpkg"]
        command += ["--out", folder / "out"]
        for more in ([], ["--buildings", str(folder / "buildings.gpkg")]):
            cost = measure([*command, *more], folder / "log", arguments.runs)
            placed = pd.read_csv(folder / "out" / "households.csv")
            inside = f"{share_inside(placed, outlines, placed['zone']):.2%} in their zone"
            if more:
                built = placed.dropna(subset="building")
                share = share_inside(built, buildings, built["building"].astype(int) - 1)
                inside += f", {share * len(built) / len(placed):.2%} in their building"
            print(
                f"{len(placed):,} households, {'with' if more else 'without'} buildings: "
                f"{cost.cpu:.1f} CPU seconds (target: 10), {cost.memory:,.0f} MiB, {inside}"
            )


if __name__ == "__main__":
    main()
