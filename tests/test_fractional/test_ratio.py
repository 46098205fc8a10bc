import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from support import fraction

import exactgeo as eg
from exactgeo.fractional import bisection, layers, queries
from exactgeo.numeric import arithmetic_for

from .reference import best_ratio, box, forms, mild_denominators, planar_rows, polytope, total

QUADRANT = [(-1, 0, 0), (0, -1, 0)]


def outcome(solve):
    try:
        found = solve()
    except eg.InputError as error:
        if "is zero at" not in str(error):
            raise
        return "zero", None
    assert found.verify()
    return found.status, None if found.value is None else fraction(found.value)


def disc(count):
    angles = np.arange(count) * 2 * math.pi / count
    return np.column_stack([np.cos(angles), np.sin(angles)]), np.ones(count)


@settings(max_examples=400)
@given(forms, mild_denominators, planar_rows)
def test_every_method_agrees_with_brute_force(top, bottom, rows):
    expected, domain = best_ratio(top, bottom, rows), polytope(rows)
    region = eg.intersect_halfplanes(np.reshape(domain.A, (-1, 2)), domain.b)
    assert outcome(lambda: eg.maximize_ratio(top, bottom, domain)) == expected
    assert outcome(lambda: eg.maximize_ratio(top, bottom, domain, "search")) == expected
    assert outcome(lambda: eg.maximize_ratio(top, bottom, region)) == expected


@settings(max_examples=100)
@given(forms, planar_rows, st.sampled_from(["lp", "search"]))
def test_filtered_and_exact_break_ties_alike(top, rows, method):
    modes = "filtered", "exact"
    first, second = (
        eg.maximize_ratio(top, (0, 0, 1), polytope(rows), method, mode=m) for m in modes
    )
    assert first == second


@pytest.mark.parametrize("method", ["lp", "search"])
@pytest.mark.parametrize(
    ("top", "bottom", "status", "best"),
    [
        ((1, 1, 3), (1, 1, 1), "optimal", 3),
        ((-1, -1, -3), (-1, -1, -1), "optimal", 3),
        ((2, 1, 0), (1, 1, 1), "unattained", 2),
        ((2, 1, 2), (1, 1, 1), "optimal", 2),
        ((1, 0, 0), (1, 0, 1), "unattained", 1),
        ((0, 1, 0), (1, 0, 1), "unbounded", None),
    ],
)
def test_statuses_in_each_mode(mode, method, top, bottom, status, best):
    found = eg.maximize_ratio(top, bottom, polytope(QUADRANT), method, mode=mode)
    assert (found.status, found.value) == (status, best)
    assert found.verify("exact")
    rough = eg.maximize_ratio(top, bottom, polytope(QUADRANT), method, mode="float")
    assert (rough.status, rough.value, rough.certificate) == (status, best, None)


def test_higher_dimensions_equalities_and_extreme_scales():
    simplex = eg.Polytope(-np.eye(4), np.zeros(4), [[1, 1, 1, 1]], [1e300])
    found = eg.maximize_ratio((1, 5, 2, 0, 0), (1, 2, 1, 1, 1e-300), simplex)
    assert fraction(found.value) == total(
        [(1, 5, 2, 0, 0)], [(1, 2, 1, 1, 1e-300)], (0, 1e300, 0, 0)
    )
    assert found.verify()


def test_an_algebraic_field():
    root = sympy.sqrt(2)
    domain = eg.Polytope([[-1, 0], [0, -1], [1, 1]], [0, 0, root])
    for method in ("lp", "search"):
        found = eg.maximize_ratio(
            (1, 0, 0), (1, 1, 1), domain, method, mode=eg.AlgebraicField(root)
        )
        assert found.value == 2 - root


@pytest.mark.parametrize("method", ["lp", "search"])
def test_a_vanishing_denominator_is_named_with_its_point(method):
    with pytest.raises(eg.InputError, match=r"the ratio is zero at \(1/3, "):
        eg.maximize_ratio((0, 0, 1), (3, 0, -1), box((0, 1), (0, 1)), method)
    with pytest.raises(eg.InputError, match=r"ratio 1 is zero at \(1, 1\)"):
        eg.ratio_queries([(0, 0, 1)] * 2, [(0, 0, 1), (1, 1, -2)], box((0, 1), (0, 1)))


def test_a_prepared_polygon_takes_logarithmic_work_and_no_lp(monkeypatch):
    region = eg.intersect_halfplanes(*disc(4096))
    expected = eg.maximize_ratio((1, 2, 0), (1, -1, 3), region, "lp").value
    read, row = [], bisection.Corners._row
    monkeypatch.setattr(bisection.Corners, "_row", lambda self, k: read.append(k) or row(self, k))
    monkeypatch.setattr(queries, "maximize_by_lp", None)
    assert eg.maximize_ratio((1, 2, 0), (1, -1, 3), region).value == expected
    assert 12 < len(read) < 100
    with pytest.raises(TypeError):
        eg.maximize_ratio((1, 2, 0), (1, -1, 3), region, "lp")


