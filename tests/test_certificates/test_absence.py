"""A result without a certificate gives the true reason."""

import numpy as np
import pytest
import sympy

import exactgeo as eg
from exactgeo.polytope.conversion import cone_proof
from exactgeo.polytope.hull import mesh

ROOT = sympy.sqrt(2)
ROWS = [[-1, 0], [0, -1], [1, 1]]
L_SHAPE = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]


def points(x, size=2):
    return [[0] * size] + [[x if i == j else 0 for j in range(size)] for i in range(size)]


def triangle(x):
    return eg.Polytope(ROWS, [0, 0, x])


# Each takes a number for its input, and the mode.
CALLS = {
    "hull": lambda x, **m: eg.convex_hull(points(x), **m),
    "spatial hull": lambda x, **m: eg.convex_hull(points(x, 3), **m),
    "layers": lambda x, **m: eg.convex_layers(points(x), **m),
    "rectangle": lambda x, **m: eg.min_area_rectangle(points(x), **m),
    "projected rectangle": lambda x, **m: eg.min_area_rectangle(triangle(x), **m),
    "width": lambda x, **m: eg.min_width(points(x), **m),
    "ball": lambda x, **m: eg.min_enclosing_ball(points(x), **m),
    "ellipsoid": lambda x, **m: eg.min_volume_ellipsoid(points(x), **m),
    "farthest": lambda x, **m: eg.farthest_point(triangle(1), (x, 0), **m),
    "lp": lambda x, **m: eg.solve_lp([-1, 0], ROWS, [0, 0, x], **m),
    "halfplanes": lambda x, **m: eg.intersect_halfplanes(ROWS, [0, 0, x], **m),
    "minimax": lambda x, **m: eg.minimax([[1], [-1]], [0, x], **m),
    "vertices": lambda x, **m: eg.vertices(triangle(x), **m),
    "facets": lambda x, **m: eg.facets(points(x), **m),
    "volume": lambda x, **m: eg.volume(points(x), **m),
    "volume of rows": lambda x, **m: eg.volume(triangle(x), **m),
    "projection": lambda x, **m: eg.project(triangle(x), [0], **m),
    "reduction": lambda x, **m: eg.remove_redundant_rows(triangle(x), **m),
    "ratio": lambda x, **m: eg.maximize_ratio([x, 0, 0], [0, 1, 1], triangle(1), **m),
}
RATIONAL_CALLS = {
    "nearest": lambda x, **m: eg.nearest_point(triangle(1), (x, 3), **m),
    "centre": lambda x, **m: eg.chebyshev_center(triangle(x), **m),
    "sum": lambda x, **m: eg.maximize_ratio_sum([[x, 0, 0]], [[0, 1, 1]], triangle(1), **m),
    "star": lambda x, **m: eg.star_cover(L_SHAPE, **m),
    "convex": lambda x, **m: eg.min_area_rectangle(eg.ConvexSet.ball([0, 0], x), eps=0.1, **m),
    "simplified": lambda x, **m: triangle(x).simplify(0.1, **m),
}


def reason(result):
    report = result.verify()
    assert (result.certificate, report.failed) == (None, "has_certificate")
    return report.message


@pytest.mark.parametrize("name", CALLS | RATIONAL_CALLS)
def test_float_mode(name):
    assert "float mode" in reason((CALLS | RATIONAL_CALLS)[name](2, mode="float"))


@pytest.mark.parametrize("name", CALLS)
def test_irrational_input(name):
    assert "irrational" in reason(CALLS[name](ROOT, mode=eg.AlgebraicField(ROOT)))


@pytest.mark.parametrize("mode", ["filtered", "exact", eg.AlgebraicField(ROOT)])
@pytest.mark.parametrize(
    "name", ["spatial hull", "vertices", "facets", "volume of rows", "projected rectangle"]
)
def test_a_proof_past_its_size_limit(name, mode, monkeypatch):
    monkeypatch.setattr(cone_proof, "triangulate", lambda *_: None)
    assert "too large" in reason(CALLS[name](2, mode=mode))


def test_a_boundary_past_its_size_limit(monkeypatch):
    monkeypatch.setattr(mesh, "MOST_SIMPLICES", 1)
    cube = eg.Polytope(np.r_[np.eye(4), -np.eye(4)], np.ones(8))
    assert "too large" in reason(eg.volume(cube))


def test_a_limit():
    assert "limit" in reason(eg.vertices(triangle(1), max_vertices=1))
    assert "limit" in reason(eg.facets(points(1), max_facets=1))


def test_an_oracle():
    disc = eg.ConvexSet.from_support(lambda d: d / np.linalg.norm(d), 2)
    assert "function" in reason(eg.min_area_rectangle(disc, eps=0.1))
