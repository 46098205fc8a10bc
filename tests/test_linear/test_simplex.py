"""The parts of the simplex method that other solvers build on."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from support import fraction, fractions

from exactgeo.linear.simplex import Simplex
from exactgeo.numeric import arithmetic_for
from predicates.coercion import read_numbers
from predicates.formulas import inner
from test_linear.reference import minimum, zero_heavy
from test_linear.test_lp import BEALE


def prepare(mode, rows, start=()):
    arithmetic = arithmetic_for(mode)
    simplex = Simplex(arithmetic, read_numbers(rows, "rows"), start)
    simplex.add(range(len(rows)))
    return simplex, lambda values: arithmetic.array(read_numbers(values, "cost"))


def test_blands_rule_breaks_a_cycle(monkeypatch):
    """With the textbook's choice among ties, largest coefficients alone go round for ever."""
    c, A, b = BEALE
    rows = [[*a, r] for a, r in zip(A, b, strict=True)]
    ratio_test = Simplex._ratio_test
    monkeypatch.setattr(
        Simplex, "_ratio_test", lambda s, room, rates, _: ratio_test(s, room, rates, True)
    )
    monkeypatch.setattr("exactgeo.linear.simplex._GREEDY_PIVOTS_A_VARIABLE", 10**9)
    simplex, vector = prepare("exact", rows, [3, 4, 5, 6])
    assert simplex.minimize(vector(c)) == "optimal"
    assert inner(simplex.point, vector(c)) == Fraction(-1, 20)
    monkeypatch.setattr(Simplex, "_is_stuck", lambda *_: False)
    monkeypatch.setattr("exactgeo.linear.simplex.pivot_limit", lambda *_: 500)
    with pytest.raises(ArithmeticError, match="does not settle"):
        prepare("exact", rows, [3, 4, 5, 6])[0].minimize(vector(c))


@pytest.mark.parametrize("mode", ["float", "exact"])
def test_a_warm_start_saves_pivots(mode):
    rng = np.random.default_rng(6)
    rows, c = np.c_[rng.integers(-9, 10, (60, 8)), np.full(60, 20)], rng.integers(-9, 10, 8)
    cold, vector = prepare(mode, rows)
    assert cold.minimize(vector(c)) == "optimal"
    again, _ = prepare(mode, rows, cold.basis)
    assert (again.minimize(vector(c)), again.pivots) == ("optimal", 0)
    rows[cold.basis[0], -1] -= 8
    warm, fresh = prepare(mode, rows, cold.basis)[0], prepare(mode, rows)[0]
    assert warm.minimize(vector(c)) == fresh.minimize(vector(c)) == "optimal"
    assert list(map(float, warm.point)) == pytest.approx(list(map(float, fresh.point)))
    assert warm.pivots < fresh.pivots / 2


@given(zero_heavy(3, 2, 2), zero_heavy(3, 3, 6))
def test_a_parametric_objective(mode, costs, normals):
    rows = [(*normal, 1 + k % 2) for k, normal in enumerate(normals)]
    simplex, vector = prepare(mode, rows)
    cost, drift = map(vector, costs)
    assume(simplex.minimize(cost) == "optimal")
    pieces = list(simplex.sweep(cost, drift))
    starts = [fraction(piece.start) for piece in pieces]
    assert starts[0] == 0
    assert starts == sorted(starts)
    for piece, start, stop in zip(pieces, starts, [*starts[1:], starts[-1] + 1000], strict=True):
        for t in (start, stop):
            c = [p + t * q for p, q in zip(*fractions(costs), strict=True)]
            status, _, value = minimum(c, rows)
            if piece.ray is None or t == start:
                assert value == inner(c, fractions([piece.point])[0])
            else:
                assert status == "unbounded"
