"""The simplex method on many rows: pivot on a few, and scan the rest (after Clarkson, 1995).

Each round solves the working set, then adds some rows that its answer breaks. Filtered mode first
runs all this in doubles, and starts from that basis. Where the guess is right, the exact run makes
no pivot: it solves two systems and scans once. With few variables, few rounds are needed, and the
cost is nearly linear in the number of rows.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from exactgeo.linear.simplex import Simplex
from exactgeo.linear.tableau import TableauSimplex, seen_from
from exactgeo.numeric import Arithmetic, Array
from exactgeo.results import Status
from predicates.errors import NumericalError
from predicates.formulas import Scalar
from predicates.tables import Integers, Table

_FEW_ROWS = 2000
# Up to this many variables, it costs little to factor a wrong guess twice.
_FEW_VARIABLES = 12


class Outcome(NamedTuple):
    """What a method found: the point if optimal, and a basis with its multipliers if it has one.

    Where several sets of multipliers prove the optimum, ``Solution`` looks for the one that every
    method agrees on, unless these are ``final``. A method may also give the point's ``value``.
    """

    status: Status
    point: Array | None = None
    multipliers: dict[int, Scalar] | None = None
    final: bool = False
    value: Any = None


def solve_by_simplex(arithmetic: Arithmetic, rows: Table, cost: Table) -> Outcome:
    objective, basis = arithmetic.array(cost), _guessed_basis(arithmetic, rows, cost)
    if len(rows) <= _FEW_ROWS and (found := _only_optimum(arithmetic, rows, objective, basis)):
        return found
    simplex = Simplex(arithmetic, rows, basis)
    status = solve_all_rows(simplex, objective)
    if status != Status.OPTIMAL:
        return Outcome(status)
    return Outcome(status, simplex.point, basic_multipliers(simplex, objective))


def _only_optimum(
    arithmetic: Arithmetic, rows: Table, cost: Array, basis: list[int]
) -> Outcome | None:
    """Confirm a guess whose multipliers are all positive. Small problems then need no simplex."""
    if not 0 < len(basis) <= _FEW_VARIABLES or min(basis) < 0:
        return None
    matrix = arithmetic.array(rows.take(np.array(basis)))
    if (factors := arithmetic.factor(matrix[:, :-1])) is None:
        return None
    weights = [-weight for weight in factors.express(cost).tolist()]
    if min(map(arithmetic.field.sign, weights)) <= 0:
        return None
    point = factors.solve(matrix[:, -1])
    others = rows.take(_outside(len(rows), basis))
    if len(arithmetic.positive_rows(others, with_last(arithmetic, point, -1), 1)):
        return None
    multipliers = dict(zip(basis, weights, strict=True))
    return Outcome(Status.OPTIMAL, point, multipliers, value=cost.dot(point))


def started(arithmetic: Arithmetic, rows: Table, cost: Table) -> Simplex:
    """A simplex at the best basis that the arithmetic can guess."""
    return Simplex(arithmetic, rows, _guessed_basis(arithmetic, rows, cost))


def _guessed_basis(arithmetic: Arithmetic, rows: Table, cost: Table) -> list[int]:
    def last_basis(rough: Arithmetic) -> list[int]:
        simplex, objective = TableauSimplex(rough, rows), rough.array(cost)
        with suppress(NumericalError, np.linalg.LinAlgError):
            solve_all_rows(simplex, objective)
            if len(rows) > _FEW_ROWS and simplex.is_degenerate:
                # Rows that tie here may differ in their last bits, which show from close by.
                simplex = TableauSimplex(rough, seen_from(rows, simplex.point))
                solve_all_rows(simplex, objective, break_ties=False)
        return simplex.basis

    return (arithmetic.propose(last_basis) if len(rows) else None) or []


def solve_all_rows(simplex: Simplex, cost: Array, break_ties: bool = True) -> Status:
    """Solve on all the table's rows, from the simplex's present basis and working set."""
    rows, batch = simplex.rows, 4 * simplex.dimension + 32
    if not simplex.working_rows:
        simplex.add(range(0, len(rows), max(1, len(rows) // batch)))
    pivots = -1
    while True:
        status = simplex.minimize(cost)
        if status == Status.OPTIMAL and break_ties:
            simplex.break_ties(cost)
        # In exact arithmetic a row that the point breaks always forces a pivot. In doubles it may
        # be noise.
        settled, pivots = simplex.pivots == pivots and simplex.ray is None, simplex.pivots
        if status == Status.INFEASIBLE or settled or len(simplex.working_rows) == len(rows):
            return status
        if not simplex.add(_broken_rows(simplex, batch)):
            return status


def _broken_rows(simplex: Simplex, count: int) -> list[int]:
    """Some rows that the point breaks, and some that the ray does."""
    arithmetic, rows, others = simplex.arithmetic, simplex.rows, None
    if len(rows) <= _FEW_ROWS:  # The rows of the basis would all be ties, which cost the most.
        rows = rows.take(others := _outside(len(rows), simplex.working_rows))
    broken = []
    for vector, last in ((simplex.point, -1), (simplex.ray, 0)):
        if vector is not None:
            found = arithmetic.positive_rows(rows, with_last(arithmetic, vector, last), count)
            broken += (found if others is None else others[found]).tolist()
    return broken


def _outside(count: int, rows: list[int]) -> Integers:
    is_other = np.ones(count, np.bool_)
    is_other[rows] = False
    return is_other.nonzero()[0]


def basic_multipliers(simplex: Simplex, cost: Array) -> dict[int, Scalar]:
    pairs = zip(simplex.basis, simplex.multipliers(cost).tolist(), strict=True)
    return {row: weight for row, weight in pairs if row >= 0}


def with_last(arithmetic: Arithmetic, vector: Array, last: int) -> Array:
    """With −1, a row's product with this is how far a point breaks it. With 0, a direction."""
    return arithmetic.vector([*vector.tolist(), arithmetic.element(last)])
