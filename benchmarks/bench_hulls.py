"""Hulls, vertices, projections and redundant rows beside Qhull and cddlib in floats."""

import numpy as np
from scipy.spatial import ConvexHull

from benchmarks import agreement, inputs
from benchmarks.harness import (
    checked,
    close,
    compare,
    compare_loops,
    first_calls,
    heading,
    megabytes,
    ratio_row,
    sized,
)
from benchmarks.inputs import normal, tangent_rows


def run():
    heading()
    meshes()
    clouds()
    halfspaces()
    points = normal(10**7, 3)
    [ours] = first_calls("eg.convex_hull(p).indices", processes=1, p=points)
    ratio_row("Extra memory, 10⁷ points", ours.memory, "the input", points.nbytes, 2, megabytes)


def hull_row(work, points, target):
    calls = "eg.convex_hull(p).indices", "ConvexHull", "with_qhull.hull(p)"
    return compare(work, *calls, target, agreement.same_hull(points), p=points)


def meshes():
    for path in sorted(inputs.MESHES.glob("*.obj")):
        points = inputs.mesh_points(path.stem)
        _, peer = hull_row(path.stem, points, 1)
        [triangles] = first_calls("eg.convex_hull(p).simplices", p=points)
        assert agreement.same_hull(points)(triangles.answer, peer.answer)
        ratio_row("The same, with `simplices`", triangles.seconds, "ConvexHull", peer.seconds, 1)
        taken = sum(checked("eg.convex_hull(p)", p=points).stages)
        ratio_row("The same, with `verify()`", taken, "ConvexHull", peer.seconds, 5)


def clouds():
    grid = np.indices([sized(40, 3)] * 3).reshape(3, -1).T * 0.1
    hull_row("A grid of 40³ points, spacing 0.1", grid, 1)
    hull_row("The same, turned", grid @ np.linalg.qr(normal(3, 3))[0], 1)
    hull_row("10⁵ points on a sphere", inputs.points("cospherical", 10**5, 3), 1)
    hull_row("10⁶ Gaussian points", normal(10**6, 3), 1 / 3)
    for size, count in ((4, 50_000), (5, 5000), (6, 1000), (7, 200), (8, 100)):
        hull_row(f"{count:,} points in {size} dimensions", normal(count, size), 2)


def halfspaces():
    compare(
        "`project`, (6, 40) onto 3 axes",
        "eg.project(eg.Polytope(*rows), (0, 1, 2)).points",
        "Qhull twice",
        "with_qhull.hull(with_qhull.vertices(*rows)[:, :3]).volume",
        20,
        lambda points, volume: close(ConvexHull(np.array(points, float)).volume, volume),
        rows=tangent_rows(6, 40),
    )
    A, b = tangent_rows(6, 500)
    b += np.random.default_rng(0).uniform(0, 1, len(b))
    ours = "eg.remove_redundant_rows(eg.Polytope(A, b)).rows"
    peer = "pycddlib", "with_cdd.needed_rows(A, b)"
    compare("`remove_redundant_rows`, (6, 500)", ours, *peer, 1 / 3, A=A, b=b)
    calls = "calls.float_vertices(*x)", "pycddlib", "with_cdd.vertices(*x)"
    sets, same = [tangent_rows(3, 12, k) for k in range(100)], agreement.each(agreement.same_rows)
    compare_loops("A loop of `vertices` as floats, (3, 12)", *calls, 5, sets, same)
