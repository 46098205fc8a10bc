"""Vectors, matrices and square systems in any field."""

import math
from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from predicates.engines import Engine, Operand
from predicates.formulas import inner
from predicates.tables import Integers, Signs, Table

Array: TypeAlias = NDArray[Any]


class Factors(Protocol):
    """A square matrix M that is not singular, in a form that solves systems."""

    def solve(self, vector: Array) -> Array:
        """The x with M x = vector."""

    def express(self, vector: Array) -> Array:
        """The y with y M = vector: the vector as a combination of the rows."""

    def replaced(self, slot: int, matrix: Array) -> "Factors":
        """The factors of a matrix that differs from M in one row."""


class Algebra:
    """The definition of each operation. Subclasses make them faster, or fit them to rounding."""

    dtype: type = object

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.zero, self.one = engine.element(0), engine.element(1)

    def array(self, table: Table) -> Array:
        cells = map(self.engine.element, table.cells.ravel().tolist())
        return np.fromiter(cells, self.dtype, table.doubles.size).reshape(table.shape)

    def vector(self, elements: Sequence[Any]) -> Array:
        return np.fromiter(elements, self.dtype, len(elements))

    def full(self, element: Any, *shape: int) -> Array:
        return self.vector([element]).repeat(math.prod(shape)).reshape(shape)

    def identity(self, rows: int, columns: int) -> Array:
        return self.vector([self.zero, self.one])[np.eye(rows, columns, dtype=np.int64)]

    def signs(self, vector: Array) -> Signs:
        self.engine.count(len(vector))
        return np.fromiter(map(self.engine.field.sign, vector), np.int8, len(vector))

    def least(self, vector: Array) -> int:
        """The position of the first least entry."""
        best = 0
        for k in range(1, len(vector)):
            if self.engine.field.sign(vector[k] - vector[best]) < 0:
                best = k
        return best

    def nonzero(self, vector: Array) -> Integers | slice:
        """The entries that a product cannot skip."""
        return np.flatnonzero(np.fromiter(map(self.engine.field.sign, vector), np.int8))

    def subtract(self, left: Array, right: Array) -> Array:
        return np.asarray(left - right)

    def multiply(self, matrix: Array, vector: Array) -> Array:
        used = self.nonzero(vector)
        if not len(vector[used]):
            return self.full(self.zero, len(matrix))
        return np.asarray(matrix[:, used].dot(vector[used]))

    def factor(self, matrix: Array) -> Factors | None:
        """None if the matrix is singular."""
        return Inverse.of(self, matrix)

    def pivot_limit(self, size: int) -> float:
        """When to give up on a problem of this size: never, unless rounding can cause cycles."""
        return math.inf if self.engine.field.exact else 1000 + 50 * size

    def row_signs(self, rows: Table, vector: Array) -> Signs:
        """The sign of each row's product with the vector, in one pass of the engine."""
        if not len(rows):
            return np.zeros(0, np.int8)
        return self.engine.signs(inner, [Operand(rows), Operand(self._direction(vector))])

    def positive_rows(self, rows: Table, vector: Array, count: int) -> Integers:
        """Up to ``count`` rows whose product with the vector is positive, and some if any is."""
        positive = np.flatnonzero(self.row_signs(rows, vector) > 0)
        return positive[:: max(1, -(-len(positive) // count))]

    def _direction(self, vector: Array) -> Table:
        """A positive multiple of the vector."""
        return self.engine.table(vector.tolist())


class Inverse:
    """Factors as an explicit inverse. Replacing a row takes O(n²), and less where it is sparse."""

    def __init__(self, algebra: Algebra, inverse: Array, updates: int = 0) -> None:
        self._algebra = algebra
        self._inverse = inverse
        self.updates = updates

    @classmethod
    def of(cls, algebra: Algebra, matrix: Array) -> "Inverse | None":
        """Gauss-Jordan elimination: put the rows one by one in place of those of the identity."""
        size = len(matrix)
        inverse, free, slots = algebra.identity(size, size), list(range(size)), []
        for row in matrix:
            weights = algebra.multiply(inverse.T, row)
            slot = free.pop(algebra.least(-weights[free] * weights[free]))
            if not algebra.engine.field.sign(weights[slot]):
                return None
            _exchange(algebra, inverse, slot, weights)
            slots.append(slot)
        return cls(algebra, inverse[:, slots])

    def solve(self, vector: Array) -> Array:
        return self._algebra.multiply(self._inverse, vector)

    def express(self, vector: Array) -> Array:
        return self._algebra.multiply(self._inverse.T, vector)

    def replaced(self, slot: int, matrix: Array) -> Factors:
        inverse = self._inverse.copy()
        _exchange(self._algebra, inverse, slot, self.express(matrix[slot]))
        return type(self)(self._algebra, inverse, self.updates + 1)


def _exchange(algebra: Algebra, inverse: Array, slot: int, weights: Array) -> None:
    """Update an inverse in place, for a new row that has these weights on the old rows."""
    column = inverse[:, slot] / weights[slot : slot + 1]
    rows, columns = algebra.nonzero(column), algebra.nonzero(weights)
    block = (rows, columns) if isinstance(rows, slice) else (rows[:, None], columns)
    inverse[block] = algebra.subtract(inverse[block], column[rows, None] * weights[columns])
    inverse[:, slot] = column
