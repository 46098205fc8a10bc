"""``solve_lp`` and ``linprog``: read a linear program from arrays, and choose its method."""

import math
from collections.abc import Mapping
from dataclasses import replace
from enum import StrEnum
from typing import Any, Literal, TypeAlias, cast

import numpy as np

from exactgeo.linear.active_set import solve_by_simplex
from exactgeo.linear.arguments import (
    Box,
    bound_entries,
    read_array,
    read_box,
    read_flag,
    read_method,
    read_system,
    read_vector,
    right_side,
)
from exactgeo.linear.dense_answer import DenseAnswer
from exactgeo.linear.lp_result import LPResult, result_of
from exactgeo.linear.megiddo import solve_by_megiddo
from exactgeo.linear.sparse.answer import FEW_VARIABLES, SparseAnswer, solve_by_sparse_simplex
from exactgeo.linear.sparse.program import Entries, Program, assemble, is_scipy_sparse
from exactgeo.numeric import Arithmetic, arithmetic_for
from exactgeo.results import Status
from predicates.coercion import is_nested
from predicates.columns import column_names, doubt_order, row_names
from predicates.errors import InputError
from predicates.fields import Mode
from predicates.limits import MAX_DIMENSION, require_dimension
from predicates.tables import Table

__all__ = ["LPResult", "linprog", "read_program", "solve_lp"]

LPMethod: TypeAlias = Literal["auto", "simplex", "megiddo", "sparse"]
# A matrix and its right side as the caller gave them, and what the caller calls them.
_Given: TypeAlias = tuple[Any, Any, tuple[str, str]]

_METHODS = {
    "simplex": solve_by_simplex,
    "megiddo": solve_by_megiddo,
    "sparse": solve_by_sparse_simplex,
}
_SCIPY_METHODS = ("highs", "highs-ds", "highs-ipm", "interior-point", "revised simplex")
_SCIPY_STATUSES = ("optimal", "limit", "infeasible", "unbounded")
# Up to this many variables, a table of rows is as small as a sparse matrix, and quicker.
_NARROW = 16


class _NumberedStatus(StrEnum):
    """A Status that also equals SciPy's number for it, so that ``status == 0`` keeps its sense."""

    OPTIMAL, LIMIT, INFEASIBLE, UNBOUNDED = _SCIPY_STATUSES

    def __int__(self) -> int:
        return _SCIPY_STATUSES.index(self.value)

    def __eq__(self, other: object) -> bool:
        return bool(other == (self.value if isinstance(other, str) else int(self)))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.value)

    def __repr__(self) -> str:
        return repr(self.value)


def solve_lp(
    c: Any,
    A: Any = None,
    b: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    maximize: bool = False,
    method: LPMethod = "auto",
    *,
    bounds: Any = None,
    time_limit: float | None = None,
    mode: Mode = "filtered",
) -> LPResult:
    """Minimise c·x subject to A x ≤ b, A_eq x = b_eq and the bounds.

    **The variables are free** unless ``bounds`` says otherwise. ``linprog`` assumes x ≥ 0.

    Parameters
    ----------
    c
        Of shape (d,).
    A, b, A_eq, b_eq
        Of shapes (rows, d) and (rows,). Either pair may be left out. A matrix may be one of SciPy's
        sparse ones.
    maximize
        Maximise c·x instead.
    method
        ``"simplex"`` for few variables or dense rows, ``"sparse"`` for many variables, or for two
        variables ``"megiddo"``. ``"auto"`` takes one of the first two.
    bounds
        A (low, high) pair for each variable, or one for all. None or an infinity is no bound.
    time_limit
        Seconds, after which the status is ``"limit"``.
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field.

    Examples
    --------
    >>> result = solve_lp([1, 1], [[3, 1], [1, 2]], [1, 1], maximize=True)
    >>> result
    LPResult(status='optimal', x=(1/5, 2/5), value=3/5)
    >>> solve_lp([1], [[1], [2], [-1]], [5, 1, -1]).conflict
    [1, 2]
    """
    _doubt_variables(c, bounds, A=A, A_eq=A_eq)
    given = [(A, b, ("A", "b")), (A_eq, b_eq, ("A_eq", "b_eq"))]
    return _solve(arithmetic_for(mode), c, given, bounds, maximize, method, time_limit)


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "auto",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
    *,
    time_limit: float | None = None,
    mode: Mode = "filtered",
) -> LPResult:
    """``scipy.optimize.linprog``, exactly: minimise c·x, with x ≥ 0 unless ``bounds`` is given.

    The result's ``status`` is a word that also equals SciPy's number. Its vectors are tuples.

    Parameters
    ----------
    method
        One of ``solve_lp``'s. The names of SciPy's other methods mean ``"auto"``.
    options, x0
        ``options["time_limit"]`` counts. The rest only tune SciPy's methods, and have no effect.
    callback, integrality
        A callback and integer variables are refused.

    Examples
    --------
    >>> result = linprog([-1, -1], A_ub=[[3, 1], [1, 2]], b_ub=[1, 1])
    >>> result.success, result.fun, result.ineqlin.marginals
    (True, mpq(-3,5), (mpq(-1,5), mpq(-2,5)))
    """
    arithmetic = arithmetic_for(mode)
    if callback is not None:
        raise InputError("linprog takes no callback")
    if integrality is not None and np.any(integrality := np.asarray(integrality)):
        first = np.flatnonzero(integrality)[0]
        raise InputError(f"x[{first}] is not continuous: drop integrality to solve the relaxation")
    if not isinstance(options, Mapping | None):
        raise InputError(f"options must be a dict, not {type(options).__name__}")
    if time_limit is None:
        time_limit = (options or {}).get("time_limit")
    _doubt_variables(c, bounds, A_ub=A_ub, A_eq=A_eq)
    given = [
        (A_ub, _squeezed(arithmetic, b_ub, "b_ub"), ("A_ub", "b_ub")),
        (A_eq, _squeezed(arithmetic, b_eq, "b_eq"), ("A_eq", "b_eq")),
    ]
    method = "auto" if (name := str(method).lower()) in _SCIPY_METHODS else name
    cost, pairs = _squeezed(arithmetic, c, "c"), _scipy_bounds(bounds)
    result = _solve(arithmetic, cost, given, pairs, False, method, time_limit)
    return replace(result, status=cast(Status, _NumberedStatus(result.status)))


