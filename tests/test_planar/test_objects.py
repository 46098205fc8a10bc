"""Users' own objects in and out, with the real libraries."""

import pickle

import cv2
import geopandas as gpd
import numpy as np
import pytest
import scipy.sparse
import shapely
import trimesh
from gmpy2 import mpq
from hypothesis import given
from matplotlib.path import Path
from scipy.spatial import ConvexHull
from support import encloses, fractions, point_lists, turn

import exactgeo as eg

CALLS = [eg.batch.min_area_rectangle, eg.batch.convex_hull]


@pytest.fixture
def frame():
    rings = np.random.default_rng(0).normal(size=(60, 7, 2)) * 9 + (5e5, 4e6)
    odd = [
        None,
        shapely.Polygon(),
        shapely.Point(1, 2),
        shapely.LineString([(0, 0), (1, 3), (2, 6)]),
    ]
    shapes = [*odd, shapely.box(0, 0, 2, 1), *shapely.convex_hull(shapely.polygons(rings)), None]
    return (
        gpd.GeoDataFrame({"k": range(66)}, geometry=shapes, crs=32633)
        .set_index(np.arange(66)[::-1])
        .rename_geometry("outline")
    )


@pytest.mark.parametrize("call", CALLS)
def test_geometries_go_in_and_come_back_in_their_places(call, frame, mode):
    batch = call(frame, mode=mode)
    shapes, absent = batch.to_shapely(), [0, 1, 65]
    assert [k for k, shape in enumerate(shapes) if shape is None] == absent
    assert [k for k, result in enumerate(batch) if result is None] == absent
    assert [shape.geom_type for shape in shapes[2:5]] == ["Point", "LineString", "Polygon"]
    assert shapely.is_valid(shapes[2:-1]).all()
    assert shapely.covers(shapes, frame.geometry.to_numpy())[2:-1].all()
    assert shapely.equals(shapes[2:-1], [result.to_shapely() for result in batch[2:-1]]).all()
    assert frame.set_geometry(shapes).crs == frame.crs


@pytest.mark.parametrize("call", CALLS)
def test_each_container_of_geometries(call, frame):
    column, expected = frame.geometry, list(call(frame))
    mappings = [shape and shape.__geo_interface__ for shape in column.where(~column.is_empty)]
    for sets in (column, column.array, column.to_numpy(), list(column), mappings):
        assert list(call(sets)) == expected
    for count in (0, 1, 2):
        nothing = call(frame.iloc[:count])
        assert list(nothing) == nothing.to_shapely().tolist() == [None] * count


def test_arrays_keep_a_place_for_missing_sets(frame):
    rectangles, hulls = (call(frame) for call in CALLS)
    assert np.array_equal(rectangles.areas[:5], [np.nan, np.nan, 0, 0, 2], equal_nan=True)
    assert np.isnan(rectangles.corners).any(axis=(1, 2)).nonzero()[0].tolist() == [0, 1, 65]
    assert hulls.counts[:5].tolist() == [0, 0, 1, 2, 4]
    assert eg.batch.convex_hull([None]).corners.shape == (0, 2)


def test_a_column_is_one_set_for_a_single_call(frame):
    expected = eg.convex_hull(shapely.get_coordinates(frame.geometry.array))
    for points in (frame, frame.geometry, frame.geometry.array, frame.geometry.to_numpy()):
        assert eg.convex_hull(points) == expected


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("mode", ["filtered", "float"])
def test_shapes_cover_the_doubles_of_decimals(call, mode):
    texts = np.char.add(np.random.default_rng(1).integers(0, 9, (200, 5, 2)).astype(str), ".1")
    shapes = call(texts, mode=mode).to_shapely()
    for shape, points in zip(shapes, texts.astype(float), strict=True):
        corners = shapely.get_coordinates(shape)
        assert all(
            turn(*fractions([*corners[k : k + 2], p])) >= 0
            for k in range(len(corners) - 1)
            for p in points
        )


