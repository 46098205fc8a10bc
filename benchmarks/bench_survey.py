"""Every solver on tiny, medium and large input, generic and degenerate, with the worst first.

A case stands beside a float tool on the same input. Where there is none, it stands beside our own
time on generic input of the same size. ``SURVEY=WORD`` runs only the solvers with that word in
their name, and ``SURVEY_ROWS`` sets how many of the worst rows are printed.
"""

import os
import statistics
from functools import partial
from operator import truediv
from typing import NamedTuple

import numpy as np

from benchmarks import inputs
from benchmarks.harness import Run, first_calls, heading, row, seconds, sized, times

# A call that takes longer than this is stopped, and counts as having taken this long.
PATIENCE = 20


def points_in(size, *counts):
    return inputs.POINT_SHAPES, counts, lambda *case: {"p": inputs.points(*case, size)}


def rows_in(size, *counts):
    def make(shape, count):
        """Rows, a point inside, an objective, and ratios whose denominators are positive there."""
        A, b, x = inputs.rows(shape, count, size)
        slopes = np.random.default_rng(0).normal(size=(2, 10, size)) * [[[1]], [[0.1]]]
        ratios = np.concatenate([slopes, 2 - slopes @ x[:, None]], axis=2)
        return {"A": A, "b": b, "x": x, "c": -np.eye(size)[0], "ratios": ratios}

    return inputs.ROW_SHAPES, counts, make


def shapes(make, *counts):
    return inputs.POLYGON_SHAPES, counts, lambda *case: {"p": make(*case)}


P, FLOATS = "eg.Polytope(A, b)", "np.asarray(p, float)"
QHULL = "Qhull", f"with_qhull.unless_declined(with_qhull.hull, {FLOATS})"
DELAUNAY = "Qhull", f"with_qhull.unless_declined(with_qhull.delaunay, {FLOATS})"
VERTICES = (
    "calls.float_vertices(A, b)",
    "Qhull",
    "with_qhull.unless_declined(with_qhull.vertices, A, b, x)",
)
LP = (
    "eg.solve_lp(c, A, b).x",
    "HiGHS",
    "with_scipy.lp(c, np.asarray(A, float), np.asarray(b, float))",
)
ROUNDED = f"eg.ConvexSet.from_polytope({P}) + eg.ConvexSet.ball([0] * 3, 1)"
PLANAR, SPATIAL = points_in(2, 12, 1000, 10**5), points_in(3, 20, 1000, 30_000)


def by_shapely(function):
    return "shapely", f"with_shapely.{function}({FLOATS})"


