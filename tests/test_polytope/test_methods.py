"""Which method a cone gets, on both sides of each threshold of the rule."""

from itertools import product

import numpy as np
import pytest

import exactgeo as eg
from exactgeo.numeric import arithmetic_for
from exactgeo.numeric.hyperplanes import ExactHyperplanes, TooDegenerate
from exactgeo.polytope.conversion import cones, double_description
from exactgeo.polytope.conversion.walk import walk
from exactgeo.polytope.hull import boundary
from exactgeo.polytope.system import System
from predicates.tables import Table

from .shapes import cube, tangent_rows


@pytest.fixture
def runs(monkeypatch):
    """The methods in the order in which they start."""
    names, quickhull, cutting = [], cones.find_boundary, cones.double_description

    def find_boundary(*arguments, brief=False):
        names.append("brief " * brief + "Quickhull")
        return quickhull(*arguments, brief=brief)

    def cut(*arguments):
        names.append("brief " * (arguments[-1] < np.inf) + "cutting")
        return cutting(*arguments)

    monkeypatch.setattr(cones, "walk", lambda *a: names.append("walk") or walk(*a))
    monkeypatch.setattr(cones, "find_boundary", find_boundary)
    monkeypatch.setattr(cones, "double_description", cut)
    return names


def corners(size):
    return np.array(list(product((0.0, 1.0), repeat=size)))


def simplex_and_inner_points(size, count):
    inner = np.random.default_rng(0).dirichlet(np.ones(size + 1), count - size - 1)
    return np.r_[np.eye(size + 1, size), inner[:, :size]]


@pytest.mark.parametrize(
    ("size", "count", "mode", "expected"),
    [
        (7, 20, "filtered", "Quickhull"),
        (8, 20, "filtered", "brief Quickhull"),
        (7, 20, "exact", "Quickhull"),
        (8, 53, "exact", "brief cutting"),
        (8, 54, "exact", "brief Quickhull"),
    ],
)
def test_columns_and_rows_choose_the_first_method(size, count, mode, expected, runs):
    hull = eg.convex_hull(simplex_and_inner_points(size, count), mode=mode)
    assert (runs[0], hull.indices) == (expected, list(range(size + 1)))


@pytest.mark.parametrize(("count", "last"), [(53, ["walk"]), (54, ["Quickhull", "walk"])])
def test_a_box_that_is_degenerate_on_the_way_is_walked(count, last, runs, monkeypatch):
    """Its rows are repeated, zero or redundant, and come with the row 0 ≤ 1."""
    A = np.resize(np.r_[np.eye(8), -np.eye(8), np.zeros((1, 8)), np.eye(8) / 2], (count - 1, 8))
    box = eg.Polytope(A, A.any(axis=1))
    expected = eg.vertices(box)
    runs.clear()
    monkeypatch.setattr(boundary, "_FEW_SIMPLICES", -1)
    monkeypatch.setattr(boundary, "_SIMPLICES_A_PLANE", 0)
    monkeypatch.setattr(cones, "_BUDGET", 0)
    found = eg.vertices(box)
    assert runs == ["brief Quickhull", "brief cutting", *last]
    assert (found, found.certificate.to_dict()) == (expected, expected.certificate.to_dict())


def test_a_box_in_many_dimensions_has_few_ties(runs):
    assert (len(eg.vertices(cube(12)).points), runs) == (4096, ["brief Quickhull"])


@pytest.mark.parametrize(
    ("size", "expected"),
    [
        (7, ["Quickhull"]),
        (8, ["brief Quickhull", "brief cutting"]),
        (9, ["brief Quickhull", "brief cutting"]),
    ],
)
def test_the_corners_of_a_cube(size, expected, runs):
    assert (len(eg.facets(corners(size)).A), runs) == (2 * size, expected)


@pytest.mark.parametrize(("most", "more"), [(200, []), (15, ["Quickhull"])])
def test_many_rays_end_the_brief_cutting(most, more, runs, monkeypatch):
    monkeypatch.setattr(cones, "_FEW_RAYS", most)
    monkeypatch.setattr(boundary, "_FEW_NORMALS", 0)
    hull = eg.convex_hull(
        np.tile(np.r_[np.eye(8), np.zeros((1, 8)), [[1] * 7 + [-1]]], (6, 1)), mode="exact"
    )
    assert (runs, hull.indices) == (["brief Quickhull", "brief cutting", *more], list(range(10)))


@pytest.mark.parametrize(("count", "first"), [(199, "brief cutting"), (200, "Quickhull")])
def test_rounding_starts_with_cutting_on_few_rows(count, first, runs):
    polytope = eg.Polytope(*tangent_rows(3, count))
    rough = eg.vertices(polytope, mode="float")
    assert (runs[0], runs[-1]) == (first, "Quickhull")
    assert np.allclose(rough.points, np.array(eg.vertices(polytope).points, float))


def test_the_budget_stops_only_simple_rays():
    def rays(points, budget):
        rows = Table(np.c_[np.ones(len(points)), points])
        return double_description.double_description(arithmetic_for("exact"), rows, 99, budget)[0]

    # The last cut starts from 9 edges of the polygon, and from 10 or more facets of the cube.
    parabola = np.c_[np.arange(10), np.arange(10) ** 2]
    assert len(rays(parabola, 90)) == 10
    with pytest.raises(boundary.TooMany):
        rays(parabola, 89)
    assert len(rays(corners(5), 10 * 32 - 1)) == 10


def test_simplices_for_each_hyperplane(runs, monkeypatch):
    boundary._review(4, 10**6, 500, 1600, 100)
    boundary._review(3, 10**6, 500, 10**5, 100)
    with pytest.raises(TooDegenerate):
        boundary._review(4, 10**6, 500, 1601, 100)
    monkeypatch.setattr(boundary, "_SIMPLICES_A_PLANE", 0)
    assert (len(eg.facets(corners(6)).A), runs) == (12, ["Quickhull", "cutting"])


def test_a_brief_run_counts_its_exact_normals():
    """The sides of a simplex take one each, and the test of its orientation one more."""
    exact = ExactHyperplanes(arithmetic_for("exact"), Table(simplex_and_inner_points(3, 5)), True)
    exact.run(boundary.Quickhull, range(4), None, most_normals=5)
    with pytest.raises(TooDegenerate):
        exact.run(boundary.Quickhull, range(4), None, most_normals=4)


@pytest.mark.parametrize(
    ("size", "count", "is_empty", "programs"),
    [(4, 50, True, 0), (4, 51, True, 1), (5, 20, True, 1), (5, 449, False, 0), (5, 450, False, 1)],
)
def test_when_a_linear_program_looks_for_a_point(size, count, is_empty, programs, monkeypatch):
    calls, minimize = [], System.minimize
    monkeypatch.setattr(System, "minimize", lambda system: calls.append(1) or minimize(system))
    A, b = tangent_rows(size, count)
    found = eg.vertices(eg.Polytope(A, np.array(b) - 3 * is_empty))
    assert (found.status, len(calls)) == ("infeasible" if is_empty else "optimal", programs)
