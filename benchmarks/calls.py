"""Work of ours that takes more than one expression. Importing this loads no solver."""

import time

import numpy as np

import exactgeo as eg


def float_vertices(A, b):
    return np.array(eg.vertices(eg.Polytope(A, b)).points, float)


def ratio_sum(tops, bottoms, A, b, **options):
    return eg.maximize_ratio_sum(tops, bottoms, eg.Polytope(A, b), **options)


def invariant_set(M):
    from examples.invariant_set import maximal_invariant_set

    steps, proof = maximal_invariant_set(M, eg.Polytope.box([-1] * len(M), 1))
    assert proof.verify()
    return steps[-1]


def reachability(steps):
    """The seconds of each step, and the length of its longest number."""
    from examples.reachability import reachable_sets

    found, start = [], time.perf_counter()
    for X in reachable_sets(steps):
        taken = time.perf_counter() - start
        found.append((taken, max(len(str(x)) for row in (*X.A, X.b) for x in row)))
        start = time.perf_counter()
    return found
