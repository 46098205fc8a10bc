"""Rounded numbers for iterations: doubles, or binary fractions of any length in gmpy2."""

from contextlib import AbstractContextManager
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpq

from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.enclosures import to_doubles
from predicates.engines.base import eliminated

DOUBLE = 53


class Precision(NamedTuple):
    """Arrays of numbers with so many significant bits. Compute on them within ``context()``."""

    bits: int

    @classmethod
    def of(cls, arithmetic: Arithmetic, bits: int) -> "Precision":
        """Doubles if the arithmetic has them for its elements, and else so many bits."""
        return cls(DOUBLE if arithmetic.dtype is np.float64 else bits)

    def context(self) -> AbstractContextManager[Any]:
        """A fresh gmpy2 context, so that the caller's own has no effect."""
        context: AbstractContextManager[Any] = gmpy2.context(precision=self.bits)
        return context

    def rounded(self, rationals: Array) -> Array:
        if self.bits == DOUBLE:
            return to_doubles(rationals)
        return np.fromiter(map(gmpy2.mpfr, rationals.flat), object).reshape(rationals.shape)

    def whitener(self, matrix: Array) -> Array:
        """The lower triangular R with R·matrix·Rᵀ = I. Raises LinAlgError if there is none."""
        if self.bits == DOUBLE:
            return np.linalg.inv(np.linalg.cholesky(matrix)) * np.tri(len(matrix))
        size = len(matrix)
        both = _triangular(np.concatenate([matrix, np.eye(size, dtype=object) * mpq(1)], axis=1))
        roots = np.array([gmpy2.sqrt(x) for x in both.diagonal()])
        return np.asarray(both[:, size:] / roots[:, None])

    def solve(self, matrix: Array, vector: Array) -> Array:
        """The x with matrix·x = vector, for a positive definite matrix."""
        if self.bits == DOUBLE:
            return np.linalg.solve(matrix, vector)
        both = _triangular(np.concatenate([matrix, vector[:, None]], axis=1))
        x = both[:, -1]
        for k in reversed(range(len(x))):
            x[k] = (x[k] - both[k, k + 1 : -1].dot(x[k + 1 :])) / both[k, k]
        return x


def _triangular(both: Array) -> Array:
    """Eliminate in place, and leave stale entries below the diagonal. No pivoting is needed."""
    rows = both.tolist()
    for k in range(len(both)):
        if not rows[0][0] > 0:
            raise np.linalg.LinAlgError("the matrix is not definite at this precision")
        both[k, k:], rows = rows[0], eliminated(rows[1:], rows[0])
    return both
