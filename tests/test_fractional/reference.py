"""Brute force for ratios, in Fractions, and problems to try."""

from fractions import Fraction
from itertools import combinations

import numpy as np
from hypothesis import strategies as st
from support import fraction

import exactgeo as eg


def value(form, point):
    return sum(fraction(a) * fraction(x) for a, x in zip(form, point, strict=True))


def total(numerators, denominators, x):
    pairs = zip(numerators, denominators, strict=True)
    return sum(value(n, [*x, 1]) / value(d, [*x, 1]) for n, d in pairs)


def generators(rows):
    """Homogeneous points and rays that span a planar domain. The axes cut up any line in it."""
    lines = [*((a, b, -c) for a, b, c in rows), (0, 0, -1)]
    found = set()
    for (a, b, c), (p, q, r) in combinations([*lines, (1, 0, 0), (0, 1, 0)], 2):
        for way in (1, -1):
            g = way * (b * r - c * q), way * (c * p - a * r), way * (a * q - b * p)
            if any(g) and all(value(line, g) <= 0 for line in lines):
                found.add(g)
    return found


def best_ratio(numerator, denominator, rows):
    """The status and the value, with the status "zero" if the denominator vanishes."""
    spanning = generators(rows)
    if not any(g[2] for g in spanning):
        return "infeasible", None
    way = 1 if value(denominator, next(g for g in spanning if g[2])) > 0 else -1
    triples = [(way * value(numerator, g), way * value(denominator, g), g[2]) for g in spanning]
    if any(d < 0 or (w and not d) for _, d, w in triples):
        return "zero", None
    if any(n > 0 and not d for n, d, _ in triples):
        return "unbounded", None
    best = max(n / d for n, d, _ in triples if d)
    return "optimal" if any(w and n == best * d for n, d, w in triples) else "unattained", best


def polytope(rows, size=2):
    table = np.array(rows, object).reshape(-1, size + 1)
    return eg.Polytope(table[:, :-1], table[:, -1])


def box(*ends):
    axes = np.eye(len(ends), dtype=int)
    return eg.Polytope([*axes, *-axes], [hi for _, hi in ends] + [-Fraction(lo) for lo, _ in ends])


def random_sum(seed, ratios, rows, size=2):
    """Ratios over a polytope about the unit ball."""
    chance = np.random.default_rng(seed)
    normals = chance.normal(size=(rows, size))
    normals = [*normals / np.linalg.norm(normals, axis=1)[:, None], *np.eye(size), *-np.eye(size)]
    bottoms = chance.uniform(-1, 1, (ratios, size + 1))
    bottoms[:, -1] = abs(bottoms[:, :-1]).sum(axis=1) + chance.uniform(0.05, 1, ratios)
    bottoms *= chance.choice([-1, 1], (ratios, 1))
    domain = eg.Polytope(normals, np.ones(len(normals)))
    return chance.uniform(-1, 1, (ratios, size + 1)), bottoms, domain


small = st.integers(-3, 3)
forms = st.tuples(small, small, small)
planar_rows = st.lists(st.tuples(small, small, st.integers(-1, 6)), max_size=9)
mild_denominators = st.one_of(
    forms, st.tuples(st.integers(-1, 1), st.integers(-1, 1), st.sampled_from([-40, 9, 40]))
)
