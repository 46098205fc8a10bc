"""Each floating bound against exact arithmetic, with independent exponents over the whole range."""

import math
import operator
import random

import numpy as np
import pytest
from gmpy2 import mpq

from exactgeo.numeric import arithmetic_for, bounds
from exactgeo.numeric.bareiss import determinant
from exactgeo.numeric.enclosures import BallRung
from exactgeo.numeric.rounding import RATIONALS
from predicates.coercion import read_numbers
from predicates.engines.filtered import _enclosures
from predicates.kernels import SAFETY, UNDECIDED, balls, wide
from predicates.kernels.elimination import Eliminations
from predicates.scalars import nearest_double
from predicates.tables import Table

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
CASES = 1500
FILTERED = arithmetic_for("filtered")
# Where a number, a square or an error term leaves the range of doubles.
EDGES = (-1074, -1022, -969, -537, -511, 0, 0, 0, 511, 970, 1023)


def number(rng):
    """Zero, a double or a rational, which may lie beyond the range of doubles."""
    exponent = rng.choice([rng.randint(-1200, 1100), rng.choice(EDGES) + rng.randint(-4, 1)])
    digits = rng.choice([1, mpq(rng.getrandbits(53), 2**52), mpq(rng.getrandbits(70), 3**44)])
    return rng.choice([-1, 1] * 4 + [0]) * digits * mpq(2) ** exponent


def numbers(rng, *shape):
    return np.array([number(rng) for _ in range(math.prod(shape))], object).reshape(shape)


def doubles(values):
    return np.vectorize(nearest_double, [float])(values)


def encloses(exact, radius, *parts):
    """Whether the ball says anything. If it does, it must be right."""
    if not np.isfinite([radius, *parts]).all():
        return False
    assert abs(exact - sum(mpq(float(part)) for part in parts)) <= mpq(float(radius)) * mpq(SAFETY)
    return True


def sign(value):
    return (value > 0) - (value < 0)


def products(rng):
    size = rng.randint(1, 3)
    left, right = numbers(rng, 1, size), numbers(rng, size, 1)
    value, error = bounds.bounded_products(doubles(left), doubles(right))
    assert np.isfinite(value.item()) or not error.item() < math.inf
    return encloses(left.dot(right).item(), error.item() / SAFETY, value.item())


def blockers(rng):
    size = rng.randint(1, 2)
    normals, point, direction = numbers(rng, 4, size), numbers(rng, size), numbers(rng, size)
    slacks, rates = abs(numbers(rng, 4)), normals.dot(direction)
    rows = read_numbers(np.column_stack([normals, normals.dot(point) + slacks]), "rows")
    steps = {k: slacks[k] / rates[k] for k in range(4) if rates[k] > 0}
    kept = set(bounds.possible_blockers(FILTERED, rows, point, direction).tolist())
    assert {k for k in steps if steps[k] == min(steps.values())} <= kept
    return len(kept) < 4


def squared_lengths(rng):
    size = rng.randint(1, 2)
    point, origin, weights = (numbers(rng, size) for _ in range(3))
    origin, factor = origin * rng.randint(0, 1), numbers(rng, size, size)
    table, radii = read_numbers(point[None], "points"), None
    if rng.random() < 0.3:
        radii = np.minimum(abs(doubles(numbers(rng, 1, size))), 1e308)
        point = point + [rng.choice([-1, 1]) * mpq(radius) for radius in radii[0].tolist()]
    [bound] = bounds.squared_length_bounds(
        FILTERED, table, radii, origin, factor, abs(weights)
    ).tolist()
    assert bound == math.inf or mpq(bound) >= abs(weights).dot(factor.dot(point - origin) ** 2)
    return bound < math.inf


def formula(rng, lift, operations, depth=2):
    """The exact value and the enclosure of a random formula."""
    if not depth or rng.random() < 0.2:
        return (value := number(rng)), lift(value)
    (x, left), (y, right) = (formula(rng, lift, operations, depth - 1) for _ in range(2))
    exact, enclosed = rng.choice(operations)
    return (exact(x, y), enclosed(left, right)) if y else (x, left)


