"""The stages that come from a predicate's formula, against rationals at every exponent."""

import random

import numpy as np
import pytest
from gmpy2 import mpq

from predicates import FilteredField, FloatField, NumericalError, formulas
from predicates.kernels import SAFETY, TINY, UNDECIDED, deriving, estimates, wide
from predicates.kernels.dyadic import Dyadics
from predicates.kernels.pointsets import (
    FilteredPointSet,
    FloatPointSet,
    PointSet,
    question_of,
    row_signs,
)

from .test_bounds import doubles, numbers, sign
from .test_filters import scattered, with_ties

# Each predicate's formula, the width of its points, and their number.
PREDICATES = {
    "cross": (formulas.cross, 2, 4),
    "dot": (formulas.dot, 2, 4),
    "incircle": (formulas.lifted_orientation, 2, 4),
    "orient3d": (formulas.orientation, 3, 4),
    "insphere": (formulas.lifted_orientation, 3, 5),
}
each_predicate = pytest.mark.parametrize("name", PREDICATES)


def rationals(points):
    return [[mpq(x) for x in point] for point in points.tolist()]


def some_points(rng, width, count):
    """Unrelated numbers, points near a line, or the corners of a box, which share a sphere."""
    kind = rng.randrange(3)
    if kind == 0:
        return numbers(rng, count, width)
    ends = with_ties(rng, scattered(rng, 2, width), count)
    if kind == 1:
        return ends[rng.sample(range(len(ends)), count)]
    return np.array([[rng.choice(ends[:2, j]) for j in range(width)] for _ in range(count)], object)


def decided(estimate, formula, width, count):
    """How many estimates gave a sign. Each bound must hold for rounded and for exact points."""
    total = 0
    for seed in range(400):
        exact = some_points(random.Random(seed), width, count)
        rounded = doubles(exact).clip(-1.7e308, 1.7e308)
        cases = (doubles(exact), exact, TINY), (rounded, rationals(rounded), 0.0)
        for given, points, floor in cases:
            value, bound = estimate(*given.tolist(), floor)
            if np.isfinite([value, bound]).all():
                assert abs(formula(*points) - mpq(value)) <= mpq(bound)
                total += abs(value) > bound
            else:
                assert not abs(value) > bound
    return total


@each_predicate
def test_an_estimate_is_within_its_bound(name):
    assert decided(getattr(estimates, f"{name}_estimate"), *PREDICATES[name]) >= 10


@pytest.mark.parametrize("term", ["TINY", "SAFETY"])
def test_a_term_left_out_of_an_estimate_is_noticed(term, monkeypatch):
    monkeypatch.setattr(deriving, term, 0.0)
    estimate, _ = deriving.derive("weak", *PREDICATES["cross"], dict(vars(estimates)))
    with pytest.raises(AssertionError):
        decided(estimate, *PREDICATES["cross"])


@each_predicate
def test_a_wide_ball_holds_the_value_and_often_proves_a_tie(name):
    (formula, width, count), ties = PREDICATES[name], 0
    for seed in range(400):
        points = doubles(some_points(random.Random(seed), width, count)).clip(-1.7e308, 1.7e308)
        ball, value = (
            getattr(estimates, f"{name}_wide")(*points.tolist()),
            formula(*rationals(points)),
        )
        if np.isfinite(ball).all():
            assert abs(value - mpq(ball[0]) - mpq(ball[1])) <= mpq(ball[2]) * mpq(SAFETY)
        assert wide.wide_sign(ball) in (UNDECIDED, sign(value))
        ties += wide.wide_sign(ball) == 0
    assert ties > 10


@each_predicate
def test_every_point_set_gives_the_exact_sign(name):
    (formula, width, count), in_field = PREDICATES[name], 0
    for seed in range(400):
        points = doubles(some_points(random.Random(seed), width, count)).clip(-1.7e308, 1.7e308)
        exact = rationals(points)
        filtered = FilteredPointSet(exact, FilteredField(), points, 0.0)
        expected = sign(formula(*exact))
        for point_set in (filtered, PointSet(exact, FilteredField())):
            assert point_set.ask(name, *range(count)) == expected
        rows, signs = [point[None] for point in points], np.empty(1, np.int8)
        row_signs(question_of(formula, (width,) * count), *rows[:4], rows[-1], 0.0, signs)
        assert signs[0] in (UNDECIDED, expected)
        in_field += filtered.exact
    assert in_field < 200  # Only numbers of thousands of bits are left to the field.


@each_predicate
@pytest.mark.parametrize("step", [1.0, 0.1, 1e-300, 1e300])
def test_ties_on_a_grid_take_no_rationals(name, step):
    formula, width, count = PREDICATES[name]
    points = np.indices((3,) * width).reshape(width, -1).T.copy() * step + 7 * step
    exact, rng = rationals(points), random.Random(0)
    point_set = FilteredPointSet(exact, FilteredField(), points, 0.0)
    for rows in (rng.sample(range(len(points)), count) for _ in range(300)):
        assert point_set.ask(name, *rows) == sign(formula(*(exact[row] for row in rows)))
    assert point_set.exact == 0
    assert (point_set.ties == 0) == (step == 1)


def test_float_mode_says_when_a_value_overflows():
    points = FloatPointSet(None, FloatField(), np.array([[0, 0], [1e200, 1], [1, 1e200]]), 0.0)
    assert points.ask("rise", 1, 2, 1) == 1
    with pytest.raises(NumericalError, match="range of doubles"):
        points.ask("cross", 0, 1, 0, 2)


def test_dyadic_numbers_are_exact_until_they_are_too_long():
    known = 0
    for seed in range(300):
        rng, registers = random.Random(seed), Dyadics(5)
        values = [mpq(x) for x in doubles(scattered(rng, 1, 4)).clip(-1e308, 1e308)[0].tolist()]
        for k, value in enumerate(values):
            registers.load(k, float(value))
        for _ in range(6):
            target, left, right, way = *rng.choices(range(4), k=3), rng.randint(-1, 1)
            if way:
                registers.add(target, left, right, way)
            else:
                registers.multiply(target, left, right)
            x, y = values[left], values[right]
            values[target] = x + way * y if way else x * y
            assert registers.sign(target) in (UNDECIDED, sign(values[target]))
            known += registers.sign(target) != UNDECIDED
    assert known > 1200
    registers.load(0, 0.1)
    for _ in range(7):
        registers.multiply(0, 0, 0)
    assert registers.sign(0) == UNDECIDED
