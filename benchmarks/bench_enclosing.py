"""Ellipsoids and balls beside Qhull, CVXPY, shapely and OpenCV."""

from contextlib import suppress
from functools import partial

import cvxpy

from benchmarks.harness import (
    checked,
    close,
    compare,
    first_calls,
    heading,
    megabytes,
    ratio_row,
    sized,
)
from benchmarks.inputs import normal, tangent_rows
from benchmarks.peers import with_cvxpy, with_qhull

AROUND_ROWS = "eg.min_volume_ellipsoid(eg.Polytope(*rows))"
AROUND_POINTS = "eg.min_volume_ellipsoid(p).volume"
roughly = partial(close, tolerance=1e-3)


def first_that_cvxpy_solves(size, rows):
    """Clarabel gives up on some of these polytopes."""
    for seed in range(20):
        with suppress(cvxpy.SolverError):
            with_cvxpy.volume(with_qhull.vertices(*tangent_rows(size, rows, seed)))
            return tangent_rows(size, rows, seed)
    raise RuntimeError("CVXPY solves none of the polytopes")


def run():
    heading()
    rows = tangent_rows(7, 500)
    ours = checked(AROUND_ROWS, rows=rows)
    [peer] = first_calls("len(with_qhull.vertices(*rows))", rows=rows)
    work = f"Ellipsoid of (7, 500), which has {peer.answer:,} vertices"
    ratio_row(work, ours.stages[0], "Qhull's list of them", peer.seconds, 3)
    ratio_row("Its `verify`", ours.seconds, "Qhull's list", peer.seconds, 3)
    ratio_row("Their memory", ours.memory, "a limit of", 2e9, 1, megabytes)

    calls = (
        f"{AROUND_ROWS}.volume",
        "Qhull and CVXPY",
        "with_cvxpy.volume(with_qhull.vertices(*rows))",
    )
    compare("Ellipsoid of (4, 200)", *calls, 1 / 3, roughly, rows=first_that_cvxpy_solves(4, 200))
    calls = AROUND_POINTS, "CVXPY", "with_cvxpy.volume(p)"
    compare("Ellipsoid of 1,000 points in 3 dimensions", *calls, 1 / 10, roughly, p=normal(1000, 3))
    for count, size in ((10**6, 3), (30_000, 30)):
        work, points = (
            f"Ellipsoid of {count:,} points in {size} dimensions",
            normal(count, sized(size, 4)),
        )
        rough = "float mode", "eg.min_volume_ellipsoid(p, mode='float').volume"
        ours, _ = compare(work, AROUND_POINTS, *rough, 3, p=points)
        ratio_row("Its extra memory", ours.memory, "the input", points.nbytes, None, megabytes)
    for peer in (
        ("shapely", "with_shapely.radius(p)"),
        ("OpenCV", "cv2.minEnclosingCircle(p.astype(np.float32))[1]"),
    ):
        work, ours = "Ball of 10⁶ points in the plane", "eg.min_enclosing_ball(p).radius"
        compare(work, ours, *peer, 1, roughly, p=normal(10**6, 2))
