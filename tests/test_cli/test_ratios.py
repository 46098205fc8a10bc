import json
from fractions import Fraction

import pytest
from support import ROOT

EXAMPLE = ROOT / "examples" / "batches.json"
PROBLEM = json.loads(EXAMPLE.read_text())


def test_json_output_and_a_saved_proof(cli, tmp_path):
    status, out, _ = cli("ratios", EXAMPLE, "--json", "--certificate", tmp_path / "proof.json")
    found = json.loads(out)
    assert (status, found["status"], found["verified"]) == (0, "optimal", True)
    # On the edge x + y = 3, the least of 3 + 2/x + 3/y is 3 + (√2 + √3)²/3.
    assert Fraction(found["lower"]) < 3 + (2**0.5 + 3**0.5) ** 2 / 3 + 1e-14
    assert Fraction(found["upper"]) == pytest.approx(3 + (2**0.5 + 3**0.5) ** 2 / 3)
    assert cli("verify", tmp_path / "proof.json")[0] == 0


def test_a_flag_wins_over_the_file(cli):
    assert json.loads(cli("ratios", EXAMPLE, "--maximize", "--json")[1])["lower"] == "7"


def test_a_limit_keeps_the_bounds(cli):
    status, out, err = cli("ratios", EXAMPLE, "--method", "falk-palocsay", "--max-iterations", 2)
    assert status == 3
    assert "checked" in out
    assert "--max-iterations" in err


def test_several_problems(cli, tmp_path):
    (tmp_path / "in.json").write_text(json.dumps([PROBLEM, PROBLEM | {"b": [-1, -1, 0]}]))
    status, out, _ = cli("ratios", tmp_path / "in.json")
    assert (status, out.count("checked"), out.count("infeasible")) == (0, 2, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n3,4\n", "not valid JSON"),
        (json.dumps({"numerators": [[1, 0]]}), "'denominators' is missing"),
        (json.dumps({"numerators": [[1, 0]], "denominators": [[0, 1]]}), "domain is missing"),
        (json.dumps(PROBLEM | {"b": [0, -1, 3]}), "ratio 1 is zero at (0, "),
        (json.dumps(PROBLEM | {"numerators": [[1, 0]] * 3}), "must have 3 numbers"),
        (json.dumps(PROBLEM | {"numerators": None}), "numerators"),
        (json.dumps(PROBLEM | {"maximize": "no"}), "maximize must be"),
        (json.dumps(PROBLEM | {"minimize": True}), "cannot use the key"),
        (json.dumps(PROBLEM | {"A": [[-1, 0], [0, -1]], "b": [-1, -1]}), "bounded domain"),
    ],
)
def test_bad_files(cli, tmp_path, text, message):
    (tmp_path / "in.json").write_text(text)
    status, out, err = cli("ratios", tmp_path / "in.json")
    assert (status, out) == (2, "")
    assert "in.json" in err
    assert message in err
