import json
import subprocess
import sys
import time
from fractions import Fraction

import pytest
from support import ROOT, python

from exactgeo.certificates.checkers.rectangle import RectangleCheck
from exactgeo.certificates.checkers.schema import Refuted

EXAMPLES = ROOT / "examples"
PLOT, BUILDINGS = EXAMPLES / "plot.csv", EXAMPLES / "buildings.geojson"


@pytest.mark.parametrize("mode", ["filtered", "exact"])
def test_rect_for_a_person(cli, mode):
    status, output, errors = cli("rect", PLOT, "--mode", mode)
    assert (status, errors) == (0, "")
    assert output.startswith("area     1379.68056550665 = 107835833/78160\n")
    assert output.endswith("proof    checked\n")


def test_json_is_one_object_or_a_list(cli):
    answer = json.loads(cli("hull", EXAMPLES / "pentagon.wkt", "--json")[1])
    assert (answer["indices"], answer["points"][0]) == ([4, 0, 1, 2, 3], ["1/2", "4"])
    answers = json.loads(cli("rect", BUILDINGS, "--json")[1])
    assert [(a["name"], a["area"]) for a in answers] == [
        ("Hall", "200"),
        ("Shed", "62/5"),
        ("Fence", "0"),
    ]
    assert json.loads(cli("rect", BUILDINGS, "--json", "--merge")[1])["verified"] is True


def test_as_doubles_changes_a_collinear_set(cli):
    fence = json.loads(cli("rect", BUILDINGS, "--json", "--as-doubles")[1])[2]
    assert 0 < Fraction(fence["area"]) < 1e-14


def test_float_mode_claims_no_proof(cli):
    assert "none in float mode" in cli("rect", PLOT, "--mode", "float")[1]
    assert json.loads(cli("hull", PLOT, "--mode", "float", "--json")[1])["verified"] is None


@pytest.mark.parametrize("command", ["rect", "hull"])
@pytest.mark.parametrize("path", [PLOT, BUILDINGS])
def test_certificate_and_output_files(command, path, cli, tmp_path):
    proof, answer = tmp_path / "proof.json", tmp_path / "answer.txt"
    assert cli(command, path, "--certificate", proof, "--output", answer) == (0, "", "")
    assert answer.read_text() == cli(command, path)[1]
    assert cli("verify", proof)[0] == cli("verify", proof, "--mode", "exact")[0] == 0
    proof.write_text(proof.read_text().replace('"points":[[', '"points":[["-99","0"],[', 1))
    status, output, _ = cli("verify", proof, "--json")
    assert (status, json.loads(output)["ok"]) == (1, False)
    assert cli("verify", proof)[1].startswith("FAILED ")


@pytest.mark.parametrize(("path", "count"), [(PLOT, 1), (BUILDINGS, 3)])
@pytest.mark.parametrize("mode", ["filtered", "exact"])
def test_a_failed_check_is_status_1(path, count, mode, cli, monkeypatch):
    def planted(_check):
        raise Refuted("on purpose")

    monkeypatch.setattr(RectangleCheck, "no_edge_gives_less_area", planted)
    status, output, _ = cli("rect", path, "--mode", mode)
    assert (status, output.count("FAILED planted")) == (1, count)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "required"),
        (["rect", "absent.csv"], "absent.csv: No such file"),
        (["rect", "."], "Is a directory"),
        (["rect", "bad.csv"], "bad.csv, line 2: column 2 is not a number"),
        (["rect", "huge.csv", "--mode", "float"], "range of doubles"),
        (["rect", "huge.csv", "--output", "./huge.csv"], "would overwrite the input"),
        (["rect", PLOT, "--output", "a", "--certificate", "a"], "would overwrite"),
        (["rect", PLOT, "--output", "no/a"], "folder that exists"),
        (["rect", PLOT, "--certificate", ""], "folder that exists"),
        (["rect", PLOT, "--mode", "float", "--certificate", "a"], "no certificate"),
        (["rect", PLOT, "--time-limit", "nan"], "positive number of seconds"),
        (["verify", "bad.csv"], "not valid JSON"),
    ],
)
def test_bad_use_is_status_2(arguments, message, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.csv").write_text("1,2\n3,?\n")
    (tmp_path / "huge.csv").write_text("0,0\n1e300,0\n0,1e300\n")
    status, output, errors = cli(*arguments)
    assert (status, output) == (2, "")
    assert message in errors


def test_values_beyond_doubles_still_print(cli, tmp_path):
    (tmp_path / "far.csv").write_text("0,0\n1e5000,0\n0,1e-400\n")
    assert cli("rect", tmp_path / "far.csv")[1].startswith("area     1e+4600\n")
    answer = json.loads(cli("rect", tmp_path / "far.csv", "--json")[1])
    assert (len(answer["area"]), answer["width"], answer["float_corners"]) == (4601, None, None)


def test_names_cannot_drive_the_terminal(cli, tmp_path):
    (tmp_path / "x.json").write_text(BUILDINGS.read_text().replace("Hall", r"\u001b[2J\n\ud800"))
    assert r"\x1b[2J\n\ud800" in cli("rect", tmp_path / "x.json")[1]


def test_the_time_limit_keeps_finished_answers(cli, monkeypatch):
    import exactgeo

    def slow_on_the_shed(points, mode, solve=exactgeo.min_area_rectangle):
        time.sleep(60 * (len(points) == 5))
        return solve(points, mode=mode)

    monkeypatch.setattr(exactgeo, "min_area_rectangle", slow_on_the_shed)
    status, output, errors = cli(
        "rect", BUILDINGS, "--json", "--time-limit", "1", "--mode", "exact"
    )
    assert (status, [answer["name"] for answer in json.loads(output)]) == (3, ["Hall"])
    assert "1 of 3 answered" in errors


def test_the_module_reads_standard_input():
    command = [sys.executable, "-m", "exactgeo", "rect", "-", "--json"]
    done = subprocess.run(command, input=b"0 0\n2 0\n0 1\n", capture_output=True, check=True)
    assert json.loads(done.stdout)["area"] == "2"


def test_a_small_file_loads_no_heavy_module():
    code = f"""
import sys
from exactgeo.cli import main
main(["rect", {str(PLOT)!r}, "--json"])
print({{"sympy", "scipy"}} & set(sys.modules))
"""
    assert python(code).endswith("set()")


def test_names_in_a_legacy_code_page_are_not_guessed(cli, tmp_path):
    path = tmp_path / "x.geojson"
    path.write_text(BUILDINGS.read_text().replace("Shed", "Клуб"), encoding="cp1251")
    assert "line 4: the text is not UTF-8" in cli("rect", path)[2]
    assert "Клуб" in cli("rect", path, "--encoding", "cp1251")[1]
    assert cli("rect", path, "--encoding", "rot13")[0] == 2


def test_reading_a_large_table_loads_little(tmp_path):
    (path := tmp_path / "in.csv").write_text("x,y\n" + "0.5,1.25\n" * 40_000)
    code = f"""
import sys
sys.argv[0] = "exactgeo"
from exactgeo.cli import _parser
from exactgeo.problems import COMMANDS, flags
options = _parser("rect").parse_args(["rect", {str(path)!r}])
COMMANDS["rect"].read(flags.open_source(options.file, options, print), options)
unwanted = "exactgeo.batch", "exactgeo.polytope", "exactgeo.linear", "exactgeo.io.wkt"
print(set(unwanted) & set(sys.modules))
"""
    assert python(code).endswith("set()")
