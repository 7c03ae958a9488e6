"""Outlines, how they are matched to zones, and the figures that are mapped."""

import json
from dataclasses import replace

import numpy as np
import pytest

from synthdash import AssemblyModel, EnrichmentModel, FittingModel
from synthdash.core.errors import InputError
from synthdash.datasets.town import example_outlines, example_town
from synthdash.io.readers.layers import as_geojson
from synthdash.io.readers.outlines import match_zones, read_outlines
from synthdash.io.readers.source import Source
from synthdash.plots import maps
from tests.io.export.cases import geojson, square


def read(text):
    return read_outlines(Source("zones.geojson", text.encode()))


def aspect(outlines):
    rings = [polygon[0] for polygon in match_zones(outlines, {"zone": ["a"]}).polygons["a"]]
    return np.divide(*np.ptp(np.concatenate(rings), axis=0))


def test_the_property_is_found_by_its_labels():
    rows = [(1, 1001, "A"), (2, 1002.0, "A"), (3, "1002", "B"), (4, 9999, "B")]
    outlines = read(geojson([dict(zip(("fid", "GEOID", "area"), r, strict=True)) for r in rows]))
    shapes = match_zones(outlines, {"tract": ["01001", "01002", "01003"], "county": ["A", "B"]})
    assert (shapes.geography, shapes.key) == ("tract", "GEOID")
    assert {zone: len(parts) for zone, parts in shapes.polygons.items()} == {"01001": 1, "01002": 2}
    assert 'no outline for 1 zone of 3: "01003"' in shapes.notes[0]
    assert "left out 1 outline" in shapes.notes[1]
    assert match_zones(outlines, {"tract": ["x"], "county": ["A", "B"]}).geography == "county"


def test_row_numbers_do_not_pass_for_zones():
    outlines = read(geojson([{"OBJECTID": 1, "TAZ10": 2}, {"OBJECTID": 2, "TAZ10": 1}]))
    assert match_zones(outlines, {"zone": ["1", "2"]}).key == "TAZ10"


def test_a_number_keeps_its_spelling():
    outlines = read(geojson([{"z": 7.5}, {"z": 1.1}]).replace("7.5", "1.10"))
    assert list(match_zones(outlines, {"zone": ["1.1", "1.10"]}).polygons) == ["1.10", "1.1"]


@pytest.mark.parametrize(
    ("corners", "width"),
    [([(10, 59.5)], 0.5), ([(5e5, 6e6)], 1), ([(179, -0.5), (-180, -0.5)], 2)],
)
def test_degrees_are_projected_and_metres_are_not(corners, width):
    geometry = {"type": "MultiPolygon", "coordinates": [[square(*at)] for at in corners]}
    assert aspect(read(geojson([{"n": "a"}], [geometry]))) == pytest.approx(width, rel=0.02)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:6933", "EPSG:2263", "EPSG:4269"])
def test_a_square_on_the_ground_is_drawn_square_from_any_system(crs):
    geometry = {"type": "Polygon", "coordinates": [square(499_500, 45e5, 1000)]}
    (layer,) = read(geojson([{"n": "a"}], [geometry])).layers
    moved = replace(layer, crs="EPSG:32618").to_crs(crs)
    assert aspect(read(as_geojson(moved).decode())) == pytest.approx(1, rel=0.002)


def test_holes_and_parts_are_drawn_and_points_are_noted():
    raised = [[*point, 12] for point in square(900, 0, 100)]
    holed = [square(0, 0, 400), square(100, 100, 100)]
    multi = {"type": "MultiPolygon", "coordinates": [holed, [raised]]}
    others = [{"type": "Point", "coordinates": [0, 0]}, None]
    collection = {"type": "GeometryCollection", "geometries": [multi]}
    shapes = match_zones(read(geojson([{"n": "a"}] * 3, [collection, *others])), {"zone": ["a"]})
    xs = maps.draw_zones(shapes).renderers[0].data_source.data["xs"]
    spans = [[(min(ring), max(ring)) for ring in polygon] for polygon in xs[0]]
    assert spans == [[(0, 3200), (800, 1600)], [(7200, 8000)]]
    assert shapes.notes == [
        "zones.geojson: left out 1 feature with no shape.",
        "zones.geojson: left out 1 feature with no polygon.",
    ]


