import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from support import fractions
from test_linear.reference import split, zero_heavy
from test_polytope.shapes import cross_polytope, cube, tangent_rows
from test_polytope.test_vertices import loosened

import exactgeo as eg
from exactgeo.enclosing import affine_charts
from exactgeo.enclosing.boxes import BoxSearch
from exactgeo.linear.stacked_simplex import StackedSimplex
from test_enclosing.test_ellipsoid import form

METHODS = ["enumerate", "cutting", "shortcut"]


def check(polytope, method, eps="1e-6", mode="filtered"):
    found, corners = (
        eg.min_volume_ellipsoid(polytope, eps, method, mode=mode),
        eg.vertices(polytope),
    )
    assert (found.status, found.method) == (corners.status, method)
    assert found.verify(mode)
    if found.status == "optimal":
        expected = eg.min_volume_ellipsoid(corners.points, eps)
        assert found.dimension == expected.dimension
        assert found.volume == pytest.approx(expected.volume, rel=float(eps) + 1e-14)
        assert found.contains(corners.points).all()
    return found


def boxed(rows, equalities):
    walls = [(*row, 2) for row in np.r_[np.eye(3), -np.eye(3)].tolist()]
    return eg.Polytope(*split([*loosened(rows), *walls]), *split(equalities))


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=15)
@given(zero_heavy(4, max_size=5), zero_heavy(4, max_size=2))
def test_against_the_vertices(method, rows, equalities):
    check(boxed(rows, equalities), method)


@pytest.mark.parametrize("method", METHODS)
def test_each_mode(method, mode):
    polygon = eg.Polytope(*tangent_rows(2, 9))
    exact = check(polygon, method, mode=mode)
    assert eg.min_volume_ellipsoid(polygon, "1e-6", method, mode="float").volume == pytest.approx(
        exact.volume, rel=2e-6
    )
    assert pickle.loads(pickle.dumps(exact)).verify()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["random", "cube", "cross", "point", "far and thin", "fine"])
def test_known_shapes(method, name):
    A, b = tangent_rows(3, 30)
    polytope = {
        "random": eg.Polytope(A, b),
        "cube": cube(3),
        "cross": cross_polytope(3),
        "point": eg.Polytope([[1, 0], [0, 1], [-1, -1]], [1, 2, -3]),
        "far and thin": eg.Polytope(A * [1e-9, 1, 1], b + A @ [0, 1e9, 1e9]),
        "fine": eg.Polytope(*tangent_rows(2, 8)),
    }[name]
    check(polytope, method, "1e-25" if name == "fine" else "1e-9")


@pytest.mark.parametrize("method", ["auto", *METHODS])
@pytest.mark.parametrize(
    ("rows", "status"),
    [([(1, 1, 0), (-1, -1, -1)], "infeasible"), ([(1, 1, 0), (-1, -1, 0), (1, 0, 5)], "unbounded")],
)
def test_no_ellipsoid_exists(method, rows, status):
    polytope = eg.Polytope(*split(rows))
    for found in (
        eg.min_volume_ellipsoid(polytope, method=method),
        eg.min_enclosing_ball(polytope),
        eg.farthest_point(polytope, (0, 0)),
    ):
        assert found.status == status
        assert found.verify()
    assert eg.min_volume_ellipsoid(polytope, method=method).volume is None


def test_each_method_runs_alone(monkeypatch):
    polytope, calls = eg.Polytope(*tangent_rows(3, 40)), []
    for owner, name in ((affine_charts, "list_vertices"), (BoxSearch, "run"), (BoxSearch, "climb")):
        original = getattr(owner, name)
        monkeypatch.setattr(
            owner,
            name,
            lambda *a, name=name, f=original: calls.append((name, f(*a))) or calls[-1][1],
        )

    def run(method):
        calls.clear()
        found = eg.min_volume_ellipsoid(polytope, 1e-5, method)
        return (
            found,
            {name for name, _ in calls},
            [outcome for name, outcome in calls if name == "run"],
        )

    assert run("enumerate")[1] == run("auto")[1] == {"list_vertices"}
    found, names, searches = run("cutting")
    assert (names, searches) == ({"run"}, [True] * found.iterations)
    found, names, searches = run("shortcut")
    assert (names, searches.count(True)) == ({"run", "climb"}, 1)


