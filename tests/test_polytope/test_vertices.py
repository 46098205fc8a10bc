import math
import pickle
import re
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from support import fractions, point_lists, python, report
from test_linear.reference import both_ways, interval, row_lists, split, zero_heavy

import exactgeo as eg
from exactgeo.geometry.cones import homogeneous_rows
from exactgeo.polytope import redundancy
from exactgeo.polytope.conversion import cones
from exactgeo.polytope.sets.converting import system_of
from predicates.scalars import nearest_double
from test_polytope.shapes import cross_polytope, cube, tangent_rows, vertices_by_bases


def check(rows, equalities=(), mode="filtered"):
    polytope = eg.Polytope(*split(rows), *split(equalities))
    found = eg.vertices(polytope, mode=mode)
    as_rows = fractions([*rows, *(row for e in fractions(equalities) for row in both_ways(e))])
    ranges = [interval(as_rows, axis) for axis in range(polytope.ambient_dimension)]
    assert found.status == (
        "infeasible" if None in ranges else "unbounded" if None in sum(ranges, ()) else "optimal"
    )
    assert sorted([] if found.lines else fractions(found.points)) == sorted(
        vertices_by_bases(as_rows)
    )
    assert found.verify(mode)
    if found.points:
        assert all(
            polytope.is_vertex(point, mode=mode) != bool(found.lines) for point in found.points
        )
        rows_again = eg.facets(found.points, found.rays, found.lines, mode=mode)
        assert rows_again.verify(mode)
        again = eg.vertices(rows_again.to_polytope(), mode=mode)
        assert all(
            set(getattr(again, name)) == set(getattr(found, name))
            for name in ("points", "rays", "lines")
        )
    return found


def loosened(rows):
    return [(*row[:-1], abs(row[-1])) for row in fractions(rows)]


@pytest.mark.parametrize("size", [1, 2, 3])
@given(data=st.data())
def test_against_every_basis(size, mode, data):
    rows = data.draw(row_lists(size + 1, max_size=7))
    check(
        data.draw(st.sampled_from([rows, loosened(rows)])),
        data.draw(zero_heavy(size + 1, max_size=1)),
        mode,
    )


@settings(max_examples=300)
@given(row_lists(4, 3, 8), zero_heavy(4, max_size=1), st.booleans())
def test_the_walk_equals_double_description(walking, by_double_description, rows, equalities, flat):
    rows = loosened(rows) + ([(1, 2, 3, 0), (-1, -2, -3, 0)] if flat else [])
    polytope = eg.Polytope(*split(rows), *split(equalities))
    assert check(rows, equalities) == by_double_description(eg.vertices, polytope)


def test_the_polygon_of_which_float_cddlib_loses_two_vertices(mode, shared):
    case = report(shared, "cddlib-67-missing-vertices")
    for reading, convert in (("as_decimals", list), ("as_doubles", lambda x: np.array(x, float))):
        found = eg.vertices(eg.Polytope(convert(case["A"]), convert(case["b"])), mode=mode)
        assert {"points": len(found.points), "rays": len(found.rays)} == case["expected"][reading]


def hard_polytopes():
    A, b = tangent_rows(4, 60)
    corner = np.array(eg.vertices(eg.Polytope(A, b), mode="exact").points[0])
    roof = np.array([[*signs, 2] for signs in product((-1, 1), repeat=3)])
    return {
        "simple": (A, b),
        "decimals": (A.round(3).astype(str), b.round(3).astype(str)),
        "repeated and zero rows": (np.r_[A, A[20:21], [[0, 0, 0, 0]] * 2], np.r_[b, b[20], 0, 1]),
        "a row through a vertex": ([*A, [1, 2, 3, 5]], [*b, corner.dot([1, 2, 3, 5])]),
        "a row an ulp from a vertex": ([*A, [1, 2, 3, 5]], [*b, float(corner.dot([1, 2, 3, 5]))]),
        "an apex": (np.r_[A, roof], np.r_[b, roof @ [2.5, 2.5, 2.5, 4]]),
        "open": (abs(A[8:]), b[8:]),
        "flat": (np.r_[A, [[1, 1, 1, 1], [-1, -1, -1, -1]]], np.r_[b, 10, -10]),
        "with a line": (np.c_[A, A[:, 0]], b),
        "far away": (A, b + A @ np.full(4, 1e9)),
        "badly scaled": (
            A * [1e150, 1, 1e-150, 1] * 10.0 ** np.arange(-120, 120, 4)[:, None],
            b * 10.0 ** np.arange(-120, 120, 4),
        ),
    }


