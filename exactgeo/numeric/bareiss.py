"""Gaussian elimination on integers, without fractions (Bareiss, 1968), in plain lists.

Each row of a rational matrix is first scaled to integers. After k steps every entry that is left is
a minor of order k + 1 of that matrix, so each step's division by the pivot before it is exact, and
no greatest common divisor is ever taken. Order n takes n³/3 steps on numbers of up to n rows' bits.
"""

import math
from operator import mul, truediv
from typing import Any, Self

import numpy as np
from gmpy2 import divexact, lcm, mpq, mpz

from exactgeo.numeric.generic import Array
from predicates.fields import Field

Row = list[Any]

_ONE = mpz(1)


def scaled_to_integers(rationals: Row) -> tuple[Row, mpz]:
    """Integers, and the least positive integer that they are to be divided by."""
    denominators = [x.denominator for x in rationals]
    common = lcm(*denominators)
    if common == 1:
        return [x.numerator for x in rationals], common
    return [x.numerator * (common // d) for x, d in zip(rationals, denominators)], common  # noqa: B905


class Echelon:
    """A matrix after elimination. To solve systems, it must be rational, square and regular.

    Attributes
    ----------
    columns
        The column of each pivot in turn. Their number is the rank.
    """

    def __init__(self, rows: list[Row], scales: Row, field: Field | None = None) -> None:
        """The rows are used up. They are the matrix's times the scales: integers, or a field's."""
        # Row k comes from row _order[k]. Below each pivot stay the entries that it cleared.
        self._rows, self._scales = rows, scales
        self._order = order = list(range(len(rows)))
        self._divide = divide = truediv if field else divexact
        is_nonzero = field.sign if field else bool
        self.columns: list[int] = []
        self._sign, width = 1, len(rows[0]) if rows else 0
        previous: Any = field.from_rational(mpq(1)) if field else _ONE
        for column in range(width):
            done = len(self.columns)
            for k in range(done, len(rows)):
                if is_nonzero(rows[k][column]):
                    break
            else:
                continue
            if k != done:
                rows[done], rows[k] = rows[k], rows[done]
                order[done], order[k] = order[k], order[done]
                self._sign = -self._sign
            top, rest = rows[done], range(column + 1, width)
            pivot = top[column]
            for row in rows[done + 1 :]:
                factor = row[column]
                if field or factor or pivot != previous:
                    for j in rest:
                        row[j] = divide(pivot * row[j] - factor * top[j], previous)
            self.columns.append(column)
            previous = pivot
        self._last_pivot = previous

    @classmethod
    def of(cls, matrix: Array) -> Self:
        """Eliminate a matrix of rationals."""
        scaled = list(map(scaled_to_integers, matrix.tolist()))
        return cls([row for row, _ in scaled], [scale for _, scale in scaled])

    def dependency(self, free: int) -> tuple[Row, mpz]:
        """The weights of the pivot columns that add up to another column, and their denominator.

        That is the last pivot, by Cramer's rule.
        """
        columns, last = self.columns, self._last_pivot
        weights: Row = []
        for k in reversed(range(len(columns))):
            row = self._rows[k]
            rest = last * row[free]
            for column, weight in zip(columns[:k:-1], weights):  # noqa: B905
                rest = rest - row[column] * weight
            weights.append(self._divide(rest, row[columns[k]]))
        return weights[::-1], last

    def cofactors(self, orientation: int) -> Row:
        """For n rows of n + 1 entries, the z with z·y = orientation · det(rows; y)."""
        size, last = len(self._rows), self._last_pivot
        if len(self.columns) < size:
            return [last - last] * (size + 1)
        free = size * (size + 1) // 2 - sum(self.columns)
        weights, _ = self.dependency(free)
        weights.insert(free, -last)
        return (
            weights
            if orientation * self._sign * (-1) ** (size - free) < 0
            else [-x for x in weights]
        )

    def solve(self, vector: Array) -> Array:
        """The x with M x = vector."""
        integers, common = scaled_to_integers(list(map(mul, vector.tolist(), self._scales)))
        numerators = _substitute(self._rows, [integers[k] for k in self._order])
        denominator = common * self._last_pivot
        return np.fromiter([mpq(x, denominator) for x in numerators], object, len(vector))

    def express(self, vector: Array) -> Array:
        """The y with y M = vector. Minors are those of the transpose, so one table serves both."""
        integers, common = scaled_to_integers(vector.tolist())
        numerators = _substitute(list(zip(*self._rows, strict=True)), integers)
        denominator, weights = common * self._last_pivot, np.empty(len(vector), object)
        for k, x in zip(self._order, numerators, strict=True):
            weights[k] = mpq(x * self._scales[k], denominator)
        return weights


def determinant(matrix: Array) -> mpq:
    """That of a square matrix of rationals."""
    echelon = Echelon.of(matrix)
    if len(echelon.columns) < len(matrix):
        return mpq(0)
    return mpq(echelon._sign * echelon._last_pivot, math.prod(echelon._scales))


def is_semidefinite(matrix: Array) -> bool:
    """Whether a square matrix of rationals is symmetric and positive semidefinite.

    That is so just if each pivot comes from the diagonal and is positive: the pivots are then the
    leading minors of a definite block that has the rank of the whole.
    """
    if not np.array_equal(matrix, matrix.T):
        return False
    echelon = Echelon.of(matrix)
    pivots = zip(echelon.columns, echelon._order, echelon._rows, strict=False)
    return all(j == i and row[j] > 0 for j, i, row in pivots)


def _substitute(rows: list[Any], target: Row) -> Row:
    """Take a right-hand side through the same steps, and solve. Gives x times the last pivot."""
    size, previous = len(rows), _ONE
    for k in range(size):
        pivot, top = rows[k][k], target[k]
        for i in range(k + 1, size):
            target[i] = divexact(pivot * target[i] - rows[i][k] * top, previous)
        previous = pivot
    for k in reversed(range(size - 1)):
        known = sum(map(mul, rows[k][k + 1 :], target[k + 1 :]))
        target[k] = divexact(previous * target[k] - known, rows[k][k])
    return target
