"""The predicates' formulas, in NumPy's floats and in Python's fractions."""

from fractions import Fraction

import numpy as np


def orient2d(a, b, c):
    left = (a[:, 0] - c[:, 0]) * (b[:, 1] - c[:, 1])
    return np.sign(left - (a[:, 1] - c[:, 1]) * (b[:, 0] - c[:, 0]))


def incircle(*points):
    (ax, ay), (bx, by), (cx, cy) = ((point - points[3]).T for point in points[:3])
    first, second = (
        (ax * ax + ay * ay) * (bx * cy - by * cx),
        (bx * bx + by * by) * (cx * ay - cy * ax),
    )
    return np.sign(first + second + (cx * cx + cy * cy) * (ax * by - ay * bx))


def exact_orient2d(a, b, c):
    ax, ay, bx, by, cx, cy = map(Fraction, (*a, *b, *c))
    value = (ax - cx) * (by - cy) - (ay - cy) * (bx - cx)
    return (value > 0) - (value < 0)
