import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st
from support import fractions, leibniz, point_lists, sign

from exactgeo.numeric import arithmetic_for
from exactgeo.numeric.generic import Inverse
from exactgeo.numeric.lifting import Lifting
from predicates.coercion import read_numbers
from predicates.engines import Operand
from predicates.engines.selection import select_rank

RATIONALS = arithmetic_for("exact")


def exact(values):
    return RATIONALS.array(read_numbers(values, "values"))


@pytest.mark.parametrize("factor", [Lifting.of, lambda matrix: Inverse.of(RATIONALS, matrix)])
@given(point_lists(4, 5, 5))
def test_square_systems(factor, rows):
    matrix, vector = exact(rows[:4]), exact(rows[4])
    factors = factor(matrix)
    assert (factors is None) == (leibniz(fractions(rows[:4])) == 0)
    if factors is not None:
        assert list(matrix.dot(factors.solve(vector))) == list(vector)
        assert list(factors.express(vector).dot(matrix)) == list(vector)


def test_dense_matrices_are_lifted_and_sparse_ones_are_not():
    rng = np.random.default_rng(0)
    matrix, vector = exact(rng.normal(size=(40, 40))), exact(rng.normal(size=40))
    factors = RATIONALS.factor(matrix)
    assert isinstance(factors, Lifting)
    assert list(matrix.dot(factors.solve(vector))) == list(vector)
    sparse = rng.integers(-9, 9, (40, 40)) * (rng.random((40, 40)) < 0.3)
    assert isinstance(RATIONALS.factor(exact(sparse)), Inverse)


def test_a_matrix_that_is_singular_modulo_the_first_primes():
    matrix = exact(np.eye(2))
    for _ in range(4):
        prime = Lifting.of(matrix, tries=None)._prime
        matrix[0, 0] *= prime
    assert Lifting.of(matrix, tries=None).solve(exact([1, 1]))[0] == 1 / mpq(matrix[0, 0])


@given(st.lists(st.integers(0, 40), min_size=1, max_size=200), st.data())
def test_selection(values, data):
    rank = data.draw(st.integers(0, len(values) - 1))
    chosen = select_rank(list(range(len(values))), rank, lambda i, j: sign(values[i] - values[j]))
    assert values[chosen] == sorted(values)[rank]


@pytest.mark.parametrize("size", [2000, 8000])
def test_selection_stays_linear_against_an_adversary(size):
    """Values are fixed as late as possible, so as to make every pivot a poor one."""
    values, asked = {}, []

    def compare(item, pivot):
        asked.append(item)
        values.setdefault(pivot, len(values))
        return sign(values.get(item, size) - values[pivot])

    select_rank(list(range(size)), size // 2, compare)
    assert len(asked) < 30 * size


@given(point_lists(2, 1, 12))
def test_the_median_of_ratios(mode, points):
    def ratio(p, one):
        return [(p[0], p[1] * p[1] + one[0])]

    operands = [Operand(read_numbers(points, "p")), Operand(read_numbers([1], "one"))]
    values = [x / (y * y + 1) for x, y in fractions(points)]
    assert (
        values[arithmetic_for(mode).median_ratio(ratio, operands)]
        == sorted(values)[len(values) // 2]
    )
