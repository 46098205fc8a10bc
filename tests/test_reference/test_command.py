"""The reference checker as a program, and what it may be made of."""

import ast
import json
import shutil
import subprocess
import sys

import pytest
from forging import replaced
from support import ROOT

from exactgeo_check import check

from .test_agreement import SAMPLES

PACKAGE = ROOT / "exactgeo_check"
LP = ROOT / "tests" / "samples" / "format-1-lp.json"
FALSE = json.dumps(replaced(SAMPLES["lp"], ("claim", "value"), "87")).encode()


def run(*arguments, data=b"", start=("-m", "exactgeo_check"), cwd=ROOT):
    command = [sys.executable, *map(str, (*start, *arguments))]
    done = subprocess.run(command, input=data, capture_output=True, cwd=cwd)
    assert b"Traceback" not in done.stderr
    return done.returncode, (done.stdout + done.stderr).decode()


def nodes():
    return [
        node for path in PACKAGE.glob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))
    ]


def test_it_imports_the_standard_library_alone():
    names = {alias.name for node in nodes() if type(node) is ast.Import for alias in node.names}
    names |= {node.module for node in nodes() if type(node) is ast.ImportFrom and not node.level}
    assert "fractions" in names
    assert {name.split(".")[0] for name in names} <= sys.stdlib_module_names


def test_its_source_holds_no_float():
    for node in nodes():
        assert type(getattr(node, "value", None)) not in (float, complex)
        assert getattr(node, "id", None) not in ("float", "complex")
        if type(node) is ast.ImportFrom and node.module == "math":
            assert {alias.name for alias in node.names} <= {"ceil", "factorial", "lcm", "prod"}


def test_no_float_arises_while_it_checks():
    """A quotient of two integers would be one, and would spread to a result or a variable."""
    floats = []

    def watch(frame, event, result):
        if event == "return" and frame.f_code.co_filename.startswith(str(PACKAGE)):
            for value in (result, *frame.f_locals.values()):
                if float in map(type, value if type(value) is tuple else [value]):
                    floats.append(frame.f_code.co_name)

    sys.setprofile(watch)
    try:
        verdicts = [check(document) for document in SAMPLES.values()]
    finally:
        sys.setprofile(None)
    assert all(verdicts)
    assert not floats


def test_it_stays_short():
    assert sum(len(path.read_bytes().splitlines()) for path in PACKAGE.glob("*.py")) <= 3500


def test_a_copy_runs_on_a_bare_python(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "copy")
    (tmp_path / "fractions.py").write_text("raise SystemExit(9)")
    status, output = run(LP, start=("-I", "-S", "copy"), cwd=tmp_path)
    assert status == 0
    assert "value = 345/4" in output


def test_a_false_claim():
    status, output = run("-", data=FALSE)
    assert status == 1
    assert output.startswith("FAILED value_matches_point")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32-be"])
def test_encodings(encoding):
    assert run("-", data=LP.read_text().encode(encoding))[0] == 0


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"\xff",
        b"[]",
        b"[" * 100_000,
        b"1" * 5000,
        LP.read_bytes().replace(b'"format":1', b'"format":2'),
        LP.read_bytes().replace(b'"value":', b'"value":"0","value":'),
        LP.read_bytes().replace(b'"345/4"', b"[" * 99 + b"]" * 99),
    ],
    ids=range(8),
)
def test_unreadable_files(data):
    status, output = run("-", data=data)
    assert status == 2
    assert output.startswith("cannot read")


@pytest.mark.parametrize("arguments", [["absent.json"], [ROOT], [LP, "--time-limit=nan"], []])
def test_bad_usage(arguments):
    assert run(*arguments)[0] == 2


@pytest.mark.parametrize("value", [b"86.25", b"NaN", b"1e999"])
def test_a_json_float_is_no_number(value):
    assert run("-", data=LP.read_bytes().replace(b'"345/4"', value))[0] == 1


def test_names_stay_text():
    name = "\x1b[2J\nok: \ud800" + '\\"[' * 200
    document = replaced(SAMPLES["collection"], ("problem", "names", 0), name)
    status, output = run("-", data=json.dumps(document).encode())
    assert status == 0
    assert "\x1b" not in output
    assert "\nok" not in output


def test_a_run_that_reaches_its_limit_proves_nothing():
    status, output = run(LP, "--time-limit", "1e-9")
    assert status == 3
    assert output.startswith("STOPPED time_limit")


def test_a_costly_file_is_stopped(shared):
    assert run(shared / "forgeries" / "costly-all-pairs.json", "--time-limit", "1")[0] in (1, 3)


def test_through_verify(cli, tmp_path):
    (tmp_path / "false.json").write_bytes(FALSE)
    status, output, _ = cli("verify", LP, "--reference")
    assert status == 0
    assert "by the reference checker" in output
    assert cli("verify", tmp_path / "false.json", "--reference")[0] == 1
    assert cli("verify", LP, "--reference", "--time-limit", "1e-9")[0] == 3
    assert cli("verify", LP, "--reference", "--mode", "filtered")[0] == 2


@pytest.mark.parametrize("name", ["lp", "collection"])
def test_verify_prints_the_same_json_with_either_checker(cli, name):
    path = LP.with_name(f"format-1-{name}.json")
    second, both = (json.loads(cli("verify", path, "--json", *f)[1]) for f in (["--reference"], []))
    assert second == both | {"checkers": ["reference"]}


def test_verify_still_compares_problems(cli, tmp_path):
    problem = ROOT / "examples" / "workshop.json"
    assert cli("verify", LP, "--reference", "--problem", problem)[0] == 0
    (tmp_path / "other.json").write_text(problem.read_text().replace("40", "41"))
    status, output, _ = cli("verify", LP, "--reference", "--problem", tmp_path / "other.json")
    assert status == 1
    assert "problem_matches" in output
