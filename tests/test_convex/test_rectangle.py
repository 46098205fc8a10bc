import math
import pickle
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from test_linear.reference import zero_heavy
from test_polytope.shapes import cube, tangent_rows

import exactgeo as eg
from exactgeo import ConvexSet
from exactgeo.convex import lipschitz, polygons

METHODS = ["polygons", "lipschitz"]
TURN = np.array([[Fraction(3, 5), Fraction(-4, 5)], [Fraction(4, 5), Fraction(3, 5)]])
DISC = ConvexSet.ball([0, 0], 1)


def ellipse(a, b):
    return ConvexSet.ellipsoid(
        [7, "1/3"], TURN.dot([[1 / Fraction(a) ** 2, 0], [0, 1 / Fraction(b) ** 2]]).dot(TURN.T)
    )


def check(body, area, eps, **options):
    found = eg.min_area_rectangle(body, eps=eps, **options)
    assert found.status == "optimal"
    assert found.lower <= area <= found.upper == found.area <= found.lower * (1 + Fraction(eps))
    assert found.proven
    assert found.verify(options.get("mode", "filtered"))
    return found


@pytest.mark.parametrize("method", METHODS)
def test_an_ellipse_has_4ab(method, mode):
    assert check(ellipse(3, 1), 12, "1e-3", method=method, mode=mode).method == method


def test_the_default_eps_and_float_mode():
    found = eg.min_area_rectangle(ellipse(3, 1))
    assert 0 < found.upper - found.lower <= found.lower / 10**6
    rough = eg.min_area_rectangle(ellipse(3, 1), mode="float")
    assert (type(rough.lower), rough.proven, rough.certificate) == (float, False, None)
    assert rough.area == pytest.approx(12, rel=2e-6)
    assert pickle.loads(pickle.dumps(found)).verify()


@pytest.mark.parametrize(
    ("a", "b", "eps"),
    [(2, 1, "1e-30"), (10**9, 1, "1e-6"), (10**300, 10**299, "1e-6"), ("1e-300", "3e-300", "1e-6")],
)
def test_precision_rises_as_needed(a, b, eps):
    check(ellipse(a, b), 4 * Fraction(a) * Fraction(b), eps)


def test_a_ball_in_any_plane():
    check(ConvexSet.ball([1, 2, 3, 4], "1/2"), 1, "1e-4", axes=(3, 1))
    check(ConvexSet.ball([1, 2, 3], 1), 20, "1e-4", axes=[[3, 4, 0], [0, 0, 1]])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "body",
    [ConvexSet.ball([1, 2], 0), DISC.image([[1, 3], ["1/7", "3/7"]], [5, 5])],
    ids=["point", "segment"],
)
def test_flat_sets(body, method):
    check(body, 0, "1e-6", method=method)


@pytest.mark.parametrize("method", METHODS)
def test_polytopes(method):
    polytope = eg.Polytope(*tangent_rows(3, 12))
    check(
        ConvexSet.from_polytope(polytope),
        eg.min_area_rectangle(polytope).area,
        "1e-2",
        method=method,
    )


def test_the_square_on_which_the_printed_procedure_does_not_stop():
    square = ConvexSet.from_polytope(eg.facets([(0, 0), (4, 3), (1, 7), (-3, 4)]).to_polytope())
    assert check(square, 25, "0.01", method="lipschitz").support_calls < 4 * 76


@settings(max_examples=25)
@given(zero_heavy(3, 2, 2), st.integers(0, 2))
def test_sums_and_images_against_dense_sampling(matrix, radius):
    body = cube(3) + ConvexSet.ball([0, 0, 0], radius)
    found, plane = (
        eg.min_area_rectangle(body.image(matrix, [9, 9]), eps="1e-3"),
        np.array(matrix, float),
    )
    angles = np.linspace(0, math.pi, 20_000, endpoint=False)
    pulled = np.c_[np.cos(angles), np.sin(angles)] @ plane
    widths = 2 * (abs(pulled).sum(axis=1) + radius * np.linalg.norm(pulled, axis=1))
    sampled = (widths[:10_000] * widths[10_000:]).min()
    assert float(found.lower) <= sampled + 1e-9
    assert float(found.upper) <= sampled * 1.0011 + 1e-9
    assert sampled <= float(found.upper) + 1e-3 * widths.max() ** 2
    assert found.verify()


def test_a_rounded_box():
    check((cube(2) + ConvexSet.ball([0, 0], "1/2")).image(TURN), 9, "1e-6")


UNIT = (np.eye(2), [0, 0], -1)


