"""The sign of (b − a) × (d − c), the one predicate that planar algorithms spend their time on.

Every other formula goes through the tape kernels. This one has its own stages, since loops such as
the monotone chain need one sign at a time.
"""

from typing import Any

import numpy as np

from predicates.kernels import ROUNDOFF, TINY, UNDECIDED
from predicates.kernels.errorfree import append_product, expansion_sign, two_product, two_sum
from predicates.kernels.jit import compilable, kernel
from predicates.tables import Doubles, Signs

# The two products each take three roundings (two differences and their product), so each is off by
# at most ((1 + u)³ − 1) times its size, plus η. The last subtraction keeps the sign, and scales the
# value by at most 1 + u. 4u is above 3u + O(u²), even after the bound's own three roundings.
CROSS_ERROR = 4 * ROUNDOFF

SCRATCH_SIZE = 17


@compilable
def cross_estimate(
    ax: Any, ay: Any, bx: Any, by: Any, cx: Any, cy: Any, dx: Any, dy: Any, floor: float
) -> tuple[Any, Any]:
    """The cross product in doubles, and a bound beyond which its sign is right.

    Takes floats or arrays. A floor of 0 says that the coordinates are exact. Any other says that
    each coordinate x is off by at most u·|x| + floor.
    """
    ux, uy, vx, vy = bx - ax, by - ay, dx - cx, dy - cy
    left, right = ux * vy, uy * vx
    bound = CROSS_ERROR * (abs(left) + abs(right)) + TINY
    if floor:
        # Moving p by e and q by f moves p·q by at most (|p| + e)·f + |q|·e. The factor 2 covers
        # the rounding in p and q, and in this sum.
        eux = ROUNDOFF * (abs(ax) + abs(bx)) + 2 * floor
        euy = ROUNDOFF * (abs(ay) + abs(by)) + 2 * floor
        evx = ROUNDOFF * (abs(cx) + abs(dx)) + 2 * floor
        evy = ROUNDOFF * (abs(cy) + abs(dy)) + 2 * floor
        bound = bound + 2 * (
            (abs(ux) + eux) * evy + abs(vy) * eux + (abs(uy) + euy) * evx + abs(vx) * euy
        )
    return left - right, bound


@compilable
def cross_expansion(
    ax: float,
    ay: float,
    bx: float,
    by: float,
    cx: float,
    cy: float,
    dx: float,
    dy: float,
    scratch: Doubles,
) -> int:
    """The exact sign for coordinates that are doubles, or UNDECIDED if they are too extreme."""
    ux, ux_error = two_sum(bx, -ax)
    uy, uy_error = two_sum(by, -ay)
    vx, vx_error = two_sum(dx, -cx)
    vy, vy_error = two_sum(dy, -cy)
    left, left_error = two_product(ux, vy)
    right, right_error = two_product(uy, vx)
    if (ux_error == 0) & (uy_error == 0) & (vx_error == 0) & (vy_error == 0):
        if not abs(left_error) + abs(right_error) < np.inf:
            return UNDECIDED
        # Rounding is monotone: products that round apart are in that order.
        gap = left - right if left != right else left_error - right_error
        return int(gap > 0) - int(gap < 0)
    # Terms that are likely to cancel stand side by side, which saves sweeps.
    count = append_product(scratch, 0, ux, vy)
    count = append_product(scratch, count, -uy, vx)
    count = append_product(scratch, count, ux_error, vy)
    count = append_product(scratch, count, -uy_error, vx)
    count = append_product(scratch, count, ux, vy_error)
    count = append_product(scratch, count, -uy, vx_error)
    count = append_product(scratch, count, ux_error, vy_error)
    count = append_product(scratch, count, -uy_error, vx_error)
    return expansion_sign(scratch, count)


@kernel("strided strided strided strided float signs_out")
def cross_filter(a: Doubles, b: Doubles, c: Doubles, d: Doubles, floor: float, signs: Signs) -> int:
    """Fill in the filter's sign for each row, and return how many are UNDECIDED."""
    undecided = 0
    for i in range(len(signs)):
        ax, ay, bx, by, cx, cy, dx, dy = _rows(a, b, c, d, i)
        value, bound = cross_estimate(ax, ay, bx, by, cx, cy, dx, dy, floor)
        sign = signs[i] = UNDECIDED - (value > bound) - 3 * (value < -bound)
        undecided += sign == UNDECIDED
    return undecided


@kernel("strided strided strided strided signs_out")
def cross_expansions(a: Doubles, b: Doubles, c: Doubles, d: Doubles, signs: Signs) -> int:
    """Decide the rows that are UNDECIDED, where doubles suffice, and return how many remain."""
    scratch = np.empty(SCRATCH_SIZE)
    undecided = 0
    for i in range(len(signs)):
        if signs[i] == UNDECIDED:
            ax, ay, bx, by, cx, cy, dx, dy = _rows(a, b, c, d, i)
            signs[i] = cross_expansion(ax, ay, bx, by, cx, cy, dx, dy, scratch)
            undecided += signs[i] == UNDECIDED
    return undecided


@compilable
def _rows(a: Doubles, b: Doubles, c: Doubles, d: Doubles, i: int) -> tuple[float, ...]:
    return a[i, 0], a[i, 1], b[i, 0], b[i, 1], c[i, 0], c[i, 1], d[i, 0], d[i, 1]
