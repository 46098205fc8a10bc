import json
import math
import pickle
import sys
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given
from support import (
    area_along,
    encloses,
    fractions,
    hull_by_wrapping,
    least_area,
    point_lists,
    report,
)

from exactgeo import InputError, NumericalError, convex_hull, count_stages, min_area_rectangle
from test_planar.test_hull import large_sets


@given(point_lists())
def test_against_all_directions(mode, points):
    rectangle = min_area_rectangle(points, mode=mode)
    assert rectangle.area == least_area(points)
    assert rectangle.width_squared * rectangle.height_squared == rectangle.area**2
    assert encloses(rectangle.corners, points)
    assert rectangle.verify(mode)


@given(point_lists(min_size=3))
def test_the_first_edge_wins_a_tie(mode, points):
    exact = fractions(points)
    corners = [exact[i] for i in hull_by_wrapping(points)]
    edges = [
        (q[0] - p[0], q[1] - p[1]) for p, q in zip(corners, corners[1:] + corners[:1], strict=True)
    ]
    first = min(edges, key=lambda edge: area_along(exact, edge)) if len(corners) > 1 else (1, 0)
    assert min_area_rectangle(points, mode=mode).direction == first


def check_float_corners(rectangle, points, ulps):
    rounded = rectangle.float_corners()
    assert encloses(rounded, rectangle.corners)
    assert encloses(rounded, points)
    for exact, moved in zip(fractions(rectangle.corners), fractions(rounded), strict=True):
        ulp = Fraction(math.ulp(float(max(map(abs, exact)))))
        assert all(abs(x - y) <= ulps * ulp for x, y in zip(exact, moved, strict=True))


@given(point_lists())
def test_float_corners_enclose(mode, points):
    rectangle = min_area_rectangle(points, mode=mode)
    largest = max(abs(x) for corner in fractions(rectangle.corners) for x in corner)
    if largest > sys.float_info.max:
        with pytest.raises(NumericalError, match="beyond the range of doubles"):
            rectangle.float_corners()
    elif largest < 1.79e308:
        check_float_corners(rectangle, points, ulps=8)


def test_utm_sets_where_floats_leave_points_outside():
    sets = np.random.default_rng(7).normal(size=(300, 12, 2)) * 10 + (5e5, 4e6)
    for points in sets:
        check_float_corners(min_area_rectangle(points), points, ulps=4)
    naive = [min_area_rectangle(points, mode="float").float_corners() for points in sets[:20]]
    assert not all(map(encloses, naive, sets))


def test_corners_that_are_doubles_do_not_move(mode):
    box = [[0.1, 0.2], [0.7, 0.2], [0.7, 1e300], [0.1, 1e300]]
    assert min_area_rectangle(box, mode=mode).float_corners().tolist() == box


@pytest.mark.parametrize(
    ("points", "corners", "width"),
    [
        ([(1, 2)], [(1, 2)] * 4, 0),
        ([(1, 2)] * 3, [(1, 2)] * 4, 0),
        ([(3, 4), (0, 0), (1.5, 2)], [(0, 0), (3, 4), (3, 4), (0, 0)], 5),
        ([(0, 1), (0, -1)], [(0, -1), (0, 1), (0, 1), (0, -1)], 2),
    ],
    ids=["point", "duplicates", "collinear", "vertical"],
)
def test_flat_sets(points, corners, width, mode):
    for each in (mode, "float"):
        rectangle = min_area_rectangle(points, mode=each)
        assert (rectangle.area, rectangle.width, rectangle.height) == (0, width, 0)
        assert list(rectangle.corners) == corners


