"""A method's outcome, and the witnesses that prove it, each found on first use.

A witness is a function of the problem alone, and not of the path that a method took. So every mode
and every method shows the same one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from exactgeo.linear.active_set import (
    Outcome,
    basic_multipliers,
    solve_all_rows,
    solve_by_simplex,
    with_last,
)
from exactgeo.linear.simplex import Simplex
from exactgeo.numeric import Arithmetic, Array, float_faults
from exactgeo.results import Status
from predicates.caching import cached_property
from predicates.errors import NumericalError
from predicates.fields import Field
from predicates.tables import Integers, Table, concatenate, constants

Method: TypeAlias = Callable[[Arithmetic, Table, Table], Outcome]


@dataclass(frozen=True)
class Solution:
    """The outcome of minimising ``cost`` over ``rows``.

    The last 2 × ``equalities`` rows are the equalities, and then their negatives.
    """

    arithmetic: Arithmetic
    rows: Table
    cost: Table
    outcome: Outcome
    method: Method = solve_by_simplex
    equalities: int = 0

    @classmethod
    def find(
        cls,
        arithmetic: Arithmetic,
        rows: Table,
        cost: Table,
        method: Method = solve_by_simplex,
        equalities: int = 0,
    ) -> "Solution":
        with float_faults():
            return cls(arithmetic, rows, cost, method(arithmetic, rows, cost), method, equalities)

    @property
    def status(self) -> Status:
        return self.outcome.status

    @cached_property
    def point(self) -> Array:
        """The optimum, or if the problem is unbounded, the feasible point nearest to zero."""
        if self.outcome.point is not None:
            return self.outcome.point
        return self._feasible_point(self.rows)

    @cached_property
    def ray(self) -> Array:
        """If unbounded: a direction that keeps every row, and lowers the cost by 1 or more."""
        cone = concatenate([self.rows[:, :-1], constants(0, len(self.rows), 1)], axis=1)
        descent = concatenate([self.cost, constants(-1, 1)]).reshape(1, -1)
        return self._feasible_point(concatenate([cone, descent]))

    @cached_property
    def tight(self) -> Integers:
        """If optimal: the rows that hold with equality."""
        with float_faults():
            signs = self.arithmetic.row_signs(self.rows, with_last(self.arithmetic, self.point, -1))
        return np.flatnonzero(signs == 0)

    @cached_property
    def dual(self) -> dict[int, Any]:
        """If optimal: the positive multipliers y, by row, with cost + y·A = 0."""
        weights = self.outcome.multipliers
        if weights is None or not (self.outcome.final or self._determines_dual(list(weights))):
            # Several may serve. Take what pivots on the tight rows reach, with no guess to help.
            simplex = Simplex(self.arithmetic, self.rows.take(self.tight))
            with float_faults():
                cost = self.arithmetic.array(self.cost)
                require_optimal(solve_all_rows(simplex, cost, break_ties=False))
                found = basic_multipliers(simplex, cost)
            weights = {int(self.tight[row]): weight for row, weight in found.items()}
        sign = self.arithmetic.field.sign
        return {row: weights[row] for row in sorted(weights) if sign(weights[row]) > 0}

    @cached_property
    def farkas(self) -> dict[int, Any]:
        """If infeasible: positive multipliers y, by row, with y·A = 0 and y·b < 0.

        They are the dual of the least t with A x − t ≤ b. Being basic, they have no row to spare.
        """
        rows, size = self.rows, len(self.cost)
        relaxed = concatenate([rows[:, :-1], constants(-1, len(rows), 1), rows[:, -1:]], axis=1)
        method = (
            solve_by_simplex if size == 2 else self.method
        )  # Megiddo's takes no third variable.
        least = Solution.find(self.arithmetic, relaxed, Table(np.eye(size + 1)[size]), method)
        require_optimal(least.status)
        return least.dual

    def weights(self) -> list[tuple[int, dict[int, Any]]]:
        """The dual or the Farkas multipliers: for A and for A_eq, the number of rows and theirs."""
        found = self.dual if self.status == Status.OPTIMAL else self.farkas
        return split_weights(found, len(self.rows), self.equalities)

    def _determines_dual(self, basis: list[int]) -> bool:
        """Whether the tight rows are independent, counting an equality's two rows as one."""
        first = len(self.rows) - 2 * self.equalities
        twins = [
            r + (self.equalities if r < first + self.equalities else -self.equalities)
            for r in basis
            if r >= first
        ]
        known = {*basis, *twins}
        return len(self.tight) <= len(known) and known.issuperset(self.tight.tolist())

    def _feasible_point(self, rows: Table) -> Array:
        nearest = Solution.find(self.arithmetic, rows, constants(0, len(self.cost)), self.method)
        require_optimal(nearest.status)
        return nearest.point


def deepest_point(arithmetic: Arithmetic, rows: Table) -> tuple[int, Solution]:
    """Maximise a margin t ≤ 1 with A x + t ≤ b, for the rows (A, b). Gives t's sign and (x, t).

    Unless t is positive, the rows of the dual solution add up to 0 ≤ t, and so leave no interior.
    """
    size = rows.shape[1] - 1
    lifted = concatenate([rows[:, :-1], constants(1, len(rows), 1), rows[:, -1:]], axis=1)
    cap = Table(np.array([[0.0] * size + [1, 1]]))
    best = Solution.find(arithmetic, concatenate([lifted, cap]), Table(-np.eye(size + 1)[size]))
    require_optimal(best.status)
    return arithmetic.field.sign(best.point[-1]), best


def split_weights(
    found: dict[int, Any], rows: int, equalities: int
) -> list[tuple[int, dict[int, Any]]]:
    """An equality's two rows are dependent, so at most one of them has a multiplier."""
    first = rows - 2 * equalities
    signed = {
        (row - first) % equalities: y if row < first + equalities else -y
        for row, y in found.items()
        if row >= first
    }
    plain = {row: y for row, y in found.items() if row < first}
    return [(first, plain), (equalities, dict(sorted(signed.items())))]


def combination(field: Field, weights: list[tuple[int, dict[int, Any]]]) -> dict[str, Any]:
    """Multipliers as a proof lists them."""
    proof: dict[str, Any] = {}
    for suffix, (_, part) in zip(("", "_eq"), weights, strict=False):
        proof[f"rows{suffix}"] = list(part)
        proof[f"multipliers{suffix}"] = list(map(field.to_rational, part.values()))
    return proof


def require_optimal(status: Status) -> None:
    """In exact arithmetic, each of the problems that give a witness has an optimum."""
    if status != Status.OPTIMAL:
        raise NumericalError('rounding has made the answer inconsistent: use mode="filtered"')
