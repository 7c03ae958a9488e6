"""Distances, areas and centres are those on the ground, in any coordinate system."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

from synthdash.core.errors import InputError
from synthdash.core.geometry import coordinates
from synthdash.core.geometry.layer import Layer
from synthdash.core.geometry.zones import zone_outlines

GROUND = pyproj.Geod(ellps="WGS84")


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:2263", "EPSG:32618"])
def test_measures_agree_with_geodesics(crs):
    corners = np.random.default_rng(0).uniform((-74.2, 40.5), (-73.7, 40.9), (3, 2))
    points = coordinates.transform(corners, "EPSG:4326", crs)
    ends = coordinates.in_metres(points, crs)
    length = GROUND.inv(*corners[0], *corners[1])[2]
    assert np.linalg.norm(ends[0] - ends[1]) == pytest.approx(length, rel=1e-5)
    area, shape = abs(GROUND.polygon_area_perimeter(*corners.T)[0]), shapely.polygons([points])
    assert coordinates.true_areas(shape, crs) == pytest.approx(area, rel=1e-4)
    scale = coordinates.area_scales(points.mean(axis=0, keepdims=True), crs)
    assert scale * shapely.area(shape) == pytest.approx(area, rel=0.01)
    assert coordinates.metric_crs(points, crs) == "EPSG:32618"


def test_a_zone_cut_by_the_180th_meridian_has_its_centre_there():
    halves = np.array([shapely.box(179.9, -17, 180, -16), shapely.box(-180, -17, -179.7, -16)])
    layer = Layer("Fiji", pd.DataFrame({"name": ["a", "a"]}), halves, "EPSG:4326")
    (centre,) = zone_outlines([layer], {"zone": ["a"]}).centres()
    assert centre == pytest.approx([-179.9, -16.5], abs=0.01)


def test_two_columns_that_fit_alike_are_said():
    shapes = shapely.box([0, 1], 0, [1, 2], 1)
    layer = Layer("zones", pd.DataFrame({"old": ["1", "2"], "new": ["2", "1"]}), shapes)
    assert '"new" would fit too' in zone_outlines([layer], {"zone": ["1", "2"]}).notes[0]
    assert zone_outlines([layer], {"zone": ["1", "2"]}, "new").centres()[0, 0] == 1.5


def test_a_system_may_not_name_a_file(tmp_path):
    with pytest.raises(InputError, match="is not known"):
        coordinates.crs_name(f"+proj=utm +zone=31 +ellps=GRS80 +nadgrids={tmp_path / 'grid'}")


def test_a_label_that_is_spelled_exactly_takes_no_feature_that_is_only_alike():
    shapes = shapely.box([0, 10, 20], 0, [10, 20, 30], 10)
    layer = Layer("zones", pd.DataFrame({"code": ["01", "1", "2"]}, dtype=object), shapes)
    found = zone_outlines([layer], {"zone": ["01", "02"]})
    assert shapely.equals(found.geometries, shapes[[0, 2]]).all()
