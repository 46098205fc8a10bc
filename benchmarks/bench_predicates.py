"""orient2d and incircle beside the plain formulas."""

from fractions import Fraction

import numpy as np

import exactgeo as eg
from benchmarks.harness import at_most, best_times, faster, heading

SIZE = 10**6


def naive_orient2d(a, b, c):
    left = (a[:, 0] - c[:, 0]) * (b[:, 1] - c[:, 1])
    return np.sign(left - (a[:, 1] - c[:, 1]) * (b[:, 0] - c[:, 0]))


def naive_incircle(*points):
    (ax, ay), (bx, by), (cx, cy) = ((point - points[3]).T for point in points[:3])
    first, second = (
        (ax * ax + ay * ay) * (bx * cy - by * cx),
        (bx * bx + by * by) * (cx * ay - cy * ax),
    )
    return np.sign(first + second + (cx * cx + cy * cy) * (ax * by - ay * bx))


def with_fractions(a, b, c):
    ax, ay, bx, by, cx, cy = map(Fraction, (*a, *b, *c))
    value = (ax - cx) * (by - cy) - (ay - cy) * (bx - cx)
    return (value > 0) - (value < 0)


def compare(ours, peer, points, **options):
    times, answers = best_times(lambda: ours(*points), lambda: peer(*points), **options)
    assert np.array_equal(*answers)
    return times


def run():
    rng = np.random.default_rng(0)
    heading()
    ours, peer = compare(eg.orient2d, naive_orient2d, rng.random((3, SIZE, 2)))
    faster("orient2d, 10⁶ random triples", ours, "NumPy", peer, 2)
    whole, real = rng.integers(-(10**6), 10**6, (3, SIZE)) * 1.0, rng.normal(size=(3, SIZE))
    for name, x, y in (
        ("integers", whole, 3 * whole + 1),
        ("differences that round", real, 2 * real),
    ):
        ours, peer = compare(eg.orient2d, naive_orient2d, np.stack([x, y], axis=-1))
        at_most(f"orient2d, 10⁶ collinear triples, {name}", ours, "NumPy", peer, 4)
    triple = [tuple(point) for point in rng.random((3, 2)).tolist()]
    ours, peer = compare(eg.orient2d, with_fractions, triple, inner=5000)
    faster("orient2d, one call on float tuples", ours, "Fraction", peer, 20)
    ours, peer = compare(eg.incircle, naive_incircle, rng.random((4, SIZE, 2)))
    faster("incircle, 10⁶ random quadruples", ours, "NumPy", peer)
