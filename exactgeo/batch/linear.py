"""Many min-max problems or linear programs."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from exactgeo.batch.sequence import Batch, solve_in_chunks
from exactgeo.linear import lp
from exactgeo.linear.arguments import join_columns, read_array, read_bounds, read_flag, read_rows
from exactgeo.linear.hough import Minima, find_minima, lowest_point
from exactgeo.linear.lp import LPMethod, LPResult
from exactgeo.linear.minimax import (
    MethodName,
    MinimaxProblem,
    MinimaxResult,
    choose_method,
    result_of_search,
    solve_minimax,
)
from exactgeo.numeric import Arithmetic, arithmetic_for
from exactgeo.results import Status
from predicates.caching import cached_property
from predicates.coercion import entries, is_nested
from predicates.columns import is_labelled
from predicates.errors import InputError, NumericalError, Place
from predicates.fields import Mode
from predicates.scalars import nearest_double, to_rational
from predicates.tables import Doubles, Integers, Table, concatenate, group_starts

Answer = TypeVar("Answer", LPResult, MinimaxResult)
Covariant = TypeVar("Covariant", covariant=True)


def minimax(
    A: Any,
    b: Any,
    absolute: bool = False,
    bounds: Any = None,
    method: MethodName = "auto",
    *,
    mode: Mode = "filtered",
    threads: int | None = None,
) -> "LinearBatch[MinimaxResult]":
    """``exactgeo.minimax`` for each A[i] and b[i], with the same other arguments for all.

    Problems in one variable run compiled and threaded. Others are solved one after another.

    Parameters
    ----------
    A, b
        Arrays with a leading axis, or lists of problems with any numbers of rows. All must have
        the same number of variables.

    Examples
    --------
    >>> results = minimax([[-1, 1], [-1, 3, 0], [1]], [[0, 2], [0, 1, -4], [0]])
    >>> results.values
    array([1.  , 0.25, -inf])
    >>> results[1].x
    (mpq(-1,4),)
    """
    arithmetic = arithmetic_for(mode)
    given, starts = _read_problems(arithmetic, A, b)
    limits = read_bounds(arithmetic, bounds, given.shape[1] - 1)
    whole = MinimaxProblem(arithmetic, given, read_flag(absolute, "absolute"), limits)
    searched = choose_method(method, len(limits)) == "hough" and whole.crossed_bound() is None

    def solve(rows: slice, own: Integers) -> "_SolvedChunk[MinimaxResult]":
        part = replace(whole, given=given[rows])
        if searched:
            return _Searched(part, own, _search(part, own))
        problems = (_only(part, own, i) for i in range(len(own) - 1))
        return _Solved([solve_minimax(problem, method) for problem in problems], len(limits), False)

    return LinearBatch(*solve_in_chunks(solve, starts, threads, arithmetic.on_doubles and searched))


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
    mode: Mode = "filtered",
) -> "LinearBatch[LPResult]":
    """``exactgeo.solve_lp`` for each of many problems, one after another.

    Each of c, A, b, A_eq and b_eq has either a leading axis, with an entry for each problem, or its
    usual shape, to serve them all. The problems may differ in their numbers of rows. The variables
    are free unless ``bounds``, which serve all the problems, say otherwise.

    Examples
    --------
    >>> solve_lp([[1, 0], [0, 1]], [[1, 1], [-1, 0], [0, -1]], [2, 0, -1], maximize=True).values
    array([1., 2.])
    """
    arguments = {"c": c, "A": A, "b": b, "A_eq": A_eq, "b_eq": b_eq}
    many = {k: entries(v) for k, v in arguments.items() if _depth(v) > (2 if k[0] == "A" else 1)}
    counts = {len(listed) for listed in many.values()}
    if len(counts) != 1 or 0 in counts:
        sizes = ", ".join(f"{name} has {len(listed)}" for name, listed in many.items())
        raise InputError(f"a batch needs a leading axis of one length: {sizes or 'there is none'}")
    common: dict[str, Any] = {
        "maximize": maximize,
        "method": method,
        "bounds": bounds,
        "mode": mode,
    }
    results = []
    for i in range(counts.pop()):
        own = arguments | {name: listed[i] for name, listed in many.items()}
        with _naming_problem(i):
            results.append(lp.solve_lp(**own, **common))
    widths = {len(entry) for entry in many.get("c", [c])}
    return LinearBatch([_Solved(results, max(widths), maximize)], 1)


@dataclass(frozen=True)
class _Solved(Generic[Answer]):
    """Problems whose results are built."""

    results: list[Answer]
    width: int
    maximize: bool

    def __len__(self) -> int:
        return len(self.results)

    def result(self, index: int) -> Answer:
        return self.results[index]

    def floats(self) -> Doubles:
        return np.array([_floats(result, self.width, self.maximize) for result in self.results])


@dataclass(frozen=True)
class _Searched:
    """Problems in one variable, as the dual-plane search left them."""

    problems: MinimaxProblem
    starts: Integers
    minima: Minima

    def __len__(self) -> int:
        return len(self.starts) - 1

    def result(self, index: int) -> MinimaxResult:
        return result_of_search(_only(self.problems, self.starts, index), self.minima, index)

    def floats(self) -> Doubles:
        floats = self.problems.arithmetic.round_ratios(lowest_point, self.minima.operands)[0].T
        floats[self.minima.unbounded] = math.nan, -math.inf
        for index in np.flatnonzero(self.minima.capped).tolist():
            floats[index] = _floats(self.result(index), 1, False)
        return floats


class _SolvedChunk(Protocol[Covariant]):
    def __len__(self) -> int: ...
    def result(self, index: int) -> Covariant: ...
    def floats(self) -> Doubles:
        """A row (x, value) for each problem."""


class LinearBatch(Batch[_SolvedChunk[Answer], Answer]):
    """A sequence of results, with arrays for the whole batch that are built on first use."""

    @property
    def values(self) -> Doubles:
        """The double nearest to each value: an infinity if unbounded, and NaN if infeasible."""
        return self._floats[:, -1]

    @property
    def x(self) -> Doubles:
        """The nearest doubles of the optima, of shape (problems, d); NaN where there is none."""
        return self._floats[:, :-1]

    @cached_property
    def _floats(self) -> Doubles:
        return self._array(lambda chunk: chunk.floats())

    def _build(self, chunk: _SolvedChunk[Answer], position: int) -> Answer:
        return chunk.result(position)


def _floats(result: LPResult | MinimaxResult, width: int, maximize: bool) -> list[float]:
    row = [math.nan] * (width + 1)
    if result.status == Status.UNBOUNDED:
        row[-1] = math.inf if maximize else -math.inf
    elif result.x is not None:
        *row[: len(result.x)], row[-1] = map(_nearest, (*result.x, result.value))
    return row


def _nearest(value: Any) -> float:
    try:
        return nearest_double(to_rational(value))
    except InputError:  # It is irrational, or of a type that only its own field knows.
        return float(value)


def _only(problems: MinimaxProblem, starts: Integers, index: int) -> MinimaxProblem:
    return replace(problems, given=problems.given[starts[index] : starts[index + 1]])


def _search(problems: MinimaxProblem, starts: Integers) -> Minima:
    lines = problems.given
    if problems.absolute:  # Each line is followed by its negative, so that groups stay together.
        lines, starts = concatenate([lines, -lines], axis=1).reshape(-1, 2), 2 * starts
    return find_minima(problems.arithmetic, lines, starts, *problems.bounds[0])


def _read_problems(arithmetic: Arithmetic, A: Any, b: Any) -> tuple[Table, Integers]:
    """All the problems' rows (a, b) in one new table, and where each problem starts."""
    if isinstance(A, np.ndarray) and isinstance(b, np.ndarray) and b.ndim == 2:
        if A.shape[:2] != b.shape or A.ndim > 3:
            raise InputError(
                Place("A"), f" has shape {A.shape}, which does not fit the shape {b.shape} of b"
            )
        left, right = read_array(arithmetic, A, "A"), read_array(arithmetic, b, "b")
        rows = join_columns(left.reshape(b.size, -1), right.reshape(-1, 1))
        return rows, np.arange(len(b) + 1) * b.shape[1]
    matrices, vectors = entries(A), entries(b)
    if not matrices or len(matrices) != len(vectors):
        raise InputError(Place("A"), " and b must hold one entry for each of one or more problems")
    tables = [
        read_rows(arithmetic, matrix, vector, (f"A[{i}]", f"b[{i}]"), None)
        for i, (matrix, vector) in enumerate(zip(matrices, vectors, strict=True))
    ]
    for i, table in enumerate(tables):
        if table.shape[1] != tables[0].shape[1]:
            raise InputError(Place("A", (i,)), " has another number of variables than A[0]")
    return concatenate(tables), group_starts([len(table) for table in tables])


def _depth(values: Any) -> int:
    """How many axes an argument has. Of a list's entries, some may be empty."""
    if isinstance(values, np.ndarray) and values.dtype != object:
        return values.ndim
    if is_labelled(values):
        values = entries(values)
    if not isinstance(values, Sequence | np.ndarray) or not is_nested(values):
        return len(getattr(values, "shape", ()))
    first = next((entry for entry in values if not is_nested(entry) or len(entry)), ())
    return 1 + (_depth(first) if len(values) else 0)


@contextmanager
def _naming_problem(index: int) -> Iterator[None]:
    try:
        yield
    except (InputError, NumericalError) as error:
        raise type(error)(f"problem {index}: {error}") from None
