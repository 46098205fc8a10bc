"""Round an ellipsoid's parameters to doubles that still enclose it.

Write an ellipsoid about zero by its shape S, the inverse of its matrix. Moved by the rounding error
e of its centre, it lies within the shape (1 + η) S + (1 + 1/η) e eᵀ for any η > 0. A matrix of
doubles serves if its inverse exceeds that shape, which is checked exactly.
"""

import numpy as np
from gmpy2 import mpq

from exactgeo.numeric import Array
from exactgeo.numeric.bareiss import is_semidefinite
from exactgeo.numeric.enclosures import to_doubles, to_rationals
from exactgeo.numeric.rounding import RATIONALS, root_above
from predicates.errors import NumericalError
from predicates.tables import Doubles


def enclosing_doubles(center: Array, generators: Array, level: mpq) -> tuple[Doubles, Doubles]:
    middle = to_doubles(center)
    if np.isfinite(middle).all():
        shape, error = (
            RATIONALS.times(generators, generators.T) * level,
            to_rationals(middle) - center,
        )
        size = shape.trace()
        eta = (
            root_above(error.dot(error) / size, 4) + mpq(1, 2**60)
            if size and error.any()
            else mpq(1, 2**60)
        )
        needed = shape * (1 + min(eta, 1)) + np.outer(error, error) * (
            1 + 1 / min(eta, 1) if size else 1
        )
        least = max(needed.diagonal().max(), abs(center).max() ** 2 / 2**52, mpq(1, 2**900)) / 2**52
        margins = np.diag([x or least for x in needed.diagonal()])
        for bits in range(48, 0, -4):
            wider = RATIONALS.inverse(needed + margins / mpq(2) ** bits)
            if wider is not None and np.isfinite(matrix := to_doubles(wider)).all():
                actual = RATIONALS.inverse(to_rationals(matrix))
                if actual is not None and is_semidefinite(actual - needed):
                    return middle, matrix
    raise NumericalError("the ellipsoid's parameters are beyond the range of doubles")
