"""pycddlib."""

from fractions import Fraction

import cdd
import cdd.gmp
import numpy as np


def matrix(A, b):
    return cdd.matrix_from_array(np.c_[b, -A], rep_type=cdd.RepType.INEQUALITY)


def vertices(A, b):
    return np.array(cdd.copy_generators(cdd.polyhedron_from_matrix(matrix(A, b))).array)[:, 1:]


def needed_rows(A, b):
    return sorted(set(range(len(A))) - cdd.redundant_rows(matrix(A, b)))


def exact_lp(c, A, b):
    rows = [list(map(Fraction, r)) for r in np.r_[np.c_[b, -A], [[0, *c]]].tolist()]
    problem = cdd.gmp.linprog_from_array(rows, obj_type=cdd.LPObjType.MIN)
    cdd.gmp.linprog_solve(problem)
    return problem.obj_value