@pytest.mark.parametrize("name", hard_polytopes())
def test_larger_polytopes_equal_double_description(name, by_double_description, request):
    polytope = eg.Polytope(*hard_polytopes()[name])
    found, expected = eg.vertices(polytope), by_double_description(eg.vertices, polytope)
    assert len(found.points) > 40
    nearest = [[float(Fraction(x)) for x in point] for point in fractions(expected.points)]
    assert np.array(found.points, float).tolist() == nearest
    assert found == expected == eg.vertices(polytope, mode="exact")
    assert found.verify()
    request.getfixturevalue("walking")
    assert eg.vertices(polytope) == expected


@pytest.mark.parametrize(
    "name", ["simple", "repeated and zero rows", "a row through a vertex", "an apex"]
)
def test_floats_do_the_work_and_exact_code_decides_the_ties(name, monkeypatch):
    polytope = eg.Polytope(*hard_polytopes()[name])
    monkeypatch.delattr(cones, "double_description")
    with eg.count_stages() as counts:
        cones.generate(*cone_of(polytope), 10**6)
    assert counts.filter > 1000
    assert counts.exact <= (100 if name == "a row through a vertex" else 0)


def cone_of(polytope):
    system = system_of(polytope, "filtered")
    return system.arithmetic, *homogeneous_rows(system.inequalities, system.equalities)


@pytest.mark.parametrize(
    ("shape", "size", "count"), [(cube, 9, 512), (cross_polytope, 6, 12), (cross_polytope, 8, 16)]
)
def test_regular_polytopes(shape, size, count):
    found = eg.vertices(shape(size))
    assert len(found.points) == count
    assert found.verify()
    assert len(found.certificate.proof["simplices"]) == 2**size
    assert len(eg.vertices(shape(size), mode="float").points) == count


def test_float_mode():
    polytope = eg.Polytope(*tangent_rows(4, 40))
    rough, exact = eg.vertices(polytope, mode="float"), eg.vertices(polytope)
    assert np.allclose(rough.points, np.array(exact.points, float))
    assert rough.certificate is None


@pytest.mark.parametrize("rounded_rows", [0, 200])
@given(row_lists(4, max_size=9))
def test_float_mode_ends_with_finite_numbers_or_says_so(rounded_rows, monkeypatch, rows):
    monkeypatch.setattr(cones, "_FEW_ROUNDED_ROWS", rounded_rows)
    polytope = eg.Polytope(*split(loosened(rows)))
    for solve in (eg.vertices, eg.project, lambda p, mode: eg.project(p, (0, 1, 2), mode=mode)):
        try:
            found = solve(polytope, mode="float")
            assert np.isfinite([*found.points, *found.rays, *found.lines]).all()
        except eg.NumericalError:
            pass


def test_coordinates_are_built_on_access(monkeypatch):
    found = eg.vertices(eg.Polytope(*tangent_rows(5, 100)))
    built, ray = [], cones.Cone.ray
    monkeypatch.setattr(cones.Cone, "ray", lambda cone, k: built.append(k) or ray(cone, k))
    assert len(found.points) > 1500
    assert found.points[-1] == found.points[len(found.points) - 1]
    assert (len(built), len(found.tight_rows(-1))) == (1, 5)
    assert pickle.loads(pickle.dumps(found)).points[7] == found.points[7]


def test_limits():
    for mode in ("filtered", "exact"):
        found = eg.vertices(cube(40), max_vertices=2000, mode=mode)
        assert (found.status, found.points, found.certificate) == ("limit", None, None)
        assert "more than 2,000 vertices and rays: raise max_vertices" in found.message
        assert eg.vertices(cube(3), max_vertices=7, mode=mode).status == "limit"
        assert "time limit" in eg.vertices(cube(40), time_limit=0.2, mode=mode).message
    assert len(eg.vertices(cube(11), max_vertices=2048).points) == 2048
    assert "250,000" in eg.vertices(cube(40)).message
    assert eg.facets(np.r_[np.eye(12), -np.eye(12)], max_facets=100).A is None
    for bad in ({"max_vertices": 0}, {"time_limit": -1}, {"time_limit": "1"}):
        with pytest.raises(eg.InputError, match=next(iter(bad))):
            eg.vertices(cube(2), **bad)


