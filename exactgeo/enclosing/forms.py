"""Write a positive definite form as a sum of squares along a chart, in rational steps."""

from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.enclosing.frames import Chart, Frame
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.rounding import magnitude, near


def separated(arithmetic: Arithmetic, matrix: Array) -> tuple[Array, Array] | None:
    """F and w with matrix = Fᵀ diag(w) F, by LDLᵀ; None unless the matrix is positive definite.

    The paper's eigenvectors are irrational. Powers of two go into F, so that each w is near 1.
    """
    field, rest = arithmetic.field, matrix.copy()
    factor = arithmetic.full(arithmetic.zero, *matrix.shape)
    weights: list[Any] = []
    for k in range(len(matrix)):
        if field.sign(rest[k, k]) <= 0:
            return None
        pivot = rest[k, k : k + 1].copy()
        scale = arithmetic.vector(
            [field.from_rational(mpq(2) ** (magnitude(near(field, pivot[0], 8)) // 2))]
        )
        factor[k, k:] = rest[k, k:] / pivot * scale
        weights.extend(pivot / scale / scale)
        rest[k:, k:] -= np.outer(rest[k:, k], rest[k, k:] / pivot)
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
