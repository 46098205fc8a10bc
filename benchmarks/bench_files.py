"""Large files: text against ``numpy.loadtxt``, and a mapped array against the same in memory."""

import json
import math
import tempfile
from pathlib import Path

import numpy as np

import exactgeo as eg
from benchmarks.harness import at_most, best_times, heading, megabytes, peak_bytes, row, seconds
from exactgeo.cli import main


def text(folder):
    heading()
    points = np.random.default_rng(0).normal((5e5, 4e6), 1000, (10**6, 2))
    path, output = folder / "points.csv", folder / "answer.json"
    for style, name in (
        ("%.3f", "3 decimals"),
        ("%.17g", "17 digits"),
        ("%.18e", "`savetxt`'s form"),
    ):
        np.savetxt(path, points, style, ",", header="x,y", comments="")
        (ours, peer), (_, doubles) = best_times(
            lambda: main(["rect", str(path), "--output", str(output)]),
            lambda: np.loadtxt(path, delimiter=",", skiprows=1),
        )
        answer = json.loads(output.read_text())
        assert answer["verified"]
        assert math.isclose(answer["width"], eg.min_area_rectangle(doubles).width)
        at_most(f"`exactgeo rect`, CSV of 10⁶ points, {name}", ours, "`loadtxt`", peer, 2)


def mapped(folder):
    print()
    heading("Rectangle of 5 × 10⁷ points, 800 MB", "Solve", "`verify`", "Memory")
    stored = np.lib.format.open_memmap(folder / "points.npy", "w+", float, (5 * 10**7, 2))
    np.random.default_rng(0).standard_normal(out=stored)
    areas = set()
    for name, points in (("memory-mapped", stored), ("as an array", np.asarray(stored))):
        (took,), (found,) = best_times(lambda: eg.min_area_rectangle(points), rounds=1)  # noqa: B023
        (checking,), (report,) = best_times(found.verify, rounds=1)
        assert report
        areas.add(found.area)
        del found
        memory = peak_bytes(lambda: eg.min_area_rectangle(points).verify())  # noqa: B023
        row(name, seconds(took), seconds(checking), megabytes(memory))
    assert len(areas) == 1


def run():
    with tempfile.TemporaryDirectory() as folder:
        text(Path(folder))
        mapped(Path(folder))
