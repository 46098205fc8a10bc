import json
import os
import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from functools import partial

import pytest
from support import ROOT, FractionField

import exactgeo as eg
from exactgeo import verify
from exactgeo.certificates.checkers import confinement, extent
from exactgeo.running import LimitReached

from . import costly

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere memory is not watched")


@pytest.fixture(params=["here", "in a child"])
def place(request, monkeypatch):
    if request.param == "in a child":
        monkeypatch.setattr(extent, "MOST_VALUES", 0)


@pytest.fixture
def children(monkeypatch):
    """The processes that are started. A fork is an error."""
    started, start = [], subprocess.Popen
    monkeypatch.delattr(os, "fork", raising=False)
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1]
    )
    return started


def peak_bytes(work):
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("make", costly.REPETITIVE)
def test_repetition_costs_nothing(make):
    report, peak = peak_bytes(lambda: verify(make()))
    assert not report
    assert peak < 150e6


@pytest.mark.parametrize("make", costly.LABORIOUS)
def test_a_costly_check_ends_at_its_limit(make):
    document, start = make(), time.monotonic()
    report = verify(document, time_limit=0.3)
    assert time.monotonic() - start < 8
    assert not report
    assert report.failed != "well_formed"


@on_linux
@pytest.mark.parametrize("make", costly.SPREADING)
def test_products_of_a_long_number_are_not_kept(make, monkeypatch):
    monkeypatch.setattr(confinement, "_MEMORY", 200 * 2**20)
    monkeypatch.setattr(confinement, "_MEMORY_FACTOR", 0)
    assert verify(make(), time_limit=1.5).failed not in (None, "well_formed", "memory_limit")


@on_linux
@pytest.mark.parametrize("name", ["all-pairs", "exponents", "repeated-row"])
def test_the_command_stays_within_a_gigabyte(name, shared):
    path = shared / "forgeries" / f"costly-{name}.json"
    limited = 'ulimit -d 1000000; exec "$0" -m exactgeo verify "$1" --time-limit 2'
    run = subprocess.run(
        ["sh", "-c", limited, sys.executable, path], capture_output=True, text=True, timeout=20
    )
    assert (run.returncode, run.stderr) in ((1, ""), (3, ""))
    assert "memory" not in run.stdout


@pytest.mark.parametrize(
    "make", [costly.all_pairs, costly.many_sums_of_long_rows, costly.deep_tree]
)
def test_checkpoints_stop_a_check_without_a_child(make, monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.delattr(subprocess, "Popen")
    assert verify(make(), time_limit=0.2).failed == "time_limit"


@pytest.mark.parametrize("mode", ["filtered", "exact", FractionField()])
def test_a_limit_changes_no_verdict(mode, place):
    document = costly.sample("rectangle")
    assert verify(document, mode, time_limit=60).statement == verify(document).statement
    assert verify(document, mode, time_limit=0).failed == "time_limit"
    document["claim"]["area"] = "-1"
    assert verify(document, mode, time_limit=60) == verify(document)
    with pytest.raises(eg.InputError, match="time_limit"):
        verify(document, mode, time_limit=-1)


def test_a_limit_works_in_any_thread():
    reports = []
    thread = threading.Thread(
        target=lambda: reports.append(verify(costly.all_pairs(), time_limit=0.2))
    )
    thread.start()
    thread.join()
    assert [report.failed for report in reports] == ["time_limit"]


def test_the_command_exits_with_3(cli, tmp_path):
    (tmp_path / "costly.json").write_text(json.dumps(costly.all_pairs()))
    status, output, _ = cli("verify", tmp_path / "costly.json", "--time-limit", "0.1")
    assert (status, output) == (3, "STOPPED time_limit: the time limit of 0.1 s ran out\n")


def test_a_problem_is_compared_under_a_limit(place):
    points = [(0, 0), (2, 0), (0, 1)]
    certificate = eg.convex_hull(points).certificate
    assert verify(certificate, problem=lambda _: points, time_limit=60)
    other = verify(certificate, problem=points[::-1], time_limit=60)
    assert (other.failed, other.statement) == ("problem_matches", None)
    assert other == verify(certificate, problem=points[::-1])
    late = verify(certificate, problem=lambda _: time.sleep(0.5) or points, time_limit=0.5)
    assert late.message == "the time limit of 0.5 s ran out"


@pytest.mark.parametrize(("count", "started"), [(20, 0), (1000, 1)])
def test_only_a_large_certificate_starts_a_process(count, started, children):
    hull = eg.convex_hull([(k, k * k % 101) for k in range(count)])
    assert verify(hull.certificate.to_dict(), time_limit=60)
    assert hull.verify(time_limit=60)
    assert [child.returncode for child in children] == [0, 0] * started


@pytest.mark.parametrize(
    ("small", "large"),
    [
        ({"b": ["1"] * 1900}, {"b": ["1"] * 2000}),
        ({"A": [["1"] * 40]}, {"A": [["1"] * 50]}),
        ({"dimension": 40}, {"dimension": 50}),
        ({"b": ["1e-99"] * 99}, {"b": ["1"] * 98 + ["1e-9999"]}),
        ({"b": [10**99] * 99}, {"b": [10**9999] * 99}),
    ],
)
def test_what_makes_a_certificate_large(small, large):
    assert extent.is_small(eg.Certificate("lp", small, {}, {}))
    assert not extent.is_small(eg.Certificate("lp", large, {}, {}))


def test_a_script_is_not_run_again_and_its_folder_hides_nothing(tmp_path):
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "gmpy2.py").write_text("open('imported', 'w')")
    (tmp_path / "script.py").write_text(
        "import exactgeo as eg\n"
        "with open('runs', 'a') as runs: runs.write('x')\n"
        "print(eg.convex_hull([(k, k % 7) for k in range(2000)]).verify(time_limit=60))"
    )
    run = subprocess.run(
        [sys.executable, "-W", "error", tmp_path / "script.py"],
        cwd=tmp_path / "work",
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert (run.stdout, run.stderr) == ("Report(ok=True)\n", "")
    assert (tmp_path / "work" / "runs").read_text() == "x"
    assert not (tmp_path / "work" / "imported").exists()


def test_a_check_goes_on_here_if_the_child_does_not_start(monkeypatch, tmp_path):
    monkeypatch.setattr(extent, "MOST_VALUES", 0)
    monkeypatch.setattr(confinement, "_PROGRAM", "import no_such_module")
    assert verify(costly.sample("hull"), time_limit=60)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    assert verify(costly.sample("hull"), time_limit=60)


def test_a_step_without_checkpoints_is_ended(children):
    with pytest.raises(LimitReached, match=r"0\.1 s ran out"):
        confinement._in_child(partial(pow, 7, 10**10), 0.1)
    assert [child.returncode for child in children] == [1]


def test_a_child_that_dies_or_fails_gives_no_verdict():
    with pytest.raises(MemoryError, match="killed"):
        confinement._in_child(partial(os._exit, 9), 60)
    with pytest.raises(ZeroDivisionError):
        confinement._in_child(partial(divmod, 1, 0), 60)


@on_linux
def test_a_child_that_grows_gives_no_verdict(monkeypatch, children):
    monkeypatch.setattr(confinement, "_MEMORY", 2**20)
    monkeypatch.setattr(confinement, "_MEMORY_FACTOR", 0)
    assert verify(costly.all_pairs(), time_limit=20).failed == "memory_limit"
    assert [child.returncode for child in children] == [-signal.SIGKILL]
