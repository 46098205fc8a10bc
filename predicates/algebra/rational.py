"""Linear algebra in gmpy2 rationals.

Adding rationals takes a greatest common divisor, which for long numbers costs far more than the
sum. So vectors are brought to one denominator first, and large systems are solved by lifting.
"""

import numpy as np
from gmpy2 import mpq

from predicates.algebra.generic import Algebra, Array, Factors, Inverse
from predicates.algebra.lifting import Lifting, common_denominator
from predicates.tables import Integers, Table

# Lifting wins from about this order, and this many bits in a row.
_LIFTING_ORDER = 13
_LIFTING_BITS = 800


class RationalAlgebra(Algebra):
    def least(self, vector: Array) -> int:
        return int(vector.argmin())

    def nonzero(self, vector: Array) -> Integers:
        return vector.nonzero()[0]

    def multiply(self, matrix: Array, vector: Array) -> Array:
        if len(vector) < _LIFTING_ORDER:
            return np.asarray(matrix.dot(vector))
        integers, denominator = common_denominator(vector)
        return np.asarray(super().multiply(matrix, integers) / denominator)

    def factor(self, matrix: Array) -> Factors | None:
        if any(map(_is_long, matrix)) and (lifting := Lifting.of(matrix)):
            return lifting
        return _ShortInverse.of(self, matrix)

    def _direction(self, vector: Array) -> Table:
        """Integers over a power of two: near 1 in size, and exact doubles where they are short."""
        integers, _ = common_denominator(vector)
        scale = mpq(2) ** -max(integer.bit_length() for integer in integers)
        return self.engine.table([integer * scale for integer in integers])


class _ShortInverse(Inverse):
    """An inverse that gives way to lifting once a long row enters."""

    def replaced(self, slot: int, matrix: Array) -> Factors:
        if _is_long(matrix[slot]) and (lifting := Lifting.of(matrix)):
            return lifting
        return super().replaced(slot, matrix)


def _is_long(row: Array) -> bool:
    if len(row) < _LIFTING_ORDER:
        return False
    return bool(sum(x.numerator.bit_length() for x in row) > _LIFTING_BITS)