@pytest.mark.parametrize("exponent", [-1074, -1000, -540, -200, 200, 520, 1000])
def test_scaling(exponent, mode):
    points = np.ldexp([(0.0, 0), (4, 3), (-2, 11), (-6, 8), (0, 5)], exponent)
    rectangle = min_area_rectangle(points, mode=mode)
    assert rectangle.area == 50 * Fraction(4) ** exponent
    assert (rectangle.width, rectangle.height) == (
        math.ldexp(10, exponent),
        math.ldexp(5, exponent),
    )
    assert rectangle.angle == pytest.approx(math.atan2(-8, 6))
    assert "area=" in repr(rectangle)


@pytest.mark.parametrize("name", ["shapely-1670-not-minimal", "shapely-2315-shifted"])
def test_reported_failures(name, mode, shared):
    case = report(shared, name)
    for reading, points in (
        ("as_decimals", case["points"]),
        ("as_doubles", np.array(case["points"], float)),
    ):
        rectangle = min_area_rectangle(points, mode=mode)
        assert rectangle.area == Fraction(case["expected"][reading]["area"])
        assert encloses(rectangle.float_corners(), points)


def test_countries(shared, cli):
    status, output, _ = cli("rect", shared / "countries.geojson", "--json", "--as-doubles")
    answers = json.loads(output)
    assert (status, len(answers)) == (0, 177)
    features = json.loads((shared / "countries.geojson").read_text())["features"]
    for feature, answer in zip(features, answers, strict=True):
        outline = shapely.convex_hull(shapely.geometry.shape(feature["geometry"]))
        ring = fractions(shapely.get_coordinates(outline))
        edges = [(q[0] - p[0], q[1] - p[1]) for p, q in pairwise(ring)]
        assert Fraction(answer["area"]) == min(area_along(ring, edge) for edge in edges)
        assert (answer["name"], answer["verified"]) == (feature["properties"]["name"], True)


@pytest.mark.parametrize("name", large_sets())
def test_large_sets_equal_exact_mode(name, in_bulk):
    points = large_sets()[name]
    rectangle = min_area_rectangle(points)
    assert rectangle == min_area_rectangle(points, mode="exact")
    assert rectangle.verify()


def test_a_regular_polygon_whose_areas_all_nearly_tie_stays_in_the_kernels():
    angles = np.arange(24_000) * (2 * np.pi / 24_000)
    points = np.c_[np.cos(angles), np.sin(angles)]
    with count_stages() as counts:
        rectangle = min_area_rectangle(points)
    assert counts.exact < 20
    assert rectangle == min_area_rectangle(points, mode="exact")
    assert len(convex_hull(points).indices) == 24_000


def test_axes():
    points = [(0, 9, 0), (2, 9, 0), (0, 9, 3)]
    assert min_area_rectangle(points).area == 0
    assert min_area_rectangle(points, axes=(0, 2)).corners[2] == (2, 3)
    assert min_area_rectangle(points, axes=[2, 0]).corners[2] == (3, 2)
    for axes in [(0, 0), (0, 3), (0, -1), (0,), (0, 1.0), 1, "xy", None]:
        with pytest.raises(InputError, match=r"axes|coordinates"):
            min_area_rectangle(points, axes=axes)


def test_float_mode_is_close_on_easy_input(in_bulk):
    points = np.random.default_rng(8).normal(size=(500, 2))
    rough, exact = min_area_rectangle(points, mode="float"), min_area_rectangle(points)
    assert type(rough.area) is float
    assert rough.area == pytest.approx(float(exact.area))
    assert np.allclose(rough.float_corners(), exact.float_corners())
    assert rough.certificate is None


@given(point_lists(max_size=14))
def test_float_mode_ends_with_finite_numbers_or_says_so(in_bulk, points):
    try:
        rectangle = min_area_rectangle(points, mode="float")
        corners = rectangle.float_corners()
    except NumericalError:
        return
    assert np.isfinite([rectangle.area, *corners.flat]).all()


def test_results_pickle():
    rectangle = min_area_rectangle([("0.1", 0), (1, 2), (3, 1)])
    copy = pickle.loads(pickle.dumps(rectangle))
    assert (copy, copy.certificate) == (rectangle, rectangle.certificate)
