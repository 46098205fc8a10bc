import json
import pickle
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg

from . import brute

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]
DISGUISES = [
    float,
    lambda x: x * 0.1 + 5e5,
    lambda x: x * 1e300,
    lambda x: x * 5e-324,
    lambda x: f"{x}.1",
    lambda x: Fraction(x, 3**40),
]


@st.composite
def grid_points(draw, size=2, most=8, reach=3):
    points = draw(st.lists(st.tuples(*[st.integers(0, reach)] * size), min_size=1, max_size=most))
    disguise = draw(st.sampled_from(DISGUISES))
    return [tuple(map(disguise, point)) for point in points]


def lattice(side, size):
    return np.indices((side,) * size).reshape(size, -1).T


def require_sound(found):
    points, simplices = brute.exact(found.points), found.simplices.tolist()
    assert all(brute.volume([points[k] for k in row]) > 0 for row in simplices)
    assert all(points.index(points[k]) == k for row in simplices for k in row)
    for row, others in zip(simplices, found.neighbors.tolist(), strict=True):
        for vertex, other in zip(row, others, strict=True):
            sharing = [k for k, own in enumerate(simplices) if {*row} - {*own} == {vertex}]
            assert sharing == [other] * (other >= 0)
    assert found.verify()


@pytest.mark.parametrize(("size", "most"), [(1, 6), (2, 9), (3, 7), (4, 7)])
@settings(max_examples=30)
@given(data=st.data())
def test_against_the_definition(size, most, mode, data):
    points = data.draw(grid_points(size, most, 3 if size < 3 else 2 if size < 4 else 1))
    found = eg.delaunay(points, mode=mode)
    assert brute.shapes(found) == brute.delaunay(brute.exact(points))
    assert (found.dimension == size) == bool(len(found.simplices))
    require_sound(found)


@pytest.mark.parametrize(("side", "size"), [(14, 2), (5, 3)])
@pytest.mark.parametrize("kind", ["lattice", "tenths", "random"])
def test_against_the_hull_of_the_lifted_points(side, size, kind):
    rng = np.random.default_rng(0)
    points = lattice(side, size) * (1 if kind == "lattice" else 0.1)
    exact = sorted(
        brute.exact(rng.normal(size=points.shape) if kind == "random" else points.tolist())
    )
    hull = eg.convex_hull([(*p, sum(x * x for x in p)) for p in exact])
    lower = hull.simplices[[hull.A[k][-1] < 0 for k in hull.simplex_facets]]
    for _ in range(2):
        found = eg.delaunay(rng.permutation(np.array(exact * 2, float)))
        assert brute.shapes(found) == {frozenset(exact[k] for k in row) for row in lower}


@settings(max_examples=60)
@given(points=grid_points(most=12, reach=5), data=st.data())
def test_segments_become_chains_and_the_rest_is_delaunay(points, mode, data):
    index = st.integers(0, len(points) - 1)
    segments = data.draw(st.lists(st.tuples(index, index), min_size=1, max_size=7))
    found, given = eg.delaunay(points, segments, mode=mode), brute.exact(points)
    lines, all_points = [(given[i], given[j]) for i, j in segments], brute.exact(found.points)
    crossings = {brute.crossing(*p, *q) for p, q in combinations(lines, 2)} - {None, *given}
    assert all_points[: len(given)] == given
    assert sorted(all_points[len(given) :]) == sorted(crossings)
    require_sound(found)
    triangles = brute.shapes(found)
    fixed = set().union(*(brute.pieces(all_points, *line) for line in lines))
    assert not triangles or all(any(piece < own for own in triangles) for piece in fixed)
    for first, second in combinations(triangles, 2):
        if len(first & second) == 2 and first & second not in fixed:
            assert not brute.is_enclosed([*first], *(second - first))


@pytest.mark.parametrize("seed", range(12))
def test_long_segments_through_many_points(seed):
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 30, (500, 2)) if seed % 2 else rng.normal(size=(500, 2)) * [1, 0.02]
    segments = rng.integers(0, 500, (2 + 3 * seed, 2))
    found, order = eg.delaunay(points, segments), rng.permutation(500)
    assert found.verify()
    shuffled = eg.delaunay(points[order], np.argsort(order)[segments[::-1, ::-1]])
    assert brute.shapes(shuffled) == brute.shapes(found)


def test_an_edge_that_hangs_into_the_crossed_triangles_stays():
    points = [
        (0, 0),
        (100, 0),
        (50, 1),
        (50, 9),
        (40, -1),
        (50, -1),
        (60, -1),
        (47, -0.5),
        (53, -0.5),
    ]
    points += [(30, 60), (70, 60)]
    for segments in ([(0, 1)], [(2, 3), (0, 1)]):
        require_sound(eg.delaunay(points, segments))


