"""Write a positive definite form as a sum of squares along a chart, in rational steps."""

import numpy as np
from gmpy2 import mpq

from exactgeo.enclosing.frames import Chart, Frame
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.rounding import magnitude, near
from predicates.engines.base import eliminated


def separated(arithmetic: Arithmetic, matrix: Array) -> tuple[Array, Array] | None:
    """F and w with matrix = Fᵀ diag(w) F, by LDLᵀ; None unless the matrix is positive definite.

    The paper's eigenvectors are irrational. Powers of two go into F, so that each w is near 1.
    """
    field, rows = arithmetic.field, matrix.T.tolist()
    factor = arithmetic.full(arithmetic.zero, *matrix.shape)
    weights = []
    for k in range(len(matrix)):
        if field.sign(pivot := rows[0][0]) <= 0:
            return None
        scale = field.from_rational(mpq(2) ** (magnitude(near(field, pivot, 8)) // 2))
        factor[k, k:] = arithmetic.vector([row[0] / pivot * scale for row in rows])
        weights.append(pivot / scale / scale)
        rows = eliminated(rows[1:], rows[0])
    return factor, arithmetic.vector(weights)


def frame_along(chart: Chart, center: Array, matrix: Array) -> Frame | None:
    """The form of a matrix about the point of the chart at which it is least."""
    arithmetic, own = chart.arithmetic, chart.form(matrix)
    if (parts := separated(arithmetic, own)) is None:
        return None
    origin = center
    if len(chart.equations):
        pull = arithmetic.multiply(chart.basis, arithmetic.multiply(matrix, center - chart.origin))
        origin = arithmetic.echelon(np.concatenate([own, pull[:, None]], axis=1))[0][:, -1]
    return Frame(arithmetic, origin, *parts)
