import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg

from . import brute

shapely = pytest.importorskip("shapely")
RINGS = st.lists(st.tuples(*[st.integers(0, 4)] * 2), min_size=3, max_size=7)
FRAME = "POLYGON ((0 0, 6 0, 6 6, 0 6, 0 0), (1 1, 3 3, 1 3, 1 1), (3 3, 5 3, 5 5, 3 3))"


def polygon(rings):
    return {"type": "Polygon", "coordinates": [[*ring, ring[0]] for ring in rings]}


@pytest.mark.parametrize("rule", ["evenodd", "nonzero"])
@settings(max_examples=40)
@given(rings=st.lists(RINGS, min_size=1, max_size=2))
def test_a_rule_chooses_the_triangles_by_their_winding(rule, mode, rings):
    found = eg.triangulate(polygon(rings), rule, mode=mode)
    edges, start = [], 0
    for ring in rings:
        edges += [(start + k, start + (k + 1) % len(ring)) for k in range(len(ring))]
        start += len(ring)
    expected = set()
    for corners in brute.shapes(eg.delaunay([p for ring in rings for p in ring], edges)):
        middle = [sum(xs) / 3 for xs in zip(*corners, strict=True)]
        winding = sum(brute.winding(ring, middle) for ring in rings)
        expected |= {corners} if (winding % 2 if rule == "evenodd" else winding) else set()
    assert brute.shapes(found) == expected
    assert found.area == sum(abs(brute.volume([*corners])) for corners in expected) / 2
    assert found.verify()


@settings(max_examples=400)
@given(rings=st.lists(RINGS.map(lambda ring: ring[:5]), min_size=1, max_size=2))
def test_a_shape_is_refused_or_has_its_one_area(rings):
    shape = shapely.geometry.shape(polygon(rings))
    try:
        found = eg.triangulate(shape)
    except eg.InputError:
        assert not shape.is_valid
    else:
        assert found.area == shape.area


def test_each_form_of_a_shape():
    shape = shapely.from_wkt(FRAME)
    forms = FRAME, shape, shape.reverse(), shape.__geo_interface__, shapely.MultiPolygon([shape])
    for form in (*forms, [shape]):
        found = eg.triangulate(form)
        assert (found.area, len(found.points), len(found.simplices)) == (32, 10, 10)
    with pytest.warns(UserWarning, match="Z coordinates"):
        assert eg.triangulate(shapely.force_3d(shape)).area == 32
    assert eg.triangulate(shapely.get_coordinates(shape.exterior)).area == 36
    assert eg.triangulate("POLYGON ((0 0, 0.1 0, 0 0.2, 0 0))").area * 100 == 1


def test_a_point_on_the_boundary_is_located_inside():
    found = eg.triangulate(FRAME)
    places = np.indices((15, 15)).reshape(2, -1).T / 2 - 0.5
    cells = found.locate(places)
    assert (cells >= 0).tolist() == shapely.intersects_xy(shapely.from_wkt(FRAME), places).tolist()
    triangles = shapely.get_parts(found.to_shapely())[cells[cells >= 0]]
    assert shapely.intersects_xy(triangles, places[cells >= 0]).all()


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        (
            [(0, 0), (2, 2), (2, 0), (0, 2)],
            r"corner 0 of ring 0 crosses .* corner 2 .* at \(1, 1\)",
        ),
        ([(0, 0), (4, 0), (2, 0), (0, 2)], "runs along"),
        ([(0, 0), (1, 1), (2, 2)], "one line"),
        ("POLYGON ((0 0, 1 0, 0 1, 0 0), (3 3, 6 3, 3 6, 3 3))", r"takes away the place \(4, 4\)"),
        ("MULTIPOLYGON (((0 0, 9 0, 0 9, 0 0)), ((1 1, 4 1, 1 4, 1 1)))", r"place \(2, 2\) twice"),
        ("LINESTRING (0 0, 1 1, 1 0)", "linestring, which has no inside"),
        ("POLYGON ((0 0, 1 0, 0 x))", "shape"),
        ([(0, 0), (1, 0), (np.nan, 1)], r"shape\[2\]\[0\] is NaN"),
    ],
)
def test_an_invalid_shape_is_named(shape, message):
    with pytest.raises(eg.InputError, match=message):
        eg.triangulate(shape)


def test_rings_that_broke_other_libraries(shared):
    for path in (shared / "triangulation").glob("rings-*.json"):
        found = eg.triangulate(shape := polygon(json.loads(path.read_text())), "evenodd")
        assert found.verify()
        if (theirs := shapely.geometry.shape(shape)).is_valid:
            assert float(found.area) == pytest.approx(theirs.area)
            assert brute.shapes(eg.triangulate(shape)) == brute.shapes(found)
