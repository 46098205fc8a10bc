"""Triangulations and Voronoi cells beside Triangle, CGAL, Qhull and GEOS, and how they grow."""

from operator import eq

import numpy as np

from benchmarks import agreement, inputs
from benchmarks.harness import (
    checked,
    compare,
    compare_loops,
    first_calls,
    heading,
    ratio_row,
    row,
    seconds,
    sized,
    times,
)
from benchmarks.inputs import normal

DELAUNAY, QHULL = "eg.delaunay(p).simplices", ("SciPy", "with_qhull.delaunay(p)")
# A call that takes longer than this is stopped, and counts as having taken this long.
PATIENCE = 20


def run():
    heading()
    in_the_plane()
    others()
    [ours] = first_calls(f"len({DELAUNAY})", processes=1, p=(points := uniform(10**7)))
    each = ours.memory / len(points)
    ratio_row("Memory for each of 10⁷ points", each, "the limit", 200, 1, "{:.0f} bytes".format)
    growth()


def uniform(count, size=2):
    return np.random.default_rng(0).random((sized(count), size))


def same_simplices(ours, peer):
    ours, peer = (np.sort(own, axis=1) for own in (ours, peer))
    return np.array_equal(ours[np.lexsort(ours.T)], peer[np.lexsort(peer.T)])


def same_vertices(ours, peer):
    """Qhull breaks ties, and near ties, in its own way."""
    return np.array_equal(np.unique(ours), np.unique(peer))


def in_the_plane():
    square, cloud = uniform(10**6), normal(10**6, 2)
    clusters = square[np.arange(len(square)) % 20] + cloud / 1000
    for name, p in (("Gaussian", cloud), ("clustered", clusters), ("uniform", square)):
        peer = "Triangle", "with_triangle.delaunay(p)"
        generic, _ = compare(f"10⁶ {name} points", DELAUNAY, *peer, 2 / 3, same_simplices, p=p)
        [cgal] = first_calls(["with_cgal.points(p)", "with_cgal.triangle_count(answer)"], p=p)
        if not cgal.missing:
            assert cgal.answer == len(generic.answer), name
            ratio_row("The same", generic.seconds, "CGAL", cgal.seconds, 1)
    x = square[:, 0]
    for name, p in (
        ("a far grid of spacing 0.1", inputs.points("grid", 10**6, 2) + 4e6),
        ("one circle", inputs.points("cospherical", 10**6, 2)),
        ("five lines", np.c_[x, 0.3 * x + np.arange(len(x)) % 5]),
    ):
        [ours] = first_calls(f"len({DELAUNAY})", patience=PATIENCE, p=p)
        ratio_row(f"As many on {name}", ours.seconds, "uniform points", generic.seconds, 3)


def others():
    space, ring, sites = uniform(10**5, 3), inputs.polygon("generic", sized(10**5)), uniform(10**5)
    compare("10⁵ points in space", DELAUNAY, *QHULL, 1 / 4, same_vertices, p=space)
    lattice = np.indices([sized(46, 3)] * 3).reshape(3, -1).T * 1.0
    calls = DELAUNAY, *QHULL, 1 / 4
    compare("A lattice of 46³ points", *calls, same_vertices, p=lattice)
    calls = "eg.delaunay(x).simplices", "SciPy", "with_qhull.delaunay(x)"
    sets = list(normal(1000, 20, 2))
    compare_loops("A loop of 20 points", *calls, 2, sets, agreement.each(same_simplices))
    calls = "len(eg.triangulate(p).simplices)", "Triangle", "len(with_triangle.polygon(p))"
    compare("A polygon of 10⁵ corners", *calls, 1, eq, p=ring)
    calls = "len(eg.voronoi(p).to_shapely())", "shapely", "len(with_shapely.cells(p))"
    ours = [
        "shapely.__name__",
        calls[0],
    ]  # The peer too has imported shapely before the clock starts.
    compare("10⁵ Voronoi cells, as shapely polygons", ours, *calls[1:], 1 / 2, eq, p=sites)
    for name, call, p in (
        ("10⁵ points", "eg.delaunay(p)", sites),
        ("10⁵ points in space", "eg.delaunay(p)", space),
        ("the polygon", "eg.triangulate(p)", ring),
        ("10⁴ cells", "eg.voronoi(p)", uniform(10**4)),
    ):
        solving, checking = checked(call, processes=1, p=p).stages
        ratio_row(f"`verify()` of {name}", checking, "solving", solving, 3)


def sorted_points(count):
    return {"p": (points := uniform(count))[points[:, 0].argsort()], "s": None}


def parabola(count):
    return {"p": uniform(count, 1) ** [1, 2], "s": None}


def long_segments(count):
    """One segment for each hundred points. They run side by side, right across the square."""
    points = uniform(count)
    rows = np.arange(max(2, len(points) // 100) * 2)
    points[rows] = np.c_[rows % 2, rows // 2 * 2 / len(rows)]
    return {"p": points, "s": rows.reshape(-1, 2)}


def growth():
    heading("Input", "10⁴ points", "10⁵ points", "10⁶ points", "Last step")
    for name, make in (
        ("Sorted by x", sorted_points),
        ("On a parabola", parabola),
        ("With a long segment for each 100 points", long_segments),
    ):
        call = "len(eg.delaunay(p, s).simplices)"
        runs = (first_calls(call, processes=1, patience=PATIENCE, **make(10**k)) for k in (4, 5, 6))
        taken = [run.seconds for [run] in runs]
        cells = ("over " * (own >= PATIENCE) + seconds(own) for own in taken)
        row(name, *cells, times(taken[2] / taken[1]))
