"""The error bounds against exact arithmetic."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from support import fractions, point_lists, python

from exactgeo import batch, convex_hull, count_stages
from predicates import FilteredField, formulas
from predicates.coercion import read_numbers
from predicates.engines import Operand, engine_for
from predicates.kernels import SAFETY
from predicates.kernels.tapes import WideRatios
from predicates.tables import Table, group_starts


def ratio(a, b, c, d):
    scale = formulas.dot(a, b, a, b)
    return [(formulas.cross(a, b, c, d) * formulas.dot(a, c, b, d), scale), (a[0] * scale, scale)]


def first_ratio(*points):
    return ratio(*points)[:1]


def random_operands(seed, count=2000):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(4, count, 2)) * 2.0 ** rng.integers(-30, 30, (4, count, 1))
    points[3, ::2] = (points[2] + points[1] - points[0])[::2]
    points *= 2.0 ** rng.choice([0, 0, 0, -230, -260, -520, 250], (count, 1))
    return [Operand(Table(part)) for part in points]


@pytest.mark.parametrize("as_text", [False, True])
def test_wide_balls_hold_the_exact_ratio(as_text):
    operands = random_operands(1)
    if as_text:
        operands = [Operand(read_numbers(o.table.doubles.astype(str), "x")) for o in operands]
    balls = WideRatios(first_ratio, operands).array
    finite = 0
    for ball, points in zip(balls[0].T, engine_for("exact").arguments(operands), strict=True):
        if np.isfinite(ball).all():
            high, low, radius = map(Fraction, ball)
            [(p, q)] = first_ratio(*fractions(points))
            assert abs(p / q - high - low) <= radius * Fraction(SAFETY)
            finite += 1
    assert finite > 1000


def test_rounding_and_least_equal_the_exact_engine(in_bulk):
    operands, starts = random_operands(2), group_starts([1, 7, 2] * 200)
    filtered, exact = engine_for("filtered"), engine_for("exact")
    for ours, reference in zip(
        filtered.round_ratios(ratio, operands), exact.round_ratios(ratio, operands), strict=True
    ):
        assert np.array_equal(ours, reference)
    winners = filtered.least_ratios(first_ratio, operands, starts)
    assert np.array_equal(winners, exact.least_ratios(first_ratio, operands, starts))


@given(point_lists(max_size=60))
def test_sorting_equals_the_exact_engine(monkeypatch, points):
    monkeypatch.setattr("predicates.engines.Engine.few", 0)
    table, starts = (
        read_numbers(points * 2, "x"),
        group_starts([len(points) + 1, len(points) - 1][: len(points)]),
    )
    ours, reference = (engine_for(m).hull_candidates(table, starts) for m in ("filtered", "exact"))
    assert [part.tolist() for part in ours] == [part.tolist() for part in reference]


@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])
def test_an_exception_in_the_exact_stage_leaves_the_kernel(error, in_bulk, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(FilteredField, "sign", fail)
    with pytest.raises(error):
        convex_hull([(f"0.{k}", f"0.{k}") for k in range(1, 9)])


def test_small_inputs_load_no_heavy_module():
    code = """
import sys, numpy as np, exactgeo as eg
points = np.random.default_rng(0).random((2000, 2))
assert eg.min_area_rectangle(points).verify()
eg.batch.min_area_rectangle(points.reshape(-1, 10, 2)).corners
eg.incircle(*points.reshape(4, -1, 2))
print({"sympy", "scipy", "shapely"} & set(sys.modules))
"""
    assert python(code) == "set()"


@pytest.mark.parametrize("tied", [1, 5, 300])
@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_few_and_many_tied_areas_take_no_rationals(tied, scale):
    """All the rectangles of an acute triangle have one area."""
    rng = np.random.default_rng(tied)
    sets = rng.normal(size=(300, 9, 2))
    sets[:tied] = np.tile([[0, 0], [4, 0], [2, 3]] + rng.random((tied, 3, 2)) / 4, (1, 3, 1))
    with count_stages() as counts:
        found = batch.min_area_rectangle(sets * scale)
    assert counts.exact <= 32 or scale != 1
    assert list(found)[:20] == list(batch.min_area_rectangle(sets[:20] * scale, mode="exact"))
