"""Elimination on integers against the generic elimination in Fractions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FractionField, leibniz

from exactgeo.numeric import arithmetic_for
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
    determinant, x = arithmetic.determinant(matrix), arithmetic.solve(matrix, vector)
    assert determinant == leibniz(matrix.tolist())
    assert (x is None) == (determinant == 0)
    if determinant:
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