# Each solver's name, its shapes, sizes and inputs, its call, and the name and call of its peer.
SOLVERS = [
    ("hull, 2-D", PLANAR, "eg.convex_hull(p).indices", *by_shapely("hull")),
    ("rectangle", PLANAR, "eg.min_area_rectangle(p).float_corners()", *by_shapely("rectangle")),
    ("ball, 2-D", PLANAR, "eg.min_enclosing_ball(p).radius", *by_shapely("radius")),
    ("hull, 3-D", SPATIAL, "eg.convex_hull(p).simplices", *QHULL),
    ("hull, 5-D", points_in(5, 20, 500), "eg.convex_hull(p).simplices", *QHULL),
    ("volume, 3-D", SPATIAL, "eg.volume(p).value", *QHULL),
    ("LP, 4-D", rows_in(4, 20, 1000, 30_000), *LP),
    ("LP, 20-D", rows_in(20, 60, 1000), *LP),
    ("vertices, 3-D", rows_in(3, 12, 300, 10_000), *VERTICES),
    ("vertices, 5-D", rows_in(5, 20, 200), *VERTICES),
    ("Delaunay, 2-D", PLANAR, "eg.delaunay(p).simplices", *DELAUNAY),
    ("Delaunay, 3-D", SPATIAL, "eg.delaunay(p).simplices", *DELAUNAY),
    ("Voronoi cells", points_in(2, 12, 1000, 30_000), "eg.voronoi(p).to_shapely()"),
    (
        "triangles of a polygon",
        shapes(inputs.polygon, 16, 1000, 10_000),
        "eg.triangulate(p, 'evenodd').simplices",
    ),
    ("width", PLANAR, "eg.min_width(p)"),
    ("layers", points_in(2, 12, 3000), "eg.convex_layers(p)"),
    ("ball, 3-D", points_in(3, 12, 1000, 10**5), "eg.min_enclosing_ball(p)"),
    ("ball, 10-D", points_in(10, 30, 3000), "eg.min_enclosing_ball(p)"),
    ("ellipsoid, 3-D", points_in(3, 12, 1000, 10**5), "eg.min_volume_ellipsoid(p)"),
    ("nearest point, 5-D", points_in(5, 12, 1000, 10**5), "eg.nearest_point(p, [3] * 5)"),
    ("min-max, 1-D", rows_in(1, 12, 1000, 10**5), "eg.minimax(A, b)"),
    ("min-max, 3-D", rows_in(3, 12, 1000, 10**5), "eg.minimax(A, b, absolute=True)"),
    ("half-planes", rows_in(2, 12, 300, 10_000), "eg.intersect_halfplanes(A, b)"),
    ("projection, 5-D to 2-D", rows_in(5, 20, 300), f"eg.project({P})"),
    ("projection, 5-D to 3-D", rows_in(5, 20, 100), f"eg.project({P}, (0, 1, 2))"),
    ("redundant rows, 4-D", rows_in(4, 20, 1000), f"eg.remove_redundant_rows({P})"),
    ("inner ball, 4-D", rows_in(4, 20, 10_000), f"eg.chebyshev_center({P})"),
    ("subset, 4-D", rows_in(4, 20, 100), f"(P := {P}).is_subset(2 * (P - x) + x)"),
    ("simplify, 3-D", rows_in(3, 12, 60), f"{P}.simplify('0.05')"),
    ("ellipsoid of a polytope, 3-D", rows_in(3, 12, 300), f"eg.min_volume_ellipsoid({P})"),
    ("farthest point, 3-D", rows_in(3, 12, 100), f"eg.farthest_point({P}, x + 0.1)"),
    (
        "rectangle of a convex set",
        rows_in(3, 12, 100),
        f"eg.min_area_rectangle({ROUNDED}, eps='1e-3')",
    ),
    ("one ratio, 2-D", rows_in(2, 12, 3000), f"eg.maximize_ratio(*ratios[:, 0], {P})"),
    ("sum of 10 ratios, 2-D", rows_in(2, 12, 1000), f"eg.maximize_ratio_sum(*ratios, {P})"),
    ("star cover", shapes(inputs.polygon, 16, 64), "eg.star_cover(p)"),
    ("monotone cover", shapes(inputs.polygon, 16, 200), "eg.monotone_cover(p)"),
    ("penetration", shapes(inputs.regions, 9, 100), "eg.best_penetration(*p, 0)"),
]


class Case(NamedTuple):
    solver: str
    given: str
    ours: Run
    beside: str
    other: Run

    def best(self):
        return self.ours.again, self.other.again

    def first(self):
        """Both sides are timed alike, so only a pair of very short calls has its best times."""
        return self.best() if max(self.best()) < 1e-3 else (self.ours.seconds, self.other.seconds)


def cases(name, source, solve, peer_name=None, peer=None):
    kinds, counts, make = source
    for count in counts[: sized(3, 1)]:
        for kind in kinds[: sized(len(kinds), 2)]:
            timed = partial(
                first_calls, processes=1, is_repeated=True, patience=PATIENCE, **make(kind, count)
            )
            [ours] = timed(f"({solve}) is not None")
            if kind == "generic":
                generic = ours
            [other] = timed(f"({peer}) is not None") if peer else [Run()]
            if other.answer:
                yield Case(name, f"{count:,}, {kind}", ours, peer_name, other)
            elif kind != "generic":
                yield Case(name, f"{count:,}, {kind}", ours, "generic input", generic)


def run():
    chosen = [solver for solver in SOLVERS if os.environ.get("SURVEY", "") in solver[0]]
    found = [case for solver in chosen for case in cases(*solver)]
    for figure, title in ((Case.first, "exactgeo"), (Case.best, "exactgeo, called again")):
        found.sort(key=lambda case, figure=figure: -truediv(*figure(case)))
        heading("Solver", "Input", title, "Beside", "Ratio")
        for case in found[: int(os.environ.get("SURVEY_ROWS", 20))]:
            ours, other = figure(case)
            taken = "over " * (ours >= PATIENCE) + seconds(ours)
            beside = f"{case.beside} {seconds(other)}"
            row(case.solver, case.given, taken, beside, times(ours / other))
    heading("Solver", "Beside", "Cases", "Best", "Median", "Worst")
    for name, _, _, *peer in chosen:
        own = [truediv(*case.first()) for case in found if case.solver == name]
        figures = min(own), statistics.median(own), max(own)
        row(name, peer[0] if peer else "generic input", len(own), *map(times, figures))
