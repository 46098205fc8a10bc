"""What a compiled algorithm sees in place of a Plane: the same questions, on doubles.

A sign that neither the filter nor the expansions decide is put to Python through a callback, so the
algorithm always gets the exact answer and never has to start again.
"""

import ctypes
import math
from typing import NamedTuple

import numpy as np

from predicates.kernels import UNDECIDED
from predicates.kernels.cross import cross_estimate, cross_expansion
from predicates.kernels.jit import compilable, slow_path
from predicates.tables import Doubles, Integers

# The cells of CompiledPlane.state.
ASKED, PAST_FILTER, ANSWER, FAILED = range(4)
# The questions.
CROSS, DOT, RISE = range(3)

Callback = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 5)


class CompiledPlane(NamedTuple):
    """Points for a kernel. The compiler gives it the methods of a Plane.

    Attributes
    ----------
    xy
        x₀, y₀, x₁, y₁, …
    floor
        As for ``cross_estimate``.
    callback
        The address of a Callback that takes (question, i, j, k, l) and writes the sign to
        state[ANSWER]. Zero in float mode, which takes the sign of the float value.
    """

    xy: Doubles
    floor: float
    callback: int
    state: Integers
    scratch: Doubles


def call_back(address: int, question: int, i: int, j: int, k: int, m: int) -> None:
    """Call a Callback. Kernels use a machine-level call in place of this."""
    Callback(address)(question, i, j, k, m)


@compilable
def plane_sign(plane: CompiledPlane, question: int, i: int, j: int, k: int, m: int) -> int:
    """The sign of (pⱼ − pᵢ) × (pₘ − pₖ), of their dot product, or of yₘ − yₖ."""
    ax, ay, bx, by, cx, cy, dx, dy = _coordinates(plane.xy, question, i, j, k, m)
    value, bound = cross_estimate(ax, ay, bx, by, cx, cy, dx, dy, plane.floor)
    plane.state[ASKED] += 1
    if abs(value) > bound:
        return 2 * int(value > 0) - 1
    if not plane.callback:
        plane.state[FAILED] |= not abs(value) <= bound < math.inf
        return int(value > 0) - int(value < 0)
    return _exact_sign(plane, question, i, j, k, m)


@compilable
def plane_rise(plane: CompiledPlane, i: int, j: int) -> int:
    """Rounding is monotone, so doubles that differ are in the order of their numbers."""
    first, second = _point(plane.xy, i)[1], _point(plane.xy, j)[1]
    if first == second:
        return plane_sign(plane, RISE, i, j, i, j)
    plane.state[ASKED] += 1
    return 2 * int(second > first) - 1


@slow_path
def _exact_sign(plane: CompiledPlane, question: int, i: int, j: int, k: int, m: int) -> int:
    plane.state[PAST_FILTER] += 1
    if not plane.floor:
        ax, ay, bx, by, cx, cy, dx, dy = _coordinates(plane.xy, question, i, j, k, m)
        sign = cross_expansion(ax, ay, bx, by, cx, cy, dx, dy, plane.scratch)
        if sign != UNDECIDED:
            return sign
    # An exception such as Ctrl-C leaves no answer. The algorithm then runs out on zeros.
    plane.state[ANSWER] = UNDECIDED
    if not plane.state[FAILED]:
        call_back(plane.callback, question, i, j, k, m)
    if plane.state[ANSWER] == UNDECIDED:
        plane.state[FAILED] = 1
        return 0
    return int(plane.state[ANSWER])


@compilable
def _coordinates(xy: Doubles, question: int, i: int, j: int, k: int, m: int) -> tuple[float, ...]:
    ax, ay, bx, by = _point(xy, i) + _point(xy, j)
    cx, cy, dx, dy = _point(xy, k) + _point(xy, m)
    if question == RISE:
        return 0.0, 0.0, 1.0, 0.0, 0.0, cy, 0.0, dy
    if question == DOT:  # u · v is u × v once v has made a quarter turn to the left.
        return ax, ay, bx, by, -cy, cx, -dy, dx
    return ax, ay, bx, by, cx, cy, dx, dy


@compilable
def _point(xy: Doubles, i: int) -> tuple[float, float]:
    """Unsigned indices spare Numba's test for negative ones."""
    return xy[np.uint64(2 * i)], xy[np.uint64(2 * i + 1)]
