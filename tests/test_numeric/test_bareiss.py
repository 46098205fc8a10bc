"""Elimination on integers against the generic elimination in Fractions."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FractionField, leibniz

from exactgeo.numeric import arithmetic_for
from exactgeo.numeric.bareiss import determinant, is_semidefinite
from exactgeo.numeric.hyperplanes import ExactHyperplanes
from predicates.coercion import read_numbers

OURS, REFERENCE = arithmetic_for("exact"), arithmetic_for(FractionField())
CELLS = st.sampled_from([0, 0, 0, 1, -1, 2, "1/3", "-5/7", 0.1, 1e300, 5e-324])


@st.composite
def matrices(draw, extra_rows=None):
    width = draw(st.integers(1, 5))
    height = draw(st.integers(1, 5)) if extra_rows is None else width + extra_rows
    row = st.lists(CELLS, min_size=width, max_size=width)
    return read_numbers(draw(st.lists(row, min_size=height, max_size=height)), "matrix")


@given(matrices())
def test_echelon_forms_null_vectors_and_products(table):
    matrix = OURS.array(table)
    (reduced, columns), expected = OURS.echelon(matrix), REFERENCE.echelon(REFERENCE.array(table))
    assert (reduced.tolist(), columns) == (expected[0].tolist(), expected[1])
    assert (OURS.times(matrix, matrix.T) == matrix.dot(matrix.T)).all()
    if len(columns) == table.shape[1] - 1:
        [vector], _ = OURS.null_space(matrix)
        assert vector.any()
        assert not matrix.dot(vector).any()


@pytest.mark.parametrize("arithmetic", [OURS, REFERENCE])
@given(table=matrices(extra_rows=1))
def test_determinants_and_solutions(arithmetic, table):
    matrix, vector = arithmetic.array(table[:-1]), arithmetic.array(table[-1])
    value, x = leibniz(matrix.tolist()), arithmetic.solve(matrix, vector)
    assert determinant(OURS.array(table[:-1])) == value
    assert (x is None) == (value == 0)
    if value:
        assert (matrix.dot(x) == vector).all()
        assert (arithmetic.factor(matrix).express(vector).dot(matrix) == vector).all()


@pytest.mark.parametrize(("order", "share"), [(3, 1), (9, 1), (22, 1), (22, 0.1)])
def test_each_kind_of_factors_survives_pivots(order, share):
    rng = np.random.default_rng(order)
    doubles = rng.normal(size=(order, order)) * (rng.random((order, order)) < share) + np.eye(order)
    matrix, vector = (OURS.array(read_numbers(x, "x")) for x in (doubles, rng.random(order)))
    factors = OURS.factor(matrix)
    for slot in range(3):
        assert (matrix.dot(factors.solve(vector)) == vector).all()
        assert (factors.express(vector).dot(matrix) == vector).all()
        matrix[slot] += vector
        factors = factors.replaced(slot, matrix)


@pytest.mark.parametrize("arithmetic", [OURS, REFERENCE])
@pytest.mark.parametrize("size", range(1, 7))
def test_cofactors_expand_the_determinant(arithmetic, size):
    rng = np.random.default_rng(size)
    for orientation in (1, -1) * 10:
        matrix = rng.integers(-2, 3, (size, size)) * rng.integers(0, 2, (size, size))
        planes = ExactHyperplanes(arithmetic, read_numbers(matrix, "rows"), False)
        normal = planes.normal(range(size - 1), orientation)
        assert np.dot(normal, matrix[-1].tolist()) == orientation * leibniz(matrix.tolist())


def test_semidefinite_means_that_no_principal_minor_is_negative():
    rng, outcomes = np.random.default_rng(0), set()
    for _ in range(400):
        factor = rng.integers(-1, 2, (4, rng.integers(1, 4)))
        matrix = factor @ factor.T
        i, j = rng.integers(0, 4, 2)
        matrix[i, j] = matrix[j, i] = matrix[i, j] + rng.integers(-1, 2)
        subsets = (s for order in range(1, 5) for s in combinations(range(4), order))
        expected = all(leibniz(matrix[np.ix_(s, s)].tolist()) >= 0 for s in subsets)
        assert is_semidefinite(OURS.array(read_numbers(matrix, "matrix"))) == expected
        outcomes.add(expected)
    assert outcomes == {True, False}
    assert not is_semidefinite(OURS.array(read_numbers([[1, 1], [0, 1]], "matrix")))