def array_balls(rng):
    rung = BallRung()

    def stacked(x, y):
        return rung.where(np.array([True, False]), x, y)

    operations = [(f, f) for f in (operator.add, operator.sub, operator.mul, operator.truediv)]
    operations += [
        (max, rung.maximum),
        (min, rung.minimum),
        (max, lambda x, y: rung.greatest(stacked(x, y), [0])),
        (operator.add, lambda x, y: rung.total(stacked(x, y)[None])),
        (operator.add, lambda x, y: rung.totals(stacked(x, y), np.zeros(2, np.int64), 1)),
    ]
    exact, ball = formula(rng, lambda x: rung.lift(np.array([x], object)), operations, 3)
    below = exact - abs(exact) / 2**200 - mpq(2) ** -5000
    assert not rung.at_most(rung.upper(ball), below).any()
    assert not rung.at_least(rung.lower(ball), 2 * exact - below).any()
    return encloses(exact, ball.radius.item(), ball.middle.item())


def scalar_ball(value):
    double = nearest_double(value)
    return double, balls.input_radius(double, math.isinf(double) or mpq(float(double)) != value)


def scalar_balls(rng):
    operations = [
        (operator.add, lambda x, y: balls.ball_sum(*x, *y)),
        (operator.mul, lambda x, y: balls.ball_product(*x, *y)),
    ]
    exact, (value, radius) = formula(rng, scalar_ball, operations)
    assert balls.ball_sign(value, radius) in (UNDECIDED, sign(exact))
    return encloses(exact, radius, value)


def wide_balls(rng):
    def lift(value):
        high, radius = scalar_ball(value)
        return high, 0.0, radius

    operations = [(operator.add, wide.wide_sum), (operator.mul, wide.wide_product)]
    (x, top), (y, bottom) = (formula(rng, lift, operations, 1) for _ in range(2))
    if not y:
        return False
    high, low, radius = ball = wide.wide_quotient(top, bottom)
    lower, upper = (end.item() for end in _enclosures(np.array(ball)[:, None]))
    assert lower <= x / y <= upper
    if (side := wide.rounding_side(ball)) != UNDECIDED:
        assert (high, side) == (nearest_double(x / y), sign(x / y - mpq(high)))
    assert wide.wide_sign(top) in (UNDECIDED, sign(x))
    return encloses(x / y, radius, high, low)


def basic_points(rng):
    size = rng.randint(1, 3)
    rows = numbers(rng, size, size + 1)
    points, radii = np.zeros((1, size)), np.full((1, size), np.inf)
    chosen, signs = np.arange(size)[None], np.empty(1, np.int8)
    Eliminations(Table(doubles(rows), rows), chosen, signs, points, radii).run(True)
    if not np.isfinite(radii).any():
        return False
    assert determinant(rows[:, :-1])
    exact = RATIONALS.inverse(rows[:, :-1]).dot(rows[:, -1])
    return sum(map(encloses, exact, radii[0] / SAFETY, points[0])) > 0


def determinants(rng):
    size = rng.randint(2, 3)
    rows, chosen, signs = numbers(rng, size, size), np.arange(size)[None], np.empty(1, np.int8)
    if rng.random() < 0.3:
        rows[-1] = rows[0] * number(rng)
    Eliminations(Table(doubles(rows), rows), chosen, signs).run(True)
    [exact] = RATIONALS.determinant_signs(read_numbers(rows, "rows"), chosen)
    assert signs[0] in (UNDECIDED, exact)
    return signs[0] != UNDECIDED


@pytest.mark.parametrize(
    "case",
    [
        products,
        blockers,
        squared_lengths,
        array_balls,
        scalar_balls,
        wide_balls,
        basic_points,
        determinants,
    ],
)
def test_a_bound_is_never_wrong_and_often_says_something(case):
    assert sum(case(random.Random(seed)) for seed in range(CASES)) > CASES / 20


def test_a_square_that_underflows_is_not_lost_under_a_huge_weight():
    origin, factor, weight = (np.array([mpq(2) ** k], object) for k in (-3000, -540, 1023))
    points = read_numbers([[2]], "points")
    assert (
        bounds.squared_length_bounds(FILTERED, points, None, origin, factor[None], weight)[0]
        >= 2.0**-55
    )
