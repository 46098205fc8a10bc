"""The extreme rays of a simple cone, by walking its graph, which is connected.

A ray is simple if it is tight on just size − 1 rows, its basis. A basis is confirmed if ball
arithmetic shows that its rows are independent, and that their common ray keeps every other row
strictly. Its neighbours are then guessed by a plain ratio test, and take the same test in turn. A
confirmed guess is the true neighbour, since an edge has only two ends. One refused guess ends the
walk. Each ray costs O(rows · size²), however many rays a part of the rows would have, so boxes in
many dimensions are quick. This is the graph traversal of Balinski (1961) and Dyer (1983).
"""

from operator import mul

import numpy as np

from exactgeo.linear.solution import Solution
from exactgeo.numeric import Arithmetic, Array
from exactgeo.numeric.hyperplanes import ExactHyperplanes
from exactgeo.polytope.conversion.bases import BasisWalk
from exactgeo.results import Status
from predicates.tables import Doubles, Integers, Table, concatenate, constants


def walk(arithmetic: Arithmetic, rows: Table, limit: int) -> Integers | None:
    """The tight rows of each ray of a pointed cone, or None unless all prove simple."""
    count, size = rows.shape
    # Any vertex of a slice through the cone will do for a start.
    total = arithmetic.table(
        arithmetic.multiply(arithmetic.array(rows).T, arithmetic.full(arithmetic.one, count))
    )
    level = concatenate([total, constants(1, 1)]).reshape(1, -1)
    sliced = concatenate([concatenate([-rows, constants(0, count, 1)], axis=1), level, -level])
    first = Solution.find(arithmetic, sliced, Table(np.cos(np.arange(size))), equalities=1)
    if first.status != Status.OPTIMAL or len(seed := first.tight[:-2]) != size - 1:
        return None
    (search := BasisWalk(*_balanced(rows), seed, limit)).run(True)
    return None if search.examined < search.found else search.array[: search.found]


def simple_ray(exact: ExactHyperplanes, basis: Integers) -> Array:
    """The ray on a basis that ``walk`` has confirmed, and so is positive on any other row."""
    rows = basis.tolist()
    normal, other = exact.normal(rows), exact.row(min({*range(len(rows) + 1)} - {*rows}))
    return exact.as_array(normal if sum(map(mul, normal, other)) > 0 else [-x for x in normal])


def _balanced(rows: Table) -> tuple[Doubles, bool]:
    """The columns, with columns and rows scaled by powers of two, which changes no incidence."""
    doubles = rows.doubles
    with np.errstate(all="ignore"):
        exponents = np.where(doubles == 0, -5000, np.frexp(doubles)[1])
        shifts = -exponents.max(axis=1, keepdims=True)
        shifts = shifts - (exponents + shifts).max(axis=0)
        shifts = shifts - (exponents + shifts).max(axis=1, keepdims=True)
        scaled = np.ldexp(doubles, shifts)
        exact = np.array_equal(np.ldexp(scaled, -shifts), doubles)
    # Scaling up would magnify the η by which a tiny rounded entry may be off, beyond TINY.
    if rows.rounded and ((abs(doubles) < 2.0**-1022) & (shifts > 64)).any():
        scaled, exact = doubles, True
    return np.ascontiguousarray(scaled.T), rows.rounded or not exact