def test_opencv_contours():
    image = np.zeros((80, 80), np.uint8)
    assert (
        len(eg.batch.convex_hull(cv2.findContours(image, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)))
        == 0
    )
    cv2.ellipse(image, (25, 25), (20, 8), 30, 0, 360, 255, -1)
    image[60:70, 50:75] = image[2, 77] = 255
    contours, _ = pair = cv2.findContours(image, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    singles = [eg.min_area_rectangle(contour) for contour in contours]
    for contour, rectangle in zip(contours, singles, strict=True):
        assert float(rectangle.area) == pytest.approx(np.prod(cv2.minAreaRect(contour)[1]), 1e-5)
    for given_contours in (contours, list(contours), pair):
        assert list(eg.batch.min_area_rectangle(given_contours)) == singles
        assert eg.convex_hull(given_contours) == eg.convex_hull(np.concatenate(contours)[:, 0])


@pytest.mark.parametrize("seed", range(12))
def test_to_opencv_gives_the_same_box(seed):
    points = np.random.default_rng(seed).integers(0, [3, 500][seed % 2], (1 + seed, 2))
    rectangle = eg.min_area_rectangle(points)
    box = rectangle.to_opencv()
    assert -90 <= box[2] < 0
    apart = abs(cv2.boxPoints(box)[:, None] - rectangle.float_corners()).max(axis=2)
    assert max(apart.min(axis=0).max(), apart.min(axis=1).max()) < 1e-3


@given(point_lists())
def test_center_and_area_are_exact(points):
    hull, rectangle = eg.convex_hull(points), eg.min_area_rectangle(points)
    corners = fractions(hull.points)
    assert 2 * hull.area == sum(turn((0, 0), corners[k - 1], p) for k, p in enumerate(corners))
    assert rectangle.center == tuple(
        sum(column) / 4 for column in zip(*rectangle.corners, strict=True)
    )
    assert encloses(rectangle.corners, [rectangle.center])


def test_measures_in_each_mode(mode):
    points = [(0, 0), ("1/3", 0), ("1/3", 1), (0, 1)]
    assert eg.convex_hull(points, mode=mode).area == mpq(1, 3)
    assert eg.min_area_rectangle(points, mode=mode).center == (mpq(1, 6), mpq(1, 2))
    assert eg.convex_hull(points, mode="float").area == pytest.approx(1 / 3)


def test_fields_that_wait_survive_pickling():
    rectangle = pickle.loads(pickle.dumps(eg.min_area_rectangle([(0, 0), (2, 0), (0, 1)])))
    assert (rectangle.area, hasattr(rectangle, "volume")) == (2, False)


def test_anything_with_vertices():
    box = trimesh.creation.box((2, 4, 6))
    assert eg.min_area_rectangle(box, axes=(1, 2)).area == 24
    assert eg.min_enclosing_ball(box).radius_squared == 14
    assert len(eg.convex_hull(trimesh.PointCloud(box.vertices)).indices) == 8
    assert eg.batch.min_area_rectangle([box, box], (0, 1)).areas.tolist() == [8, 8]
    path = Path([(5, 5), (6, 5), (5, 6), (0, 0)], closed=True)
    assert eg.convex_hull(path).area == mpq(1, 2)


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_scipy_hull_keeps_its_row_numbers(dimension):
    hull = ConvexHull(np.random.default_rng(0).normal(size=(30, dimension)))
    assert sorted(eg.convex_hull(hull).indices) == sorted(hull.vertices)


@pytest.mark.parametrize("shape", [(1, -1), (-1, 1)])
def test_rows_and_columns_are_vectors_in_linear_problems(shape):
    A, b = np.r_[np.eye(2), -np.eye(2)], np.reshape([1, 2, 3, 4], shape)
    c = np.reshape([1, 1], shape)
    assert eg.solve_lp(c, A, b).x == (-3, -4)
    assert eg.linprog(-c, scipy.sparse.csr_array(A), b).x == (1, 2)
    assert eg.minimax(A, b) == eg.minimax(A, b.ravel())
    assert eg.Polytope(A, b) == eg.Polytope(A, b.ravel())
    assert eg.Polytope(A, b).contains(c)


def test_a_shapely_point_is_a_vector():
    box = eg.Polytope.box([0, 0], 1)
    assert eg.nearest_point(box, shapely.Point(3, 0.5)).x == (1, 0.5)
    assert not box.contains(shapely.Point(3, 0.5))
