from fractions import Fraction

import numpy as np
import pytest
import sympy
from gmpy2 import mpq

import exactgeo as eg
from exactgeo.fractional import algebraic

from .reference import box

SQUARE = box((-1, 1), (-1, 1))
# The slopes of the denominators. Parallel lines meet at infinity, where level curves are singular.
SLOPES = {
    "generic": [(0.7, 0.2), (-0.3, 0.6), (-0.1, -0.8), (0.4, -0.5)],
    "two parallel pairs": [(1, 0), (-1, 0), (0, 1), (0, -1)],
    "three parallel": [(1, 0), (-1, 0), (0.5, 0), (0, 1)],
    "all parallel": [(1, 0), (-1, 0), (0.5, 0), (0, 0)],
    "a constant": [(0, 0), (1, 0), (0, 1), (-0.5, -0.5)],
}


def bowl(slopes, scale=1.0, eps="1e-13"):
    chance, count = np.random.default_rng(0), len(slopes)
    bottoms = np.column_stack([slopes, chance.uniform(1.1, 1.5, count)])
    tops = np.column_stack([chance.normal(0, 0.2, (count, 2)), chance.uniform(1, 2, count)])
    return eg.minimize_ratio_sum(tops * scale, bottoms, SQUARE, Fraction(eps) * Fraction(scale))


def is_within(number, found):
    lower, upper = (sympy.Rational(str(end)) for end in (found.lower, found.upper))
    slack = abs(upper) / 10**35
    return bool(lower - slack <= sympy.Rational(number.evalf(40)) <= upper + slack)


@pytest.mark.slow
@pytest.mark.parametrize("slopes", SLOPES.values(), ids=SLOPES)
def test_four_ratios_with_float_coefficients(slopes):
    found = bowl(slopes)
    assert is_within(optimum := found.algebraic(), found)
    assert optimum.has(sympy.CRootOf)


def test_an_optimum_inside_is_no_critical_value_of_an_edge(monkeypatch):
    found, values = bowl(SLOPES["generic"]), []
    assert max(map(abs, found.x)) < 0.9
    last_root = algebraic._last_root
    monkeypatch.setattr(algebraic, "_last_root", lambda p, z: values.append(p) or last_root(p, z))
    found.algebraic()
    assert values[0].degree() > 6


def test_an_extreme_size():
    found = bowl(SLOPES["three parallel"], 1e-300)
    assert is_within(found.algebraic(), found)


def test_a_singular_point_that_stays_does_not_hide_the_optimum():
    """1/(2 + x) + 1/(2 − x) + 1/(2 + y) + 4/(2 − y) is least at (0, −2/3)."""
    tops = [(0, 0, 1), (0, 0, 1), (0, 0, 1), (0, 0, 4)]
    bottoms = [(1, 0, 2), (-1, 0, 2), (0, 1, 2), (0, -1, 2)]
    assert eg.minimize_ratio_sum(tops, bottoms, SQUARE).algebraic() == sympy.Rational(13, 4)


def test_the_time_limit():
    found = bowl(SLOPES["three parallel"], eps="1e-3")
    with pytest.raises(TimeoutError, match="the time limit of 0 s ran out"):
        found.algebraic(time_limit=0)
    with pytest.raises(eg.InputError, match="time_limit"):
        found.algebraic(time_limit=-1)
    assert is_within(found.algebraic(time_limit=600), found)


@pytest.mark.parametrize(
    ("low", "high", "count"),
    [(1, 1, 1), (2, 2, 0), (1, 2, 1), (2, 3, 1), (1, 3, 2), ("3/2", "5/2", 0), (0, "7/2", 2)],
)
def test_roots_at_the_ends_of_an_interval_count(low, high, count):
    polynomial = sympy.Poly([1, -4, 3], sympy.Symbol("z"))
    assert algebraic._most_roots(polynomial, mpq(low), mpq(high)) == count
