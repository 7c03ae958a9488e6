"""Homes lie in their zones and buildings, evenly, within capacities, whatever the order."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from shapely import box

from synthdash.core.errors import InputError
from synthdash.core.geometry.layer import Layer
from synthdash.datasets.town import example_buildings, example_zone_layer
from synthdash.datasets.town.example import example_plan
from synthdash.placement.homes import HomeSettings, find_sites, home_outlines, place_homes
from synthdash.placement.homes.allocation import allocate

UTM = "EPSG:32631"


def layer(shapes, crs=UTM, name="buildings", **columns):
    cells = {column: [*map(str, values)] for column, values in columns.items()}
    attributes = pd.DataFrame(cells, range(1, len(shapes) + 1), dtype=object)
    return Layer(name, attributes, np.array(shapes, dtype=object), crs)


def zones(*shapes, crs=UTM):
    return layer(shapes, crs, "zones", code="abcdef"[: len(shapes)])


def people(**counts):
    return pd.DataFrame({"zone": np.repeat(list(counts), list(counts.values()))})


def place(records, outlines, buildings=None, noun="household", seed=0, **settings):
    found = home_outlines(records, [outlines])
    sites = find_sites(found, buildings, HomeSettings(**settings), noun)
    return place_homes(records, sites, seed)


def inside(table, shapes, column, key):
    own = pd.Series(shapes.geometries, shapes.attributes[key])[table[column]]
    return shapely.contains_xy(own.to_numpy(), table["x"], table["y"]).all()


def counts(homes):
    return homes.table["building"].value_counts().to_dict()


TWO = zones(box(0, 0, 1000, 1000), box(1000, 0, 2000, 1000))
ROW = [box(100, 100, 110, 110), box(200, 100, 230, 110), box(300, 100, 360, 110)]


@pytest.mark.parametrize("seed", range(4))
def test_points_lie_in_their_zone_and_building_whatever_the_shapes(seed):
    rng = np.random.default_rng(seed)
    plots = shapely.voronoi_polygons(shapely.multipoints(rng.uniform(0, 500, (30, 2))))
    plots = shapely.intersection(shapely.get_parts(plots), box(0, 0, 500, 500))
    outlines = layer(plots, name="zones", code=["abcde"[at % 5] for at in range(30)])
    walks = rng.uniform(0, 500, (60, 1, 2)) + rng.normal(0, 25, (60, 4, 2))
    buildings = layer(shapely.buffer(shapely.linestrings(walks), 1.5), id=range(60))
    records = people(a=200, b=200, c=200, d=200, e=200)
    joined = [shapely.union_all(plots[at::5]) for at in range(5)]
    assert inside(place(records, outlines).table, zones(*joined), "zone", "code")
    table = place(records, outlines, buildings.to_crs("EPSG:3857")).table
    assert inside(table, zones(*joined), "zone", "code")
    assert inside(table, buildings, "building", "id")


def test_points_are_even_over_holes_parts_and_thin_shapes():
    ring = box(0, 0, 1000, 1000) - box(10, 10, 990, 990)
    shape = ring | box(2000, 0, 2200, 198)
    table = place(people(a=20_000), zones(shape)).table
    for window in (box(0, 0, 300, 1000), box(0, 900, 1000, 1000), box(2000, 0, 2100, 198)):
        share = shapely.contains_xy(window, table["x"], table["y"]).mean()
        assert share == pytest.approx((shape & window).area / shape.area, abs=0.01)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_points_are_even_by_area_on_the_ground(crs):
    table = place(people(a=20_000), zones(box(0, 30, 20, 70), crs="EPSG:4326").to_crs(crs)).table
    back = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    latitudes = back.transform(table["x"], table["y"])[1]
    low, middle, high = np.sin(np.radians([30, 47, 70]))
    assert (latitudes < 47).mean() == pytest.approx((middle - low) / (high - low), abs=0.012)


def test_a_zone_may_cross_the_180th_meridian():
    ring = shapely.Polygon([(179.9, -17), (-179.7, -17), (-179.7, -16.9), (179.9, -16.9)])
    x = place(people(a=4000), zones(ring, crs="EPSG:4326")).table["x"]
    assert x.abs().between(179.7, 180).all()
    assert (x > 0).mean() == pytest.approx(0.25, abs=0.03)


def test_a_zone_does_not_depend_on_the_others():
    buildings = layer([*ROW, box(1500, 0, 1600, 50)])
    both = place(people(b=30, a=50), TWO, buildings).table
    alone = place(people(a=50), zones(box(0, 0, 1000, 1000)), buildings).table
    assert both[30:].values.tolist() == alone.values.tolist()
    assert not alone["x"].isin(place(people(a=50), TWO, buildings, seed=1).table["x"]).all()


@pytest.mark.parametrize(
    ("columns", "weight", "basis", "wanted"),
    [
        ({}, "auto", "footprint", [10, 30, 60]),
        ({"building:levels": [6, 3, ""]}, "auto", 'footprint × "building:levels"', [14, 22, 64]),
        ({"Floor Area": ["50,5", 0, "50,5"]}, "auto", '"Floor Area"', [50, 0, 50]),
        ({"NB_LOGTS": [100, 60, 40], "gfa": [1, 1, 1]}, "auto", '"NB_LOGTS"', [50, 30, 20]),
        ({"dwellings": ["", "", 20]}, "auto", "footprint", [20, 60, 20]),
        ({"dwellings": [90, 90, 10]}, "equal", "equal shares", [45, 45, 10]),
        ({"beds": [1, 1, 2]}, "beds", '"beds"', [25, 25, 50]),
    ],
)
def test_the_weight_follows_the_columns(columns, weight, basis, wanted):
    homes = place(people(a=100), TWO, layer(ROW, **columns), weight=weight)
    assert homes.summary["weight"] == basis
    assert [counts(homes).get(number, 0) for number in "123"] == pytest.approx(wanted, abs=1)


def test_a_building_with_no_capacity_takes_only_those_who_find_no_other_room():
    buildings = layer(ROW, capacity=[3.5, "", ""], type=["house", "house", "church"])
    assert counts(place(people(a=4), TWO, buildings)) == {"1": 4}
    homes = place(people(a=9), TWO, buildings)
    assert counts(homes) == {"1": 4, "2": 5} and homes.summary["overflow"] == 0
    assert '"capacity" has a fraction for 1 building' in " ".join(homes.warnings)


def test_any_allocation_keeps_the_total_and_the_capacities():
    rng = np.random.default_rng(0)
    for _ in range(300):
        capacities = rng.integers(1, 6, size := rng.integers(1, 12)).astype(float)
        total = rng.integers(0, capacities.sum() + 5)
        taken = allocate(total, rng.lognormal(0, 3, size), capacities, rng)
        assert taken.sum() == total
        assert np.maximum(taken - capacities, 0).sum() == max(total - capacities.sum(), 0)


def test_an_overflow_is_said_and_persons_share_dwellings():
    buildings = layer(ROW, dwellings=[2, 3, 5])
    homes = place(people(a=20), TWO, buildings)
    assert (counts(homes), homes.summary["overflow"]) == ({"1": 4, "2": 6, "3": 10}, 10)
    assert 'too small by 10 households, in zone "a" (20 for 10)' in homes.warnings[0]
    assert place(people(a=20), TWO, buildings, "person").warnings == ()


def test_a_building_across_a_border_is_filled_once():
    buildings = layer([box(970, 0, 1070, 10), box(900, 50, 1001, 60)], dwellings=[10, 4])
    homes = place(people(a=7, b=7), TWO, buildings)
    assert (counts(homes), homes.warnings) == ({"1": 10, "2": 4}, ())
    assert inside(homes.table, TWO, "zone", "code")


def test_addresses_keep_their_points():
    addresses = layer(shapely.points([[5.123, 5], [1000, 5], [1500, 5]]), address_id="pqr")
    table = place(people(a=4, b=2), TWO, addresses).table.drop_duplicates().sort_values("x")
    assert table.values.tolist() == [["a", 5.123, 5, "p"], ["a", 1000, 5, "q"], ["b", 1500, 5, "r"]]


def test_kinds_are_left_out_or_named():
    buildings = layer(ROW, type=["house", "Church", "bank"])
    assert "kinds Church (1) and bank (1)" in place(people(a=9), TWO, buildings).warnings[0]
    homes = place(people(a=9), TWO, buildings, leave_out=("church", "mosk"))
    assert set(counts(homes)) == {"1", "3"}
    assert 'no building is of the kind "mosk"' in homes.warnings[0]
    for kinds in (("non-residential",), ("type=bank", "church")):
        assert counts(place(people(a=9), TWO, buildings, leave_out=kinds)) == {"1": 9}


def test_zones_with_few_buildings_or_none_are_said():
    homes = place(people(a=500, b=40), TWO, layer(ROW))
    assert 'no building for homes in 1 zone of 2: "b"' in homes.warnings[0]
    assert 'whole of zone "a" (500 households in 3 buildings)' in homes.warnings[1]
    assert set(homes.table["building"][500:]) == {""}
    assert inside(homes.table, TWO, "zone", "code")


def test_faults_of_the_layers_get_a_message():
    with pytest.raises(InputError, match='no outline for 1 zone of 2, with 3 households: "z"'):
        place(people(a=2, z=3), TWO)
    skipped = place(people(a=2, z=3), TWO, without_outline="skip")
    assert skipped.table["x"].isna().tolist() == [False] * 2 + [True] * 3
    with pytest.raises(InputError, match="buildings and zones do not overlap"):
        place(people(a=2), TWO, layer([box(5000, 0, 5010, 10)]))
    with pytest.raises(InputError, match="feature 2, column \"dwellings\": '-9'"):
        place(people(a=2), TWO, layer(ROW, dwellings=[1, -9, 1]))
    crossed = shapely.Polygon([(0, 0), (100, 100), (100, 0), (0, 100)])
    homes = place(people(a=400), zones(crossed))
    assert '"a" (self-intersection at 50 50)' in homes.warnings[0]
    assert (homes.table["x"] < 50).mean() == pytest.approx(0.5, abs=0.1)
    with pytest.raises(InputError, match='"a" is an invalid polygon with no area'):
        place(people(a=1), zones(shapely.Polygon([(0, 0), (1, 1), (2, 2)])))


def test_the_zone_columns_are_found_or_named_on_either_side():
    outlines = [layer(TWO.geometries, OBJECTID=[1, 2], CODE=[1002, 1001], TOWN=["T", "T"])]
    records = pd.DataFrame({"size": [1, 2], "town": ["T", "T"], "home": ["01001", "01002"]})
    for named in ("", "home", "code", "home=CODE"):
        found = home_outlines(records, outlines, named)
        assert (found.geography, found.key) == ("home", "CODE")
    assert home_outlines(records, outlines, "town").zones == ("T",)
    with pytest.raises(InputError, match='no column "ward"'):
        home_outlines(records, outlines, "ward")
    with pytest.raises(InputError, match="no column of the population seems"):
        home_outlines(records[["size"]], outlines)


def test_columns_in_the_way_are_kept_under_another_name():
    records = people(a=2).assign(x=["007", "8"], building=["brick", "wood"])
    homes = place(records, TWO, layer(ROW))
    assert homes.table[["zone", "x_previous", "building_previous"]].values.tolist() == (
        records.values.tolist()
    )
    assert '"x" and "building" became' in homes.warnings[0]
    assert place(records, TWO).table["building"].tolist() == ["brick", "wood"]


def test_the_example_town_has_room_for_all():
    homes = place(people(**example_plan()[0]), example_zone_layer(), example_buildings())
    assert (homes.warnings, homes.summary["in_buildings"]) == ((), 12_000)
    assert inside(homes.table, example_buildings(), "building", "building_id")


def test_neither_a_kind_nor_a_zone_is_taken_for_a_buildings_id():
    kinds = layer(ROW[:2], building=["house", "apartments"], osm_id=[71, 72])
    assert set(counts(place(people(a=8), TWO, kinds))) == {"71", "72"}
    zoned = layer(ROW[:1], zone_id=["a"], ref=["Mill"])
    assert counts(place(people(a=8), TWO, zoned)) == {"Mill": 8}