def test_boxes_start_from_their_parents_basis(monkeypatch):
    def pivots():
        searches, prove = [], BoxSearch.prove
        with monkeypatch.context() as patch:
            patch.setattr(BoxSearch, "prove", lambda s, bits: searches.append(s) or prove(s, bits))
            eg.farthest_point(eg.Polytope(*tangent_rows(4, 60)), [2.5] * 4)
        [search] = searches
        return search.simplex.pivots / search.node_count

    warm = pivots()
    monkeypatch.setattr(StackedSimplex, "tilted", lambda s, bases, gains, walls: s.corners(gains))
    assert warm < 0.7 * pivots()


def test_a_box_in_25_dimensions_gets_bounds_without_a_list():
    cuts = np.random.default_rng(8).normal(size=(4, 25))
    polytope = eg.Polytope(np.r_[np.eye(25), -np.eye(25), cuts], np.r_[np.ones(50), np.full(4, 6)])
    found = eg.min_volume_ellipsoid(polytope, time_limit=3)
    assert (found.status, found.method) == ("limit", "shortcut")
    assert found.volume <= 1.001 * np.pi**12.5 / math.gamma(13.5) * 5**25
    assert found.verify()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"max_iterations": 1}])
def test_limits(method, limit):
    polytope = eg.Polytope(*tangent_rows(4, 60))
    found = eg.min_volume_ellipsoid(polytope, method=method, **limit)
    assert found.status == "limit"
    assert 1 < found.volume / eg.min_volume_ellipsoid(polytope).volume <= 1 + found.gap
    assert found.verify()


@settings(max_examples=30)
@given(zero_heavy(4, max_size=5), zero_heavy(4, max_size=2), zero_heavy(3, 4, 4))
def test_farthest_point_and_ball_against_the_vertices(mode, rows, equalities, numbers):
    polytope, (center, *root) = boxed(rows, equalities), numbers
    matrix = np.dot(root, np.transpose(root)) + np.eye(3, dtype=int).astype(object)
    found, ball, corners = (
        eg.farthest_point(polytope, center, matrix, mode=mode),
        eg.min_enclosing_ball(polytope, mode=mode),
        eg.vertices(polytope),
    )
    assert found.status == ball.status == corners.status
    assert found.verify(mode)
    assert ball.verify(mode)
    if corners.points:
        most = max(form(center, matrix, point) for point in fractions(corners.points))
        assert found.lower <= most <= found.upper <= found.lower * (1 + Fraction(1, 10**9))
        assert ball == eg.min_enclosing_ball(corners.points)


def test_farthest_point_limits_and_errors():
    polytope = eg.Polytope(*tangent_rows(4, 60))
    early, full = (
        eg.farthest_point(polytope, [2.5] * 4, time_limit=seconds) for seconds in (0, None)
    )
    assert (early.status, full.status) == ("limit", "optimal")
    assert early.lower <= full.lower <= full.upper < early.upper
    assert early.verify()
    assert eg.farthest_point(polytope, [2.5] * 4, mode="float").upper == pytest.approx(
        float(full.upper)
    )
    assert eg.min_enclosing_ball(cube(30), max_vertices=100).status == "limit"
    with pytest.raises(eg.InputError, match="not positive definite"):
        eg.farthest_point(cube(2), [0, 0], [[1, 1], [1, 1]])
    with pytest.raises(eg.InputError, match="shapes"):
        eg.farthest_point(cube(2), [0])


def test_cutting_keeps_the_vertices_that_a_search_meets():
    assert check(eg.Polytope(*tangent_rows(3, 100)), "cutting", "1e-9").iterations <= 6


def test_a_centre_may_be_a_row_or_a_column():
    for center in ([[1, 3]], [[1], [3]]):
        assert eg.farthest_point(cube(2), center) == eg.farthest_point(cube(2), [1, 3])
        assert eg.ConvexSet.ball(center, 1).ambient_dimension == 2