def read_program(
    arithmetic: Arithmetic, cost: Table, given: list[_Given], box: Box, maximize: bool
) -> Program:
    systems = []
    for matrix, vector, names in given:
        if is_scipy_sparse(matrix) and vector is not None:
            entries = Entries.of_scipy(arithmetic, matrix, names[0], len(cost))
            right = read_array(arithmetic, vector, names[1], may_be_empty=True)
            right = right_side(right, entries.height, names)
        else:
            left, right = read_system(arithmetic, matrix, vector, names, len(cost))
            entries = Entries.of_table(left)
        systems.append((entries, right))
    return assemble(cost, systems[0], systems[1], box, maximize)


def _solve(
    arithmetic: Arithmetic,
    c: Any,
    given: list[_Given],
    bounds: Any,
    maximize: bool,
    method: str,
    time_limit: Any,
) -> LPResult:
    name, _ = read_method(method, _METHODS, "sparse")
    maximize, cost = read_flag(maximize, "maximize"), read_vector(arithmetic, c, "c")
    size = len(cost)
    box, is_free = read_box(arithmetic, bounds, size), bounds is None
    if name == "megiddo" and size != 2:
        raise InputError(f'method="megiddo" needs 2 variables, but c has {size}')
    stays_sparse = name == "sparse" and any(is_scipy_sparse(matrix) for matrix, _, _ in given)
    if not stays_sparse or (is_free and method == "auto" and size <= _NARROW):
        systems = [read_system(arithmetic, *system, size) for system in given]
        if method == "auto" and _suits_table(systems, box, size):
            name = "simplex"
        # Rows alone stay a table, for any method, so that their witnesses are the same.
        if name != "sparse" or (is_free and size <= MAX_DIMENSION):
            require_dimension(size, "the problem" if given[0][0] is None else given[0][2][0])
            problem = arithmetic, cost, systems, box, maximize, _METHODS[name]
            return result_of(lambda: DenseAnswer.find(*problem), name, time_limit)
        given = [(A, b, names) for (A, b), (_, _, names) in zip(systems, given, strict=True)]
    program = read_program(arithmetic, cost, given, box, maximize)
    break_ties = size <= (MAX_DIMENSION if is_free else FEW_VARIABLES)
    return result_of(lambda: SparseAnswer.find(arithmetic, program, break_ties), name, time_limit)


def _suits_table(systems: list[tuple[Table, Table]], box: Box, size: int) -> bool:
    """Whether the dense simplex method is the quicker: for few variables, or for full rows."""
    if not _NARROW < size <= FEW_VARIABLES:
        return size <= _NARROW
    bounds = sum(len(side.variables) for side in box)
    entries = bounds + sum(np.count_nonzero(A.doubles) for A, _ in systems)
    rows = bounds + sum(len(A) for A, _ in systems)
    return bool(4 * entries >= rows * size or rows > 100 * size)


def _doubt_variables(c: Any, bounds: Any, **matrices: Any) -> None:
    """Warn if pandas's labels put the variables of the arguments in different orders."""
    if hasattr(c, "iloc") or hasattr(bounds, "iloc"):
        columns = {name: column_names(matrix) for name, matrix in matrices.items()}
        doubt_order({"c": row_names(c), **columns, "bounds": row_names(bounds)})


def _squeezed(arithmetic: Arithmetic, values: Any, name: str) -> Any:
    """SciPy takes a number, a row or a column for a vector. A Series keeps its labels."""
    if values is None or (hasattr(values, "iloc") and values.ndim == 1):
        return values
    table = read_array(arithmetic, values, name, may_be_empty=name != "c")
    return table.reshape(table.doubles.size) if sum(n > 1 for n in table.shape) < 2 else table


def _scipy_bounds(bounds: Any) -> Any:
    """SciPy also takes an empty list for x ≥ 0, one pair as a row or a column, and NaN for None."""
    if hasattr(bounds, "lb") and not is_nested(bounds):  # SciPy's Bounds.
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    if not is_nested(bounds):
        return (0, None) if bounds is None else bounds
    pairs = [list(own) if is_nested(own) else own for own in bound_entries(bounds)]
    if all(isinstance(own, list) for own in pairs) and sum(map(len, pairs)) in (0, 2):
        pairs = [end for own in pairs for end in own] or [0, None]
    return [list(map(_end, own)) if isinstance(own, list) else _end(own) for own in pairs]


def _end(value: Any) -> Any:
    return None if isinstance(value, float | np.floating) and math.isnan(value) else value
