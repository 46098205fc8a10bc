"""The answer to a linear program that was solved as a table of rows, and its certificate."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.linear.active_set import with_last
from exactgeo.linear.arguments import Box, join_columns
from exactgeo.linear.solution import Method, Solution, combination
from exactgeo.numeric import Arithmetic, Array, float_faults
from exactgeo.results import Status
from predicates.caching import cached_property
from predicates.tables import Table, concatenate


@dataclass(frozen=True)
class DenseAnswer:
    """In the solution's table, the rows of A are followed by one row for each bound of the box."""

    solution: Solution
    box: Box
    maximize: bool
    names = ()

    @classmethod
    def find(
        cls,
        arithmetic: Arithmetic,
        cost: Table,
        systems: list[tuple[Table, Table]],
        box: Box,
        maximize: bool,
        method: Method,
    ) -> "DenseAnswer":
        """``systems`` holds A and b, then A_eq and b_eq."""
        (A, b), (A_eq, b_eq), (low, high) = *systems, box
        parts = [join_columns(A, b.reshape(len(b), 1))]
        for way, side in ((-1, low), (1, high)):
            if count := len(side.variables):
                normals = Table(way * np.eye(len(cost))[side.variables] + 0.0)
                ends = side.ends if way > 0 else -side.ends
                parts.append(join_columns(normals, ends.reshape(count, 1)))
        if len(b_eq):
            parts += [equalities := join_columns(A_eq, b_eq.reshape(len(b_eq), 1)), -equalities]
        rows = concatenate(parts) if len(parts) > 1 else parts[0]
        solution = Solution.find(arithmetic, rows, -cost if maximize else cost, method, len(b_eq))
        return cls(solution, box, maximize)

    @property
    def arithmetic(self) -> Arithmetic:
        return self.solution.arithmetic

    @property
    def status(self) -> Status:
        return self.solution.status

    @property
    def has_bounds(self) -> bool:
        return any(len(side.variables) for side in self.box)

    @property
    def point(self) -> Array:
        return self.solution.point

    @property
    def ray(self) -> Array:
        return self.solution.ray

    @cached_property
    def value(self) -> Any:
        arithmetic, cost = self.arithmetic, self.solution.cost
        if (least := self.solution.outcome.value) is None:
            with float_faults():
                [least] = arithmetic.multiply(arithmetic.array(cost)[None], self.point)
        return -least if self.maximize else least

    def weights(self) -> list[tuple[int, dict[int, Any]]]:
        """For A, A_eq, the lower and the upper bounds: their number, and their multipliers."""
        (_, found), equalities = self.solution.weights()
        start = self._height
        parts = [(start, {row: y for row, y in found.items() if row < start}), equalities]
        for side in self.box:
            rows = enumerate(side.variables.tolist(), start)
            parts.append((len(self.solution.cost), {j: found[r] for r, j in rows if r in found}))
            start += len(side.variables)
        return parts

    def slacks(self) -> list[list[Any]]:
        """For the same four, the distance to each limit, or None where there is no limit."""
        arithmetic, start = self.arithmetic, self._height
        rows = arithmetic.array(self.solution.rows)
        gaps = arithmetic.multiply(rows, -with_last(arithmetic, self.point, -1)).tolist()
        parts = [gaps[:start], [arithmetic.zero] * self.solution.equalities]
        for side in self.box:
            own = dict(zip(side.variables.tolist(), gaps[start:], strict=False))
            parts.append(list(map(own.get, range(len(self.point)))))
            start += len(own)
        return parts

    def inequalities(self) -> tuple[Table, Table, list[int]]:
        """For a picture: all the rows (a, b), the cost to lower, and the rows of the proof."""
        solution = self.solution
        proof = {"optimal": lambda: solution.dual, "infeasible": lambda: solution.farkas}
        return solution.rows, solution.cost, list(proof.get(self.status, dict)())

    def certificate(self) -> Certificate | None:
        solution = self.solution
        field, rows, count = self.arithmetic.field, solution.rows, solution.equalities
        if not self.arithmetic.certifies(rows, solution.cost):
            return None
        first = len(rows) - 2 * count
        problem = {
            "c": -solution.cost if self.maximize else solution.cost,
            "A": rows[:first, :-1],
            "b": rows[:first, -1],
            "A_eq": rows[first : first + count, :-1],
            "b_eq": rows[first : first + count, -1],
            "maximize": self.maximize,
        }
        claim: dict[str, Any] = {"status": self.status}
        proof: dict[str, Any] = {}
        if self.status != Status.INFEASIBLE:
            claim["x"] = list(map(field.to_rational, self.point))
        if self.status == Status.UNBOUNDED:
            claim["ray"] = list(map(field.to_rational, self.ray))
        else:
            proof = combination(field, solution.weights())
        if self.status == Status.OPTIMAL:
            claim["value"] = field.to_rational(self.value)
        return Certificate("lp", problem, claim, proof)

    @property
    def _height(self) -> int:
        """The number of rows of A."""
        bounds = sum(len(side.variables) for side in self.box)
        return len(self.solution.rows) - 2 * self.solution.equalities - bounds
