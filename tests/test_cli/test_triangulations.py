import csv
import io
import json

import pytest
import shapely

HILL = "x,y,z\n0,0,1\n4,0,2\n4,4,3\n0,4,4.1\n"
FRAME = "POLYGON ((0 0, 3 0, 3 3, 0 3, 0 0), (1 1, 2 1, 2 2, 1 2, 1 1))"
BOW = "POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))"
RIDGES = "LINESTRING Z (1 1 10, 3 3 20)\nLINESTRING Z (1 3 0, 3 1 2)"


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def layer(*texts):
    features = [
        {
            "type": "Feature",
            "id": k,
            "properties": {"owner": "abc"[k]},
            "geometry": text and shapely.from_wkt(text).__geo_interface__,
        }
        for k, text in enumerate(texts)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def test_a_flag_settles_what_a_third_coordinate_is(cli, write):
    path = write("hill.csv", HILL)
    status, out, error = cli("delaunay", path)
    assert (status, "a terrain" in out, "--terrain or --tetrahedra" in error) == (0, True, True)
    assert cli("delaunay", path, "--terrain") == (0, out, "")
    status, out, error = cli("delaunay", path, "--tetrahedra", "--json")
    assert (status, error, json.loads(out)["dimension"]) == (0, "", 3)
    assert cli("delaunay", path, "--tetrahedra", "--format", "csv")[1].startswith("v0,v1,v2,v3")
    for kind in ("obj", "geojson"):
        assert cli("delaunay", path, "--tetrahedra", "--format", kind)[0] == 2
    assert "have 2 coordinates" in cli("delaunay", path, "--terrain", "--columns", "x,y")[2]


def test_a_terrain_keeps_its_heights(cli, write):
    call = "delaunay", write("hill.csv", HILL), "--breaklines", write("ridges.wkt", RIDGES)
    status, out, error = cli(*call, "--format", "obj")
    assert (status, error, out.count("f ")) == (0, "", 12)
    assert {"v 0 4 4.1", "v 3 3 20", "v 2 2 8"} <= set(out.splitlines())
    assert json.loads(cli(*call, "--json")[1])["heights"][3::5] == ["41/10", "8"]
    triangles = shapely.from_wkt(cli(*call, "--format", "wkt")[1].splitlines())
    assert [2, 2, 8] in shapely.get_coordinates(triangles, include_z=True).tolist()
    assert "would overwrite the breaklines" in cli(*call, "--output", call[-1])[2]
    error = cli(*call[:-1], write("flat.wkt", "LINESTRING (1 1, 2 2)"))[2]
    assert "flat.wkt, line 1" in error
    assert "need heights" in error


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_layer_has_the_heights(cli, write, tmp_path, suffix):
    geopandas = pytest.importorskip("geopandas")
    path = write("in.geojson", layer("POINT Z (0 0 1)", "POINT Z (1 0 2)", "POINT Z (0 1 3)"))
    assert cli("delaunay", path, "--terrain", "--output", tmp_path / f"out.{suffix}")[0] == 0
    [triangle] = geopandas.read_file(tmp_path / f"out.{suffix}").geometry
    assert set(triangle.exterior.coords) == {(0, 0, 1), (1, 0, 2), (0, 1, 3)}


def test_a_shape_keeps_its_heights_if_all_have_them(cli, write):
    roof = "POLYGON Z ((0 0 1, 2 0 2, 0 2 3, 0 0 1))\n"
    assert "v 0 2 3\n" in cli("triangulate", write("in.wkt", roof), "--format", "obj")[1]
    status, out, error = cli("triangulate", write("in.wkt", roof + FRAME), "--format", "wkt")
    assert (status, out.count("POLYGON (("), "only some positions" in error) == (0, 9, True)


def test_two_heights_in_one_place(cli, write):
    error = cli("delaunay", write("hill.csv", HILL + "4.0,0,7\n0,0,1\n"), "--terrain")[2]
    assert error.endswith("the place (4, 0) has the heights 2 and 7: the first is kept\n")


def test_triangles_keep_their_polygons_attributes(cli, write):
    path = write("in.geojson", layer(FRAME, BOW, "POINT (0 0)"))
    status, out, error = cli("triangulate", path, "--format", "geojson")
    assert [f["properties"]["owner"] for f in json.loads(out)["features"]] == [*"a" * 8, "b", "c"]
    assert status == 2
    assert "corner 1 of ring 1 crosses the edge from corner 3 of ring 1 at (1, 1)" in error
    assert "--rule evenodd or --rule nonzero" in error
    assert "problem 3 ('2'): the shape holds a point" in error
    out = cli(
        "triangulate", write("two.wkt", f"{FRAME}\n{BOW}"), "--rule", "evenodd", "--format", "ply"
    )[1]
    assert "element face 10\n" in out


def test_cells_keep_their_sites_attributes(cli, write):
    sites = layer("POINT (0 0)", "POINT (2 0)", "POINT (0 0)")
    table = "owner,x,y\na,0,0\nb,2,0\nc,0,0\n"
    for path in (write("in.geojson", sites), write("in.csv", table)):
        status, out, error = cli("voronoi", path, "--box", "-1,0,4,1", "--format", "csv")
        rows = [(r["owner"], r["area"], bool(r["WKT"])) for r in csv.DictReader(io.StringIO(out))]
        assert (status, error) == (0, "")
        assert rows == [("a", "2.0", True), ("b", "3.0", True), ("c", "0.0", False)]
    assert "--box must be" in cli("voronoi", path, "--box", "0,0,0,1")[2]


def test_a_long_table_keeps_all_its_rows(cli, write):
    rows = "".join(f"{'n' * 400}{k},{k},{k * k % 101}\n" for k in range(700))
    out = cli("voronoi", write("in.csv", "name,x,y\n" + rows), "--format", "csv")[1]
    assert out.splitlines()[-1].lstrip("n").startswith("699,699,")


def test_flat_points_have_no_triangles(cli, write):
    path = write("in.csv", "x,y\n0,0\n1,1\n2,2\n")
    assert json.loads(cli("delaunay", path, "--json")[1])["simplices"] == []
    for kind in ("stl", "wkt"):
        assert "there are no triangles" in cli("delaunay", path, "--format", kind)[2]


@pytest.mark.parametrize(
    ("command", "text", "flags", "others"),
    [
        ("delaunay", HILL, "--terrain", "--tetrahedra"),
        ("delaunay", HILL, "--breaklines ridges.wkt", "--terrain"),
        ("triangulate", FRAME, "", "--rule nonzero"),
        ("triangulate", f"{FRAME}\n{BOW}", "--rule nonzero", "--rule evenodd"),
        ("voronoi", HILL, "", "--box 0,0,1,1"),
        ("voronoi", HILL, "--box 0,0,1,1", ""),
    ],
)
def test_a_proof_is_about_its_file(cli, write, tmp_path, monkeypatch, command, text, flags, others):
    monkeypatch.chdir(tmp_path)
    write("ridges.wkt", RIDGES)
    path = write("in.txt", text)
    assert cli(command, path, *flags.split(), "--certificate", "proof.json")[0] == 0
    assert cli("verify", "proof.json", "--problem", path, *flags.split())[0] == 0
    assert cli("verify", "proof.json", "--problem", path, *others.split())[0] == 1
