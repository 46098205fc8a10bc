import math
from fractions import Fraction

import gmpy2
import pytest
from hypothesis import assume, given
from support import fractions, point_lists, sign

from exactgeo import InputError, compare_fractions, compare_slopes, count_stages
from predicates.continued import compare_continued

METHODS = ["auto", "continued-fraction", "cross-multiply"]


def slope(a, b):
    return math.inf if a[0] == b[0] else (b[1] - a[1]) / (b[0] - a[0])


@pytest.mark.parametrize("method", METHODS)
@given(point_lists(2, 4, 4))
def test_slopes(method, mode, points):
    a, b, c, d = fractions(points)
    assume(a != b and c != d)
    expected = (slope(a, b) > slope(c, d)) - (slope(a, b) < slope(c, d))
    assert compare_slopes(*points, mode=mode, method=method) == expected
    arrays = points[:2], points[1::-1], points[2], points[3]
    assert compare_slopes(*arrays, mode=mode, method=method).tolist() == [expected] * 2


@pytest.mark.parametrize("method", METHODS)
@given(point_lists(4, 1, 1))
def test_fractions(method, mode, points):
    [(p, q, r, s)], [given_as] = fractions(points), points
    assume(q and s)
    expected = sign(p / q - r / s)
    assert compare_fractions(*given_as, mode=mode, method=method) == expected
    assert compare_fractions([p, r], [q, s], r, s, mode=mode, method=method).tolist() == [
        expected,
        0,
    ]


def test_each_method_runs_its_own_stage():
    fibonacci = [gmpy2.fib(n) for n in (200, 199, 201, 200)]
    for method, stage in (("continued-fraction", 1), ("cross-multiply", 0), ("auto", 0)):
        with count_stages() as counts:
            assert compare_fractions(*fibonacci, method=method) == -1
        assert (counts.continued_fraction, counts.exact) == (stage, 1 - stage)


def test_auto_takes_continued_fractions_for_long_numbers_that_differ_early():
    big = 3**20_000
    with count_stages() as counts:
        assert compare_slopes((1, 1), (big, 2 * big), (0, 0), (big, 3 * big)) == -1
    assert counts.continued_fraction == 1


def test_it_stops_at_the_first_differing_term():
    # 43/30 = [1; 2, 3, 4] and 53/37 = [1; 2, 3, 5].
    assert compare_continued(43, 30, 53, 37, 3) is None
    assert compare_continued(43, 30, 53, 37, 4) == sign(Fraction(43, 30) - Fraction(53, 37))


def test_differences_are_formed_exactly():
    points = (1e-30, 0.0), (1.0, 1.0), (0.0, 0.0), (1.0, 1.0)
    assert compare_slopes(*points, method="continued-fraction") == 1
    assert compare_slopes(*points, mode="float") == 0


def test_undefined_comparisons(mode):
    with pytest.raises(InputError, match=r"s\[1\] is zero"):
        compare_fractions(1, 2, 3, [4, 0], mode=mode)
    with pytest.raises(InputError, match="c equals d"):
        compare_slopes((0, 0), (1, 1), (2, 2), ("2", 2.0), mode=mode)
    with pytest.raises(InputError, match="method must be"):
        compare_fractions(1, 2, 3, 4, method="guess", mode=mode)