@pytest.mark.parametrize(
    ("constraints", "rows", "area", "eps"),
    [
        ([UNIT], ([[3, 4], [0, 0]], [0, 0]), 2, "1e-6"),
        ([UNIT], ([[3, 4]], [0]), 2, "1e-14"),
        ([(np.eye(2), [-6, 0], -16), (np.eye(2), [6, 0], -16)], (), 32, "1e-4"),
        (
            [([[1, 0], [0, 0]], [0, -1], 0), ([[1, 0], [0, 0]], [0, 1], "-1/50")],
            (),
            Fraction(1, 250),
            "1e-4",
        ),
        (
            [(np.diag([1, 0, 1]), [-2e9, 0, 0], 10**18 - 1)],
            ([[0, 1, 0], [0, -1, 0]], [3, 0]),
            6,
            "1e-4",
        ),
    ],
    ids=["half disc", "beyond doubles", "lens", "parabolas", "far cylinder"],
)
def test_quadratic_constraints(constraints, rows, area, eps):
    check(ConvexSet.quadratic(constraints, *rows), area, eps)


def test_oracles_claim_no_proof():
    shape = np.array(TURN, float) * [3, 1]
    found = eg.min_area_rectangle(
        ConvexSet.from_support(lambda d: shape @ (d @ shape) / np.linalg.norm(d @ shape), 2)
        + ConvexSet.ball([0, 0], 0)
    )
    assert float(found.area) == pytest.approx(12, rel=2e-6)
    assert (found.proven, found.certificate, found.verify().failed) == (
        False,
        None,
        "has_certificate",
    )
    assert "proven=False" in repr(found)


def test_cvxpy():
    cvxpy = pytest.importorskip("cvxpy")
    x = cvxpy.Variable(3)
    found = eg.min_area_rectangle(
        ConvexSet.from_cvxpy(x, [cvxpy.norm(x) <= 1, x[0] + x[1] >= 0]), eps=1e-4
    )
    assert float(found.area) == pytest.approx(2, rel=2e-4)
    assert not found.proven
    with pytest.raises(eg.InputError, match="CVXPY says unbounded"):
        eg.min_area_rectangle(ConvexSet.from_cvxpy(x, [x[0] <= 1]))


def test_each_method_runs_alone_and_polygons_need_fewer_calls(monkeypatch):
    calls = {}
    for method, other, name in (
        ("polygons", lipschitz, "_Underestimation"),
        ("lipschitz", polygons, "calipers"),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(other, name, None)
            calls[method] = check(ellipse(2, 1), 8, "1e-4", method=method).support_calls
    assert 10 * calls["polygons"] < calls["lipschitz"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"max_iterations": 20}])
def test_at_a_limit_the_bounds_are_still_certified(method, limit):
    found = eg.min_area_rectangle(DISC, method=method, **limit)
    assert found.status == "limit"
    assert found.lower <= 4 <= found.upper
    assert found.message
    assert found.verify()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ConvexSet.ball([0, 0], -1), "radius is negative"),
        (lambda: ConvexSet.ellipsoid([0, 0], [[1, 2], [2, 1]]), "not positive semidefinite"),
        (lambda: ConvexSet.ellipsoid([0, 0], [[1, 1], [1, 1]]), "unbounded"),
        (lambda: ConvexSet.ellipsoid([0, 0], [[1]]), "matrix must have shape (2, 2)"),
        (lambda: ConvexSet.quadratic([]), "triples"),
        (lambda: ConvexSet.quadratic([UNIT], [[1, 0]], [-2]), "empty set"),
        (lambda: ConvexSet.quadratic([UNIT], [[1, 0]], [-1]), "no interior point"),
        (lambda: ConvexSet.quadratic([([[1, 0], [0, 0]], [0, 0], -1)]), "bounded set"),
        (
            lambda: ConvexSet.quadratic([([[1, 0], [0, 0]], [0, -1], 0)], [[0, -1]], [-1]),
            "bounded set",
        ),
        (lambda: ConvexSet.from_polytope(eg.Polytope([[1, 0]], [1])), "is unbounded"),
        (lambda: ConvexSet.from_support(np.linalg.norm, 2), "must return the farthest point"),
        (lambda: ConvexSet.from_support(lambda d: d * np.nan, 2), "the support point[0] is NaN"),
        (lambda: DISC + cube(3), "cannot add"),
    ],
)
def test_bad_sets(make, message):
    with pytest.raises(eg.InputError, match=re.escape(message)):
        eg.min_area_rectangle(make())


def test_a_bad_eps():
    with pytest.raises(eg.InputError, match="eps must be"):
        eg.min_area_rectangle(DISC, eps=0)


@pytest.mark.parametrize("bits", [28, 34, 40, 60])
def test_gaps_within_and_beyond_the_reach_of_doubles(bits):
    """The rectangle [−2, 2] × [−1, 1] lies inside the disc that also bounds it."""
    rows = [[1, 0], [-1, 0], [0, 1], [0, -1]], [2, 2, 1, 1]
    check(ConvexSet.quadratic([(np.eye(2), [0, 0], -9)], *rows), 8, Fraction(1, 2**bits))
