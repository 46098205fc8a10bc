"""What importing the package costs, and how it fails."""

import os
import subprocess
import sys

import pytest
from support import ROOT

from exactgeo import cli
from exactgeo.certificates.checkers.kinds import CHECKS
from exactgeo.problems import COMMANDS, JUDGED
from exactgeo.problems.record import load


def run(code, folder):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("path", ["predicates.py", "predicates/__init__.py"])
def test_a_users_own_predicates_is_named_and_not_run(tmp_path, path):
    (tmp_path / path).parent.mkdir(exist_ok=True)
    (tmp_path / path).write_text("print('it ran')")
    done = run("import exactgeo", tmp_path)
    assert done.stdout == ""
    assert f"ImportError: {tmp_path / path} hides the package 'predicates'" in done.stderr


HOST = """
import gc, os, signal, sys, threading, warnings
import gmpy2, numpy

def state():
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    lists = sys.path, sys.meta_path, sys.path_hooks, warnings.filters, threading.enumerate()
    settings = sys.getrecursionlimit(), sys.get_int_max_str_digits(), gc.isenabled()
    return handlers, [*map(list, lists)], settings, dict(os.environ), sys.excepthook

hooks, before = [], state()
os.register_at_fork = lambda **hook: hooks.append(hook)
import exactgeo
print(hooks, state() == before)
"""


def test_importing_changes_nothing_in_the_host(tmp_path):
    assert run(HOST, tmp_path).stdout == "[] True\n"


FIRST_CALLS = """
import sys
import numpy as np, exactgeo as eg
x = np.random.default_rng(0).normal(size=(60_000, 3))
before = set(sys.modules)
for p in (x, x[:20], x[:900].round(), x[:900].round(2).astype(str).tolist()):
    plane = [row[:2] for row in p] if isinstance(p, list) else p[:, :2]
    eg.convex_hull(p).simplices, eg.convex_hull(plane).indices, eg.min_enclosing_ball(p).radius
    eg.min_area_rectangle(plane).float_corners(), eg.minimax(*np.transpose(plane)).value
eg.batch.min_area_rectangle(x.reshape(-1, 10, 2)).corners, eg.orient3d(*x.reshape(4, -1, 3))
np.array(eg.vertices(eg.Polytope(x[:200], np.ones(200))).points, float)
eg.solve_lp([1, 2, 3], x[:200], np.ones(200)).value
print(sorted(set(sys.modules) - before), {"sympy", "scipy", "highspy"} & before)
"""


def test_the_first_call_of_a_quick_solver_imports_nothing(tmp_path):
    done = run(FIRST_CALLS, tmp_path)
    assert done.stdout == "[] set()\n", done.stderr


def test_a_rectangle_loads_no_other_solver(tmp_path):
    code = f"""
import sys
sys.argv[0] = "bin/exactgeo"
from exactgeo.cli import main
main(["rect", {str(ROOT / "examples" / "plot.csv")!r}])
print(*sys.modules, file=sys.stderr)
"""
    loaded = set(run(code, tmp_path).stderr.split())
    assert "exactgeo.planar.rectangle" in loaded
    solvers = {f"exactgeo.{name}" for name in ("convex", "covering", "enclosing", "fractional")}
    solvers.add("exactgeo.polytope")
    assert not loaded & {*solvers, "scipy", "sympy", "matplotlib", "highspy", "flint"}


@pytest.mark.parametrize("record", {**COMMANDS, **JUDGED}.values(), ids=lambda own: own.name)
def test_every_name_in_a_record_leads_somewhere(record):
    functions = record.solver, record.adapter, record.reader, record.statement, record.judge
    for name in filter(None, [*functions, *record.writers.values()]):
        assert callable(load(name))
    assert set(record.certificates) <= set(CHECKS)


def test_tying_a_proof_to_its_file_loads_no_command(tmp_path):
    path = ROOT / "examples" / "plot.csv"
    assert cli.main(["rect", str(path), "--certificate", str(tmp_path / "proof.json")]) == 0
    code = f"import sys, exactgeo; print(exactgeo.verify('proof.json', problem={str(path)!r}).ok)"
    verdict, *loaded = run(code + "; print(*sys.modules)", tmp_path).stdout.split()
    assert verdict == "True"
    assert not {"exactgeo.cli", "exactgeo.testing", "exactgeo.certify"} & set(loaded)


def test_a_negative_value_is_joined_to_its_flag():
    words = "lp - --bounds -Inf,2 --json --point -.5 --tol=1 -2 -- --name -3"
    joined = "lp - --bounds=-Inf,2 --json --point=-.5 --tol=1 -2 -- --name -3"
    assert cli.joined_to_flags(words.split()) == joined.split()
