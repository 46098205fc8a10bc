"""Terms to add to quadratic bounds on boxes, which cancel their own terms and so lower them.

A bound is linear·δ + δᵀ·quadratic·δ and a constant, where δ is the step from its box's centre. The
arrays have a row for each box, of doubles or of rationals. What is found here is only a proposal:
any such terms give a bound, which the caller works out with ``fractional.ratio_bounds``.
"""

import numpy as np

from exactgeo.numeric import Array


def complete_squares(linear: Array, quadratic: Array, halves: Array) -> tuple[Array, Array]:
    """Squares to add to each box's quadratic, and a step δ near that quadratic's maximum.

    There is one square for each axis, as a row (v, u, w) that stands for w·(v·δ + u)². The most
    concave axis goes first. A square that would be zero only outside the box is moved in.
    """
    count, size = linear.shape
    each, quadratic, found = np.arange(count), (quadratic + quadratic.transpose(0, 2, 1)) / 2, []
    for _ in range(size):
        axis = (quadratic.diagonal(axis1=1, axis2=2) * halves * halves).argmin(axis=1)
        row, w = quadratic[each, axis], -quadratic[each, axis, axis]
        used = np.asarray(2 * w * halves[each, axis] > (abs(row) * halves).max(axis=1), np.bool_)
        divisor = np.where(used, -w, 1)
        v, u = row / divisor[:, None] * used[:, None], linear[each, axis] / divisor / 2
        reach, w = (abs(v) * halves).sum(axis=1), w * used
        u = np.minimum(np.maximum(u, -reach), reach)
        linear = linear + (2 * w * u)[:, None] * v
        quadratic = quadratic + w[:, None, None] * v[:, :, None] * v[:, None, :]
        found.append((axis, v, u, w))
    step = np.where(linear < 0, -halves, halves)
    for axis, v, u, _ in reversed(found):
        step[each, axis] -= (v * step).sum(axis=1) + u
    squares = np.stack([np.column_stack(square[1:]) for square in found], axis=1)
    return squares, np.minimum(np.maximum(step, -halves), halves)


def cancel_across_row(
    linear: Array,
    quadratic: Array,
    halves: Array,
    normals: Array,
    slacks: Array,
    multipliers: Array,
) -> tuple[Array, Array]:
    """For one row a box, a factor g and a new multiplier that leave only the terms along the row.

    The row's slack is to be multiplied by a linear function with the slopes g. ``normals`` are the
    slack's slopes, and ``slacks`` its values at the centres. Where the multiplier would turn
    negative, nothing changes.
    """
    lengths = (normals * normals).sum(axis=1)
    duals = normals / np.where(lengths == 0, 1, lengths)[:, None]
    pulls = ((quadratic + quadratic.transpose(0, 2, 1)) * duals[:, None, :]).sum(axis=2)
    factors = (pulls * duals).sum(axis=1)[:, None] / 2 * normals - pulls
    across = ((linear + slacks[:, None] * factors) * duals).sum(axis=1)
    left = multipliers - across - (abs(factors) * halves).sum(axis=1)
    used = np.asarray((multipliers > 0) & (left > 0) & (left < 2 * multipliers), np.bool_)
    return np.where(used[:, None], factors, 0 * halves), np.where(used, left, multipliers)
