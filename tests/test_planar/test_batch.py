import math
import re
import sys

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from support import point_lists

from exactgeo import InputError, batch, convex_hull, count_stages, min_area_rectangle
from predicates.scalars import nearest_double


def check(sets, mode="filtered", **options):
    hulls = batch.convex_hull(sets, mode=mode, **options)
    rectangles = batch.min_area_rectangle(sets, mode=mode, **options)
    expected = [min_area_rectangle(points, mode="exact") for points in sets]
    assert list(hulls) == [convex_hull(points, mode="exact") for points in sets]
    assert hulls.counts.tolist() == [len(hull.indices) for hull in hulls]
    assert hulls.corners.tolist() == [
        [nearest_double(x) for x in p] for hull in hulls for p in hull.points
    ]
    assert list(rectangles) == expected
    assert rectangles.areas.tolist() == [nearest_double(r.area) for r in expected]
    if all(abs(x) < sys.float_info.max / 2 for r in expected for p in r.corners for x in p):
        assert rectangles.corners.tolist() == [r.float_corners().tolist() for r in expected]
    assert rectangles[-1].verify()
    assert hulls[-1].verify()


@settings(max_examples=60)
@given(st.lists(point_lists(), min_size=1, max_size=5))
def test_ragged_lists_equal_single_calls(mode, sets):
    check(sets, mode)


@pytest.mark.parametrize("kind", ["gaussian", "grid", "far", "triangles", "text", "int64"])
def test_arrays_in_several_chunks(kind, in_bulk, monkeypatch):
    monkeypatch.setattr("exactgeo.batch.sequence._CHUNK", 700)
    rng = np.random.default_rng(9)
    cloud, grid = rng.normal(size=(300, 7, 2)), rng.integers(0, 3, (300, 7, 2))
    sets = {
        "gaussian": cloud,
        "grid": grid,
        "far": cloud + 1e9,
        "triangles": cloud[:, :3],
        "text": (grid / 10).astype(str),
        "int64": grid + 2**60,
    }[kind]
    check(sets, threads=3)


def test_sets_of_very_different_sizes_and_types(in_bulk):
    rng = np.random.default_rng(10)
    check([rng.normal(size=(n, 2)) for n in (1, 900, 2, 17, 33, 400, 1)])
    check([np.array([[2**60 + 1, 0], [0, 1], [0, 0]]), np.array([[0.5, 0.25]]), [("1/3", 1)]])


def test_shapely_geometries(in_bulk):
    shapes = [
        shapely.Point(1, 2),
        shapely.Point(0, 0).buffer(1),
        shapely.LineString([(0, 0), (1, 1)]),
    ]
    shapes.append(shapely.GeometryCollection(shapes))
    check(np.array(shapes))
    check([*shapes, [(0, 0)]])


def test_a_large_batch_stays_in_the_kernels():
    sets = np.random.default_rng(11).normal(size=(20_000, 12, 2))
    with count_stages() as counts:
        rectangles = batch.min_area_rectangle(sets)
        areas, corners = rectangles.areas, rectangles.corners
    assert counts.exact < 200
    assert np.allclose(areas, batch.min_area_rectangle(sets, mode="float").areas)
    assert shapely.covers(shapely.polygons(corners), shapely.multipoints(sets)).all()
    assert np.array_equal(areas, batch.min_area_rectangle(sets, threads=1).areas)


def test_it_is_a_read_only_sequence_apart_from_its_input():
    sets = np.array([[(0, 0), (k, 0), (0, 1)] for k in range(1, 5)], float)
    rectangles = batch.min_area_rectangle(sets)
    sets[:] = 0
    assert [r.area for r in rectangles[1:3]] == [2, 3]
    assert rectangles[np.int64(-4)].area == 1
    with pytest.raises(IndexError):
        rectangles[4]
    with pytest.raises(ValueError, match="read-only"):
        rectangles.areas[0] = 0


@pytest.mark.parametrize(
    ("sets", "message"),
    [
        ([], "sets is empty"),
        (7, "sets must be a list"),
        ([[(0, 0)], []], "sets[1] is empty"),
        ([[(0, 0)], [(1, 1), (0, math.nan)]], "sets[1][1][1] is NaN"),
        (np.array([[(0, 0)], [(math.inf, 1)]]), "sets[1][0][0] is infinite"),
        ([np.zeros((1, 2)), np.full((2, 2), np.nan)], "sets[1][0][0] is NaN"),
        (np.zeros((3, 2)), "sets[0] must hold one row for each point"),
    ],
)
def test_errors_name_the_set(sets, message):
    for solve in (batch.convex_hull, batch.min_area_rectangle):
        with pytest.raises(InputError, match=re.escape(message)):
            solve(sets)


def test_a_bad_number_of_threads():
    with pytest.raises(InputError, match="threads must be"):
        batch.convex_hull([[(0, 0)]], threads=0)
