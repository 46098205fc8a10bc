"""orient2d and incircle beside the plain formulas."""

import numpy as np

from benchmarks.harness import compare, compare_loops, heading, sized


def run():
    rng, count = np.random.default_rng(0), sized(10**6)
    heading()
    calls = "eg.orient2d(*p)", "NumPy", "with_formulas.orient2d(*p)"
    compare("orient2d, 10⁶ random triples", *calls, 1 / 2, p=rng.random((3, count, 2)))
    whole, real = rng.integers(-(10**6), 10**6, (3, count)) * 1.0, rng.normal(size=(3, count))
    for name, x, y in (
        ("integers", whole, 3 * whole + 1),
        ("differences that round", real, 2 * real),
    ):
        compare(f"orient2d, 10⁶ collinear triples, {name}", *calls, 4, p=np.stack([x, y], axis=-1))
    triples = [list(map(tuple, own)) for own in rng.random((sized(5000), 3, 2)).tolist()]
    calls = "eg.orient2d(*x)", "Fraction", "with_formulas.exact_orient2d(*x)"
    compare_loops("A loop of orient2d on float tuples", *calls, 1 / 20, triples)
    calls = "eg.incircle(*p)", "NumPy", "with_formulas.incircle(*p)"
    compare("incircle, 10⁶ random quadruples", *calls, None, p=rng.random((4, count, 2)))
