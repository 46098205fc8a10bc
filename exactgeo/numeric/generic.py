"""Vectors, matrices and square systems in any field."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, Protocol, TypeAlias

import gmpy2
import numpy as np
from numpy.typing import NDArray

from exactgeo.numeric.enclosures import RationalRung, Rung
from predicates.engines import Engine, Operand
from predicates.engines.base import Outcome
from predicates.errors import NumericalError
from predicates.fields import Field
from predicates.formulas import Scalar, inner
from predicates.tables import Integers, Signs, Table

Array: TypeAlias = NDArray[Any]


class Pairs(NamedTuple):
    """Rows of two tables, and the sign of their products."""

    left: Integers
    right: Integers
    signs: Signs


class Factors(Protocol):
    """A square matrix M that is not singular, in a form that solves systems."""

    def solve(self, vector: Array) -> Array:
        """The x with M x = vector."""

    def express(self, vector: Array) -> Array:
        """The y with y M = vector: the vector as a combination of the rows."""

    def replaced(self, slot: int, matrix: Array) -> "Factors":
        """The factors of a matrix that differs from M in one row."""


class Arithmetic(Engine):
    """Everything that a solver computes with: an engine's signs, and linear algebra on top.

    This class defines each operation by the field's scalar arithmetic. Subclasses make the
    operations faster, or fit them to rounding.

    Attributes
    ----------
    resolution
        The finest relative difference that rounding does not hide, and so 0 in an exact field.
    rough
        The cheapest arithmetic that the mode allows for a search whose outcome is then confirmed.
    unrounded
        The arithmetic for work that must be exact in every mode: this one, unless it rounds.
    """

    dtype: type = object

    def __init__(self, field: Field) -> None:
        super().__init__(field)
        self.zero, self.one = self.element(0), self.element(1)
        self.resolution = gmpy2.mpq(0 if field.exact else 1, 2**40)
        self.rough = self.unrounded = self

    def certifies(self, *tables: Table) -> bool:
        """Whether an answer for these inputs can have a certificate, which holds only rationals."""
        return self.field.exact and all(table.is_rational for table in tables)

    def propose(self, attempt: Callable[["Arithmetic"], Outcome]) -> Outcome | None:
        """The outcome of a first run in doubles, as a guess for the run in this arithmetic.

        None if the run broke down or the mode takes no guesses. Float mode would only run twice.
        """
        return None if self.rough is self else self.estimate(attempt)

    def estimate(self, attempt: Callable[["Arithmetic"], Outcome]) -> Outcome | None:
        """As ``propose``, for a heuristic that also helps float mode."""
        if self.rough.dtype is np.float64:
            with suppress(NumericalError, np.linalg.LinAlgError), np.errstate(all="ignore"):
                return attempt(self.rough)
        return None

    def rungs(self, grid: gmpy2.mpq | None = None) -> list[Rung]:
        """The kinds of number in which to evaluate a bound, in turn, until it is good enough."""
        return [RationalRung(grid) if self.field.exact else Rung()]

    def array(self, table: Table) -> Array:
        cells = map(self.element, table.cells.ravel().tolist())
        return np.fromiter(cells, self.dtype, table.doubles.size).reshape(table.shape)

    def table(self, array: Array) -> Table:
        return self.column(array.ravel().tolist()).reshape(*array.shape)

    def vector(self, elements: Sequence[Scalar]) -> Array:
        return np.fromiter(elements, self.dtype, len(elements))

    def full(self, element: Scalar, *shape: int) -> Array:
        return self.vector([element]).repeat(math.prod(shape)).reshape(shape)

    def identity(self, rows: int, columns: int) -> Array:
        return self.vector([self.zero, self.one]).take(np.eye(rows, columns, dtype=np.int64))

    def signs(self, vector: Array) -> Signs:
        self.count(len(vector))
        return np.fromiter(map(self.field.sign, vector), np.int8, len(vector))

    def least(self, vector: Array) -> int:
        """The position of the first least entry."""
        best = 0
        for k in range(1, len(vector)):
            if self.field.sign(vector[k] - vector[best]) < 0:
                best = k
        return best

    def least_in_rows(self, matrix: Array) -> Integers:
        return np.fromiter(map(self.least, matrix), np.int64, len(matrix))

    def _nonzero(self, vector: Array) -> Integers | slice:
        """The entries that a product cannot skip."""
        return np.flatnonzero(np.fromiter(map(self.field.sign, vector), np.int8))

    def subtract(self, left: Array, right: Array) -> Array:
        return np.asarray(left - right)

    def multiply(self, matrix: Array, vector: Array) -> Array:
        used = self._nonzero(vector)
        if not len(vector[used]):
            return self.full(self.zero, len(matrix))
        return np.asarray(matrix[:, used].dot(vector[used]))

    def times(self, left: Array, right: Array) -> Array:
        """The product of two matrices."""
        product = self.full(self.zero, len(left), right.shape[1])
        for k in range(right.shape[1]):
            product[:, k] = self.multiply(left, right[:, k])
        return product

    def factor(self, matrix: Array) -> Factors | None:
        """None if the matrix is singular."""
        return Inverse.of(self, matrix)

    def solve(self, matrix: Array, vector: Array) -> Array | None:
        """The x with matrix · x = vector, or None if the matrix is singular."""
        factors = self.factor(matrix)
        return None if factors is None else factors.solve(vector)

    def normalized(self, vector: Array) -> Array:
        """The positive multiple in coprime integers, or else the one whose largest entry is ±1."""
        field = self.field
        rationals: list[Any] = [field.to_rational(x) for x in vector] if field.exact else [None]
        if None in rationals:
            largest = self.least(-vector * vector)
            size = vector[largest : largest + 1]
            return np.asarray(vector / (size if self.signs(size)[0] > 0 else -size))
        common = gmpy2.gcd(*(x.numerator for x in rationals))
        scale = gmpy2.mpq(gmpy2.lcm(*(x.denominator for x in rationals)), common)
        return self.vector([field.from_rational(x * scale) for x in rationals])

    def echelon(self, matrix: Array) -> tuple[Array, list[int]]:
        """The reduced row echelon form less its zero rows, and its pivot columns."""
        columns: list[int] = []
        matrix = matrix.copy()
        for column in range(matrix.shape[1]):
            done = len(columns)
            signs = self.signs(matrix[done:, column])
            if not signs.any():
                continue
            if (best := done + self._pivot(matrix[done:, column], signs)) != done:
                matrix[done], matrix[best] = matrix[best], matrix[done].copy()
            _exchange(self, matrix[:, column:].T, done, matrix[:, column].copy())
            columns.append(column)
        return matrix[: len(columns)], columns

    def inverse(self, matrix: Array) -> Array | None:
        """None if the matrix is singular."""
        size = len(matrix)
        reduced, pivots = self.echelon(np.concatenate([matrix, self.identity(size, size)], axis=1))
        return reduced[:, size:] if pivots == list(range(size)) else None

    def null_space(self, matrix: Array) -> tuple[Array, list[int]]:
        """A basis, as rows, that is the identity outside the pivot columns; and those columns."""
        reduced, pivots = self.echelon(matrix)
        free = [column for column in range(matrix.shape[1]) if column not in pivots]
        basis = self.identity(matrix.shape[1], matrix.shape[1])[free]
        basis[:, pivots] = -reduced[:, free].T
        return basis, pivots

    def nonpositive(self, left: Table, right: Table) -> Pairs:
        """The pairs of rows whose product is zero or negative."""
        left.require_finite()
        right.require_finite()
        matrix = self.array(left)
        signs = np.empty((len(left), len(right)), np.int8)
        for column, vector in enumerate(self.array(right)):
            signs[:, column] = self.signs(self.multiply(matrix, vector))
        rows, columns = np.nonzero(signs <= 0)
        return Pairs(rows, columns, signs[rows, columns])

    def row_signs(self, rows: Table, vector: Array) -> Signs:
        """The sign of each row's product with the vector, in one pass of the engine."""
        if not len(rows):
            return np.zeros(0, np.int8)
        return self.formula_signs(inner, [Operand(rows), Operand(self.direction(vector))])

    def positive_rows(self, rows: Table, vector: Array, count: int) -> Integers:
        """Up to ``count`` rows whose product with the vector is positive, and some if any is."""
        positive = np.flatnonzero(self.row_signs(rows, vector) > 0)
        return positive[:: max(1, -(-len(positive) // count))]

    def _pivot(self, entries: Array, signs: Signs) -> int:
        """Any entry that is not zero will do, unless the arithmetic rounds."""
        return int(np.argmax(signs != 0)) if self.field.exact else self.least(-entries * entries)

    def direction(self, vector: Array) -> Table:
        """A positive multiple of the vector."""
        return self.column(vector.tolist())


class Inverse:
    """Factors as an explicit inverse. Replacing a row takes O(n²), and less where it is sparse."""

    def __init__(self, arithmetic: Arithmetic, inverse: Array, updates: int = 0) -> None:
        self._arithmetic = arithmetic
        self._inverse = inverse
        self.updates = updates

    @classmethod
    def of(cls, arithmetic: Arithmetic, matrix: Array) -> "Inverse | None":
        """Gauss-Jordan elimination: put the rows one by one in place of those of the identity."""
        size = len(matrix)
        inverse, free, slots = arithmetic.identity(size, size), list(range(size)), []
        for row in matrix:
            weights = arithmetic.multiply(inverse.T, row)
            slot = free.pop(arithmetic.least(-weights[free] * weights[free]))
            if not arithmetic.field.sign(weights[slot]):
                return None
            _exchange(arithmetic, inverse, slot, weights)
            slots.append(slot)
        return cls(arithmetic, inverse[:, slots])

    def solve(self, vector: Array) -> Array:
        return self._arithmetic.multiply(self._inverse, vector)

    def express(self, vector: Array) -> Array:
        return self._arithmetic.multiply(self._inverse.T, vector)

    def replaced(self, slot: int, matrix: Array) -> Factors:
        inverse = self._inverse.copy()
        _exchange(self._arithmetic, inverse, slot, self.express(matrix[slot]))
        return type(self)(self._arithmetic, inverse, self.updates + 1)


def _exchange(arithmetic: Arithmetic, inverse: Array, slot: int, weights: Array) -> None:
    """Update an inverse in place, for a new row that has these weights on the old rows.

    This is one step of Gauss-Jordan elimination, on columns.
    """
    column = inverse[:, slot] / weights[slot : slot + 1]
    rows, columns = arithmetic._nonzero(column), arithmetic._nonzero(weights)
    block = (rows, columns) if isinstance(rows, slice) else (rows[:, None], columns)
    inverse[block] = arithmetic.subtract(inverse[block], column[rows, None] * weights[columns])
    inverse[:, slot] = column
