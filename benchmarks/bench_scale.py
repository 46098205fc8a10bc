"""Time and memory at a usual size and at ten times that size."""

import tempfile
from pathlib import Path

import numpy as np

import exactgeo as eg
from benchmarks import inputs
from benchmarks.harness import first_calls, heading, megabytes, row, seconds, sized
from benchmarks.inputs import normal


def long_numerals(size):
    digits = np.random.default_rng(0).integers(48, 58, (20, 2, sized(size)), np.uint8)
    return [["0." + cell.tobytes().decode() for cell in point] for point in digits]


def works(folder):
    """Each name, usual size, call that is true if all is well, and maker of the call's ``x``."""

    def table(size):
        np.savetxt(folder / "points.csv", normal(size, 2), "%.6f", ",")
        return ["rect", str(folder / "points.csv"), "--output", str(folder / "answer.txt")]

    def certificate(size):
        eg.min_area_rectangle(normal(size, 2)).certificate.save(folder / "proof.json")
        return folder / "proof.json"

    rectangle, ellipsoid = (
        "eg.min_area_rectangle(x).verify()",
        "eg.min_volume_ellipsoid(x).verify()",
    )
    lp, vertices = (
        "eg.solve_lp([1] * 5, x, np.ones(len(x))).verify()",
        "eg.vertices(eg.Polytope(*x)).verify()",
    )
    ball, ratios = "eg.min_enclosing_ball(x).verify()", "calls.ratio_sum(*x).verify()"
    return [
        ("Rectangle: points", 10**6, rectangle, lambda n: normal(n, 2)),
        ("Rectangle from CSV: rows", 300_000, "cli.main(x) == 0", table),
        ("Rectangle of 20 points: digits", 1000, rectangle, long_numerals),
        ("A saved certificate: points", 10**4, "eg.verify(x)", certificate),
        ("LP in 5 variables: rows", 10**5, lp, lambda n: normal(n, 5)),
        ("Min-max: rows", 10**6, "eg.minimax(*x).verify()", lambda n: normal(n, 2).T),
        ("Vertices in 4 dimensions: rows", 200, vertices, lambda n: inputs.tangent_rows(4, n)),
        ("Ellipsoid in 3 dimensions: points", 10**6, ellipsoid, lambda n: normal(n, 3)),
        ("Ball of 1,000 points: dimensions", 5, ball, lambda n: normal(1000, n)),
        ("Sum of ratios: ratios and rows", 300, ratios, lambda n: inputs.ratios(n, n)),
        ("Star cover: vertices", 50, "eg.star_cover(x).verify()", inputs.outline),
    ]


def run():
    heading("Work, with its check", "Size", "Time", "Memory", "Time at 10×", "Memory at 10×")
    with tempfile.TemporaryDirectory() as folder:
        for name, size, call, make in works(Path(folder)):
            cells = []
            for count in (size, 10 * size):
                [found] = first_calls(f"bool({call})", processes=1, x=make(count))
                assert found.answer, name
                cells += [seconds(found.seconds), megabytes(found.memory)]
            row(name, f"{size:,}", *cells)
