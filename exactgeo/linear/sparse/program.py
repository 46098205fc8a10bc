"""A sparse linear program as exact numbers, before any field has seen it."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.linear.arguments import Box, read_array
from exactgeo.linear.sparse.form import Form
from exactgeo.numeric import Arithmetic
from exactgeo.numeric.sparse import SparseArithmetic
from exactgeo.numeric.sparse_lu import Sparse
from predicates.errors import InputError, Place
from predicates.scalars import to_rational
from predicates.tables import Element, Integers, Table, concatenate

# A program at these limits takes about a gigabyte.
LIMITS = {"variables": 1_000_000, "rows": 1_000_000, "nonzeros": 5_000_000}


def require_size(count: int, what: str) -> None:
    if count > LIMITS[what]:
        raise InputError(f"the program has over {LIMITS[what]:,} {what}, which is the limit")


@dataclass(frozen=True, repr=False)
class Program:
    """Optimise cost·x + constant, with each variable and each row's value within its limits.

    A column maps rows to coefficients. With n columns, ``lower`` and ``upper`` hold the bounds of
    variable j under the key j, and the limits of row i under n + i; ``names`` is numbered likewise,
    or is empty. The last ``equalities`` rows came from A_eq. A number is an mpq or an Element.
    """

    columns: list[Sparse]
    height: int
    cost: Sparse
    lower: Sparse
    upper: Sparse
    maximize: bool = False
    constant: mpq = mpq(0)  # noqa: RUF009
    names: Sequence[str] = ()
    equalities: int = 0

    @property
    def is_rational(self) -> bool:
        vectors = (*self.columns, self.cost, self.lower, self.upper)
        return Element not in set(map(type, chain.from_iterable(map(dict.values, vectors))))

    def form(self, arithmetic: SparseArithmetic) -> Form:
        cost, lower, upper = map(arithmetic.elements, (self.cost, self.lower, self.upper))
        minus_one = -arithmetic.one
        logicals = [{i: minus_one} for i in range(self.height)]
        if self.maximize:
            cost = {j: -c for j, c in cost.items()}
        columns = [*map(arithmetic.elements, self.columns), *logicals]
        return Form(columns, cost, lower, upper, len(self.columns))


class Entries(NamedTuple):
    """A matrix as the row, column and value of each entry that may not be zero."""

    height: int
    rows: Integers
    columns: Integers
    values: Table

    @classmethod
    def of_table(cls, table: Table) -> "Entries":
        rows, columns = np.nonzero(table.cells != 0)
        return cls(len(table), rows, columns, table[rows, columns])

    @classmethod
    def of_scipy(cls, arithmetic: Arithmetic, matrix: Any, name: str, width: int) -> "Entries":
        if len(matrix.shape) != 2 or matrix.shape[1] != width:
            raise InputError(
                Place(name), f" must have shape (rows, {width}), but has shape {matrix.shape}"
            )
        require_size(matrix.shape[0], "rows")
        require_size(matrix.nnz, "nonzeros")
        matrix = matrix.tocoo(copy=True)
        matrix.sum_duplicates()
        rows, columns = matrix.row.astype(np.int64), matrix.col.astype(np.int64)
        for k in np.flatnonzero(~np.isfinite(matrix.data))[:1]:
            read_array(arithmetic, matrix.data[k], f"{name}[{rows[k]}][{columns[k]}]")
        values = read_array(arithmetic, matrix.data, name, may_be_empty=True)
        return cls(matrix.shape[0], rows, columns, values)


def is_scipy_sparse(matrix: Any) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(matrix))


def assemble(
    cost: Table,
    inequalities: tuple[Entries, Table],
    equalities: tuple[Entries, Table],
    box: Box,
    maximize: bool,
) -> Program:
    """The program with A x ≤ b and A_eq x = b_eq, each given as a matrix and its right side."""
    (A, b), (A_eq, b_eq), size = inequalities, equalities, len(cost)
    rows, owners = np.append(A.rows, A.height + A_eq.rows), np.append(A.columns, A_eq.columns)
    height = A.height + A_eq.height
    for count, what in zip((size, height, len(rows)), LIMITS, strict=True):
        require_size(count, what)
    order = np.argsort(owners, kind="stable")
    starts = np.searchsorted(owners[order], np.arange(size + 1)).tolist()
    values = _exact(concatenate([A.values, A_eq.values]).take(order))
    entries = list(zip(rows[order].tolist(), values, strict=True))
    columns = [{i: a for i, a in entries[start:stop] if a} for start, stop in pairwise(starts)]
    lower, upper = (
        dict(zip(side.variables.tolist(), _exact(side.ends), strict=True)) for side in box
    )
    fixed = dict(enumerate(_exact(b_eq), size + A.height))
    upper |= dict(enumerate(_exact(b), size)) | fixed
    costs = {j: c for j, c in enumerate(_exact(cost)) if c}
    return Program(columns, height, costs, lower | fixed, upper, maximize, equalities=A_eq.height)


def _exact(vector: Table) -> list[Any]:
    """Each number as an mpq, or as the Element that it is. Most programs repeat a few doubles."""
    cells = vector.cells.tolist()
    if vector.rounded:
        return [cell if type(cell) is Element else to_rational(cell) for cell in cells]
    rationals = {cell: mpq(*cell.as_integer_ratio()) for cell in set(cells)}
    return list(map(rationals.__getitem__, cells))
