import pickle
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import fractions, leibniz, point_lists, report

import exactgeo as eg
from exactgeo.enclosing.pivoting import Pivoting
from predicates import count_stages


def least_over_all_subsets(points):
    """The least ball is centred at the circumcentre of some affinely independent points."""
    points, best = np.array(sorted(set(fractions(points)))), None
    for count in range(points.shape[1] + 1):
        for first, *rest in combinations(points, count + 1):
            edges = np.array([point - first for point in rest]).reshape(count, len(first))
            gram = edges.dot(edges.T)
            if det := leibniz(2 * gram):
                swapped = (
                    np.c_[2 * gram[:, :j], gram.diagonal(), 2 * gram[:, j + 1 :]]
                    for j in range(count)
                )
                center = first + sum(
                    (leibniz(m) / det * edge for m, edge in zip(swapped, edges, strict=True)), 0
                )
                ball = ((points - center) ** 2).sum(axis=1).max(), tuple(center)
                best = min(ball, best or ball)
    return best


@pytest.mark.parametrize("size", [1, 2, 3])
@settings(max_examples=100)
@given(data=st.data())
def test_against_all_subsets(size, mode, data):
    points = data.draw(point_lists(size, 1, 7))
    ball = eg.min_enclosing_ball(points, mode=mode)
    assert (ball.radius_squared, ball.center) == least_over_all_subsets(points)
    assert ball.contains(points).all()
    assert ball.verify(mode)


@pytest.mark.parametrize("name", ["opencv-16051-nan", "miniball-6-singular"])
def test_reported_failures(name, mode, shared):
    case = report(shared, name)
    for reading, points in (
        ("as_decimals", case["points"]),
        ("as_doubles", np.array(case["points"], float)),
    ):
        ball = eg.min_enclosing_ball(points, mode=mode)
        assert ball.radius_squared == Fraction(case["expected"][reading]["radius_squared"])
        assert eg.min_enclosing_ball(points, mode="float").radius == pytest.approx(ball.radius)


def test_cospherical_points(mode):
    ball = eg.min_enclosing_ball(list(product((0, 1), repeat=7)) * 2, mode=mode)
    assert (ball.radius_squared, set(ball.center)) == (Fraction(7, 4), {0.5})
    assert ball.contains([[1] * 7, [1] * 6 + ["1.00000000000000000001"]]).tolist() == [True, False]


@pytest.mark.parametrize("name", ["plane", "space", "sphere", "high", "far", "huge", "one point"])
def test_large_sets_equal_exact_mode(name):
    cloud = np.random.default_rng(7).normal(size=(1500, 12))
    points = {
        "plane": cloud[:, :2],
        "space": cloud[:, :3].astype(str),
        "sphere": cloud[:, :3] / np.linalg.norm(cloud[:, :3], axis=1)[:, None],
        "high": cloud[:300],
        "far": cloud[:, :3] * 1e-5 + 1e9,
        "huge": cloud[:, :3] * 1e307,
        "one point": np.r_[np.ones((1400, 3)), [[1, 1, 2]], np.ones((9, 3))],
    }[name]
    ball = eg.min_enclosing_ball(points)
    assert ball == eg.min_enclosing_ball(points, mode="exact")
    assert ball.verify()


@pytest.mark.parametrize("count", [128, 129, 600, 800, 5000])
@pytest.mark.parametrize("name", ["arc", "ties", "decimals"])
def test_ordered_and_tied_sets_on_both_sides_of_each_threshold(name, count):
    angles = np.linspace(0, 5, count)
    arc = np.c_[np.cos(angles), np.sin(angles)]
    # The centre (1/14, 0) of these four is no sum of doubles, so their tie stays in doubt.
    ties = np.r_[arc[4:], [(-4, 1), (-4, -1), (3, 3), (3, -3)]]
    points = {"arc": arc, "ties": ties, "decimals": arc.astype(str)}[name]
    ball = eg.min_enclosing_ball(points)
    assert ball == eg.min_enclosing_ball(points, mode="exact")
    assert ball.verify()


@pytest.mark.parametrize("size", [257, 258])
def test_a_support_on_both_sides_of_the_longest_that_is_proven(size):
    ball = eg.min_enclosing_ball(np.eye(size), mode="float")
    assert ball.radius_squared == pytest.approx(1 - 1 / size)
    assert ball.center == pytest.approx([1 / size] * size)


def test_exact_fields_wait_until_they_are_read_and_survive_pickling():
    ball = eg.min_enclosing_ball([(0, 0), (4, 0), (1, 3), (1, 1)])
    assert ball.radius == 5**0.5
    assert "center" not in vars(ball)
    assert pickle.loads(pickle.dumps(ball)).center == ball.center == (2, 1)


def test_a_time_limit_stops_the_search():
    assert eg.min_enclosing_ball(np.eye(1500), time_limit=0.1).status == "limit"
    assert eg.min_enclosing_ball([(0, 0), (1, 1)], time_limit=0).status == "limit"


def test_two_weights_that_reach_zero_together(mode):
    rows = np.r_[[[0, 1, 0], [0, 2, -1]], np.eye(3), -np.eye(3)]
    ball = eg.min_enclosing_ball(eg.Polytope(rows, [0, 0, *[2] * 6]), mode=mode)
    assert (ball.center, ball.radius_squared) == ((0, -1, 0), 9)


@pytest.mark.parametrize(
    ("count", "size", "on_sphere"),
    [(15, 2, False), (500, 30, False), (300, 12, True), (20_000, 3, True)],
)
def test_doubles_find_the_support_and_few_points_become_rationals(
    count, size, on_sphere, monkeypatch
):
    points = np.random.default_rng(8).normal(size=(count, size))
    points /= np.linalg.norm(points, axis=1)[:, None] ** on_sphere
    exact, admit = [], Pivoting._admit

    def counting(pivoting, ball, row):
        exact.append(row)
        return admit(pivoting, ball, row)

    monkeypatch.setattr(Pivoting, "_admit", counting)
    with count_stages() as stages:
        ball = eg.min_enclosing_ball(points)
    assert stages.exact < 200
    assert ball.verify()
    assert not exact


@pytest.mark.parametrize(
    ("common", "rare", "radius"),
    [(2.0**53, np.int64(2**53 + 1), 0.5), (np.float32(0), 1e-200, 5e-201)],
)
def test_numbers_that_numpy_calls_equal_are_no_duplicates(common, rare, radius, mode):
    ball = eg.min_enclosing_ball([(common, "0.1")] * 50 + [(rare, "0.1")], mode=mode)
    assert ball.radius == radius
    assert ball.verify()
