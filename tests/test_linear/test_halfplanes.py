import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from support import fractions

import exactgeo as eg
from test_linear.reference import interval, row_lists, split


def corners_by_pairs(rows):
    corners = set()
    for (a, b, c), (p, q, r) in combinations(rows, 2):
        if det := a * q - b * p:
            x, y = (c * q - b * r) / det, (a * r - c * p) / det
            if all(u * x + v * y <= w for u, v, w in rows):
                corners.add((x, y))
    return corners


def check(rows, mode="filtered"):
    region, exact = eg.intersect_halfplanes(*split(rows), mode=mode), fractions(rows)
    ranges = [interval(exact, axis) for axis in range(2)]
    status = (
        "infeasible" if None in ranges else "unbounded" if None in sum(ranges, ()) else "optimal"
    )
    assert region.status == status
    assert sorted(() if region.lines else fractions(region.points)) == sorted(
        corners_by_pairs(exact)
    )
    if status == "optimal":
        assert region.points[0] == min(region.points)
    assert region.verify(mode)
    assert eg.intersect_halfplanes(*split([rows[i] for i in region.rows]), mode=mode) == region
    return region


@settings(max_examples=200)
@given(row_lists(3, max_size=8))
def test_against_all_pairs(mode, rows):
    check(rows, mode)


def test_many_tiny_problems_reach_every_shape():
    rng, seen = random.Random(7), Counter()
    for _ in range(1500):
        rows = [
            [rng.choice([0, 1, -1, 1, -1, 2]) for _ in range(3)] for _ in range(rng.randrange(6))
        ]
        rows += [[-x for x in row] for row in rows[:2] if rng.random() < 0.2]
        region = check(rows)
        seen[min(len(region.points), 3), len(region.rays), len(region.lines)] += 1
    assert len(seen) == 12


@pytest.mark.parametrize(
    ("rows", "kind", "dimension", "points", "rays", "lines"),
    [
        ([(1, 0, 0), (-1, 0, -1)], "empty", -1, [], [], []),
        ([(1, 0, 1), (0, 1, 1), (-1, -1, -2)], "point", 0, [(1, 1)], [], []),
        ([(1, 0, 1), (-1, 0, -1), (0, 1, 2), (0, -1, 0)], "segment", 1, [(1, 0), (1, 2)], [], []),
        ([(1, -1, 0), (-1, 1, 0), (1, 0, 2)], "unbounded", 1, [(2, 2)], [(-1, -1)], []),
        ([(1, 0, 3), (-1, 0, -3)], "unbounded", 1, [(3, 0)], [], [(0, 1)]),
        ([(0, 1, 3), (0, -1, 0)], "unbounded", 2, [(0, 0), (0, 3)], [], [(1, 0)]),
        ([(0, 1, 3)], "unbounded", 2, [(0, 3)], [(0, -1)], [(1, 0)]),
        ([(0, 0, 0)], "unbounded", 2, [(0, 0)], [], [(1, 0), (0, 1)]),
        ([(-1, 0, 0), (0, -1, 0)], "unbounded", 2, [(0, 0)], [(0, 1), (1, 0)], []),
        ([(-1, 0, 0), (0, -1, 0), (0, 1, 1)], "unbounded", 2, [(0, 1), (0, 0)], [(1, 0)] * 2, []),
        (
            [(-1, 0, 0), (0, -1, 0), (1, 1, 1), (1, 0, 1)],
            "polygon",
            2,
            [(0, 0), (1, 0), (0, 1)],
            [],
            [],
        ),
    ],
    ids=[
        "empty",
        "point",
        "segment",
        "ray",
        "line",
        "strip",
        "half-plane",
        "plane",
        "wedge",
        "half-strip",
        "triangle",
    ],
)
def test_named_shapes(rows, kind, dimension, points, rays, lines, mode):
    for each in (mode, "float"):
        region = eg.intersect_halfplanes(*split(rows), mode=each)
        assert (region.kind, region.dimension) == (kind, dimension)
        assert [list(region.points), list(region.rays), list(region.lines)] == [points, rays, lines]


@pytest.mark.parametrize(
    "name", ["random", "tangents", "open", "through a point", "empty", "strip"]
)
def test_many_rows_equal_a_run_that_drops_none(name, monkeypatch):
    rng = np.random.default_rng(8)
    A, ones = rng.normal(size=(2000, 2)), np.ones(2000)
    whole = rng.integers(-9, 10, (2000, 2))
    A, b = {
        "random": (A, ones),
        "tangents": (A / np.hypot(*A.T)[:, None], ones),
        "open": (abs(A), ones),
        "through a point": (whole, whole @ [1, 2]),
        "empty": (A, rng.normal(size=2000)),
        "strip": (whole[:, :1] * [1, 2], 1 + rng.random(2000)),
    }[name]
    region = eg.intersect_halfplanes(A, b)
    assert region.verify()
    monkeypatch.setattr("exactgeo.linear.envelopes._SAMPLE_FROM", 10**9)
    whole = eg.intersect_halfplanes(A, b, mode="exact")
    assert (region, region.rows) == (whole, whole.rows)


def test_a_float_wedge_whose_sides_meet_only_roughly():
    region = eg.intersect_halfplanes([[0, -3], [1, 1]], [1, 1], mode="float")
    assert (len(region.points), region.rows) == (1, [0, 1])


def test_over_algebraic_numbers():
    root = sympy.sqrt(2)
    region = eg.intersect_halfplanes(
        [[-1, 0], [0, -1], [1, root]], [0, 0, 1], mode=eg.AlgebraicField(root)
    )
    assert region.points == ((0, 0), (1, 0), (0, root / 2))


@given(row_lists(3, max_size=9))
def test_float_mode_ends_with_finite_numbers_or_says_so(rows):
    try:
        region = eg.intersect_halfplanes(*split(rows), mode="float")
        assert set(region.rows) <= set(range(len(rows)))
    except eg.NumericalError:
        return
    assert np.isfinite(region.points + region.rays + region.lines).all()
