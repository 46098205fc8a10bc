"""Files: the command against a script, and a mapped array against one in memory."""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import (
    EXACTGEO,
    checked,
    close,
    heading,
    megabytes,
    ratio_row,
    row,
    seconds,
    whole_processes,
)
from benchmarks.inputs import normal

SCRIPT = """
import sys, numpy, shapely
points = numpy.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
print(shapely.oriented_envelope(shapely.linestrings(points)).area)
"""
TABLES = [
    (30_000, "%.3f", "3 decimals"),
    (30_000, "%.17g", "17 digits"),
    (10**6, "%.3f", "3 decimals"),
    (10**6, "%.18e", "`savetxt`'s form"),
]


def text(path):
    heading()
    command = [*EXACTGEO, "rect", path, "--json"]
    np.savetxt(path, normal(100, 2), delimiter=",")
    ours, peer = whole_processes(command, [sys.executable, "-c", "import numpy"])
    assert json.loads(ours.answer)["verified"]
    work = "`exactgeo rect`, whole process"
    ratio_row(f"{work}, 100 points", ours.seconds, "`import numpy`", peer.seconds, 3)
    for count, style, name in TABLES:
        points = normal(count, 2) * 1000 + (5e5, 4e6)
        np.savetxt(path, points, style, ",", header="x,y", comments="")
        ours, peer = whole_processes(command, [sys.executable, "-c", SCRIPT, path])
        answer = json.loads(ours.answer)
        assert answer["verified"]
        assert close(answer["width"] * answer["height"], float(peer.answer))
        rows = f"{work}, {count:,} CSV rows, {name}"
        ratio_row(rows, ours.seconds, "`loadtxt` and shapely", peer.seconds, 2)


def mapped(path):
    heading("Rectangle of 5 × 10⁷ points, 800 MB", "Solve", "`verify`", "Memory")
    np.save(path, normal(5 * 10**7, 2))
    for name, view in (("Memory-mapped", "{}"), ("As an array", "np.asarray({})")):
        points = view.format("np.load(path, mmap_mode='r')")
        # Its pages count as the process's own once they are unmapped, so the map is kept.
        found = checked(f"eg.min_area_rectangle(points := {points})", path=path)
        row(name, *map(seconds, found.stages), megabytes(found.memory))


def run():
    with tempfile.TemporaryDirectory() as folder:
        text(Path(folder, "points.csv"))
        mapped(Path(folder, "points.npy"))
