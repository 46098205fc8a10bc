"""Gaussian elimination on balls: proven determinant signs, and enclosures of solutions."""

import numpy as np

from predicates.kernels import ROUNDOFF, SAFETY, TINY, UNDECIDED
from predicates.kernels.balls import ball_product, ball_sum, input_radius
from predicates.kernels.jit import compilable, kernel
from predicates.tables import Doubles, Integers, Signs, Table


@compilable
def ball_quotient(x: float, x_radius: float, y: float, y_radius: float) -> tuple[float, float]:
    """|(x + e)/(y + f) − x/y| ≤ (|e| + |x/y|·|f|) / (|y| − |f|), and rounding adds u·|x/y| + η.

    The radius of y must be below half its size, so that the subtraction loses no accuracy.
    """
    quotient = x / y
    size = abs(quotient) + TINY
    carried = (x_radius + size * y_radius + TINY) / (abs(y) - y_radius * SAFETY)
    return quotient, carried + ROUNDOFF * size + TINY


@compilable
def eliminate(values: Doubles, radii: Doubles, used: Integers, upward: bool) -> int:
    """Reduce the leading square of a matrix of balls. Gives its determinant's sign, or UNDECIDED.

    The exact matrix takes the same steps, so the balls go on enclosing it. With ``upward``, the
    square becomes the identity, and the other columns the solutions. ``used`` is scratch space.
    """
    order, width = values.shape
    sign = 1
    for k in range(order):
        best, largest = k, 0.0
        for i in range(k, order):
            if abs(values[i, k]) > largest:
                best, largest = i, abs(values[i, k])
        pivot, pivot_radius = values[best, k], radii[best, k]
        if not 4 * pivot_radius < largest < np.inf:
            return UNDECIDED
        sign = -sign if (pivot < 0) != (best != k) else sign
        values[best, k], radii[best, k] = values[k, k], radii[k, k]
        count = 0
        for j in range(k + 1, width):
            entry, radius = values[best, j], radii[best, j]
            values[best, j], radii[best, j] = values[k, j], radii[k, j]
            if entry != 0 or radius != 0:  # Exact zeros stay exact, and cost nothing.
                entry, radius = ball_quotient(entry, radius, pivot, pivot_radius)
                used[count] = j
                count += 1
            values[k, j], radii[k, j] = entry, radius
        for i in range(0 if upward else k + 1, order):
            factor, factor_radius = -values[i, k], radii[i, k]
            if i != k and (factor != 0 or factor_radius != 0):
                for n in range(count):
                    at = np.uint64(used[n])
                    term, radius = ball_product(factor, factor_radius, values[k, at], radii[k, at])
                    values[i, at], radii[i, at] = ball_sum(
                        values[i, at], radii[i, at], term, radius
                    )
    return sign


@kernel("matrix int steps signs_out")
def determinant_filter(rows: Doubles, rounded: int, chosen: Integers, signs: Signs) -> None:
    """The filter's sign for each square matrix of chosen rows."""
    order = rows.shape[1]
    values, radii, used = (
        np.empty((order, order)),
        np.empty((order, order)),
        np.empty(order, np.int64),
    )
    for n in range(len(signs)):
        _load(rows, rounded, chosen[n], values, radii)
        signs[n] = eliminate(values, radii, used, False)


def enclose_basic_points(rows: Table, bases: Integers) -> tuple[Doubles, Doubles]:
    points, radii = np.zeros(bases.shape), np.full(bases.shape, np.inf)
    solve_bases(
        np.ascontiguousarray(rows.doubles), rows.rounded, np.ascontiguousarray(bases), points, radii
    )
    return points, radii


@kernel("matrix int steps matrix_out matrix_out")
def solve_bases(
    rows: Doubles, rounded: int, bases: Integers, points: Doubles, errors: Doubles
) -> None:
    """Enclose the x with a·x = b for the rows (a, b) of each basis, where the filter can."""
    order = bases.shape[1]
    values, radii = np.empty((order, order + 1)), np.empty((order, order + 1))
    used = np.empty(order + 1, np.int64)
    for n in range(len(bases)):
        _load(rows, rounded, bases[n], values, radii)
        if eliminate(values, radii, used, True) != UNDECIDED:
            for i in range(order):
                points[n, i], errors[n, i] = values[i, order], radii[i, order] * SAFETY


@compilable
def _load(rows: Doubles, rounded: int, chosen: Integers, values: Doubles, radii: Doubles) -> None:
    for i in range(len(chosen)):
        for j in range(rows.shape[1]):
            values[i, j] = rows[chosen[i], j]
            radii[i, j] = input_radius(values[i, j], rounded != 0)
