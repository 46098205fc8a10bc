"""Columns of geometries with gaps, and the doubts that geometries and meshes raise in Python."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import trimesh

import exactgeo as eg

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]
P = shapely.Point
COLUMN = [None, P(0, 0), P(), P(1, 1), P(9, 0), None, P(0, 9)]


def as_features(shapes):
    geometries = [shape.__geo_interface__ if shape else None for shape in shapes]
    features = [{"type": "Feature", "geometry": own} for own in geometries]
    return {"type": "FeatureCollection", "features": features}


@pytest.fixture(
    params=[
        list,
        np.array,
        gpd.GeoSeries,
        as_features,
        lambda shapes: gpd.GeoDataFrame(geometry=shapes),
        lambda shapes: pd.Series([np.nan if own is None else own for own in shapes]),
    ]
)
def column(request):
    return request.param(COLUMN)


def test_each_row_has_its_answer(column):
    inside = [False, True, False, True, False, False, False]
    assert eg.Polytope.from_points(SQUARE).contains(column).tolist() == inside
    assert eg.min_enclosing_ball(SQUARE).contains(column).tolist() == inside
    assert eg.min_volume_ellipsoid(SQUARE).contains(column).tolist() == inside
    assert eg.point_in_convex_polygon(column, SQUARE).tolist() == [-1, 0, -1, 1, -1, -1, -1]
    assert eg.is_hull_vertex(column, column).nonzero()[0].tolist() == [1, 4, 6]


def test_indices_name_the_rows(column):
    hull, layers, facets = eg.convex_hull(column), eg.convex_layers(column, 1), eg.facets(column)
    assert (hull.indices, layers.layers, layers.rest) == ([1, 4, 6], ([1, 4, 6],), [3])
    assert sorted(list(facets.tight_points(k)) for k in range(3)) == [[1, 4], [1, 6], [4, 6]]
    assert eg.certify.hull(column, hull).ok
    assert eg.certify.hull(column, [1, 3, 4]).witness == {"point": 6}
    for result in (hull, layers, facets):
        assert eg.verify(result.certificate, problem=column)
        assert result.to_shapely().area == 40.5


def test_a_sign_of_a_missing_point_is_refused(column):
    with pytest.raises(eg.InputError, match=r"c\[0\] is a missing or empty geometry"):
        eg.orient2d((0, 0), (1, 0), column)


def test_a_column_of_gaps_alone():
    assert eg.point_in_convex_polygon(gpd.GeoSeries([None, P()]), SQUARE).tolist() == [-1, -1]


def test_a_row_of_several_positions_is_doubted():
    with pytest.warns(UserWarning, match="not for the rows"):
        found = eg.point_in_convex_polygon([shapely.MultiPoint([(1, 1), (9, 9)]), None], SQUARE)
    assert found.tolist() == [1, -1, -1]


def test_a_mesh_without_axes_is_doubted():
    box = trimesh.creation.box((2, 4, 6))
    assert eg.min_area_rectangle(box, (0, 1)).area == 8
    with pytest.warns(UserWarning, match="seen along z"):
        assert eg.min_area_rectangle(box).area == 8
    with pytest.warns(UserWarning, match="seen along z"):
        assert eg.batch.min_area_rectangle([box, box]).areas.tolist() == [8, 8]


PLOT = shapely.box(13.40001, 52.50001, 13.40022, 52.50033)
MEASURES = [
    eg.min_area_rectangle,
    eg.min_width,
    eg.min_enclosing_ball,
    eg.min_volume_ellipsoid,
    eg.volume,
    eg.chebyshev_center,
    eg.star_cover,
    eg.triangulate,
    lambda shape: eg.nearest_point(shape, (0, 0)),
    lambda shape: eg.best_penetration([shape], [1], 0),
    lambda shape: eg.batch.min_area_rectangle([shape]),
    lambda shape: eg.batch.min_enclosing_ball([shape]),
]


@pytest.mark.parametrize("measure", MEASURES)
def test_measures_in_degrees_are_doubted(measure):
    frame = pd.DataFrame(shapely.get_coordinates(PLOT), columns=["lon", "lat"])
    column = gpd.GeoSeries([PLOT], crs=4326)
    for shape in (column, column.to_frame(), shapely.set_srid(PLOT, 4326), frame):
        with pytest.warns(UserWarning, match="in degrees") as caught:
            measure(shape)
        assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(UserWarning, match="in degrees"):
        measure(as_features([PLOT]))
    metres = column.to_crs(32633)
    for shape in (PLOT, metres, metres.set_crs(4326, allow_override=True), gpd.GeoSeries([PLOT])):
        measure(shape)


def test_a_hull_is_the_same_in_degrees():
    assert len(eg.convex_hull(gpd.GeoSeries([PLOT], crs=4326)).indices) == 4
