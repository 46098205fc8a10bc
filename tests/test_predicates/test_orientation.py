import math
import re

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from support import fractions, nudge, orientation, point_lists, report, sign, turn

import exactgeo as eg

SHAPES = {"orient2d": (3, 2), "orient3d": (4, 3), "incircle": (4, 2), "insphere": (5, 3)}
DEGENERATE = {
    "orient2d": [(0, 1), (2, 4), (6, 10)],
    "orient3d": [(1, 0, 0), (0, 1, 0), (0, 0, 1), (3, -4, 2)],
    "incircle": [(5, 0), (3, 4), (-4, 3), (0, -5)],
    "insphere": [(3, 0, 0), (1, 2, 2), (-2, 1, 2), (0, 0, -3), (2, -2, 1)],
}


@pytest.mark.parametrize("name", SHAPES)
def test_published_hard_cases(name, mode, shared):
    data = np.loadtxt(shared / "predicates" / f"{name}.txt")
    cases, expected = data[:, 1:-1].reshape(-1, *SHAPES[name]), data[:, -1].tolist()
    predicate = getattr(eg, name)
    assert predicate(*cases.transpose(1, 0, 2), mode=mode).tolist() == expected
    assert [predicate(*case, mode=mode) for case in cases.tolist()] == expected


def test_the_triple_that_jts_gets_wrong(mode, shared):
    case = report(shared, "jts-750")
    assert eg.orient2d(*case["points"], mode=mode) == case["expected"]["as_decimals"]["sign"]
    as_doubles = np.array(case["points"], float).tolist()
    assert eg.orient2d(*as_doubles, mode=mode) == case["expected"]["as_doubles"]["sign"]


@pytest.mark.parametrize("name", SHAPES)
@given(data=st.data())
def test_against_the_definition(name, mode, data):
    count, dimension = SHAPES[name]
    points = data.draw(point_lists(dimension, count, count))
    expected = orientation(points, lifted=name.startswith("in"))
    predicate = getattr(eg, name)
    assert predicate(*points, mode=mode) == expected
    assert predicate(*([point] * 2 for point in points), mode=mode).tolist() == [expected] * 2


def test_grid_of_one_ulp_steps_about_a_line(mode):
    grid = [(nudge(0.5, i), nudge(0.5, j)) for i in range(40) for j in range(40)]
    expected = [sign(j - i) for i in range(40) for j in range(40)]
    b, c = (12.0, 12.0), (24.0, 24.0)
    assert eg.orient2d(grid, b, c, mode=mode).tolist() == expected
    assert [eg.orient2d(a, b, c, mode=mode) for a in grid] == expected
    assert eg.orient2d(grid, b, c, mode="float").tolist() != expected


@pytest.mark.parametrize("name", SHAPES)
def test_scaling_across_the_exponent_range(name, in_bulk):
    predicate = getattr(eg, name)
    exponents = np.arange(-1074, 1020)[:, None]
    for shift in (-1, 0, 1):
        points = np.array(DEGENERATE[name], float)
        points[-1, 0] += shift
        expected = orientation(points, lifted=name.startswith("in"))
        assert (expected == 0) == (shift == 0)
        assert (predicate(*(np.ldexp(point, exponents) for point in points)) == expected).all()


@pytest.mark.parametrize("name", SHAPES)
def test_filtered_equals_exact_near_degeneracy(name, in_bulk):
    rng = np.random.default_rng(1)
    count, dimension = SHAPES[name]
    points = rng.normal(size=(count, 3000, dimension))
    if name.startswith("in"):
        points /= np.linalg.norm(points, axis=2, keepdims=True)
    else:
        points[..., -1] = points[..., :-1].sum(axis=2) / 3
    points *= 2.0 ** rng.choice([0, 0, 0, -140, -200, -340, -490, -530, 200, 340, 510], (3000, 1))
    predicate = getattr(eg, name)
    assert np.array_equal(predicate(*points), predicate(*points, mode="exact"))


@pytest.mark.parametrize("name", SHAPES)
def test_which_stage_decides(name, in_bulk):
    def stages(points, **options):
        with eg.count_stages() as counts:
            getattr(eg, name)(*(np.array([point] * 7) for point in points), **options)
        return counts

    degenerate = np.array(DEGENERATE[name], float)
    easy = degenerate.copy()
    easy[-1, 0] += 1
    assert stages(easy) == eg.StageCounts(filter=7)
    assert stages(easy.astype(str)) == eg.StageCounts(filter=7)
    assert stages(degenerate + 0.125) == eg.StageCounts(filter=7)
    assert stages(degenerate + 2.0**-40) == eg.StageCounts(expansion=7)
    assert stages(degenerate * 2.0**1000) == eg.StageCounts(filter=7)
    assert stages((degenerate / 10).astype(str)) == eg.StageCounts(filter=7)
    assert stages(easy, mode="exact") == eg.StageCounts(exact=7)
    assert stages(easy, mode="float").total == 0


