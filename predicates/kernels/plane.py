"""What a compiled algorithm sees in place of a Plane: the same two questions, on doubles.

A sign that neither the filter nor the expansions decide is put to Python through a callback, so the
algorithm always gets the exact answer and never has to start again.
"""

import ctypes
import math
from typing import NamedTuple

from predicates.kernels import UNDECIDED
from predicates.kernels.cross import cross_estimate, cross_expansion
from predicates.kernels.jit import compilable
from predicates.tables import Doubles, Integers

# The cells of CompiledPlane.state.
ASKED, PAST_FILTER, ANSWER, FAILED = range(4)

Callback = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 5)


class CompiledPlane(NamedTuple):
    """Points for a kernel. The compiler gives it the methods ``cross`` and ``dot``.

    Attributes
    ----------
    floor
        As for ``cross_estimate``.
    callback
        The address of a Callback that takes (is_dot, i, j, k, l) and writes the sign to
        state[ANSWER]. Zero in float mode, which takes the sign of the float value.
    """

    xy: Doubles
    floor: float
    callback: int
    state: Integers
    scratch: Doubles


def call_back(address: int, is_dot: int, i: int, j: int, k: int, m: int) -> None:
    """Call a Callback. Kernels use a machine-level call in place of this."""
    Callback(address)(is_dot, i, j, k, m)


@compilable
def plane_sign(plane: CompiledPlane, is_dot: int, i: int, j: int, k: int, m: int) -> int:
    """The sign of (pⱼ − pᵢ) × (pₘ − pₖ), or of their dot product."""
    xy = plane.xy
    ax, ay, bx, by = xy[i, 0], xy[i, 1], xy[j, 0], xy[j, 1]
    cx, cy, dx, dy = xy[k, 0], xy[k, 1], xy[m, 0], xy[m, 1]
    if is_dot:  # u · v is u × v once v has made a quarter turn to the left.
        cx, cy, dx, dy = -cy, cx, -dy, dx
    value, bound = cross_estimate(ax, ay, bx, by, cx, cy, dx, dy, plane.floor)
    plane.state[ASKED] += 1
    if abs(value) > bound:
        return 2 * int(value > 0) - 1
    if not plane.callback:
        plane.state[FAILED] |= not abs(value) <= bound < math.inf
        return int(value > 0) - int(value < 0)
    plane.state[PAST_FILTER] += 1
    if not plane.floor:
        sign = cross_expansion(ax, ay, bx, by, cx, cy, dx, dy, plane.scratch)
        if sign != UNDECIDED:
            return sign
    # An exception such as Ctrl-C leaves no answer. The algorithm then runs out on zeros.
    plane.state[ANSWER] = UNDECIDED
    if not plane.state[FAILED]:
        call_back(plane.callback, is_dot, i, j, k, m)
    if plane.state[ANSWER] == UNDECIDED:
        plane.state[FAILED] = 1
        return 0
    return int(plane.state[ANSWER])
