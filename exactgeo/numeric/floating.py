"""Linear algebra in doubles, for float mode and for the guesses of filtered mode.

A sum that has cancelled almost entirely is taken for zero, so that generic code, which asks only
for signs, does not pivot on noise. Nothing exact rests on this tolerance.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from exactgeo.numeric.generic import Arithmetic, Array, Factors, Inverse
from predicates.engines.floating import FloatEngine
from predicates.errors import NumericalError
from predicates.fields import OUT_OF_RANGE
from predicates.tables import Doubles, Integers, Signs, Table

_CANCELLED = 1e-12
# An entry of the inverse that is flushed spoils every later solve, so it must be nearer to zero.
_CANCELLED_IN_UPDATE = 1e-14
_ON_A_ROW = 1e-10
_UPDATES_BETWEEN_REFRESHES = 50


class FloatArithmetic(Arithmetic, FloatEngine):
    dtype = np.float64

    def array(self, table: Table) -> Array:
        return _finite(table.doubles.copy())

    def signs(self, vector: Array) -> Signs:
        return np.sign(_finite(vector)).astype(np.int8)

    def least(self, vector: Array) -> int:
        return int(vector.argmin())

    def least_in_rows(self, matrix: Array) -> Integers:
        return np.asarray(matrix.argmin(axis=1))

    def _nonzero(self, vector: Array) -> slice:
        return slice(None)

    def subtract(self, left: Array, right: Array) -> Array:
        difference: Array = left - right
        difference *= abs(difference) > _CANCELLED_IN_UPDATE * abs(left)
        return difference

    def multiply(self, matrix: Array, vector: Array) -> Array:
        return _flushed_product(matrix, vector, _CANCELLED)

    def factor(self, matrix: Array) -> Factors | None:
        return _RefreshedInverse.of(self, matrix)

    def times(self, left: Array, right: Array) -> Array:
        return _flushed_product(left, right, _CANCELLED)

    def solve(self, matrix: Array, vector: Array) -> Array | None:
        """By LAPACK, which finds a matrix singular only if a pivot is exactly zero."""
        if len(matrix) == 1:
            return _finite(vector / matrix[0]) if matrix[0, 0] else None
        try:
            return _finite(np.linalg.solve(matrix, vector))
        except np.linalg.LinAlgError:
            return None

    def normalized(self, vector: Array) -> Array:
        return _finite(vector / abs(vector).max())

    def row_signs(self, rows: Table, vector: Array) -> Signs:
        return self.signs(_flushed_product(rows.doubles, vector, _ON_A_ROW))

    def positive_rows(self, rows: Table, vector: Array, count: int) -> Integers:
        """The row with the greatest product in each of ``count`` stretches."""
        products = rows.doubles.dot(vector)
        best = best_of_stretches(products, count)
        return np.asarray(best[_finite(products[best]) > 0])


@contextmanager
def float_faults() -> Iterator[None]:
    """Overflow and division by a number that underflowed are float mode's NumericalError."""
    try:
        with np.errstate(all="ignore"):
            yield
    except ZeroDivisionError:
        raise NumericalError(OUT_OF_RANGE) from None


def best_of_stretches(values: Doubles, count: int) -> Integers:
    """The greatest of each of up to ``count`` stretches: cheap to find, and varied."""
    length = max(1, -(-len(values) // count))
    whole = len(values) // length * length
    best = values[:whole].reshape(-1, length).argmax(axis=1) + np.arange(0, whole, length)
    return np.append(best, whole + values[whole:].argmax()) if whole < len(values) else best


class _RefreshedInverse(Inverse):
    """An inverse that is built anew from time to time, before rounding errors pile up."""

    def replaced(self, slot: int, matrix: Array) -> Factors:
        if self.updates < max(_UPDATES_BETWEEN_REFRESHES, len(matrix)):
            return super().replaced(slot, matrix)
        if (fresh := self.of(self._arithmetic, matrix)) is None:
            raise NumericalError('a basis is singular in doubles: use mode="filtered"')
        return fresh


def _flushed_product(matrix: Array, vector: Array, tolerance: float) -> Array:
    product: Array = matrix.dot(vector)
    product *= abs(product) > tolerance * abs(matrix).dot(abs(vector))
    return product


def _finite(values: Array) -> Array:
    if np.count_nonzero(np.isfinite(values)) < values.size:
        raise NumericalError(OUT_OF_RANGE)
    return values
