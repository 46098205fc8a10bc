import dataclasses
import pickle

import numpy as np
import pytest
from hypothesis import given
from support import fractions, hull_by_wrapping, point_lists, report

from exactgeo import NumericalError, batch, convex_hull, count_stages


@given(point_lists(max_size=14))
def test_against_gift_wrapping(mode, points):
    hull = convex_hull(points, mode=mode)
    assert hull.indices == hull_by_wrapping(points)
    assert list(hull.points) == [fractions(points)[i] for i in hull.indices]
    assert hull.verify(mode)


@pytest.mark.parametrize(
    ("points", "indices"),
    [
        ([(1, 2)], [0]),
        ([(0.0, 0.0), (-0.0, 0.0), (0.0, -0.0)], [0]),
        ([(0, 2), (0, 1), (0, 3), (0, 1)], [1, 2]),
        ([(3, 3), (1, 1), (2, 2)], [1, 0]),
        ([(1, 0), (2, 2), (0, 0), (2, 0), (2, 1), (0, 2), (2, 2)], [2, 3, 1, 5]),
        ([("0.5", "1/3"), (0.5, "2/6")], [0]),
    ],
    ids=["point", "signed zeros", "vertical", "diagonal", "square", "two spellings"],
)
def test_degenerate_shapes(points, indices, mode):
    assert convex_hull(points, mode=mode).indices == indices
    assert convex_hull(points, mode="float").indices == indices


def test_the_classroom_example(mode, shared):
    case = report(shared, "kettner-a1")
    for reading, points in (
        ("as_decimals", case["points"]),
        ("as_doubles", np.array(case["points"], float)),
    ):
        assert len(convex_hull(points, mode=mode).indices) == case["expected"][reading]["corners"]


def large_sets():
    rng = np.random.default_rng(5)
    cloud, grid, t = rng.normal(size=(3000, 2)), rng.integers(-9, 10, (3000, 2)), rng.random(3000)
    return {
        "gaussian": cloud,
        "grid": grid,
        "circle": np.c_[np.cos(7 * t), np.sin(7 * t)],
        "near a line": np.c_[t, t / 3 + 0.1],
        "vertical": np.c_[0 * t, t],
        "one point": np.ones((3000, 2)),
        "far": cloud * 1e-6 + 4e9,
        "huge": grid * 1.9e307,
        "subnormal": grid * 5e-324,
        "mixed exponents": cloud * 10.0 ** rng.integers(-300, 300, (3000, 2)),
        "one outlier": np.r_[cloud[:1] * 1e-300, [[1e300, 1]], cloud * 1e-300, cloud * 1e-300],
        "decimal grid": (grid / 10).astype(str),
        "tiny decimals": np.char.add(grid.astype(str), "e-324"),
        "beyond doubles": np.char.add(grid.astype(str), "e308"),
        "int64": grid * 100 + 2**62,
    }


@pytest.mark.parametrize("name", large_sets())
def test_large_sets_equal_exact_mode(name, in_bulk):
    points = large_sets()[name]
    hull = convex_hull(points)
    assert hull == convex_hull(points, mode="exact")
    assert hull.verify()


@pytest.mark.parametrize("dtype", [float, str])
def test_large_input_builds_few_rationals(dtype, monkeypatch):
    from predicates import scalars

    points = np.random.default_rng(6).normal(size=(50_000, 2)).astype(dtype)
    built = []
    for name in ("_binary", "parse_number"):
        original = getattr(scalars, name)
        monkeypatch.setattr(scalars, name, lambda x, f=original: built.append(x) or f(x))
    with count_stages() as counts:
        hull = convex_hull(points)
    assert counts.filter > 50_000
    assert len(built) < 100
    assert 2 * len(hull.points) <= len(built)  # The corners are built now, so the spy works.


@given(point_lists(max_size=14))
def test_float_mode_ends_and_has_no_certificate(in_bulk, points):
    try:
        hull = convex_hull(points, mode="float")
    except NumericalError:
        return
    assert set(hull.indices) <= set(range(len(points)))
    assert hull.certificate is None
    assert not hull.verify()


def test_the_result_object():
    points = np.array([[2, 0], [0, 0], [1, 3], [1, 1]])
    hull = convex_hull(points)
    assert hull.status == "optimal"
    assert points[hull.indices].tolist() == [[0, 0], [2, 0], [1, 3]]
    assert hull.indices == (1, 0, 2)
    assert hull.indices[1:] == [0, 2]
    assert pickle.loads(pickle.dumps(hull)) == hull
    with pytest.raises(dataclasses.FrozenInstanceError):
        hull.indices = ()


@pytest.mark.parametrize("exponent", [-1060, -520, 0, 1000])
@pytest.mark.parametrize("shape", ["disc", "line", "grid", "decimals"])
def test_dropping_inner_points_loses_no_corner(shape, exponent):
    rng = np.random.default_rng(0)
    turns = np.exp(2j * np.pi * rng.random(3000)) * rng.uniform(0.95, 1, 3000)
    points = np.c_[turns.real, turns.imag]
    if shape != "disc":
        points = points[:, :1] * [1, 0.3] if shape == "line" else np.rint(points * 200) / 10
    points = np.ldexp(points, exponent)
    points = points.astype(str) if shape == "decimals" else points
    assert convex_hull(points) == convex_hull(points, mode="exact")
    sets = points.reshape(-1, 20, 2)
    assert list(batch.convex_hull(sets)) == list(batch.convex_hull(sets, mode="exact"))
