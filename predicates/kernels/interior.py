"""Find the points of a planar set that are deep inside its hull."""

from typing import Any

import numpy as np

from predicates.kernels.cross import cross_estimate
from predicates.kernels.jit import compilable, kernel
from predicates.tables import Doubles, Flags

_BLOCK = 1024


@compilable
def surely_left(ax: float, ay: float, bx: float, by: float, x: Any, y: Any, floor: float) -> Any:
    """Whether the filter proves (x, y) strictly left of ab. Takes floats or arrays."""
    value, bound = cross_estimate(ax, ay, bx, by, ax, ay, x, y, floor)
    return value > bound


@kernel("doubles matrix float flags_out")
def flag_inside(coordinates: Doubles, loop: Doubles, floor: float, inside: Flags) -> None:
    """Flag the points (x₀, y₀, x₁, …) that are surely left of each edge of a closed polyline."""
    xs, ys = np.empty(_BLOCK), np.empty(_BLOCK)
    for start in range(0, len(inside), _BLOCK):
        pairs, flags = coordinates[2 * start :], inside[start : start + _BLOCK]
        for i in range(len(flags)):
            xs[i], ys[i], flags[i] = pairs[2 * i], pairs[2 * i + 1], True
        for k in range(len(loop) - 1):
            ax, ay, bx, by = loop[k, 0], loop[k, 1], loop[k + 1, 0], loop[k + 1, 1]
            for i in range(len(flags)):
                flags[i] &= surely_left(ax, ay, bx, by, xs[i], ys[i], floor)
