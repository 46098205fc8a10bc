"""Whole processes: the command on a small file, and the one-off cost of compiling."""

import compileall
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import exactgeo
import predicates
from benchmarks.harness import at_most, best_times, heading, row, seconds

FIRST_CALLS = {
    "orient2d, 10⁶ triples": "eg.orient2d(*rng.random((3, 10**6, 2)))",
    "rectangle, 10⁶ points": "eg.min_area_rectangle(rng.normal(size=(10**6, 2)))",
    "10⁵ rectangles": "eg.batch.min_area_rectangle(rng.random((10**5, 12, 2))).corners",
}


def execute(command, cache):
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
    return subprocess.run(
        command, env=environment, capture_output=True, text=True, check=True
    ).stdout


def run():
    for package in (exactgeo, predicates):  # As installing does, unless it is editable.
        compileall.compile_dir(package.__path__[0], quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "points.csv")
        np.savetxt(path, np.random.default_rng(0).normal(size=(100, 2)), delimiter=",")
        command = [Path(sys.executable).with_name("exactgeo"), "rect", path]
        (ours, peer), (output, _) = best_times(
            lambda: execute(command, tempfile.mkdtemp(dir=folder)),
            lambda: execute([sys.executable, "-c", "import numpy"], folder),
        )
        assert "checked" in output
        heading()
        at_most("`exactgeo rect`, 100 points, empty cache", ours, "`import numpy`", peer, 3)

        print()
        heading("First call in a process", "Empty cache: compiles", "Kernels cached")
        for name, call in FIRST_CALLS.items():
            code = (
                "import time, numpy as np, exactgeo as eg; rng = np.random.default_rng(0); "
                f"start = time.perf_counter(); {call}; print(time.perf_counter() - start)"
            )
            cache = tempfile.mkdtemp(dir=folder)
            row(name, *(seconds(float(execute([sys.executable, "-c", code], cache))) for _ in "12"))
