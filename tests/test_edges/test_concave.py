"""Polygons, lines and meshes that a call takes for their convex hull."""

import json

import geopandas as gpd
import numpy as np
import pytest
import shapely
import trimesh

import exactgeo as eg

L = "POLYGON ((0 0, 10 0, 10 2, 2 2, 2 10, 0 10, 0 0))"
BOWTIE = "POLYGON ((0 0, 10 10, 10 0, 0 10, 0 0))"
CALLS = [
    eg.volume,
    eg.chebyshev_center,
    lambda shape: eg.nearest_point(shape, (9, 9)),
    eg.Polytope.box([0, 0], 1).is_subset,
]
DEPARTURES = {
    L: "not convex, and has the area 36",
    BOWTIE: r"invalid, since it crosses or touches itself at \(5, 5\)",
    "POLYGON ((0 0, 9 0, 0 9, 0 0), (1 1, 3 1, 1 3, 1 1))": "area 38.5",
    "POLYGON ((0 0, 1 0, 0 1, 0 0, 1 0, 0 1, 0 0))": "invalid",
    "MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)), ((5 0, 6 0, 5 1, 5 0)))": "area 1\\.",
    # The parts' areas add up to the hull's.
    "MULTIPOLYGON (((0 0, 2 0, 2 2, 0 0)), ((0 0, 2 0, 0 2, 0 0)))": "overlaps itself",
    "GEOMETRYCOLLECTION (POLYGON ((0 0, 2 0, 0 2, 0 0)), POINT (5 5))": "area 2",
    "LINESTRING (0 0, 4 0, 4 4)": "not straight",
}
THEIR_OWN_HULLS = [
    "POLYGON ((0 0, 0 4, 2 4, 4 4, 4 4, 4 0, 0 0))",
    "MULTIPOLYGON (((0 0, 2 0, 2 2, 0 0)), ((0 0, 0 2, 2 2, 0 0)))",
    "LINESTRING (0 0, 4 0, 4 4, 0 0)",
    "LINESTRING (0 0, 1 1, 4 4)",
    "MULTIPOINT (0 0, 10 0, 2 2, 0 10)",
]


def box(dent=0):
    """A cube of side 2, with the middle of its top pushed in."""
    mesh = trimesh.creation.box((2, 2, 2)).subdivide()
    mesh.vertices[(mesh.vertices == (0, 0, 1)).all(axis=1), 2] -= dent
    return mesh


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("text", DEPARTURES)
def test_the_hull_is_answered_with_a_warning(call, text):
    shape = shapely.from_wkt(text)
    for given in (shape, shape.__geo_interface__, gpd.GeoSeries([None, shape])):
        with pytest.warns(UserWarning, match=f"convex hull.*{DEPARTURES[text]}") as caught:
            assert call(given) == call(shapely.get_coordinates(shape))
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("text", THEIR_OWN_HULLS)
def test_a_shape_that_is_its_hull_raises_no_doubt(call, text):
    assert call(shapely.from_wkt(text)).verify()


@pytest.mark.parametrize("count", [400, 600])
@pytest.mark.parametrize("dent", [0, 2**-30, 9000])
def test_any_dent_in_many_points_is_found(count, dent):
    ring = [(x, x * x) for x in range(-count, count + 1)] + [(0, count**2 - dent)]
    if not dent:
        assert eg.volume(shapely.Polygon(ring)) == eg.volume(ring)
        return
    with pytest.warns(UserWarning, match="not convex"):
        eg.volume(shapely.Polygon(ring))


def test_meshes():
    assert eg.volume(box()).value == 8
    turned = box().faces.copy()
    turned[::3] = turned[::3, ::-1]
    assert eg.volume(trimesh.Trimesh(box().vertices, turned, process=False)).value == 8
    dented = box(0.75)
    with pytest.warns(UserWarning, match=f"not convex, and has the volume {dented.volume:g}"):
        assert eg.volume(dented).value == 8
    with pytest.warns(UserWarning, match="not closed"):
        eg.nearest_point(trimesh.Trimesh(box().vertices, box().faces[1:]), (0, 0, 0))


@pytest.mark.parametrize("command", [["volume"], ["chebyshev"], ["nearest", "--point", "9,9"]])
def test_the_commands_say_that_the_answer_is_the_hulls(cli, tmp_path, command):
    (path := tmp_path / "in.wkt").write_text(L)
    status, out, err = cli(*command, path)
    assert (status, "convex hull of the polygon" in out, "area 36" in err) == (0, True, True)
    assert cli(*command, path, "--hull") == (0, out, "")
    path.write_text(f"{THEIR_OWN_HULLS[0]}\n{BOWTIE}")
    _, out, err = cli(*command, path, "--json")
    assert ["invalid" in own.get("note", "") for own in json.loads(out)] == [False, True]
    assert "#2: the answer is for the convex hull" in err
    assert "invalid" in cli(*command, path, "--format", "geojson")[1]


FORMS = [("obj", {}), ("ply", {}), ("ply", {"encoding": "ascii"}), ("stl", {}), ("stl_ascii", {})]


@pytest.mark.parametrize(("kind", "options"), FORMS)
def test_the_faces_of_each_format(cli, tmp_path, kind, options):
    def saved(name, mesh):
        mesh.export(path := tmp_path / f"{name}.{kind[:3]}", kind, **options)
        return path

    whole, dented = saved("whole", box()), saved("dented", box(0.75))
    assert cli("volume", whole)[::2] == (0, "")
    assert f"has the volume {box(0.75).volume:g}" in cli("volume", dented)[2]
    assert cli("check", "hull", whole, whole)[0] == 0
    holed = saved("holed", trimesh.Trimesh(box().vertices, box().faces[1:]))
    status, out, _ = cli("check", "hull", whole, holed)
    assert (status, "the surface is open" in out) == (1, True)


def test_a_closed_surface_through_the_right_corners_may_be_no_hull(cli, tmp_path):
    """The base of a pyramid is folded inward along its other diagonal."""
    points = np.array([(0, 0, 0), (4, 0, 1), (4, 4, 0), (0, 4, 1), (2, 2, 9)])
    sides = [(0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)]
    for base, status in (([(0, 2, 1), (0, 3, 2)], 0), ([(1, 0, 3), (1, 3, 2)], 1)):
        trimesh.Trimesh(points, sides + base).export(path := tmp_path / "in.obj")
        assert cli("check", "hull", path, path)[0] == status


@pytest.mark.parametrize("job", ["hull", "rectangle"])
def test_a_ring_that_crosses_itself_is_a_wrong_answer(cli, tmp_path, job):
    (problem := tmp_path / "in.wkt").write_text("MULTIPOINT (0 0, 10 0, 10 10, 0 10)")
    (answer := tmp_path / "out.wkt").write_text(BOWTIE)
    assert cli("check", job, problem, answer)[0] == 1
