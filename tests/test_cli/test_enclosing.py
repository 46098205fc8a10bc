import json
import math
import signal
import subprocess
import sys

import pytest
from support import ROOT
from test_polytope.shapes import tangent_rows

import exactgeo as eg
from test_cli.test_polytopes import ROOF, answer


@pytest.mark.parametrize(
    "content",
    [
        "x,y,z\n0,0,0\n2,0,0\n1,0,0\n",
        "[[0, 0, 0], [2, 0, 0]]",
        '{"points": [[0], [2]]}',
        '{"A": [[1], [-1]], "b": [2, 0]}',
        "LINESTRING (0 0, 2 0)",
        '{"type": "LineString", "coordinates": [[0, 0], [2, 0]]}',
        "V-representation\nbegin\n2 2 real\n1 0\n1 2\nend",
    ],
)
def test_each_kind_of_file(content, cli, tmp_path):
    (tmp_path / "in").write_text(content)
    assert answer(cli("ball", tmp_path / "in", "--json"))["radius_squared"] == "1"
    found = answer(cli("ellipsoid", tmp_path / "in", "--json"))
    assert (found["volume"], found["dimension"], found["verified"]) == (pytest.approx(2), 1, True)


def test_methods_and_several_features(cli, tmp_path):
    volumes = [
        answer(cli("ellipsoid", ROOF, "--method", m, "--json"))["volume"]
        for m in ("auto", "cutting", "shortcut")
    ]
    assert math.isclose(min(volumes), max(volumes), rel_tol=1e-9)
    assert (
        cli("ellipsoid", ROOT / "examples" / "buildings.geojson", "--certificate", tmp_path / "p")[
            1
        ].count("checked")
        == 3
    )
    assert cli("verify", tmp_path / "p")[0] == 0
    assert (
        cli("ellipsoid", ROOF, "--eps", "0")[0] == cli("ellipsoid", ROOF, "--method", "drn")[0] == 2
    )


@pytest.fixture
def hard(tmp_path):
    eg.write_ine(tmp_path / "hard.ine", eg.Polytope(*tangent_rows(7, 100)))
    return ["ellipsoid", tmp_path / "hard.ine", "--method", "shortcut", "--json"]


def test_a_time_limit_keeps_the_bounds(hard, cli):
    status, output, errors = cli(*hard, "--time-limit", "1")
    assert (status, json.loads(output)["status"], json.loads(output)["verified"]) == (
        3,
        "limit",
        True,
    )
    assert "time limit" in errors


def test_ctrl_c_keeps_the_bounds(hard):
    screen, terminal = pytest.importorskip("pty").openpty()
    with (
        open(screen, "rb", buffering=0) as shown,
        open(terminal, "wb") as errors,
        subprocess.Popen(
            [sys.executable, "-m", "exactgeo", *hard], stdout=subprocess.PIPE, stderr=errors
        ) as process,
    ):
        assert b"gap" in shown.read(200)
        process.send_signal(signal.SIGINT)
        found = json.loads(process.communicate(timeout=120)[0])
    assert (process.returncode, found["status"], found["verified"]) == (3, "limit", True)


def test_columns_named_x_and_y_in_another_order(cli, tmp_path):
    (tmp_path / "in").write_text("Y,X\n5,0\n5,2\n")
    assert answer(cli("ball", tmp_path / "in", "--json"))["center"] == ["1", "5"]
