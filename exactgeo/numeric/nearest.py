"""The nearest doubles of the solutions of many small square systems, without rationals.

Solve in doubles, compute the residual almost exactly, and enclose the correction by elimination on
balls. The sum has about 100 good bits, and rounds to one double unless it is near a tie or zero.
"""

import math

import numpy as np

from predicates.kernels import ROUNDOFF, SAFETY, TINY, UNDECIDED
from predicates.kernels.build import doubles, view
from predicates.kernels.elimination import BallMatrix
from predicates.kernels.loops import Loop
from predicates.kernels.wide import exact_sum, two_sum, wide_product, wide_sum
from predicates.scalars import nearest_double, to_rational
from predicates.tables import Doubles, Integers, Table


def nearest_solutions(rows: Table, bases: Integers) -> Doubles:
    """The x with a·x = b for the rows (a, b) of each basis, with NaN where a double is in doubt."""
    tails = np.zeros(rows.shape)
    if rows.rounded:
        for k in np.unique(bases).tolist():
            tails[k] = list(map(_tail, rows[k].rationals(), rows.doubles[k].tolist()))
    points = np.full(bases.shape, np.nan)
    _Rounding(rows.doubles, tails, bases, points).run(True)
    return points


def _tail(number: object, double: float) -> float:
    """What the double misses of the number. It is zero only if nothing is missed."""
    if not math.isfinite(double):
        return math.nan
    rest = to_rational(number) - to_rational(double)
    return nearest_double(rest) or (math.nan if rest else 0.0)


class _Rounding(Loop):
    """Each number is its entry of ``rows`` plus that of ``tails``, up to u·|tail| + η.

    Rounding is monotone, so if both ends of the enclosure of x plus its correction round to one
    double, the solution does too. The array ``x`` holds the negative of x, and then a 1.
    """

    def __init__(self, rows: Doubles, tails: Doubles, bases: Integers, points: Doubles) -> None:
        Loop.__init__(self)
        self.rows, self.tails, self.bases = view(rows), view(tails), view(bases)
        self.points, self.size = view(points), bases.shape[1]
        self.matrix, self.x = BallMatrix(self.size, self.size + 1), doubles(self.size + 1)

    def steps(self) -> int:
        size, self.x[self.size] = self.size, 1.0
        for basis in range(self.bases.shape[0]):
            self.spend(2 * size * size * size)
            for i in range(size):
                for j in range(size + 1):
                    self.matrix.put(i, j, self.rows[self.bases[basis, i], j], False)
            if self.matrix.eliminate(True) == UNDECIDED:
                continue
            for j in range(size):
                self.x[j] = -self.matrix.values[j, size]
            if not self._correct(basis):
                continue
            for j in range(size):
                total, error = two_sum(-self.x[j], self.matrix.values[j, size])
                reach = (self.matrix.radii[j, size] + 2 * ROUNDOFF * abs(error)) * SAFETY + TINY
                if self.is_solved or total + (error - reach) == total + (error + reach) == total:
                    self.points[basis, j] = total + 0.0
            self._set_zeros(basis)
        return 0

    def _correct(self, basis: int) -> bool:
        """Enclose the solution for the residual b − a·x, and note whether that is exactly zero."""
        self.is_solved = True
        for i in range(self.size):
            row, residual = self.bases[basis, i], exact_sum(0.0, 0.0)
            for j in range(self.size + 1):
                high, low = self.rows[row, j], self.tails[row, j]
                self.matrix.put(i, j, high, low != 0)
                entry = high, low, ROUNDOFF * abs(low) + TINY if low != 0 else 0.0
                residual = wide_sum(residual, wide_product(entry, (self.x[j], 0.0, 0.0)))
            self.matrix.values[i, self.size] = residual[0]
            self.matrix.radii[i, self.size] = (abs(residual[1]) + residual[2]) * SAFETY
            self.is_solved &= residual[0] == 0 and residual[2] == 0
        return self.matrix.eliminate(True) != UNDECIDED

    def _set_zeros(self, basis: int) -> None:
        """No enclosure proves a zero, but a row such as x ≥ 0 does."""
        for i in range(self.size):
            row, count, column = self.bases[basis, i], 0, 0
            for j in range(self.size + 1):
                if self.rows[row, j] != 0 or self.tails[row, j] != 0:
                    count, column = count + 1, j
            if count == 1 and column < self.size:
                self.points[basis, column] = 0.0
