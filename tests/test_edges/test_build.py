"""The compiled core is never stale, can be stopped, and means the same when interpreted."""

import json
import shutil
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from support import ROOT

import exactgeo as eg
from predicates.kernels.build import IS_COMPILED

needs_binaries = pytest.mark.skipif(not IS_COMPILED, reason="the core is not compiled")


def copy_of_the_source(folder, *left_out):
    for package in ("exactgeo", "predicates"):
        ignored = shutil.ignore_patterns("__pycache__", *left_out)
        shutil.copytree(ROOT / package, folder / package, ignore=ignored)
    return folder


def python(*arguments, folder):
    command = [sys.executable, "-E", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


# Calls that reach every compiled module, on numbers that reach every stage.
ANSWERS = """
import json, numpy as np, exactgeo as eg
rng, found = np.random.default_rng(0), []
grid = rng.integers(-3, 4, (320, 4))
cloud = rng.normal(size=(320, 4))
text = (grid / 10).astype(str)
for x in (cloud, grid, grid + 2**62, grid * 0.1, grid * 1e-310, cloud * 1e300, text):
    plane, space = x[:, :2], x[:60, :3]
    results = [eg.convex_hull(p) for p in (plane, space, x[:30])]
    results += [eg.min_area_rectangle(plane), eg.min_enclosing_ball(space), eg.minimax(*plane.T)]
    results += [eg.delaunay(space), eg.delaunay(plane, np.arange(16).reshape(-1, 2))]
    results += [eg.triangulate(plane[:9], "nonzero"), eg.voronoi(plane[:20])]
    assert all(result.verify() for result in results)
    found += [result.certificate.to_dict() for result in results]
    found += [eg.batch.min_area_rectangle(plane.reshape(-1, 8, 2)).corners.tolist()]
    found += [eg.orient(x.reshape(-1, 5, 4)).tolist(), eg.is_hull_vertex(plane[:9], plane).tolist()]
    found += [results[7].locate(plane[::9]).tolist()]
    found += [eg.incircle(*plane.reshape(4, -1, 2)).tolist()]
    found += [eg.insphere(*x[:, :3].reshape(5, -1, 3)).tolist()]
    found += [eg.point_in_convex_polygon(plane, plane[results[0].indices]).tolist()]
for A in (cloud[:30], np.r_[np.eye(8), -np.eye(8)]):
    found.append(np.array(eg.vertices(eg.Polytope(A, np.ones(len(A)))).points, float).tolist())
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def uncompiled(tmp_path_factory):
    return copy_of_the_source(tmp_path_factory.mktemp("source"), "*.so", "*.pyd")


@pytest.mark.slow
@needs_binaries
def test_the_interpreted_core_gives_the_same_answers(uncompiled):
    ours, theirs = (python("-c", ANSWERS, folder=folder) for folder in (ROOT, uncompiled))
    assert ours.returncode == theirs.returncode == 0, ours.stderr + theirs.stderr
    assert json.loads(ours.stdout) == json.loads(theirs.stdout)


def test_only_the_first_heavy_call_warns_that_it_is_interpreted(uncompiled):
    code = """
import sys, numpy as np, exactgeo as eg
x = np.random.default_rng(0).normal(size=(20_000, 2))
for points in (x[:100], x, x):
    print("call", file=sys.stderr)
    eg.convex_hull(points)
"""
    _, light, first, second = python("-Walways", "-c", code, folder=uncompiled).stderr.split(
        "call\n"
    )
    assert (light.strip(), second.strip()) == ("", "")
    assert "runs interpreted" in first
    assert "Install a C compiler" in first


def test_the_annotations_of_python_3_14_are_no_function_to_compile():
    script = """
from building.staging import _inline_declarations
from predicates.kernels import wide
before = _inline_declarations(wide.__name__)
exec("def __annotate__(format): pass", vars(wide))
print(_inline_declarations(wide.__name__) == before)
"""
    assert python("-c", script, folder=ROOT).stdout == "True\n"


def test_the_version_names_the_build(uncompiled):
    for folder, is_compiled in ((uncompiled, False), (ROOT, IS_COMPILED)):
        text = python("-m", "exactgeo", "--version", folder=folder).stdout
        assert text.split()[-1] == ("(compiled)" if is_compiled else "(interpreted)")


@pytest.mark.skipif(
    not (ROOT / "predicates/kernels/built.json").exists(), reason="the core was not built in place"
)
@pytest.mark.parametrize(
    "name", ["exactgeo/planar/chains.py", "exactgeo/planar/chains.pxd", "predicates/formulas.py"]
)
def test_an_edit_is_not_hidden_by_the_old_binary(name, tmp_path):
    with (copy_of_the_source(tmp_path) / name).open("a") as source:
        source.write("# An edit.\n")
    assert (
        f"ImportError: {name} has changed"
        in python("-c", "import predicates", folder=tmp_path).stderr
    )


def circle(count):
    angles = np.linspace(0, 6, count)
    return np.c_[np.cos(angles), np.sin(angles)]


# Each would run for many minutes.
ENDLESS = {
    "signs": lambda: eg.is_hull_vertex(circle(200_000), circle(200_000)),
    "ties": lambda: eg.is_hull_vertex(
        np.ones((10**5, 2)), np.linspace(1, 2, 10**5)[:, None] * [1, 1]
    ),
    "threads": lambda: eg.batch.min_enclosing_ball(
        np.random.default_rng(0).normal(size=(200, 700, 200))
    ),
    "quickhull": lambda: eg.convex_hull(
        np.random.default_rng(0).normal(size=(5000, 12)), max_facets=10**9
    ),
}


@needs_binaries
@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
@pytest.mark.parametrize("name", ENDLESS)
def test_ctrl_c_stops_a_loop_which_lets_other_threads_run(name):
    """The other thread could not send the signal if the loop held the interpreter lock."""

    def interrupt():
        time.sleep(0.5)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    (thread := threading.Thread(target=interrupt)).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            ENDLESS[name]()
    finally:
        thread.join()
        signal.signal(signal.SIGINT, previous)