def test_float_mode_stops_by_the_theorem(monkeypatch):
    region = eg.intersect_halfplanes(*disc(4096))
    best = eg.maximize_ratio((1, 2, 5), (1, -1, 3), region).value
    assert eg.maximize_ratio((1, 2, 5), (1, -1, 3), region, mode="float").value == pytest.approx(
        best
    )
    monkeypatch.setattr(arithmetic_for("float"), "resolution", 0.1)
    early = eg.maximize_ratio((1, 2, 5), (1, -1, 3), region, mode="float").value
    assert 0.9 * best <= early < best * (1 - 1e-6)
    assert eg.maximize_ratio((1, 2, 5), (1, -1, 3), region).value == best


@settings(max_examples=300)
@given(planar_rows.filter(len), st.data())
def test_queries_agree_with_brute_force(rows, data):
    query = st.tuples(forms, mild_denominators, st.sets(st.integers(0, len(rows) - 1), max_size=4))
    asked, expected = [], []
    for top, bottom, without in data.draw(st.lists(query, min_size=3, max_size=6)):
        answer = best_ratio(top, bottom, [row for k, row in enumerate(rows) if k not in without])
        if answer[0] != "zero":
            asked.append((top, bottom, without))
            expected.append(answer)
    if asked:
        tops, bottoms, without = zip(*asked, strict=True)
        found = eg.ratio_queries(tops, bottoms, polytope(rows), without)
        assert [(f.status, f.value) for f in found] == expected
        assert all(f.verify() for f in found)


@pytest.mark.parametrize("seed", range(4))
def test_queries_that_drop_their_own_binding_rows(seed, monkeypatch):
    chance = np.random.default_rng(seed)
    A, b = chance.integers(-6, 7, (150, 2)), chance.integers(8, 11, 150)
    tops, bottoms = chance.integers(-9, 10, (12, 3)), np.tile([1, -1, 50], (12, 1))
    without = [[] for _ in tops]
    for _ in range(6):
        with monkeypatch.context() as patch:
            builds, build = [], layers.find_hulls
            patch.setattr(layers, "find_hulls", lambda *a, f=build, n=builds: n.append(1) or f(*a))
            patch.setattr(queries, "maximize_by_lp", None)
            found = eg.ratio_queries(tops, bottoms, eg.Polytope(A, b), without)
        assert len(builds) == 2 * (len(without[0]) + 1)
        for top, bottom, gone, result in zip(tops, bottoms, without, found, strict=True):
            alone = eg.Polytope(np.delete(A, gone, 0), np.delete(b, gone))
            assert result.value == eg.maximize_ratio(top, bottom, alone).value
            tight = np.flatnonzero(A.dot(np.array(result.x)) == b)
            gone.append(int(chance.choice([k for k in tight if k not in gone])))


def test_queries_in_each_mode_and_dimension(mode):
    square = eg.Polytope([[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1]], [2, 2, 0, 0, 1])
    asked = [(1, 2, 0)] * 2, [(1, 0, 1)] * 2, square, [[], [4]]
    assert [f.value for f in eg.ratio_queries(*asked, mode=mode)] == [2, 4]
    assert [f.value for f in eg.ratio_queries(*asked, mode="float")] == [2.0, 4.0]
    line = eg.ratio_queries([(1, 0)] * 2, [(1, 1)] * 2, box((0, 1)), [[], [0]], mode=mode)
    assert [(f.status, f.value) for f in line] == [("optimal", Fraction(1, 2)), ("unattained", 1)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: eg.maximize_ratio((1, 2), (0, 0, 1), d), "numerator must have 3 numbers"),
        (lambda d: eg.maximize_ratio((1, 2, math.nan), (0, 0, 1), d), r"numerator\[2\] is NaN"),
        (lambda d: eg.maximize_ratio((1, 2, 3), (0, 0, 1), d, "best"), "method must be"),
        (lambda d: eg.maximize_ratio((1, 2, 3), (0, 0, 1), d.A), "must be a Polytope"),
        (lambda _: eg.maximize_ratio((1, 2), (0, 1), box((0, 1)), "search"), "needs two variables"),
        (lambda d: eg.ratio_queries((1, 2, 3), (0, 0, 1), d), "a row for each ratio"),
        (lambda d: eg.ratio_queries([(1, 2, 3)], [(0, 0, 1)] * 2, d), "1 numerators, but 2"),
        (lambda d: eg.ratio_queries([(1, 2, 3)], [(0, 0, 1)], d, [[4]]), r"without\[0\] holds 4"),
        (lambda d: eg.ratio_queries([(1, 2, 3)], [(0, 0, 1)], d, [[-1]]), r"without\[0\] holds -1"),
        (lambda d: eg.ratio_queries([(1, 2, 3)], [(0, 0, 1)], d, []), "each of the 1 queries"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(eg.InputError, match=message):
        call(box((0, 1), (0, 1)))
