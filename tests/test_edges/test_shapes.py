import json
from fractions import Fraction

import numpy as np
import pytest
import shapely
import sympy
from gallery import GALLERY
from hypothesis import given, settings
from hypothesis import strategies as st
from test_covering.reference import grid_polygons

import exactgeo as eg
from exactgeo.testing import point_sets

ENCLOSING = [eg.convex_hull, eg.min_area_rectangle, eg.min_enclosing_ball, eg.min_volume_ellipsoid]


def assert_covers(shape, given):
    assert shape.is_valid
    assert shape.covers(given)


@pytest.mark.parametrize("solve", ENCLOSING, ids=lambda solve: solve.__name__)
@settings(max_examples=60)
@given(point_sets(), st.booleans())
def test_the_shape_covers_its_points(solve, points, as_text):
    """GEOS's own products overflow and underflow beyond this range."""
    if all(x == 0 or 1e-60 < abs(x) < 1e60 for point in points for x in point):
        shape = solve(eg.as_decimal(points) if as_text else points).to_shapely()
        assert_covers(shape, shapely.MultiPoint(points))


@settings(max_examples=25)
@given(grid_polygons, st.sampled_from([0, 512345, 10**9]), st.booleans())
def test_a_cover_covers_and_keeps_its_pockets(ring, shift, as_doubles):
    exact = np.array(ring) * Fraction(1, 10) + shift
    doubles = exact.astype(float)
    for cover in (eg.star_cover, eg.monotone_cover):
        found = cover(doubles if as_doubles else exact, 0.05)
        assert_covers(found.to_shapely(), shapely.Polygon(doubles))
        assert found.to_shapely().area == pytest.approx(float(found.upper), 1e-3)


def test_countries(shared):
    for feature in json.loads((shared / "countries.geojson").read_text())["features"][::3]:
        country = shapely.geometry.shape(feature["geometry"])
        decimals = eg.as_decimal(shapely.get_coordinates(country))
        assert_covers(eg.min_area_rectangle(decimals).to_shapely(), country)
        if country.geom_type == "Polygon" and not country.interiors:
            assert_covers(eg.monotone_cover(decimals).to_shapely(), country)


def test_shapes_are_tight():
    for name, area in (
        ("rectangle", "area"),
        ("ellipse", "volume"),
        ("projected rectangle", "area"),
    ):
        found = GALLERY[name]()
        assert 1 - 1e-14 < found.to_shapely().area / getattr(found, area) < 1 + 6e-5
    assert eg.min_enclosing_ball([(1, 2)]).to_shapely() == shapely.Point(1, 2)
    assert GALLERY["lp"]().to_shapely().distance(shapely.Point(12.5, 10)) < 1e-14
    assert len(GALLERY["layers"]().to_shapely().geoms) == 6
    assert GALLERY["infeasible lp"]().to_shapely().is_empty


def test_rational_corners_are_rounded_outward():
    region = eg.intersect_halfplanes([[-3, 0], [0, -3], [7, 7]], [-1, -1, 10])
    corners = shapely.get_coordinates(region.to_shapely())[:-1]
    assert (eg.point_in_convex_polygon(region.points, corners) >= 0).all()


def test_irrational_corners():
    root = sympy.sqrt(2)
    found = eg.min_area_rectangle([(0, 0), (root, 0), (0, 1)], mode=eg.AlgebraicField(root))
    assert_covers(found.to_shapely(), shapely.Point(float(root), 0))


@pytest.mark.parametrize(
    ("name", "message"),
    [("open region", "unbounded"), ("ellipsoid", "3 dimensions"), ("reduction", "has no shape")],
)
def test_no_shape(name, message):
    with pytest.raises(eg.InputError, match=message):
        GALLERY[name]().to_shapely()
