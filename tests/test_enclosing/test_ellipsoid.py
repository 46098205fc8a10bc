import math
import pickle
import re
from fractions import Fraction
from itertools import product

import gmpy2
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from support import fraction, fractions, leibniz, point_lists, report
from test_linear.reference import zero_heavy

import exactgeo as eg
from exactgeo.enclosing import fitting


def form(center, matrix, point):
    away = [x - fraction(c) for x, c in zip(point, center, strict=True)]
    return sum(
        m * p * q
        for row, p in zip(fractions(matrix), away, strict=True)
        for m, q in zip(row, away, strict=True)
    )


def check(points, eps="1e-9", mode="filtered"):
    found = eg.min_volume_ellipsoid(points, eps, mode=mode)
    assert found.status == "optimal"
    assert 0 <= found.gap <= Fraction(eps)
    assert all(form(found.center, found.matrix, point) <= 1 for point in fractions(points)[:200])
    assert found.contains(points).all()
    assert found.verify(mode)
    return found


def bounds_by_reweighting(points):
    """Titterington's multiplicative steps give a bound on each side of the least volume."""
    size, weights = points.shape[1], np.full(len(points), 1 / len(points))
    for _ in range(400):
        spread = points - weights @ points
        covariance = spread.T * weights @ spread
        values = (spread @ np.linalg.inv(covariance) * spread).sum(axis=1)
        weights *= (1 + values) / (1 + size)
    lower = (
        math.pi ** (size / 2)
        / math.gamma(size / 2 + 1)
        * math.sqrt(np.linalg.det(size * covariance))
    )
    return lower, lower * (values.max() / size) ** (size / 2)


@settings(max_examples=40)
@given(zero_heavy(3, 1, 9))
def test_against_reweighting(mode, points):
    found, rough = check(points, mode=mode), np.array(points, float)
    assert found.dimension == np.linalg.matrix_rank(rough - rough[0]) == 3 - len(found.A_eq)
    if found.dimension:
        lower, upper = bounds_by_reweighting((rough - rough[0]) @ found.axes.T)
        assert lower * (1 - 1e-9) <= found.volume <= upper * (1 + 2e-9)


@pytest.mark.parametrize("size", [2, 3])
@settings(max_examples=60)
@given(data=st.data())
def test_any_scale_and_type(size, data):
    check(data.draw(point_lists(size, 1, 7)), "1e-6")


@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_cubes_and_simplices(size, mode):
    ball = math.pi ** (size / 2) / math.gamma(size / 2 + 1)
    cube = check(list(product((-1, 1), repeat=size)), mode=mode)
    assert cube.volume == pytest.approx(ball * size ** (size / 2), rel=2e-9)
    assert cube.radii == pytest.approx([math.sqrt(size)] * size, rel=1e-4)
    simplex = check(np.eye(size + 1), mode=mode)
    assert simplex.volume == pytest.approx(ball * (size / (size + 1)) ** (size / 2), rel=2e-9)
    assert (simplex.dimension, sum(simplex.center)) == (size, 1)


def test_steiners_ellipse_to_thirty_digits(mode):
    found = check([(0, 0), (4, 1), (1, 3), (2, 1)], "1e-30", mode)
    # Its area is 4π/√27 times the triangle's, which is 11/2.
    excess = 1 / leibniz(fractions(found.matrix)) / Fraction(16 * 121, 27 * 4) - 1
    assert 0 <= excess <= Fraction(21, 10**31)


def test_precision_rises_on_a_set_that_needs_many_steps():
    check(np.random.default_rng(0).normal(size=(200, 3)), "1e-30")
    check([*product((-1, 1), repeat=3), (1, 1, 0.5)], "1e-40")


def test_the_snippets_points(mode, shared):
    case = report(shared, "mvee-snippet")
    for reading, points in (
        ("as_decimals", case["points"]),
        ("as_doubles", np.array(case["points"], float)),
    ):
        assert (
            round(check(points, mode=mode).volume, 8)
            == case["expected"][reading]["volume_to_7_digits"]
        )


@pytest.mark.parametrize(
    "matrix",
    [[[2, 1], [1, 3]], [[10**9, 1], [10**9, -1]], [[Fraction(1, 10**150), 0], [1, 10**150]]],
)
def test_affine_invariance(matrix):
    points = np.random.default_rng(1).integers(-999, 999, (300, 2)).astype(object)
    moved = check(points.dot(np.array(matrix, object).T) + 10**9)
    assert moved.volume == pytest.approx(abs(leibniz(matrix)) * check(points).volume, rel=2e-9)


def test_thin_doubles_far_from_zero_stay_filtered():
    points = (
        np.random.default_rng(2).normal(size=(20_000, 3))
        * [1e9, 1e4, 1]
        @ np.linalg.qr(np.tri(3))[0]
        + 1e9
    )
    found = check(points)
    assert 1e8 < found.radii[0] / found.radii[2] < 1e10


