"""Round a rectangle's corners to doubles that still enclose it.

The outward normals of the two sides at a corner span a quarter-plane, its outer cone. If each
rounded corner lies in its own cone, each rounded side lies beyond the exact side along the whole
of its length, so the four doubles enclose the rectangle.

A cone holds one of the four axis directions: its major axis. Round the other, minor, coordinate
towards the cone's middle, which moves it by m, less than one gap between doubles. The point is then
in the cone once it has moved by m·tan θ along the major axis, where θ ≤ 45° is the angle between
the rectangle and the axes. And tan θ ≤ 2·sin θ·cos θ.
"""

import math
from typing import Any

import numpy as np

from exactgeo.planar.calipers import Rectangles, corners
from predicates.errors import NumericalError
from predicates.formulas import Point, Ratios, difference, dot
from predicates.kernels.jit import compilable, kernel, worth_compiling
from predicates.tables import Doubles, Signs


def enclosing_corners(rectangles: Rectangles) -> Doubles:
    """An array of shape (rectangles, 4, 2)."""
    engine, operands = rectangles.hulls.engine, rectangles.operands()
    nearest, residuals = map(np.ascontiguousarray, engine.round(_corners_and_tilt, operands))
    octants = np.array([engine.signs(f, operands[:2]) for f in (_run, _rise, _flatness)])
    rounded = np.empty((len(rectangles), 4, 2))
    with np.errstate(all="ignore"):
        push = _push_outward if worth_compiling(len(rectangles)) else _push_outward.source
        push(nearest, residuals, octants, rounded)
    if not np.isfinite(rounded).all():
        raise NumericalError("a corner of the rectangle lies beyond the range of doubles")
    return rounded


def _corners_and_tilt(tail: Point, head: Point, *supports: Point) -> Ratios:
    ux, uy = difference(head, tail)
    return [*corners(tail, head, *supports), (ux * uy, dot(tail, head, tail, head))]


def _run(tail: Point, head: Point) -> Any:
    return head[0] - tail[0]


def _rise(tail: Point, head: Point) -> Any:
    return head[1] - tail[1]


def _flatness(tail: Point, head: Point) -> Any:
    ux, uy = difference(head, tail)
    return ux * ux - uy * uy


@kernel("matrix sign_rows sign_rows cube_out")
def _push_outward(nearest: Doubles, residuals: Signs, octants: Signs, rounded: Doubles) -> None:
    for i in range(len(rounded)):
        run, rise, flatness = octants[0, i], octants[1, i], octants[2, i]
        # The direction is this many quarter turns from the x axis, and then less than one more.
        turns = (0 if run > 0 else 1) if rise > 0 or (rise == 0 and run > 0) else 2 + int(run >= 0)
        lean = 1.0 if (flatness >= 0) == (turns % 2 == 0) else -1.0
        tilt = 2 * _round_towards(1.0, abs(nearest[8, i]), abs(residuals[8, i]))
        for corner in range(4):
            # The cone starts in this quadrant: 0 if it holds the positive y axis, 1 the negative x.
            quadrant = (turns + corner + 2) % 4
            minor, major = quadrant % 2, 1 - quadrant % 2
            minor_way = lean if quadrant < 2 else -lean
            major_way = 1.0 if quadrant == 0 or quadrant == 3 else -1.0
            j, k = 2 * corner + minor, 2 * corner + major
            across = _round_towards(minor_way, nearest[j, i], residuals[j, i])
            along = _round_towards(major_way, nearest[k, i], residuals[k, i])
            if residuals[j, i] != 0 and tilt > 0:
                # One step on from a rounded result is beyond the exact one.
                gap = abs(across - _step(-minor_way, across))
                along = _step(major_way, along + major_way * _step(1.0, gap * tilt))
            rounded[i, corner, minor], rounded[i, corner, major] = across, along


@compilable
def _round_towards(way: float, nearest: float, residual: int) -> float:
    """The first double at or beyond a number, upward for way = 1 and downward for −1."""
    return _step(way, nearest) if residual * way > 0 else nearest


@compilable
def _step(way: float, value: float) -> float:
    return math.nextafter(value, way * math.inf)
