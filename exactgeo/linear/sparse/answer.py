"""The answer to a sparse program, in the program's own terms, and its certificate."""

from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.document import Certificate
from exactgeo.linear.active_set import Outcome
from exactgeo.linear.arguments import read_box
from exactgeo.linear.sparse.form import Form
from exactgeo.linear.sparse.program import Entries, Program, assemble
from exactgeo.linear.sparse.refinement import solve_form
from exactgeo.numeric import Arithmetic, float_faults
from exactgeo.numeric.sparse import sparse_part
from exactgeo.numeric.sparse_lu import Sparse, transposed
from exactgeo.results import Status
from predicates.caching import cached_property
from predicates.errors import InputError
from predicates.tables import Table

# Up to this many variables, a choice among optima or among multipliers is made by a fixed rule.
# That takes a linear program for each variable.
FEW_VARIABLES = 100


@dataclass(frozen=True)
class SparseAnswer:
    """What the revised simplex method found, in the field's elements.

    ``x`` and ``direction`` hold the rows' values after those of the variables. ``duals`` has a
    multiplier for each row, which is positive on an upper limit and negative on a lower one.
    ``crossed`` is a variable or a row whose lower limit is above its upper limit.
    """

    arithmetic: Arithmetic
    program: Program
    status: Status
    x: list[Any] = field(default_factory=list)
    direction: Sparse = field(default_factory=dict)
    duals: Sparse = field(default_factory=dict)
    crossed: int | None = None

    @classmethod
    def find(cls, arithmetic: Arithmetic, program: Program, break_ties: bool) -> "SparseAnswer":
        sparse = sparse_part(arithmetic)
        form = program.form(sparse)
        for j in sorted(form.lower.keys() & form.upper.keys()):
            if sparse.sign(form.lower[j] - form.upper[j]) > 0:
                return cls(arithmetic, program, Status.INFEASIBLE, crossed=j)
        with float_faults():
            status, simplex = solve_form(sparse, form)
            if status == Status.OPTIMAL and break_ties:
                simplex.break_ties()
        duals = {i: -simplex.duals[i] for i in sorted(simplex.duals)}
        return cls(arithmetic, program, status, simplex.x, simplex.ray, duals)

    @property
    def size(self) -> int:
        return len(self.program.columns)

    @property
    def maximize(self) -> bool:
        return self.program.maximize

    @property
    def names(self) -> Any:
        return self.program.names

    @property
    def has_bounds(self) -> bool:
        keys = chain(self.program.lower, self.program.upper)
        return bool(self.names) or any(j < self.size for j in keys)

    @property
    def point(self) -> list[Any]:
        return self.x[: self.size]

    @property
    def ray(self) -> list[Any]:
        return [self.direction.get(j, self.arithmetic.zero) for j in range(self.size)]

    @cached_property
    def value(self) -> Any:
        cost = self._form.cost
        x, scale = sparse_part(self.arithmetic).scaled({j: self.x[j] for j in cost})
        total = self._product(cost, x) / scale
        return self.arithmetic.element(self.program.constant) + (-total if self.maximize else total)

    def weights(self) -> list[tuple[int, Sparse]]:
        """For A, A_eq, the lower and the upper bounds: their number, and their multipliers."""
        size, equalities, sign = self.size, self.program.equalities, self.arithmetic.field.sign
        first, sparse = self.program.height - equalities, sparse_part(self.arithmetic)
        # What the rows leave of the objective, the bounds must cancel.
        cost = self._form.cost if self.status == Status.OPTIMAL else {}
        duals, scale = sparse.scaled(self.duals)
        lower, upper = {}, {}
        for j, column in enumerate(self._form.columns[:size]):
            rest = self._product(column, duals) + cost.get(j, sparse.zero) * scale
            if j == self.crossed:
                lower[j] = upper[j] = sparse.one
            elif sparse.sign(rest):
                (lower if sign(rest) > 0 else upper)[j] = (
                    rest if sign(rest) > 0 else -rest
                ) / scale
        return [
            (first, {i: y for i, y in self.duals.items() if i < first}),
            (equalities, {i - first: y for i, y in self.duals.items() if i >= first}),
            (size, lower),
            (size, upper),
        ]

    def slacks(self) -> list[list[Any]]:
        """For the same four, the distance to each limit or None. A row's upper limit goes first."""
        lower, upper, size = self._form.lower, self._form.upper, self.size
        above = [x - lower[j] if j in lower else None for j, x in enumerate(self.x)]
        below = [upper[j] - x if j in upper else None for j, x in enumerate(self.x)]
        rows = [(below if j in upper else above)[j] for j in range(size, len(self.x))]
        first = len(rows) - self.program.equalities
        return [rows[:first], rows[first:], above[:size], below[:size]]

    def limit(self, key: int, upper: bool) -> Any:
        """The bound of a variable, or the limit of a row, by its key in the program."""
        return (self._form.upper if upper else self._form.lower).get(key)

    def inequalities(self) -> tuple[Table, Table, list[int]]:
        """For a picture: all limits as rows (a, b), the cost to lower, and the proof's rows."""
        form, size, arithmetic = self._form, self.size, self.arithmetic
        if size > FEW_VARIABLES:
            raise InputError(f"a program of over {FEW_VARIABLES} variables is too large to draw")
        rows = transposed(enumerate(form.columns[:size]))
        lines, zero = [], arithmetic.zero
        for way, ends in ((arithmetic.one, form.upper), (-arithmetic.one, form.lower)):
            for key, end in ends.items():
                row = {key: arithmetic.one} if key < size else rows[key - size]
                lines += [*(row.get(j, zero) * way for j in range(size)), end * way]
        keys = [*form.upper, *form.lower]
        marked = [k for k, key in enumerate(keys) if key - size in self.duals]
        cost = arithmetic.column([form.cost.get(j, zero) for j in range(size)])
        return arithmetic.column(lines).reshape(len(keys), size + 1), cost, marked

    def certificate(self) -> Certificate | None:
        program, size, rational = self.program, self.size, self.arithmetic.field.to_rational
        if not (self.arithmetic.certifies() and program.is_rational):
            return None
        columns = [sorted(column.items()) for column in program.columns]
        rows = range(size, size + program.height)
        problem = {
            "c": [program.cost.get(j, mpq(0)) for j in range(size)],
            "constant": program.constant,
            "maximize": program.maximize,
            "lower": list(map(program.lower.get, range(size))),
            "upper": list(map(program.upper.get, range(size))),
            "row_lower": list(map(program.lower.get, rows)),
            "row_upper": list(map(program.upper.get, rows)),
            "A": {
                "rows": np.array([i for column in columns for i, _ in column], np.int64),
                "columns": np.repeat(np.arange(size), list(map(len, columns))),
                "values": [entry for column in columns for _, entry in column],
            },
        }
        claim: dict[str, Any] = {"status": self.status}
        proof: dict[str, Any] = {}
        if self.status != Status.INFEASIBLE:
            claim["x"] = list(map(rational, self.point))
        if self.status == Status.OPTIMAL:
            claim["value"] = rational(self.value)
        if self.status == Status.UNBOUNDED:
            claim["ray"] = list(map(rational, self.ray))
        elif (key := self.crossed) is not None:
            proof = {"crossed_variable": key} if key < size else {"crossed_row": key - size}
        else:
            proof = {
                "rows": list(self.duals),
                "multipliers": list(map(rational, self.duals.values())),
            }
        return Certificate("sparse_lp", problem, claim, proof)

    @cached_property
    def _form(self) -> Form:
        return self.program.form(sparse_part(self.arithmetic))

    def _product(self, left: Sparse, right: Sparse) -> Any:
        return sum((a * right[k] for k, a in left.items() if k in right), self.arithmetic.zero)


def solve_by_sparse_simplex(arithmetic: Arithmetic, rows: Table, cost: Table) -> Outcome:
    """The method for a table of rows (a, b) that are mostly zero."""
    size, sparse = len(cost), sparse_part(arithmetic)
    systems = [(Entries.of_table(part[:, :-1]), part[:, -1]) for part in (rows, rows[:0])]
    program = assemble(cost, systems[0], systems[1], read_box(arithmetic, None, size), False)
    status, simplex = solve_form(sparse, program.form(sparse))
    if status != Status.OPTIMAL:
        return Outcome(status)
    tight = (i for i in range(len(rows)) if size + i not in simplex.matrix.basic)
    weights = {i: -simplex.duals.get(i, sparse.zero) for i in tight}
    simplex.break_ties()
    return Outcome(status, arithmetic.vector(simplex.x[:size]), weights, size > FEW_VARIABLES)