def test_small_polytopes_load_no_heavy_module():
    code = """
import sys, itertools, exactgeo as eg
polytope = eg.Polytope(list(itertools.product((-1, 1), repeat=6)), [1] * 64)
assert eg.vertices(polytope).verify() and eg.min_area_rectangle(polytope).verify()
print({"sympy", "scipy"} & set(sys.modules))
"""
    assert python(code) == "set()"


def test_over_algebraic_numbers():
    root = sympy.sqrt(2)
    triangle, field = eg.Polytope([[-1, 0], [0, -1], [root, 1]], [0, 0, 1]), eg.AlgebraicField(root)
    assert set(eg.vertices(triangle, mode=field).points) == {(0, 0), (0, 1), (root / 2, 0)}
    assert eg.min_area_rectangle(triangle, mode=field).area == root / 2
    assert triangle.A[2] == (root, 1)
    with pytest.raises(eg.InputError, match=r"A\[2\]\[0\] is sqrt\(2\)"):
        eg.vertices(triangle)
    for solve in (eg.vertices, eg.project, eg.min_area_rectangle, eg.remove_redundant_rows):
        assert solve(cube(2), mode=field).verify()


@given(point_lists(3, 1, 8))
def test_hulls_in_space(mode, points):
    hull, exact = eg.convex_hull(points, mode=mode), fractions(points)

    def is_vertex(point):
        away = [
            (*(q - p for p, q in zip(point, other, strict=True)), Fraction(-1))
            for other in exact
            if other != point
        ]
        return interval(away, 0) is not None

    assert hull.indices == [i for i, p in enumerate(exact) if exact.index(p) == i and is_vertex(p)]
    assert list(hull.points) == [exact[i] for i in hull.indices]
    assert hull.to_polytope().contains(points, mode=mode).all()
    assert hull.verify(mode)


def test_a_large_cloud_in_space():
    points = np.random.default_rng(1).normal(size=(40_000, 3))
    with eg.count_stages() as counts:
        hull = eg.convex_hull(points)
    assert counts.exact < 40_000
    assert len(hull.A) == 2 * len(hull.indices) - 4
    assert set(hull.tight_points(0)) <= set(hull.indices)
    assert hull.verify()
    assert eg.convex_hull(points, mode="float").indices == hull.indices


def test_contains_and_is_vertex(mode):
    A = np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1], [1, 1]])
    square = eg.Polytope(A, [1, 1, 0, 0, 2])
    A[:] = 0
    grid = np.array(list(product(range(-1, 4), repeat=2))).reshape(5, 5, 2) / 2
    for each in (mode, "float"):
        assert np.array_equal(
            square.contains(grid, mode=each), ((grid >= 0) & (grid <= 1)).all(axis=2)
        )
        assert sum(square.is_vertex(p, mode=each) for p in grid.reshape(-1, 2)) == 4
    assert square.contains((1, "1.0000000000000000000001"), mode=mode) is False
    assert eg.Polytope(A_eq=[[1, 1]], b_eq=[1]).contains([(0, 1), (0, 0)], mode=mode).tolist() == [
        True,
        False,
    ]
    assert eg.Polytope(np.zeros((0, 2)), []).contains((5, 5), mode=mode)


@given(row_lists(3, max_size=7), zero_heavy(3, max_size=1))
def test_removing_redundant_rows(mode, rows, equalities):
    reduction = eg.remove_redundant_rows(eg.Polytope(*split(rows), *split(equalities)), mode=mode)

    def shape(kept):
        both = [row for e in fractions(equalities) for row in both_ways(e)]
        return eg.intersect_halfplanes(*split([*(rows[i] for i in kept), *both]))

    whole = shape(range(len(rows)))
    assert shape(reduction.rows) == whole
    assert all(shape(set(reduction.rows) - {row}) != whole for row in reduction.rows)
    assert len(reduction.polytope.A) == len(reduction.rows)
    assert reduction.verify(mode)