@pytest.mark.parametrize(
    ("points", "dimension"),
    [
        ([(1, 2)] * 3, 0),
        ([(0, 0), (2, 2), (1, 1)], 1),
        (lattice(20, 2) @ [[1, 0, 1], [0, 1, 2]], 2),
    ],
)
def test_flat_points_have_no_simplices(points, dimension):
    found = eg.delaunay(points)
    assert (found.dimension, found.simplices.shape) == (dimension, (0, len(points[0]) + 1))
    assert found.locate(points[0]) == -1
    assert found.verify()


def test_one_point_off_a_long_line():
    points = np.r_[np.arange(3000)[:, None] * [1, 3], [[1, 3 + 2.0**-40]]]
    assert len((found := eg.delaunay(points)).simplices) == 2999
    assert found.verify()


def test_float_mode_triangulates_the_doubles():
    points = (lattice(6, 2) @ [[3, 4], [-4, 3]] / 10).astype(str)
    rough, exact = (
        eg.delaunay(points, [(0, 35), (5, 30)], mode="float"),
        eg.delaunay(points.astype(float), [(0, 35), (5, 30)]),
    )
    assert np.array_equal(rough.simplices, exact.simplices)
    assert (rough.area, rough.certificate) == (float(exact.area), None)
    assert np.array_equal(rough.points, exact.float_points())


@pytest.mark.parametrize("step", [0.1, "0.1"])
@pytest.mark.parametrize(("side", "size"), [(40, 2), (9, 3)])
def test_a_grid_takes_no_rationals(side, size, step):
    points = lattice(side, size) * 0.1 + 5e5
    with eg.count_stages() as counts:
        eg.delaunay(points if step == 0.1 else np.char.mod("%.1f", points))
    assert counts.exact <= 1  # That of the first simplex.


@pytest.mark.parametrize("size", [1, 2, 3, 4])
@settings(max_examples=25)
@given(data=st.data())
def test_locate_finds_a_simplex_that_holds_the_point(size, data):
    points = data.draw(
        st.lists(st.tuples(*[st.sampled_from([0, 2, 4])] * size), min_size=1, max_size=12)
    )
    queries = data.draw(st.lists(st.tuples(*[st.integers(-1, 5)] * size), min_size=1, max_size=6))
    found = eg.delaunay(points)
    values = found.interpolate(np.sum(points, axis=1), queries)
    for query, cell, value in zip(queries, found.locate(queries), values, strict=True):
        holders = [
            k
            for k, row in enumerate(found.simplices)
            if all(brute.volume([query if v == w else points[v] for v in row]) >= 0 for w in row)
        ]
        assert cell in (holders or [-1])
        assert value == pytest.approx(sum(query) if holders else np.nan, nan_ok=True)


def test_interpolation_keeps_shapes_and_values_at_crossings():
    found = eg.delaunay(SQUARE, [(0, 2), (1, 3)])
    assert found.interpolate([0, 8, 4, 0], (2, 2)) == 3
    assert found.interpolate([0, 8, 4, 0, 9], (2, 2)) == 9
    assert found.interpolate(SQUARE, np.ones((3, 5, 2))).tolist() == np.ones((3, 5, 2)).tolist()
    assert found.interpolate([1, 1, 1, 1], []).shape == (0,)
    with pytest.raises(eg.InputError, match="values must have 4 or 5 rows"):
        found.interpolate([1, 2], (1, 1))


def test_a_thin_triangle_interpolates_exactly():
    found = eg.delaunay([(0, 0), (1, 1), (0.5, 0.5 + 2.0**-53)])
    assert found.interpolate([0, 0, 8], (0.25, 0.25 + 2.0**-54)) == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([(0, 0), (1, np.nan)],), r"points\[1\]\[1\] is NaN"),
        ((SQUARE, [(0, 1), (2, 4)]), r"segments\[1\]\[1\] is 4, not an index from 0 to 3"),
        ((SQUARE, [(-1, 1)]), r"segments\[0\]\[0\] is -1"),
        ((SQUARE, [(0, 1.5)]), r"segments\[0\]\[1\] is 1.5"),
        ((SQUARE, [0, 1]), "pairs of indices"),
        ((np.eye(3), [(0, 1)]), "points in the plane"),
        ((np.eye(9),), "8 at most"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(eg.InputError, match=message):
        eg.delaunay(*arguments)


def test_the_result_is_frozen_pickles_and_serves_as_points():
    found = eg.delaunay(SQUARE, [(0, 2), (1, 3)])
    assert pickle.loads(pickle.dumps(found)) == found
    assert not found.simplices.flags.writeable
    assert eg.convex_hull(found.points).area == found.area == 16
    assert pytest.importorskip("shapely").area(found.to_shapely()) == 16


def test_points_that_broke_other_libraries(shared):
    for path in (shared / "triangulation").glob("points-*.json"):
        found = eg.delaunay(points := json.loads(path.read_text()))
        assert found.area == eg.convex_hull(points).area
        assert found.verify()
