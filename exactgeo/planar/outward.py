"""Round a rectangle's corners to doubles that still enclose it.

The outward normals of the two sides at a corner span a quarter-plane, its outer cone. If each
rounded corner lies in its own cone, each rounded side lies beyond the exact side along the whole
of its length, so the four doubles enclose the rectangle.

A cone holds one of the four axis directions: its major axis. Round the other, minor, coordinate
towards the cone's middle, which moves it by m, less than one gap between doubles. The point is then
in the cone once it has moved by m·tan θ along the major axis, where θ ≤ 45° is the angle between
the rectangle and the axes. And tan θ ≤ 2·sin θ·cos θ.
"""

import numpy as np

from predicates.errors import NumericalError
from predicates.kernels import INFINITE, ROUNDOFF, sign_of
from predicates.kernels.build import kernel, view
from predicates.tables import Doubles, Integers, Signs
from predicates.threads import nogil

# The rows of ``calipers.outline`` that follow the eight coordinates.
_RUN, _RISE, _FLATNESS, _TILT, _NUMBERS = range(8, 13)
_LEAST_DOUBLE = 2.0**-1074


@kernel
def plain_corners(points: Doubles, rows: Integers) -> tuple[Doubles, Signs]:
    """Those numbers of ``calipers.outline`` that are coordinates of the points, or ±1.

    Their residuals are 0, and all others 1. Doubles would be slow to prove such ties. ``rows`` has
    a row for each argument of that formula.
    """
    arrays = np.empty((_NUMBERS, rows.shape[1])), np.empty((_NUMBERS, rows.shape[1]), np.int8)
    nearest, residuals = view(arrays[0]), view(arrays[1])
    for i in range(rows.shape[1]):
        tail, head = rows[0, i], rows[1, i]
        is_level, is_upright = (
            points[tail, 1] == points[head, 1],
            points[tail, 0] == points[head, 0],
        )
        for k in range(nearest.shape[0]):
            residuals[k, i] = 1
        if is_level or is_upright:
            nearest[_FLATNESS, i], residuals[_FLATNESS, i] = 1.0 if is_level else -1.0, 0
        for number in range(4):
            on_side = rows[2 if number < 2 else 4, i]
            on_end = rows[3 if number == 1 or number == 2 else 5, i]
            # A point that touches both lines is the corner.
            if is_level or is_upright or on_end == on_side or (on_end == head and number < 2):
                nearest[2 * number, i] = points[on_side if is_upright else on_end, 0]
                nearest[2 * number + 1, i] = points[on_side if is_level else on_end, 1]
                residuals[2 * number, i] = residuals[2 * number + 1, i] = 0
    return arrays


@kernel
def push_outward(nearest: Doubles, residuals: Signs) -> Doubles:
    """The corners of each rectangle, in an array of shape (rectangles, 4, 2).

    A rectangle is a column of the nearest doubles of ``calipers.outline``, and one of the sides on
    which the exact numbers lie.
    """
    array = np.empty((nearest.shape[1], 4, 2))
    corners, are_finite = view(array), True
    with nogil:
        for i in range(corners.shape[0]):
            run = sign_of(nearest[_RUN, i]) or residuals[_RUN, i]
            rise = sign_of(nearest[_RISE, i]) or residuals[_RISE, i]
            flatness = sign_of(nearest[_FLATNESS, i]) or residuals[_FLATNESS, i]
            # The direction is this many quarter turns from the x axis, and then less than one more.
            is_upward = rise > 0 or (rise == 0 and run > 0)
            turns = (0 if run > 0 else 1) if is_upward else (3 if run >= 0 else 2)
            lean = 1.0 if (flatness >= 0) == (turns % 2 == 0) else -1.0
            tilt = 2 * _round_towards(1.0, abs(nearest[_TILT, i]), residuals[_TILT, i] != 0)
            for number in range(4):
                # The cone starts in this quadrant: 0 if it holds the y axis, 1 the negative x axis.
                quadrant = (turns + number + 2) % 4
                minor, major = quadrant % 2, 1 - quadrant % 2
                minor_way = lean if quadrant < 2 else -lean
                major_way = 1.0 if quadrant == 0 or quadrant == 3 else -1.0
                j, k = 2 * number + minor, 2 * number + major
                across = _round_towards(minor_way, nearest[j, i], residuals[j, i])
                along = _round_towards(major_way, nearest[k, i], residuals[k, i])
                if residuals[j, i] != 0 and tilt > 0:
                    # One step on from a rounded result is beyond the exact one.
                    gap = abs(across - _step(-minor_way, across))
                    along = _step(major_way, along + major_way * _step(1.0, gap * tilt))
                corners[i, number, minor], corners[i, number, major] = across, along
                are_finite = are_finite and abs(across) < INFINITE and abs(along) < INFINITE
    if not are_finite:
        raise NumericalError("a corner of the rectangle lies beyond the range of doubles")
    return array


def _round_towards(way: float, nearest: float, residual: int) -> float:
    """A double at or beyond a number, upward for way = 1 and downward for −1."""
    return _step(way, nearest) if residual * way > 0 else nearest + 0.0


def _step(way: float, value: float) -> float:
    """The next double, or near the subnormals the one after (Rump and others, 2009).

    The amount added exceeds half the gap to the neighbour, so the sum cannot round back.
    """
    return value + way * (ROUNDOFF * (1 + 2 * ROUNDOFF) * abs(value) + _LEAST_DOUBLE)
