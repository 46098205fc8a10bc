"""The checker's own volumes and vertices, on both sides of each of its thresholds."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import exactgeo as eg
from exactgeo.certificates.checkers import boundaries
from exactgeo_check import check


def cone_of_triangles(sides):
    """As in an STL file, each triangle has its own copies of its corners. The rim is a parabola."""
    rim = [(k, k * k, 0) for k in range(sides)]
    return [p for k in range(sides) for p in (rim[k - 1], rim[k], (1, 2, 3))]


@pytest.mark.parametrize("solver", [eg.convex_hull, eg.volume])
@pytest.mark.parametrize("scale", [1, Fraction(1, 3)])
def test_copies_of_an_apex_are_not_paired_with_facets(solver, scale, monkeypatch):
    monkeypatch.setattr(boundaries, "_MOST_INCIDENCES", 0)
    found = solver([[x * scale for x in point] for point in cone_of_triangles(150)])
    assert found.verify()
    assert check(found.certificate.to_dict())


@pytest.mark.slow
def test_a_cone_of_3300_sides():
    assert eg.convex_hull(np.array(cone_of_triangles(3300), float)).verify()


def test_a_point_with_the_doubles_of_a_corner_is_no_copy():
    document = eg.volume(cone_of_triangles(20)).certificate.to_dict()
    document["problem"]["points"].append(["1", "2", str(3 + Fraction(1, 10**30))])
    assert eg.verify(document).failed == check(document).failed == "points_are_inside"


def test_a_simplex_may_name_a_copy():
    document = eg.volume(cone_of_triangles(20)).certificate.to_dict()
    proof = document["proof"]
    proof["simplices"] = [[5 if k == 2 else k for k in simplex] for simplex in proof["simplices"]]
    assert eg.verify(document)
    assert check(document)


@pytest.mark.parametrize("bits", [8, 60, 130, 400, 1200])
@pytest.mark.parametrize("size", [1, 2, 3, 4, 8])
def test_short_and_long_common_denominators(size, bits):
    """The solver and the checker each give up one denominator for all points at some length."""
    sides = [Fraction(5, 2**bits + k) for k in range(size)]
    corners = [[side * (i == j) for j, side in enumerate(sides)] for i in range(-1, size)]
    found = eg.volume(corners)
    assert found.value == math.prod(sides) / math.factorial(size)
    assert list(found.centroid) == [side / (size + 1) for side in sides]
    assert found.verify()
    document = found.certificate.to_dict()
    document["claim"]["value"] = str(found.value + found.value / 2**2000)
    assert eg.verify(document).failed == "moments_match_the_simplices"


@pytest.mark.parametrize("size", [3, 4, 5])
def test_only_corners_of_a_grid_are_vertices(size):
    """From four dimensions on, a point within an edge may be on d facets or more."""
    points = [p for p in product(range(-2, 3), repeat=size) if sum(map(abs, p)) <= 2] * 3
    document = eg.convex_hull(points).certificate.to_dict()
    corners = [k for k, p in enumerate(points[: len(points) // 3]) if 2 in map(abs, p)]
    assert document["claim"]["indices"] == corners
    assert eg.verify(document)
    within = points.index((1, 1, *[0] * (size - 2)))
    document["claim"]["indices"] = sorted([*corners, within])
    assert eg.verify(document).failed == "indices_are_the_vertices"