def test_any_damage_gives_a_map_or_our_own_error():
    rng, outcomes = np.random.default_rng(0), set()
    junk = [None, [], {}, "x", 1, True, [[]], [1, 2], float("nan"), 1e308, {"type": "Polygon"}]
    for _ in range(400):
        node = root = [json.loads(geojson([{"n": "a"}, {"n": "b"}]))]
        key = 0
        while isinstance(node[key], list | dict) and rng.random() < 0.87:
            node = node[key]
            key = list(node if isinstance(node, dict) else range(len(node)))[
                rng.integers(len(node))
            ]
        node[key] = junk[rng.integers(len(junk))]
        try:
            shapes = match_zones(read(json.dumps(root[0])), {"zone": ["a", "b"]})
        except InputError as error:
            outcomes.add(str(error).startswith("zones.geojson"))
        else:
            points = np.concatenate([p[0] for parts in shapes.polygons.values() for p in parts])
            outcomes.add("read" if np.isfinite(points).all() else "spoilt")
    assert outcomes == {True, "read"}


def test_every_zone_of_the_town_has_an_outline():
    features = example_outlines()["features"]
    zones = example_town().zones[["zone", "district"]]
    assert [feature["properties"] for feature in features] == zones.to_dict("records")


@pytest.mark.parametrize("geography", ["zone", "district"])
def test_a_fit_is_mapped_as_it_is_counted(geography):
    result = FittingModel.example().result
    found = {name: make() for name, make in maps.topics(result, geography).items()}
    homes = result.households
    people = result.persons.merge(homes, on="household_id")
    shares = 100 * (homes["tenure"] == "social_rent").groupby(homes[geography]).mean()
    rows = result.residuals.query("attribute == 'cars'")
    parent = dict(zip(homes["zone"], homes[geography], strict=True))
    sums = rows[["residual", "wanted"]].abs().groupby(rows["zone"].map(parent)).sum()
    sae = 100 * sums["residual"] / sums["wanted"]
    for topic, title, wanted in (
        ("Households: tenure", "tenure = social_rent (% of households)", shares),
        ("Persons: age", "Mean age", people.groupby(geography)["age"].mean()),
        ("Totals", "Persons", people[geography].value_counts()),
        ("Errors", "Held-out SAE of households by cars (%)", sae),
    ):
        assert found[topic][title].to_dict() == pytest.approx(wanted.to_dict())
    assert all(len(table) == len(shares) for table in found.values())


def test_an_assembly_is_mapped():
    result = AssemblyModel.example(inconsistency=10).result
    shapes = maps.shapes_for(result.problem, None)
    errors = maps.topics(result, shapes.geography)["Errors"]()
    wanted = 100 * result.zone_errors.loc["persons", "aapd"]
    assert errors["AAPD: settled persons (%)"].to_dict() == pytest.approx(wanted.to_dict())
    assert len(maps.topics(result, "district")["Errors"]()) == 6


def test_an_enrichment_is_mapped_if_it_has_zones():
    problem = EnrichmentModel.example().problem
    outlines = read(geojson([{"n": "a"}, {"n": "b"}]))
    with pytest.raises(InputError, match="no zones to map"):
        maps.shapes_for(problem, outlines)
    homes = problem.population[:600].assign(ward=["a", "b"] * 300)
    published = problem.published.merge(homes[["ward"]][:2], how="cross")
    zoned = type(problem)(homes, published.rename(columns={"ward": "zone"}), zones=["ward"])
    result = EnrichmentModel(zoned).result
    found = maps.topics(result, maps.shapes_for(zoned, outlines).geography)
    medians = result.population.groupby("ward")["income"].median()
    assert found["Households: income"]()["Median income"].to_dict() == medians.to_dict()
    worst = 100 * result.residuals.groupby("zone")["error"].max()
    assert found["Errors"]()["Worst error (%)"].to_dict() == worst.to_dict()
