"""Squares that cancel the concave part of many quadratic bounds, in doubles or in rationals.

They are only a proposal: any squares give a bound, which the caller works out.
"""

import numpy as np

from predicates.algebra import Array


def complete_squares(slopes: Array, bends: Array, halves: Array) -> tuple[Array, Array]:
    """For each box, k rows (v, u, w) for w·(v·δ + u)², and a δ near its quadratic's maximum.

    The most concave axis goes first. A square that would be zero only outside the box is moved in.
    """
    count, size = slopes.shape
    each, bends, found = np.arange(count), (bends + bends.transpose(0, 2, 1)) / 2, []
    for _ in range(size):
        axis = (bends.diagonal(axis1=1, axis2=2) * halves * halves).argmin(axis=1)
        row, w = bends[each, axis], -bends[each, axis, axis]
        used = np.asarray(2 * w * halves[each, axis] > (abs(row) * halves).max(axis=1), np.bool_)
        divisor = np.where(used, -w, 1)
        v, u = row / divisor[:, None] * used[:, None], slopes[each, axis] / divisor / 2
        reach, w = (abs(v) * halves).sum(axis=1), w * used
        u = np.minimum(np.maximum(u, -reach), reach)
        slopes = slopes + (2 * w * u)[:, None] * v
        bends = bends + w[:, None, None] * v[:, :, None] * v[:, None, :]
        found.append((axis, v, u, w))
    peak = np.where(slopes < 0, -halves, halves)
    for axis, v, u, _ in reversed(found):
        peak[each, axis] -= (v * peak).sum(axis=1) + u
    squares = np.stack([np.column_stack(square[1:]) for square in found], axis=1)
    return squares, np.minimum(np.maximum(peak, -halves), halves)
