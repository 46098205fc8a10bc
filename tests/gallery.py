"""A small problem for each solver, as a function of the mode."""

import numpy as np
import shapely
from support import ROOT

import exactgeo as eg

CLOUD = np.random.default_rng(0).normal(size=(40, 3)) @ [[3, 1, 0], [0, 1, 0], [0, 1, 2]]
POINTS = CLOUD[:, :2]
A, B = [[2, 1.5], [1.2, 0.3], [-1, 0], [0, -1], [1, -3], [1, 1]], [40, 18, 0, 0, 9, 30]
POLYGON = eg.Polytope(A, B)
ROOF = eg.read_ine(ROOT / "examples" / "roof.ine")
SKEW = eg.Polytope(CLOUD[:12], np.ones(12))
BRACKET = shapely.from_wkt((ROOT / "examples" / "bracket.wkt").read_text())
HOOK = [(0, 0), (1, 2), (2, 0), (4, 1), (1, 3), (4, 2), (1, 4)]
WALLS = [
    [(0, 0), (1, 0), (1, 1), (0, 1)],
    [(0, 0), (-4, -2), (7, -6), (1, 0)],
    [(1, 0), (7, -6), (5, 7), (1, 1)],
    [(1, 1), (5, 7), (-7, 8), (0, 1)],
    [(0, 1), (-7, 8), (-4, -2), (0, 0)],
]
TOPS, BOTTOMS = [[1, 1, 0], [0, 0, 40], [0, 0, 90]], [[0, 0, 1], [1, 0, 1], [0, 1, 1]]
CAPSULE = eg.ConvexSet.ellipsoid([0, 0], [[2, 1], [1, 3]]) + eg.ConvexSet.ball([0], 1).image(
    [[1], [2]]
)
QUADRANT = eg.Polytope([[-1, 0], [0, -1]], [0, 0])
XS = np.linspace(0, 3, 15)

GALLERY = {
    "hull": lambda **o: eg.convex_hull(POINTS, **o),
    "layers": lambda **o: eg.convex_layers(POINTS, **o),
    "rectangle": lambda **o: eg.min_area_rectangle(POINTS, **o),
    "projected rectangle": lambda **o: eg.min_area_rectangle(SKEW, **o),
    "convex rectangle": lambda **o: eg.min_area_rectangle(CAPSULE, eps="1e-4", **o),
    "ball": lambda **o: eg.min_enclosing_ball(POINTS, **o),
    "ball of a polytope": lambda **o: eg.min_enclosing_ball(ROOF, **o),
    "ellipse": lambda **o: eg.min_volume_ellipsoid(POINTS, **o),
    "ellipsoid": lambda **o: eg.min_volume_ellipsoid(CLOUD, **o),
    "ellipse by cuts": lambda **o: eg.min_volume_ellipsoid(
        eg.Polytope(POINTS[:9], [1] * 9), 1e-3, "cutting", **o
    ),
    "farthest": lambda **o: eg.farthest_point(POLYGON, (4, 12), **o),
    "halfplanes": lambda **o: eg.intersect_halfplanes(A, B, **o),
    "open region": lambda **o: eg.intersect_halfplanes(A[2:5], B[2:5], **o),
    "lp": lambda **o: eg.solve_lp([4.5, 3], A, B, maximize=True, **o),
    "infeasible lp": lambda **o: eg.solve_lp([1, 1], [*A, [-1, -1]], [*B, -28], **o),
    "unbounded lp": lambda **o: eg.solve_lp([-1, -1], A[2:5], B[2:5], **o),
    "spatial lp": lambda **o: eg.solve_lp([1, 2, -3], SKEW.A, SKEW.b, **o),
    "minimax": lambda **o: eg.minimax(*POINTS.T, **o),
    "fit": lambda **o: eg.minimax(np.vander(XS, 2), -np.sin(XS), True, **o),
    "residuals": lambda **o: eg.minimax(POINTS, CLOUD[:, 2], True, **o),
    "vertices": lambda **o: eg.vertices(ROOF, **o),
    "facets": lambda **o: eg.facets(POINTS[:5], [(1, 0)], **o),
    "spatial hull": lambda **o: eg.convex_hull(CLOUD[:12], **o),
    "projection": lambda **o: eg.project(SKEW, **o),
    "reduction": lambda **o: eg.remove_redundant_rows(POLYGON, **o),
    "ratio": lambda **o: eg.maximize_ratio((1, 2, 0), (1, 0, 9), POLYGON, **o),
    "unattained": lambda **o: eg.maximize_ratio((2, 1, 0), (1, 1, 1), QUADRANT, **o),
    "ratio sum": lambda **o: eg.minimize_ratio_sum(TOPS, BOTTOMS, POLYGON, 1e-6, **o),
    "ratio sum on a line": lambda **o: eg.minimize_ratio_sum(
        [(1, 0), (0, 2)],
        [(0, 1), (1, 0)],
        eg.Polytope([1, -1], [4, -0.5]),
        0.01,
        "falk-palocsay",
        **o,
    ),
    "volume": lambda **o: eg.volume(CLOUD[:12], **o),
    "subset": lambda **o: POLYGON.is_subset(POINTS, **o),
    "nearest": lambda **o: eg.nearest_point(POINTS, (9, 3), **o),
    "inner ball": lambda **o: eg.chebyshev_center(POLYGON, **o),
    "width": lambda **o: eg.min_width(POINTS, **o),
    "delaunay": lambda **o: eg.delaunay(POINTS, **o),
    "constrained": lambda **o: eg.delaunay(HOOK, [(0, 5), (2, 6), (1, 3)], **o),
    "tetrahedra": lambda **o: eg.delaunay(CLOUD[:12], **o),
    "triangulated shape": lambda **o: eg.triangulate(BRACKET, **o),
    "voronoi": lambda **o: eg.voronoi(POINTS[:12], **o),
    "star": lambda **o: eg.star_cover(BRACKET, 1e-3, **o),
    "monotone": lambda **o: eg.monotone_cover(HOOK, **o),
    "penetration": lambda **o: eg.best_penetration(WALLS, [0, 3, 1, 2, 1], 0, "l2", **o),
}