@pytest.mark.parametrize(
    "points",
    [
        np.random.default_rng(3).normal(size=(30, 3)),
        np.random.default_rng(3).normal(size=(30, 2)) + 1e9,
        np.random.default_rng(3).normal(size=(30, 2)) * [1e9, 1] @ [[0.6, 0.8], [-0.8, 0.6]],
        [("0.1", "0.2", "0.7"), (1, 0, 0), (0, 1, 0)],
        [("0.1", 0)],
        [(0, 0)],
    ],
    ids=["plain", "far", "thin", "flat", "point", "origin"],
)
def test_float_parameters_still_enclose(points):
    found = eg.min_volume_ellipsoid(points)
    center, matrix = found.float_parameters()
    assert (matrix == matrix.T).all()
    assert all(leibniz(fractions(matrix[:k, :k])) > 0 for k in range(1, len(matrix) + 1))
    assert all(form(center, matrix, point) <= 1 for point in fractions(points))
    if found.dimension == len(center) and found.radii[0] < 1e3:
        assert np.allclose(matrix, np.array(found.matrix, float), rtol=1e-5)


def test_contains_respects_a_flat_hull():
    segment = check([(0, 0), (2, 2)])
    assert segment.contains([(1, 1), (1, "1.000000000000000000001"), (3, 3)]).tolist() == [
        True,
        False,
        False,
    ]
    assert abs(segment.axes) == pytest.approx(np.full((1, 2), math.sqrt(0.5)))
    assert (check([(1, 2)] * 3).volume, check([(1, 2)]).contains((1, 3))) == (0, False)


def test_newton_runs_on_a_small_active_set(monkeypatch):
    sizes, newton = [], fitting.dual_reduced_newton
    monkeypatch.setattr(
        fitting,
        "dual_reduced_newton",
        lambda points, *a: sizes.append(len(points)) or newton(points, *a),
    )
    points = np.random.default_rng(4).normal(size=(100_000, 4))
    found = check(points)
    assert (found.method, len(sizes)) == ("drn", found.iterations)
    assert max(sizes) < 150
    rough = eg.min_volume_ellipsoid(points, mode="float")
    assert (rough.volume, rough.certificate) == (pytest.approx(found.volume, rel=2e-9), None)


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"max_iterations": 1}])
def test_at_a_limit_the_ellipsoid_still_encloses(limit, mode):
    points = np.random.default_rng(5).normal(size=(5000, 3))
    found = eg.min_volume_ellipsoid(points, mode=mode, **limit)
    assert found.status == "limit"
    assert 1 < found.volume / eg.min_volume_ellipsoid(points).volume <= 1 + found.gap
    assert found.verify()


@given(point_lists(3, 1, 7))
def test_float_mode_ends_with_finite_numbers_or_says_so(points):
    for solve in (eg.min_volume_ellipsoid, eg.min_enclosing_ball):
        try:
            found = solve(points, mode="float")
        except eg.NumericalError:
            continue
        assert np.isfinite(found.center).all()


def test_over_algebraic_numbers():
    root, field = sympy.sqrt(3), eg.AlgebraicField(sympy.sqrt(3))
    triangle = [(2, 0), (-1, root), (-1, -root)]
    found = eg.min_volume_ellipsoid(triangle, "1e-20", mode=field)
    assert found.volume == pytest.approx(4 * math.pi, rel=1e-15)
    assert found.contains(triangle).all()
    assert eg.min_enclosing_ball(triangle, mode=field).radius_squared == 4


def test_results_pickle_and_ignore_the_gmpy2_context():
    points = np.random.default_rng(6).normal(size=(20, 3))
    found = eg.min_volume_ellipsoid(points, "1e-20")
    assert pickle.loads(pickle.dumps(found)).verify()
    with gmpy2.context(precision=8, round=gmpy2.RoundUp, trap_inexact=True):
        assert eg.min_volume_ellipsoid(points, "1e-20") == found


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ([], {}, "points is empty"),
        ([1, 2], {}, "one row for each point"),
        (np.array([[1, np.nan, 0]]), {}, "points[0][1] is NaN"),
        ([[1, 2]], {"eps": -1}, "eps must be"),
        ([[1, 2]], {"method": "cutting"}, "method must be one of ('auto', 'drn')"),
        (eg.Polytope([[1]], [1]), {"method": "drn"}, "method must be one of"),
    ],
)
def test_bad_input(points, options, message):
    with pytest.raises(eg.InputError, match=re.escape(message)):
        eg.min_volume_ellipsoid(points, **options)


@pytest.mark.parametrize("count", [1999, 2000, 2001, 4001])
@pytest.mark.parametrize("mode", ["filtered", "exact"])
def test_more_points_than_are_weighed_or_tested_at_once(count, mode):
    """The last point is a corner of the triangle around the rest, and no stride may skip it."""
    inner = np.random.default_rng(0).random((count - 3, 2))
    found = eg.min_volume_ellipsoid(np.r_[[[0, 0], [3, 0]], inner, [[0, 3]]], 1e-8, mode=mode)
    assert list(map(float, found.center)) == pytest.approx([1, 1], abs=1e-3)
    assert found.verify()