@pytest.mark.parametrize("shape", ["generic", "ties", "open", "empty", "plane"])
def test_screening_and_vertices_drop_the_rows_that_programs_do(shape, monkeypatch):
    rng = np.random.default_rng(0)
    A, b = rng.normal(size=(50, 2 if shape == "plane" else 5)), rng.uniform(1, 3, 50)
    if shape == "ties":
        A, b = rng.integers(-1, 2, A.shape), rng.integers(1, 3, 50)
    A = abs(A) if shape == "open" else A
    polytope = eg.Polytope(A, b - 5 * (shape == "empty"))
    with monkeypatch.context() as patch:
        if shape != "empty":
            patch.delattr(redundancy, "_push_against")
        if shape == "generic":
            patch.delattr(redundancy, "generate")
        found = eg.remove_redundant_rows(polytope)
    monkeypatch.setattr(redundancy, "_settle_most", lambda _, kept: kept.copy())
    assert found == eg.remove_redundant_rows(polytope)
    assert len(found.rows) < 50


@given(st.data())
def test_vertices_as_floats_are_the_nearest_doubles(data):
    """Each number's exponent is its own, so the bounds meet overflow and underflow."""
    rows = loosened(data.draw(row_lists(4, 3, 7)))
    power = st.sampled_from([0, 0, 0, 30, -30]) | st.integers(-1100, 1000)
    rows = [[x * Fraction(2) ** data.draw(power) for x in row] for row in rows]
    found = eg.vertices(eg.Polytope(*split(rows)))
    exact = [[nearest_double(x) for x in point] for point in found.points]
    assert found._doubles().tolist() == exact


@pytest.mark.slow
def test_the_vertices_that_cddlib_read_slowly(shared):
    case = report(shared, "cddlibjl-34-twenty")
    found = eg.vertices(eg.Polytope(np.array(case["A"], float), np.array(case["b"], float)))
    points = np.array(found.points, float)
    assert points.shape == (case["expected"]["as_doubles"]["vertices"], 20)
    assert all(points[k].tolist() == list(map(nearest_double, found.points[k])) for k in (0, -1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: eg.Polytope([], []), "tells no dimension"),
        (lambda: eg.Polytope([[1, 2]], [1], [[1]], [1]), "A_eq must have shape (rows, 2)"),
        (lambda: eg.Polytope([[1, math.nan]], [1]), "A[0][1] is NaN"),
        (lambda: eg.vertices([[1, 2]]), "must be a Polytope"),
        (lambda: eg.facets([]), "points is empty"),
        (lambda: eg.facets([[1, 2]], [[1, 2, 3]]), "rays must have shape"),
        (lambda: cube(2).contains([1, 2, 3]), "2 coordinates"),
        (lambda: cube(2).is_vertex([1]), "2 coordinates"),
        (lambda: eg.project(cube(2), (0, 2)), "axes must be"),
        (lambda: eg.project(cube(2), [[1, 2, 3]]), "needs 2 columns"),
        (lambda: eg.min_area_rectangle(cube(3), (0, 1, 2)), "two axes"),
        (lambda: eg.min_area_rectangle(cube(3), method="lipschitz"), "is for a ConvexSet"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(eg.InputError, match=re.escape(message)):
        call()


@pytest.mark.parametrize("size", [3, 5])
def test_copies_and_rows_through_corners_take_no_linear_program(size, monkeypatch):
    rng = np.random.default_rng(size)
    A = np.r_[rng.integers(-2, 3, (150, size)), np.eye(size), -np.eye(size)]
    A = A[A.any(axis=1)][rng.integers(0, 140, 300)]
    polytope = eg.Polytope(A, abs(A).sum(axis=1))
    with monkeypatch.context() as patch:
        patch.setattr("exactgeo.polytope.redundancy._push_against", None)
        found = eg.remove_redundant_rows(polytope)
    assert found.verify()
    kept = A[found.rows]
    assert all((A[:k] != A[k]).any(axis=1).all() for k in found.rows)
    assert len(kept) == len(eg.facets(eg.vertices(polytope).points).A)
