"""Polytopes with known answers, and vertices by trying every basis."""

from fractions import Fraction
from itertools import combinations, product

import numpy as np
from support import fractions, leibniz

from exactgeo import Polytope


def cube(size):
    return Polytope(np.r_[np.eye(size), -np.eye(size)], np.ones(2 * size))


def cross_polytope(size):
    return Polytope(list(product((-1, 1), repeat=size)), np.ones(2**size))


def tangent_rows(size, count, seed=0):
    """Gotoh and Konno's polytopes: [0, 5]ⁿ, cut by planes that touch a ball of radius 2."""
    normals = np.random.default_rng(seed).normal(size=(count - 2 * size, size))
    normals /= np.linalg.norm(normals, axis=1)[:, None]
    A = np.r_[np.eye(size), -np.eye(size), normals]
    return A, np.r_[np.full(size, 5.0), np.zeros(size), 2 + 2.5 * normals.sum(axis=1)]


def vertices_by_bases(rows):
    rows, found = fractions(rows), set()
    for basis in combinations(rows, len(rows[0]) - 1) if rows else ():
        if det := leibniz([row[:-1] for row in basis]):
            swapped = ([(*r[:j], r[-1], *r[j + 1 : -1]) for r in basis] for j in range(len(basis)))
            x = tuple(Fraction(leibniz(matrix), det) for matrix in swapped)
            if all(sum(a * v for a, v in zip(row, x, strict=False)) <= row[-1] for row in rows):
                found.add(x)
    return found
