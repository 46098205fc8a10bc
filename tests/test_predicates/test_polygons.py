import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import fractions, hull_by_wrapping, point_lists, sign, turn

from exactgeo import InputError, is_hull_vertex, point_in_convex_polygon
from predicates import count_stages


def side(point, corners):
    if len(corners) < 3:
        on = turn(corners[0], corners[-1], point) == 0 and min(corners) <= point <= max(corners)
        return 0 if on else -1
    return min(sign(turn(corners[k - 1], corners[k], point)) for k in range(len(corners)))


@given(point_lists(max_size=14), st.integers(1, 9), st.booleans())
def test_point_in_convex_polygon(mode, points, used, clockwise):
    polygon = [points[i] for i in hull_by_wrapping(points[:used])]
    expected = [side(point, fractions(polygon)) for point in fractions(points)]
    ring = [*polygon, polygon[0]][:: -1 if clockwise else 1]
    assert point_in_convex_polygon(points, ring, mode=mode).tolist() == expected
    assert point_in_convex_polygon(points[-1], polygon, mode=mode) == expected[-1]


def test_every_grid_point_against_a_polygon_with_collinear_and_repeated_vertices(mode):
    ring = [(2, 0), (3, 0), (4, 0), (6, 2), (6, 2), (6, 4), (4, 6), (2, 6), (0, 4), (0, 2), (1, 1)]
    corners = [ring[i] for i in hull_by_wrapping(ring)]
    grid = [(x, y) for x in range(-2, 9) for y in range(-2, 9)]
    assert point_in_convex_polygon(grid, ring, mode=mode).tolist() == [
        side(p, corners) for p in grid
    ]


@pytest.mark.parametrize(
    "polygon",
    [
        [(0, 0), (4, 0), (1, 1), (0, 4)],
        [(0, 0), (1, 1), (1, 0), (0, 1)],
        [(0, 3), (-2, -2), (3, 1), (-3, 1), (2, -2)],
        [(0, 0), (1, 0), (0, 1)] * 2,
        [(0, 0), (3, 0), (1, 0), (2, 0), (0, 1)],
    ],
    ids=["dent", "bow tie", "pentagram", "twice round", "doubles back"],
)
def test_polygons_that_are_not_convex(polygon, mode):
    with pytest.raises(InputError, match="not convex at vertex"):
        point_in_convex_polygon((0, 0), polygon, mode=mode)


@given(point_lists(max_size=12), st.integers(1, 12))
def test_is_hull_vertex(mode, points, used):
    exact = fractions(points)
    corners = [exact[i] for i in hull_by_wrapping(points[:used])]
    assert is_hull_vertex(points, points[:used], mode=mode).tolist() == [
        p in corners for p in exact
    ]
    assert is_hull_vertex(points[0], points[:used], mode=mode) is (exact[0] in corners)


def test_float_mode(in_bulk):
    triangle = [(0, 0), (4, 0), (0, 4)]
    assert point_in_convex_polygon([(1, 1), (2, 2), (3, 3)], triangle, mode="float").tolist() == [
        1,
        0,
        -1,
    ]
    assert is_hull_vertex([(4, 0), (1, 1)], triangle, mode="float").tolist() == [True, False]


@pytest.mark.parametrize("exponent", [-1060, -520, 0, 500, 1010])
@pytest.mark.parametrize("as_text", [False, True])
def test_many_points_agree_with_exact_mode(in_bulk, exponent, as_text):
    rng = np.random.default_rng(0)
    turns = np.exp(2j * np.pi * np.arange(24) / 24)
    edges = rng.integers(0, 24, 1500)
    on_edges = turns[edges] + (turns[edges - 1] - turns[edges]) * rng.integers(0, 8, 1500) / 8
    numbers = np.r_[turns, on_edges * rng.choice([0.5, 0.999, 1, 1, 1.001], 1500)]
    points = np.ldexp(np.c_[numbers.real, numbers.imag], exponent)
    points = points.astype(str) if as_text else points
    with count_stages() as counts:
        found = point_in_convex_polygon(points, points[:24])
    assert np.array_equal(found, point_in_convex_polygon(points, points[:24], mode="exact"))
    assert set(found.tolist()) == {-1, 0, 1}
    assert exponent or counts.filter > 3 * np.count_nonzero(found > 0)
