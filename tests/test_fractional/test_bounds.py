"""The solver's bounds on a sum of ratios, against plain evaluation."""

from itertools import product

import numpy as np
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from exactgeo.fractional.ratio_bounds import BoxBounds, RatioExpansion
from exactgeo.fractional.ratio_sums import SumOnCube
from exactgeo.numeric.enclosures import BallRung, RationalRung
from predicates.tables import Table


def rationals(low, high, *shape):
    size = int(np.prod(shape))
    return st.lists(st.integers(low, high), min_size=size, max_size=size).map(
        lambda cells: np.array([mpq(x, 8) for x in cells], object).reshape(shape)
    )


@settings(max_examples=500)
@given(
    rationals(-8, 8, 2, 2, 3),
    rationals(-4, 4, 1, 2),
    rationals(1, 4, 1, 2),
    rationals(1, 8, 2),
    rationals(-8, 8, 1, 2, 4),
    st.lists(st.booleans(), min_size=2, max_size=2),
    st.sampled_from([0, 0, 1]),
)
def test_bounds_hold_for_any_proof(forms, centres, halves, floors, squares, flat, weight):
    tops, bottoms = forms[0], forms[1] + [0, 0, 1]
    chart = SumOnCube(Table(np.array([[1, 1, 0.5]])), tops, bottoms)
    squares[:, :, -1] = abs(squares[:, :, -1]) * weight
    rows = np.zeros((1, 1), int), np.array([[mpq(weight, 2)]])
    found = []
    for numbers in (RationalRung(), RationalRung(mpq(1, 64)), BallRung()):
        cells = BoxBounds(numbers, chart, floors)
        expansion = RatioExpansion(cells, centres, halves, np.array([flat]))
        bounds = (
            expansion.linear,
            cells.plus_squares(
                cells.plus_products(
                    expansion.quadratic(),
                    centres,
                    halves,
                    rows[0][0],
                    squares[:, 1, :2] * (1 - weight),
                ),
                squares,
            ),
        )
        values = (cells.greatest(cells.plus_rows(b, centres, *rows), halves) for b in bounds)
        found.append([mpq(numbers.upper(value).tolist()[0]) for value in values])
    exact, *enclosures = np.array(found)
    assert (enclosures >= exact).all()
    for step in product([mpq(k, 2) for k in range(-2, 3)], repeat=2):
        point = np.array([*(centres[0] + halves[0] * step), 1])
        if (bottoms.dot(point) >= floors).all() and point[0] + point[1] <= 0.5:
            assert (tops.dot(point) / bottoms.dot(point)).sum() <= exact.min()