def test_counts_nest_and_reach_into_threads():
    points = np.random.default_rng(2).random((4, 100_000, 2))
    with eg.count_stages() as outer:
        eg.orient2d((0.0, 0.0), (1.0, 0.0), (0.0, 1.0))
        with eg.count_stages() as inner:
            eg.incircle(*points)
    eg.orient2d((0.0, 0.0), (1.0, 0.0), (0.0, 1.0))
    assert (inner.total, outer.total) == (100_000, 100_001)


def test_broadcasting(mode):
    rng = np.random.default_rng(3)
    a, b, c = rng.integers(0, 3, (4, 1, 2)), rng.integers(0, 3, (5, 2)), (1, 1)
    signs = eg.orient2d(a, b, c, mode=mode)
    assert signs.dtype == np.int8
    assert signs.tolist() == [[sign(turn(p[0], q, c)) for q in b.tolist()] for p in a.tolist()]
    assert type(eg.orient2d(a[0, 0], b[0], c, mode=mode)) is int
    assert eg.orient2d(a[0], b[0], c, mode=mode).shape == (1,)


@pytest.mark.parametrize("dimension", [1, 2, 3, 5])
@settings(max_examples=30)
@given(data=st.data())
def test_orient_in_any_dimension(dimension, mode, data):
    points = data.draw(point_lists(dimension, dimension + 1, dimension + 1))
    expected = orientation(points)
    assert eg.orient(points, mode=mode) == expected
    swapped = [points[1], points[0], *points[2:]]
    assert eg.orient([points, swapped], mode=mode).tolist() == [expected, -expected]


@pytest.mark.parametrize("dimension", [8, 9, 14])
def test_orient_in_high_dimensions(dimension, mode):
    simplices = np.random.default_rng(dimension).integers(-1, 2, (6, dimension + 1, dimension))
    simplices[0, 0] = 2 * simplices[0, 1] - simplices[0, 2]
    expected = [sympy.sign(sympy.Matrix(s[:-1] - s[-1]).det()) for s in simplices]
    assert eg.orient(simplices, mode=mode).tolist() == expected
    assert eg.orient(simplices[1:], mode="float").tolist() == expected[1:]


@given(point_lists(3, 3, 3))
def test_side_of_halfspace(mode, points):
    normal, point, (offset, *_) = fractions(points)
    product = sum(a * x for a, x in zip(normal, point, strict=True))
    assert eg.side_of_halfspace(points[0], points[2][0], points[1], mode=mode) == sign(
        offset - product
    )
    assert eg.side_of_halfspace(points[0], [product] * 2, points[1], mode=mode).tolist() == [0, 0]


@pytest.mark.parametrize("mode", ["float", "filtered", "exact"])
@pytest.mark.parametrize(
    ("c", "message"),
    [
        ((0.0, math.nan), "c[1] is NaN"),
        ((math.inf, 1.0), "c[0] is infinite"),
        (np.array([[0, 1], [np.inf, 0]]), "c[1][0] is infinite"),
        (np.array([[0, 1], [0, np.nan]]), "c[1][1] is NaN"),
        ((1.0, 2.0, 3.0), "c must have 2 coordinates"),
        ("12", "c must have 2 coordinates"),
        ({1.0, 2.0}, "c is not a number"),
        (np.zeros((0, 2)), "c is empty"),
    ],
)
def test_bad_points(c, message, mode):
    with pytest.raises(eg.InputError, match=re.escape(message)):
        eg.orient2d((0.0, 0.0), (0.0, 0.0), c, mode=mode)
    with pytest.raises(eg.InputError, match=re.escape(message)):
        eg.incircle((0.0, 0.0), (0.0, 0.0), c, (0.0, 0.0), mode=mode)


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize(
    ("predicate", "count", "width"),
    [(eg.orient2d, 3, 2), (eg.incircle, 4, 2), (eg.orient3d, 4, 3), (eg.insphere, 5, 3)],
)
def test_a_tie_hides_no_bad_number(predicate, count, width, bad):
    for point, axis in np.ndindex(count, width):
        points = np.zeros((count, 3, width))
        points[point, 1, axis] = bad
        with pytest.raises(eg.InputError, match=re.escape(f"[1][{axis}] is")):
            predicate(*points)


def test_bad_shapes_and_modes():
    with pytest.raises(eg.InputError, match="do not broadcast"):
        eg.orient2d(np.zeros((2, 2)), np.zeros((3, 2)), (0, 0))
    with pytest.raises(eg.InputError, match=r"d \+ 1"):
        eg.orient([(0, 0), (1, 1)])
    with pytest.raises(eg.InputError, match="mode must be"):
        eg.orient2d((0, 0), (1, 0), (0, 1), mode="fast")


def test_float_mode_reports_overflow():
    for c in ((0.0, 1e308), [(0.0, 1e308)]):
        with pytest.raises(eg.NumericalError):
            eg.orient2d((0.0, 0.0), (1e308, 0.0), c, mode="float")
