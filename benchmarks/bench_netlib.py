"""Sparse programs: Netlib beside QSopt_ex's ``esolver``, and some from arrays beside SciPy."""

import gzip
import os
import tempfile
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import scipy.sparse
from gmpy2 import mpq

from benchmarks.harness import (
    DATA,
    close,
    compare,
    first_calls,
    heading,
    ratio_row,
    row,
    say,
    seconds,
    sized,
    times,
    whole_processes,
)

FOLDER = Path(os.environ.get("NETLIB", DATA / "netlib"))
PEER_SECONDS = 20


def run():
    from_arrays()
    if FOLDER.is_dir():
        lines = (FOLDER / "optima.txt").read_text().splitlines()
        netlib(dict(map(str.split, lines[: sized(len(lines), 2)])))
    else:
        say("\nSet NETLIB to the folder of the Netlib programs.")


def from_arrays():
    size, fit, hull = sized(60, 5), (sized(100), 8), (sized(1000), sized(40, 4))
    rng = np.random.default_rng(0)
    supply, ones, eye = rng.integers(1, 50, size), np.ones((1, size)), scipy.sparse.eye(size)
    sums = scipy.sparse.vstack([scipy.sparse.kron(eye, ones), scipy.sparse.kron(ones, eye)])
    X, y, errors = rng.normal(size=fit), rng.normal(size=fit[0]), -np.eye(fit[0])
    points = np.c_[rng.normal(size=hull), np.ones(hull[0])]
    inside = points.mean(axis=0)
    outside = inside + np.r_[np.ones(hull[1]), 0]
    programs = {
        f"Transport, {size} × {size}": {
            "c": rng.random(size**2),
            "A_eq": sums,
            "b_eq": np.r_[supply, supply[::-1]],
        },
        "L1 fit of {} points in {} variables".format(*fit): {
            "c": np.r_[np.zeros(fit[1]), np.ones(fit[0])],
            "A_ub": np.block([[X, errors], [-X, errors]]),
            "b_ub": np.r_[y, -y],
            "bounds": (None, None),
        },
    }
    for where, point in (("inside", inside), ("outside", outside)):
        work = "A point {} the hull of {:,} points in {} dimensions".format(where, *hull)
        programs[work] = {"c": np.zeros(hull[0]), "A_eq": points.T, "b_eq": point}
    heading()
    for work, program in programs.items():
        calls = "eg.linprog(**x).fun", "SciPy", "with_scipy.linprog(**x).fun"
        compare(work, *calls, 10, lambda p, q: p is q is None or close(p, q), x=program)


def netlib(optima):
    heading("Program", "Read and solve", "`verify`", "esolver", "Ratio")
    stages = [
        "(found := (model := eg.read_lp(path)).solve())",
        "found.verify() and (found.status, found.value, model.constant)",
    ]
    pairs = []
    for name, expected in optima.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"{name}.mps")
            path.write_bytes(gzip.decompress((FOLDER / f"{name}.mps.gz").read_bytes()))
            [ours] = first_calls(stages, processes=1, path=path)
            [peer] = whole_processes(["esolver", path], processes=1, patience=PEER_SECONDS)
        assert ours.answer, f"the proof fails: {name}"
        status, value, constant = ours.answer
        if expected.isalpha():
            assert status == expected
        else:
            assert abs((value - constant) / mpq(expected) - 1) < 1e-29
        compared = "not installed", ""
        if not peer.missing:
            pairs.append((ours.stages[0], peer.seconds))
            compared = seconds(peer.seconds), times(ours.stages[0] / peer.seconds)
        row(name, *map(seconds, ours.stages), *compared)
    if pairs:
        heading()
        ours, peer = map(geometric_mean, zip(*pairs, strict=True))
        ratio_row(f"Geometric mean of {len(pairs)} programs", ours, "esolver", peer, 1 / 2)
