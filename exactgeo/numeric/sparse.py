"""The sparse part of an Arithmetic: single numbers, dicts of them, and factors of a basis.

``SparseArithmetic`` defines each operation by the field's own arithmetic and signs. Its subclasses
make the operations faster, or fit them to rounding.
"""

import math
from collections.abc import Callable, Collection
from typing import Any

import gmpy2
from gmpy2 import mpq

from exactgeo.numeric.floating import FloatArithmetic
from exactgeo.numeric.generic import Arithmetic
from exactgeo.numeric.rational import RationalArithmetic
from exactgeo.numeric.sparse_lifting import RationalFactors, over_one_denominator
from exactgeo.numeric.sparse_lu import Columns, Scalars, Sparse, SparseFactors, SparseLU
from predicates.errors import NumericalError
from predicates.fields import OUT_OF_RANGE

# Float mode's tolerances. Nothing exact rests on them.
_NO_SIGN, _NO_ENTRY, _STABLE_SHARE = 1e-7, 1e-14, 0.1


class SparseArithmetic(Scalars):
    def __init__(self, arithmetic: Arithmetic, sign: Callable[[Any], int]) -> None:
        self.dense, self.sign = arithmetic, sign
        self.zero, self.one = arithmetic.zero, arithmetic.one

    def elements(self, cells: Sparse) -> Sparse:
        """The field's elements for a vector of rationals, or of a table's cells."""
        return {k: self.dense.element(cell) for k, cell in cells.items()}

    def nonzero(self, value: Any) -> Any:
        return value if self.sign(value) else None

    def least(self, vector: Sparse) -> int:
        """The key of the first least entry."""
        return list(vector)[self.dense.least(self.dense.vector(list(vector.values())))]

    def scaled(self, vector: Sparse) -> tuple[Sparse, Any]:
        """A positive multiple of the vector whose entries are cheap to add, and the factor."""
        return vector, self.one

    def factor(self, columns: Columns, regular: bool = False) -> SparseFactors:
        """``regular`` promises that the matrix is square and not singular."""
        factors = SparseLU(self, columns)
        if regular and len(factors.pivots) < len(columns):
            raise NumericalError('rounding has made a basis singular: use mode="filtered"')
        return factors


class _SparseRationals(SparseArithmetic):
    nonzero = Scalars.nonzero

    def elements(self, cells: Sparse) -> Sparse:
        return cells

    def least(self, vector: Sparse) -> int:
        return min(vector, key=vector.__getitem__)

    def scaled(self, vector: Sparse) -> tuple[Sparse, mpq]:
        integers, denominator = over_one_denominator(vector)
        return {k: mpq(x) for k, x in integers.items()}, mpq(denominator)

    def factor(self, columns: Columns, regular: bool = False) -> SparseFactors:
        return RationalFactors(columns, regular)


class _SparseDoubles(SparseArithmetic):
    def nonzero(self, value: float) -> float | None:
        return None if abs(value) <= _NO_ENTRY else value

    def stable_pivots(self, column: Sparse) -> Collection[int]:
        least = _STABLE_SHARE * max(map(abs, column.values()))
        return [i for i, entry in column.items() if not abs(entry) < least]


def _rough_sign(element: float) -> int:
    if not math.isfinite(element):
        raise NumericalError(OUT_OF_RANGE)
    return (element > _NO_SIGN) - (element < -_NO_SIGN)


def sparse_part(arithmetic: Arithmetic) -> SparseArithmetic:
    if isinstance(arithmetic, RationalArithmetic):
        return _SparseRationals(arithmetic, gmpy2.sign)
    if isinstance(arithmetic, FloatArithmetic):
        return _SparseDoubles(arithmetic, _rough_sign)
    return SparseArithmetic(arithmetic, arithmetic.field.sign)
