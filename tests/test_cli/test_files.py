"""Groups, ids and the formats of answers."""

import csv
import io
import json
import sys

import numpy as np
import pytest
import shapely
from support import ROOT

from exactgeo.batch.executors import worker_count
from exactgeo.cli.workers import RenewingPool

EXAMPLES = ROOT / "examples"
GROUPS = "ID;Site;X;Y\n1;a;0;0\n2;=b;5;5\n3;a;4;0\n4;a;0;3\n5;=b;5;7,5\n"


@pytest.fixture
def file(tmp_path):
    def write(content, name="in.txt"):
        (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
        return tmp_path / name

    return write


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def feature(coordinates, **properties):
    geometry = {"type": "MultiPoint", "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


@pytest.mark.parametrize(
    ("command", "key", "values"),
    [
        ("rect", "area", ["12", "0"]),
        ("ball", "radius_squared", ["25/4", "25/16"]),
        ("hull", "indices", [[0, 1, 2], [0, 1]]),
        ("facets", "b_eq", [[], ["-5"]]),
    ],
)
def test_one_answer_a_group(cli, file, command, key, values):
    status, out, err = cli(command, file(GROUPS), "--group-by", "site", "--json")
    assert (status, err) == (0, "")
    assert [(a["name"], a[key]) for a in json.loads(out)] == list(
        zip(["a", "=b"], values, strict=True)
    )


def test_groups_of_rows_and_of_features(cli, file):
    program = file("g,a,b\nu,-1,-2\nv,-1,-3\nu,1,9\n")
    out = cli("lp", program, "--objective", "1", "--group-by", "1", "--format", "csv")[1]
    assert [(row["g"], row["x1"]) for row in rows(out)] == [("u", "2"), ("v", "3")]
    parts = [feature([[k, k * k]], zone=k // 3, owner=k, town="T") for k in range(4)]
    path = file({"type": "FeatureCollection", "features": parts})
    found = json.loads(cli("rect", path, "--group-by", "Zone", "--format", "geojson")[1])[
        "features"
    ]
    assert [f["properties"]["area"] for f in found] == [2, 0]
    assert {"zone": 0, "town": "T"}.items() < found[0]["properties"].items()
    assert "owner" not in found[0]["properties"]


@pytest.mark.parametrize(
    ("command", "content", "message"),
    [
        ("rect", "g,x,y\na,1,2\n,3,4\n", "line 3: the row's group is empty"),
        ("rect", "x,y\n1,2\n", "'g' names no single column"),
        ("rect", "POINT (1 2)", "--group-by is for tables"),
        ("ball", "[[1, 2]]", "--group-by is for tables"),
        ("lp", '{"c": [1]}', "--group-by is for tables"),
        ("vertices", "begin\n1 2 integer\n1 1\nend", "--group-by is for tables"),
        ("hull", feature([[1, 2]]), "no text or number as its property 'g'"),
    ],
)
def test_groups_are_never_passed_over(cli, file, command, content, message):
    status, _, err = cli(command, file(content), "--group-by", "g")
    assert status == 2
    assert message in err


@pytest.mark.parametrize("heading", ["id", "Point_ID", "OBJECTID", "No.", "Unnamed: 0", ""])
def test_an_id_is_no_coordinate(cli, file, heading):
    beside_coordinates = file(f"{heading},x,y\n17,0,0\n99,2,0\n")
    assert json.loads(cli("ball", beside_coordinates, "--json")[1])["center"] == ["1", "0"]
    status, _, err = cli("ball", file(f"{heading},u,v\n17,0,0\n99,2,0\n"))
    assert (status, "looks like a label" in err) == (2, True)


def test_a_column_that_counts_the_rows_gets_a_warning(cli, file):
    path = file("1 0 0\n2 5 0\n3 0 5\n4 1 1\n")
    assert "column 1 counts the rows" in cli("ball", path)[2]
    assert cli("ball", path, "--columns", "1,2,3")[2] == ""


def test_geojson_keeps_what_came_with_each_feature(cli, file, tmp_path):
    text = json.dumps(
        feature([[0, 0], [1, 3], [0.1, 0]], AREA="big", n=7, tags={"a": [None]}) | {"id": 5}
    )
    crs = '"crs": {"type": "name"}'
    path = file(
        f'{{"type": "FeatureCollection", {crs}, "features": [{text.replace("7", "1.10")}]}}'
    )
    assert cli("rect", path, "--output", tmp_path / "out.geojson") == (0, "", "")
    written = (tmp_path / "out.geojson").read_text()
    [found] = json.loads(written)["features"]
    assert all(part in written for part in ('"n": 1.10', '"id": 5', crs, '"tags": {"a": [null]}'))
    assert (found["properties"]["AREA"], found["properties"]["exactgeo_area"]) == ("big", 0.3)
    assert shapely.from_geojson(written).covers(shapely.from_geojson(text))


def test_wkt_keeps_its_reference_system(cli, file):
    path = file("SRID=4326;MULTIPOINT (0 0, 2 0, 1 1, 0 2)\nPOINT Z (0.1 5 9)")
    assert cli("hull", path, "--format", "wkt")[1].splitlines() == [
        "SRID=4326;POLYGON ((0 0, 2 0, 0 2, 0 0))",
        "POINT (0.1 5)",
    ]


def test_text_stays_text_in_a_spreadsheet(cli, file):
    properties = {"name": "=1+1", "@b": "\t-2+3", "c": -4.5, "d": 'x,"y"\n+z', "e": "\ud800"}
    output = file("", "out.csv")
    assert (
        cli("ball", file(feature([[0, 0], ["-2/3", 0]], **properties)), "--output", output)[0] == 0
    )
    [row] = rows(output.read_text())
    assert [row[key] for key in ("name", "'@b", "c", "d")] == [
        "'=1+1",
        "'\t-2+3",
        "-4.5",
        'x,"y"\n+z',
    ]
    assert (row["center1"], row["center1_exact"]) == ("-0.3333333333333333", "-1/3")


def test_tables_of_vertices_and_facets_read_back(cli, tmp_path):
    corners, facets = tmp_path / "corners.csv", tmp_path / "facets.csv"
    assert cli("vertices", EXAMPLES / "roof.ine", "--output", corners)[0] == 0
    assert cli("facets", corners, "--output", facets)[0] == 0
    again = cli("vertices", facets, "--format", "csv")[1]
    assert sorted(again.splitlines()) == sorted(corners.read_text().splitlines())


COMMANDS = [
    ("rect", "buildings.geojson"),
    ("hull", "plot.csv"),
    ("ball", "plot.csv"),
    ("ellipsoid", "pentagon.wkt"),
    ("lp", "workshop.json"),
    ("project", "roof.ine"),
    ("ratios", "batches.json", "--eps", "0.01"),
    ("cover", "bracket.wkt", "--kind", "monotone"),
    ("penetrate", "strata.geojson"),
    ("delaunay", "plot.csv"),
    ("triangulate", "bracket.wkt"),
    ("voronoi", "plot.csv"),
]


@pytest.mark.parametrize("call", COMMANDS, ids=lambda call: call[0])
@pytest.mark.parametrize("mode", ["filtered", "float"])
def test_every_format_of_every_command(cli, call, mode):
    def written(kind):
        status, out, err = cli(
            call[0], EXAMPLES / call[1], *call[2:], "--mode", mode, "--format", kind
        )
        assert (status, err) == (0, "")
        return out

    shapes = shapely.from_wkt(written("wkt").splitlines())
    assert shapely.is_valid(shapes).all()
    assert list(shapes) == list(shapely.from_geojson(written("geojson")).geoms)
    assert len(rows(written("csv"))) >= len(shapes)


def test_an_answer_without_a_shape(cli):
    status, _, err = cli("ball", EXAMPLES / "roof.ine", "--format", "wkt")
    assert (status, "has 3 dimensions; use --json" in err) == (2, True)


def test_a_bad_problem_loses_no_other(cli, file):
    good, bad = (
        {"c": [1], "A": [[-1]], "b": [2]},
        {"c": [1], "A": [[1, 2]], "b": [2], "name": "two"},
    )
    status, out, err = cli("lp", file([good, bad, good]))
    assert (status, [line.split()[0] for line in out.splitlines()]) == (2, ["name", "#1", "#3"])
    assert "problem 2 ('two'): A must have shape" in err


@pytest.mark.parametrize("flags", [["--columns", "3,1"], ["--columns", "1,3", "--as-doubles"]])
def test_a_mapped_file(cli, tmp_path, monkeypatch, flags):
    monkeypatch.setattr("exactgeo.planar.streams.CHUNK", 3000)
    points = np.random.default_rng(0).integers(2**60, size=(8000, 3))
    np.save(tmp_path / "in.npy", points)
    np.savetxt(tmp_path / "in.csv", points, "%d", ",")
    mapped, text = (cli("rect", tmp_path / name, "--json", *flags) for name in ("in.npy", "in.csv"))
    assert mapped == text
    assert json.loads(mapped[1])["verified"]


@pytest.mark.parametrize(
    "content",
    [
        "a2,b,a1\n0,-2,-1\n-1,-3,0\n",
        "Note,x1,x2,rhs\nlow,-1,0,-2\n,0,-1,-3\n",
        "a2,a1,b\nm,m,(kg)\n0,-1,-2\n-1,0,-3",
    ],
)
def test_columns_go_by_their_headings(cli, file, content):
    _, out, err = cli("lp", file(content), "--objective", "1,1", "--json")
    assert json.loads(out)["x"] == ["2", "3"]
    assert ("passing over column 1" in err) == content.startswith("Note")


def test_names_of_groups_are_never_guessed(cli, tmp_path):
    (path := tmp_path / "in.csv").write_bytes("g,x,y\nŁódź,1,2\n".encode("cp1250"))
    assert "--encoding" in cli("hull", path, "--group-by", "g")[2]
    assert (
        "Łódź" in cli("hull", path, "--group-by", "g", "--encoding", "cp1250", "--format", "csv")[1]
    )


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch):
    monkeypatch.setattr(RenewingPool, "_start", lambda _: None)
    assert worker_count(RenewingPool(64)) == 64
    monkeypatch.setattr(sys, "platform", "win32")
    assert worker_count(RenewingPool(64)) == 61
