"""Linear algebra in gmpy2 rationals.

Adding rationals takes a greatest common divisor, which for long numbers costs far more than the
sum. So rows are brought to integers over one denominator first. Small systems are then solved by
Bareiss's elimination, large dense ones by lifting, and large sparse ones by an explicit inverse.
"""

from operator import mul

import gmpy2
import numpy as np
from gmpy2 import mpq

from exactgeo.numeric.adjugate import Adjugate
from exactgeo.numeric.bareiss import Echelon, scaled_to_integers
from exactgeo.numeric.generic import Arithmetic, Array, Factors, Inverse
from exactgeo.numeric.lifting import Lifting, common_denominator
from predicates.engines.base import ExactEngine
from predicates.tables import Integers, Signs, Table
from predicates.threads import spans

# Up to this order, eliminating anew after each pivot is cheaper than updating an adjugate.
_TINY_ORDER = 6
# Lifting wins beyond this order, for a matrix that is dense or has this many bits in a row.
_SMALL_ORDER = 18
_LIFTING_BITS = 800
# Up to this order, updating an adjugate is cheaper than lifting anew after each pivot.
_ADJUGATE_ORDER = 60
# From this length, a vector's common denominator repays finding it.
_LONG_VECTOR = 13
_ROWS_AT_ONCE = 1024


class RationalArithmetic(Arithmetic, ExactEngine):
    def array(self, table: Table) -> Array:
        return self.vector(table.rationals()).reshape(table.shape)

    def signs(self, vector: Array) -> Signs:
        self.count(len(vector))
        return np.fromiter(map(gmpy2.sign, vector.tolist()), np.int8, len(vector))

    def least(self, vector: Array) -> int:
        return int(vector.argmin())

    def least_in_rows(self, matrix: Array) -> Integers:
        return np.asarray(matrix.argmin(axis=1))

    def _nonzero(self, vector: Array) -> Integers:
        return vector.nonzero()[0]

    def multiply(self, matrix: Array, vector: Array) -> Array:
        if not len(vector):
            return self.full(self.zero, len(matrix))
        if len(vector) < _LONG_VECTOR:
            return np.asarray(matrix.dot(vector))
        integers, denominator = common_denominator(vector)
        return np.asarray(super().multiply(matrix, integers) / denominator)

    def times(self, left: Array, right: Array) -> Array:
        rows, columns = (list(map(scaled_to_integers, m.tolist())) for m in (left, right.T))
        cells = [mpq(sum(map(mul, x, y)), p * q) for x, p in rows for y, q in columns]
        return self.vector(cells).reshape(len(rows), len(columns))

    def factor(self, matrix: Array) -> Factors | None:
        if len(matrix) <= _SMALL_ORDER:
            echelon = _Eliminated.of(matrix)
            return echelon if len(echelon.columns) == len(matrix) else None
        dense = 2 * np.count_nonzero(matrix) > matrix.size
        if (dense or any(map(_is_long, matrix))) and (lifted := _Lifted.of(matrix)):
            return lifted
        return _SparseInverse.of(self, matrix)

    def normalized(self, vector: Array) -> Array:
        integers, _ = scaled_to_integers(vector.tolist())
        common = gmpy2.gcd(*integers)
        return self.vector([mpq(integer, common) for integer in integers])

    def echelon(self, matrix: Array) -> tuple[Array, list[int]]:
        echelon, width = Echelon.of(matrix), matrix.shape[1]
        reduced = self.identity(width, width)[echelon.columns]
        for free in set(range(width)) - set(echelon.columns):
            weights, denominator = echelon.dependency(free)
            reduced[:, free] = self.vector([mpq(x, denominator) for x in weights])
        self.count(len(matrix) * len(echelon.columns))
        return reduced, echelon.columns

    def row_signs(self, rows: Table, vector: Array) -> Signs:
        rows.require_finite()
        integers, signs = scaled_to_integers(vector.tolist())[0], np.empty(len(rows), np.int8)
        for span in spans(len(rows), _ROWS_AT_ONCE):
            signs[span] = [
                gmpy2.sign(sum(map(mul, integers, row))) for row in rows[span].cleared()[0]
            ]
        self.count(len(rows))
        return signs

    def direction(self, vector: Array) -> Table:
        return self.column(self._near_one(vector))

    def _near_one(self, vector: Array) -> list[mpq]:
        """A positive multiple, of integers over a power of two: exact doubles if they are short."""
        integers, _ = scaled_to_integers(vector.tolist())
        scale = 1 << max(integer.bit_length() for integer in integers)
        return [mpq(integer, scale) for integer in integers]


class _Eliminated(Echelon):
    """The Factors of a small matrix."""

    def replaced(self, slot: int, matrix: Array) -> Factors:
        return _for_pivoting(matrix)


class _Lifted(Lifting):
    """The Factors of a large dense matrix."""

    def replaced(self, slot: int, matrix: Array) -> Factors:
        return _for_pivoting(matrix)


class _SparseInverse(Inverse):
    """An inverse that gives way to integer methods once a long row enters."""

    def replaced(self, slot: int, matrix: Array) -> Factors:
        return _for_pivoting(matrix) if _is_long(matrix[slot]) else super().replaced(slot, matrix)


def _for_pivoting(matrix: Array) -> Factors:
    """Factors of a matrix that is not singular, for a run of pivots."""
    if len(matrix) <= _TINY_ORDER:
        return _Eliminated.of(matrix)
    if len(matrix) <= _ADJUGATE_ORDER:
        return Adjugate.of(matrix)
    lifted = _Lifted.of(matrix, tries=None)  # Some prime serves.
    assert lifted is not None
    return lifted


def _is_long(row: Array) -> bool:
    return bool(sum(x.numerator.bit_length() for x in row) > _LIFTING_BITS)
