"""``exactgeo verify`` has the reference checker confirm a small certificate."""

import json

import pytest
from support import ROOT

from exactgeo.certificates.checkers.rectangle import RectangleCheck
from exactgeo.cli import verify

SAMPLE = ROOT / "tests" / "samples" / "format-1-rectangle.json"


@pytest.fixture
def forgery(tmp_path, monkeypatch):
    """A false certificate that a fault in the built-in checker lets through."""
    monkeypatch.setattr(RectangleCheck, "conditions", lambda _: [])
    document = json.loads(SAMPLE.read_text())
    document["claim"]["area"] = "12345"
    (tmp_path / "false.json").write_text(json.dumps(document))
    return tmp_path / "false.json"


@pytest.mark.parametrize(
    ("flags", "checkers"),
    [
        ([], ["built-in", "reference"]),
        (["--mode", "exact", "--time-limit", "60"], ["built-in", "reference"]),
        (["--reference"], ["reference"]),
        (["--no-reference"], ["built-in"]),
    ],
)
def test_the_checkers_are_named(cli, flags, checkers):
    status, output, _ = cli("verify", SAMPLE, *flags)
    assert (status, output.splitlines()[-1]) == (0, "checkers " + " and ".join(checkers))
    assert json.loads(cli("verify", SAMPLE, "--json", *flags)[1])["checkers"] == checkers


def test_the_second_checker_catches_what_the_first_misses(cli, forgery):
    assert cli("verify", forgery, "--no-reference")[0] == 0
    status, output, _ = cli("verify", forgery)
    assert status == 1
    assert output.startswith("FAILED area_matches_corners")
    assert "the built-in one accepts it" in output


@pytest.mark.parametrize(
    ("size", "line"), [(100_000, "built-in and reference"), (100_001, "only: the file is large")]
)
def test_a_large_file_gets_one_checker(cli, tmp_path, size, line):
    (tmp_path / "padded.json").write_bytes(SAMPLE.read_bytes().ljust(size))
    status, output, _ = cli("verify", tmp_path / "padded.json")
    assert status == 0
    assert line in output.splitlines()[-1]


def test_a_second_checker_without_a_verdict_is_not_counted(cli, monkeypatch):
    monkeypatch.setattr(verify, "_CONFIRMING_SECONDS", 0)
    status, output, _ = cli("verify", SAMPLE)
    assert status == 0
    assert output.endswith("checkers built-in only: the second gave no verdict (time_limit)\n")
