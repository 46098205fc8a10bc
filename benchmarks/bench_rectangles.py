"""Rectangles beside shapely's oriented_envelope. Both sides start from the same NumPy array.

shapely is timed by two routes. A MultiPoint is its type for a set of points. A LineString through
the points has the same envelope, and is much faster to build and to scan.
"""

import numpy as np
import shapely

import exactgeo as eg
from benchmarks.harness import (
    at_most,
    best_times,
    faster,
    heading,
    megabytes,
    peak_bytes,
    row,
    seconds,
)

ROUTES = {"MultiPoint": shapely.multipoints, "LineString": shapely.linestrings}


def compare(work, solve, points, target):
    """solve gives areas. The target is held against each route."""
    for name, build in ROUTES.items():
        (ours, peer), (areas, shapes) = best_times(
            lambda: solve(points),
            lambda build=build: shapely.oriented_envelope(build(points)),
            rounds=3 if name == "MultiPoint" else 9,
        )
        assert np.allclose(areas(), shapely.area(shapes), rtol=1e-6)
        faster(work, ours, name, peer, target)


def single(points):
    rectangle = eg.min_area_rectangle(points)
    return lambda: float(rectangle.area)


def many(sets):
    rectangles = eg.batch.min_area_rectangle(sets)
    return lambda: rectangles.areas


def many_with_arrays(sets):
    rectangles = eg.batch.min_area_rectangle(sets)
    areas, _ = rectangles.areas, rectangles.corners
    return lambda: areas


def run():
    rng = np.random.default_rng(0)
    cloud, sets = rng.normal(size=(10**6, 2)), rng.normal(size=(10**5, 12, 2))
    angles = {"random": rng.random(10**5), "regular": np.arange(10**5) / 10**5}
    circles = {k: np.c_[np.cos(2 * np.pi * t), np.sin(2 * np.pi * t)] for k, t in angles.items()}
    heading()
    compare("10⁶ Gaussian points", single, cloud, 5)
    memory = peak_bytes(lambda: eg.min_area_rectangle(cloud))
    at_most("10⁶ Gaussian points, extra memory", memory, "input", cloud.nbytes, 2, megabytes)
    for name, circle in circles.items():
        compare(f"10⁵ points on a circle, {name}", single, circle, 3)
    compare("10⁵ sets of 12", many, sets, 5)
    compare("10⁵ sets of 12, with `areas` and `corners`", many_with_arrays, sets, 5)

    print()
    heading("Certificate of", "`verify`", '`verify(mode="exact")`')
    for name, points in {
        "100 Gaussian points": cloud[:100],
        "10⁶ Gaussian points": cloud,
        **{f"10⁵ points on a circle, {name}": circle for name, circle in circles.items()},
    }.items():
        certificate = eg.min_area_rectangle(points).certificate
        [filtered], reports = best_times(lambda c=certificate: eg.verify(c), rounds=3)
        [exact], more = best_times(lambda c=certificate: eg.verify(c, mode="exact"), rounds=1)
        assert all(reports + more)
        row(name, seconds(filtered), seconds(exact))
