"""HiGHS through SciPy's ``linprog``, and SciPy's differential evolution."""

import numpy as np
from scipy.optimize import differential_evolution, linprog


def lp(c, A, b):
    return linprog(c, A, b, bounds=(None, None), method="highs").fun


def minimax(a, b):
    return lp([0, 1], np.c_[a, -np.ones(len(a))], -b)


def sampled_area(A, b, plane):
    angles = np.radians(np.arange(360))
    reach = np.array(
        [
            -linprog(-d @ plane, A, b, bounds=(None, None)).fun
            for d in np.c_[np.cos(angles), np.sin(angles)]
        ]
    )
    widths = reach[:180] + reach[180:]
    return (widths[:90] * widths[90:]).min()


def evolution(tops, bottoms, A, b):
    """A penalty is several times faster than passing the rows as constraints."""

    def negated(x):
        if (excess := (A @ x - b).max()) > 0:
            return 1e6 + excess
        point = np.append(x, 1)
        return -((tops @ point) / (bottoms @ point)).sum()

    return -differential_evolution(negated, [(-1.1, 1.1)] * 2, seed=0, tol=1e-9).fun
