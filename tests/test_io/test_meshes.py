import json
import struct

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.io.pointfiles import read_point_sets
from exactgeo.io.source import Source

trimesh = pytest.importorskip("trimesh")

BOX = trimesh.creation.box((1, 2, 3)).apply_translation((0.1, 0.2, 0.3))
FORMS = {
    "obj": BOX.export(file_type="obj").encode(),
    "ply": BOX.export(file_type="ply", encoding="ascii"),
    "binary ply": BOX.export(file_type="ply"),
    "stl": BOX.export(file_type="stl_ascii").encode(),
    "binary stl": b"solid" + BOX.export(file_type="stl")[5:],
}


def read(data, name="in"):
    [feature] = read_point_sets(Source(name, data), None, None)
    return feature.points


@pytest.mark.parametrize("form", FORMS)
def test_the_content_tells_the_format(form):
    table = read(FORMS[form])
    assert table.shape == (8, 3)
    assert np.allclose(np.unique(table.doubles, axis=0), np.unique(BOX.vertices, axis=0))
    if "binary" in form:
        assert set(table.rationals()) == set(map(mpq, np.float32(BOX.vertices).ravel().tolist()))


def test_text_means_the_decimal_as_written():
    long = "0.12345678901234567890123"
    obj = f"# a\nmtllib a.mtl\no b\nv 0.1 \\\n {long} 3 1 0 0\nvn 9 9 9\nvt 8 8\nf 1 1 1\n"
    assert read(obj.encode()).rationals() == [mpq(1, 10), mpq(long), 3]


def test_ply_with_faces_first_and_properties_in_any_order():
    header = (
        "ply\r\nformat binary_big_endian 1.0\r\ncomment é\r\nelement face 1\r\n"
        "property list uchar int vertex_indices\r\nelement vertex 1\r\nproperty uchar red\r\n"
        "property double z\r\nproperty int64 x\r\nproperty float y\r\nend_header\r\n"
    )
    body = struct.pack(">B3iBdqf", 3, 0, 0, 0, 255, 0.1, 2**60 + 1, 0.5)
    assert read(header.encode() + body).rationals() == [2**60 + 1, 0.5, 0.1]


@pytest.mark.parametrize("form", list(FORMS)[1:])
def test_a_file_that_is_cut_short_is_refused(form):
    with pytest.raises(eg.InputError):
        read(FORMS[form][: len(FORMS[form]) // 2 + 60], f"in.{form[-3:]}")


@pytest.mark.filterwarnings("ignore:in")
@settings(max_examples=300)
@given(st.sampled_from(list(FORMS.values())), st.data())
def test_a_damaged_mesh_is_read_or_refused(content, data):
    start = data.draw(st.integers(0, min(400, len(content))))
    patch = data.draw(st.binary(max_size=2) | st.text(" \n09-.x", max_size=3).map(str.encode))
    try:
        table = read(content[:start] + patch + content[start + data.draw(st.integers(0, 4)) :])
    except eg.InputError:
        return
    assert table.rationals() or not len(table)


@pytest.mark.parametrize("command", ["hull", "ball", "ellipsoid", "facets", "rect"])
def test_every_command_takes_a_mesh(cli, tmp_path, command):
    (path := tmp_path / "box.stl").write_bytes(FORMS["binary stl"])
    status, out, err = cli(command, path, "--json")
    assert (status, json.loads(out)["verified"], "--columns" in err) == (0, True, command == "rect")


@pytest.mark.parametrize("kind", ["obj", "ply", "stl"])
def test_a_hull_is_written_as_a_closed_mesh_with_every_digit(cli, tmp_path, kind):
    points = np.random.default_rng(0).normal(size=(40, 3))
    np.save(source := tmp_path / "in.npy", points)
    path = tmp_path / f"out.{kind}"
    assert cli("hull", source, "--output", path) == (0, "", "")
    mesh, hull = trimesh.load(path), eg.convex_hull(points)
    assert mesh.is_volume
    assert mesh.volume == pytest.approx(trimesh.convex.convex_hull(points).volume)
    assert sorted(read(path.read_bytes()).rationals()) == sorted(x for p in hull.points for x in p)
    assert cli("check", "hull", source, path, "--strict")[0] == 0


@pytest.mark.parametrize("content", ["0 0\n1 0\n0 1\n", "3 2\n0 0 0\n1 0 0\n"])
def test_a_planar_hull_or_a_segment_is_no_mesh(cli, tmp_path, content):
    (path := tmp_path / "in.txt").write_text(content)
    status, _, err = cli("hull", path, "--format", "obj")
    assert (status, "three dimensions" in err) == (2, True)


def test_a_real_mesh(cli, shared):
    path = shared / "meshes" / "teapot.obj"
    assert np.array_equal(
        read(path.read_bytes()).doubles, trimesh.load(path, process=False).vertices
    )


CORNERS = [[0, 0, 0], [6, 0, 0], [0, 1, 0], [0, 0, 1]]


@pytest.mark.parametrize("first", ["# in C:\\a\\", "mtllib a\\", "o b \\ ", "V 0 0 0 # c\\"])
def test_a_backslash_swallows_no_vertex(first):
    text = f"{first}\nv 6 0 0\nv 0 \\ \n 1 0\nv 0 0 1\n"
    assert read(text.encode(), "in.obj").doubles.tolist() == CORNERS[first[0] != "V" :]


def test_vertices_that_share_a_line():
    with pytest.raises(eg.InputError, match="line 1: the line holds more than one vertex"):
        read(b"v 0 0 0 v 1 1 1\n", "in.obj")
    text = (
        "solid vertex\nfacet outer loop vertex 0 0 0 vertex 6 0 0\nvertex 0 1 0 endloop\nendsolid"
    )
    assert read(text.encode(), "in.stl").doubles.tolist() == CORNERS[:3]


def test_control_points_are_doubted():
    with pytest.warns(UserWarning, match="line 4: control points"):
        read(b"v 0 0 0\nv 1 1 1\ncstype bezier\ncurv 0 1 1 2\n", "in.obj")


@pytest.mark.parametrize("form", ["ascii", "binary_little_endian"])
@pytest.mark.parametrize("lengths", [(1, 1, 1, 1), (1, 0, 0, 2)])
def test_ply_with_capitals_tabs_and_lists_among_the_vertices(form, lengths):
    header = (
        f"ply\nformat {form} 1.0\nelement Vertex 4\nproperty float x\n"
        "property\tlist\tuchar int views\nproperty float Y\nproperty float Z\nend_header\n"
    )
    rows = [(x, n, *[7] * n, y, z) for (x, y, z), n in zip(CORNERS, lengths, strict=True)]
    body = b"".join(struct.pack(f"<fB{row[1]}iff", *row) for row in rows)
    if form == "ascii":
        body = "".join(" ".join(map(str, row)) + "\n" for row in rows).encode()
    assert read(header.encode() + body).doubles.tolist() == CORNERS


@pytest.mark.parametrize("mesh", [BOX, trimesh.PointCloud([*BOX.vertices[1:], (0, 0, 0)])])
@pytest.mark.parametrize("count", [b"5", b"7"])
def test_a_ply_header_that_counts_too_few_vertices_is_doubted(mesh, count):
    data = mesh.export(file_type="ply").replace(b"vertex 8", b"vertex " + count)
    with pytest.warns(UserWarning, match="vertices may be missing"):
        read(data)


def test_a_ply_height_by_another_name_is_doubted():
    with pytest.warns(UserWarning, match="'height' is left out"):
        read(FORMS["ply"].replace(b"float z", b"float height"))
