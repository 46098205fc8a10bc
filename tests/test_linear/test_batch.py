import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from predicates.scalars import nearest_double
from test_linear.reference import row_lists, split
from test_linear.test_minimax import ends


def check(results, expected, unbounded=-math.inf):
    assert list(results) == expected
    missing = {"unbounded": unbounded, "infeasible": math.nan}
    values = [missing.get(r.status) or nearest_double(r.value) for r in expected]
    assert np.array_equal(results.values, values, equal_nan=True)
    for row, result in zip(results.x, expected, strict=True):
        assert (
            np.isnan(row).all()
            if result.value is None
            else row.tolist() == list(map(nearest_double, result.x))
        )
    assert results[-1].verify()


@settings(max_examples=60)
@given(st.lists(row_lists(2), min_size=1, max_size=5), st.booleans(), st.tuples(ends, ends))
def test_ragged_minimax_equals_single_calls(mode, problems, absolute, bounds):
    A, b = zip(*map(split, problems), strict=True)
    expected = [eg.minimax(*split(rows), absolute, bounds, "simplex") for rows in problems]
    check(eg.batch.minimax(A, b, absolute, bounds, mode=mode), expected)


@pytest.mark.parametrize("shape", [(200, 6), (200, 6, 1), (20, 6, 2)])
@pytest.mark.parametrize(
    "options", [{}, {"absolute": True}, {"bounds": (0, 0.5)}, {"method": "simplex"}]
)
def test_minimax_arrays_in_several_chunks(shape, options, monkeypatch):
    monkeypatch.setattr("exactgeo.batch.sequence._CHUNK", 100)
    rng = np.random.default_rng(9)
    A, b = rng.integers(-3, 4, shape) / 3, rng.integers(-3, 4, shape[:2]) / 7
    expected = [eg.minimax(*problem, **options, mode="exact") for problem in zip(A, b, strict=True)]
    check(eg.batch.minimax(A, b, **options), expected)


def test_a_large_batch_stays_in_the_kernels():
    A, b = np.random.default_rng(10).normal(size=(2, 3000, 100))
    with eg.count_stages() as counts:
        values = eg.batch.minimax(A, b).values
    assert counts.exact == 0
    assert np.allclose(values, eg.batch.minimax(A, b, mode="float").values)


def test_linear_programs(mode):
    rng = np.random.default_rng(11)
    c, A, b = (
        rng.integers(-2, 3, (40, 2)),
        rng.integers(-2, 3, (40, 4, 2)),
        rng.integers(-2, 3, (40, 4)),
    )
    expected = [eg.solve_lp(*problem, maximize=True) for problem in zip(c, A, b, strict=True)]
    assert {result.status for result in expected} == {"optimal", "infeasible", "unbounded"}
    check(eg.batch.solve_lp(c, A, b, maximize=True, mode=mode), expected, math.inf)
    check(eg.batch.solve_lp(c, A[0], b[0], mode=mode), [eg.solve_lp(row, A[0], b[0]) for row in c])
    ragged = eg.batch.solve_lp([1], [[], [[-1]], [[-1], [-2]]], [[], [1], [1, 1]], mode=mode)
    assert ragged.values.tolist() == [-math.inf, -1, -0.5]


@pytest.mark.parametrize(
    ("solve", "arguments", "message"),
    [
        (eg.batch.minimax, ([], []), "one or more problems"),
        (eg.batch.minimax, ([[1], [math.nan]], [[0], [0]]), "A[1][0] is NaN"),
        (eg.batch.minimax, (np.ones((2, 3)), np.full((2, 3), np.inf)), "b[0][0] is infinite"),
        (eg.batch.minimax, (np.ones((2, 3)), np.ones((3, 2))), "does not fit"),
        (eg.batch.minimax, ([[1], [[1, 2]]], [[0], [0]]), "another number of variables"),
        (eg.batch.solve_lp, ([1], [[1]], [1]), "there is none"),
        (eg.batch.solve_lp, ([[1], [2]], [[1]], [[1]] * 3), "c has 2, b has 3"),
        (eg.batch.solve_lp, ([[1], ["x"]], [[1]], [1]), "problem 1: c[0] is not a number"),
    ],
)
def test_bad_input(solve, arguments, message):
    with pytest.raises(eg.InputError, match=re.escape(message)):
        solve(*arguments)


def test_bounds_serve_every_program():
    assert eg.batch.solve_lp([[1, 2], [-1, 2]], bounds=(1, 3)).values.tolist() == [3, -1]
