"""``minimax``: minimise the largest of some linear functions.

This is the linear program of the least t with Aᵢ·x + bᵢ ≤ t for all i.
"""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout, Lines
from exactgeo.description.scene import Scene, titled
from exactgeo.description.text import optimum_lines
from exactgeo.linear.active_set import Outcome, solve_by_simplex
from exactgeo.linear.arguments import (
    Bounds,
    join_columns,
    read_bounds,
    read_flag,
    read_method,
    read_rows,
)
from exactgeo.linear.dominance import dominated_planes
from exactgeo.linear.hough import Minima, find_minima, lowest_point
from exactgeo.linear.megiddo import solve_by_megiddo
from exactgeo.linear.pictures import draw_minimax
from exactgeo.linear.solution import Method, Solution
from exactgeo.numeric import Arithmetic, arithmetic_for, float_faults
from exactgeo.results import Indices, Result, Status
from predicates.caching import cached_property
from predicates.engines.base import select
from predicates.errors import InputError
from predicates.fields import Mode
from predicates.tables import Table, concatenate, constants, group_starts

MethodName: TypeAlias = Literal["auto", "hough", "megiddo", "simplex"]

# Each method, or for the dual-plane search, the one that it falls back on.
_METHODS: dict[str, Method] = {
    "hough": solve_by_megiddo,
    "megiddo": solve_by_megiddo,
    "simplex": solve_by_simplex,
}


def minimax(
    A: Any,
    b: Any,
    absolute: bool = False,
    bounds: Any = None,
    method: MethodName = "auto",
    *,
    mode: Mode = "filtered",
) -> "MinimaxResult":
    """Minimise maxᵢ (Aᵢ·x + bᵢ).

    Parameters
    ----------
    A, b
        Of shapes (n, d) and (n,). For one variable, A may have shape (n,).
    absolute
        Minimise maxᵢ abs(Aᵢ·x + bᵢ) instead. With b = −y, that is the Chebyshev fit of A x to y.
    bounds
        A (low, high) pair for each variable, or one for all. None or an infinity is no bound.
    method
        For one variable ``"hough"``, which ``"auto"`` takes, or ``"megiddo"``. For any number,
        ``"simplex"``. All give the same answer.
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field.

    Examples
    --------
    >>> minimax([-1, 2, 1], [1, 0, -5])
    MinimaxResult(status='optimal', x=(1/3,), value=2/3)
    >>> fit = minimax([[0, 1], [1, 1], [2, 1]], [0, -1, -1], absolute=True)
    >>> fit, fit.active
    (MinimaxResult(status='optimal', x=(1/2, 1/4), value=1/4), [0, 1, 2])
    """
    arithmetic = arithmetic_for(mode)
    given = read_rows(arithmetic, A, b, ("A", "b"), None)
    limits = read_bounds(arithmetic, bounds, given.shape[1] - 1)
    return solve_minimax(
        MinimaxProblem(arithmetic, given, read_flag(absolute, "absolute"), limits), method
    )


@dataclass(frozen=True)
class MinimaxProblem:
    """``given`` holds the caller's rows (Aᵢ, bᵢ)."""

    arithmetic: Arithmetic
    given: Table
    absolute: bool
    bounds: Bounds

    @property
    def cost(self) -> Table:
        return Table(np.eye(len(self.bounds) + 1)[-1])

    def planes(self) -> Table:
        """The functions whose maximum counts. If absolute, the negated rows follow the others."""
        return concatenate([self.given, -self.given]) if self.absolute else self.given

    def rows(self, planes: Table) -> Table:
        """The linear program's rows in (x, t): one for each plane, then one for each bound."""
        rows = [join_columns(planes[:, :-1], constants(-1, len(planes), 1), -planes[:, -1:])]
        for unit, (low, high) in zip(np.eye(len(self.bounds) + 1), self.bounds, strict=False):
            if low is not None:
                rows.append(-concatenate([Table(unit), low]).reshape(1, -1))
            if high is not None:
                rows.append(concatenate([Table(unit), high]).reshape(1, -1))
        return concatenate(rows) if len(rows) > 1 else rows[0]

    def crossed_bound(self) -> int | None:
        """The first variable whose low bound is above its high bound."""
        for j, (low, high) in enumerate(self.bounds):
            if low is not None and high is not None:
                [(least, most)] = self.arithmetic.elements(concatenate([low, high]).reshape(1, 2))
                if self.arithmetic.field.sign(least - most) > 0:
                    return j
        return None


def choose_method(method: Any, variables: int) -> str:
    name, _ = read_method(method, _METHODS, "hough" if variables == 1 else "simplex")
    if name != "simplex" and variables != 1:
        raise InputError(f'method="{name}" needs 1 variable, but A has {variables} columns')
    return name


def solve_minimax(problem: MinimaxProblem, method: Any) -> "MinimaxResult":
    name, arithmetic = choose_method(method, len(problem.bounds)), problem.arithmetic
    if problem.crossed_bound() is not None:
        return _result(problem, Outcome(Status.INFEASIBLE), name)
    planes = problem.planes()
    with float_faults():
        if name == "hough":
            minima = find_minima(
                arithmetic, planes, group_starts([len(planes)]), *problem.bounds[0]
            )
            return result_of_search(problem, minima, 0)
        ends = [end for pair in problem.bounds for end in pair if end is not None]
        kept = np.arange(len(planes) + len(ends))
        if len(ends) == 2 * len(problem.bounds) > 2:
            dominated = dominated_planes(arithmetic, planes, concatenate(ends).reshape(-1, 2))
            kept = np.delete(kept, np.flatnonzero(dominated))
            planes = planes.take(np.flatnonzero(~dominated))
        outcome = _METHODS[name](arithmetic, problem.rows(planes), problem.cost)
    if outcome.multipliers is not None:
        weights = {int(kept[row]): weight for row, weight in outcome.multipliers.items()}
        outcome = outcome._replace(multipliers=weights)
    return _result(
        problem, outcome, name, len(problem.given) * (1 + problem.absolute) - len(planes)
    )


def result_of_search(problem: MinimaxProblem, minima: Minima, index: int) -> "MinimaxResult":
    """The result for one of the problems that the dual-plane search took."""
    if minima.capped[index]:
        return solve_minimax(problem, "megiddo")
    if minima.unbounded[index]:
        return _result(problem, Outcome(Status.UNBOUNDED), "hough")
    [points] = problem.arithmetic.arguments(select(minima.operands, slice(index, index + 1)))
    with float_faults():
        point = problem.arithmetic.vector([p / q for p, q in lowest_point(*points)])
    return _result(problem, Outcome(Status.OPTIMAL, point), "hough")


def _result(
    problem: MinimaxProblem, outcome: Outcome, method: str, discarded: int = 0
) -> "MinimaxResult":
    field = problem.arithmetic.field
    x = value = None
    if outcome.point is not None:
        *x, value = map(field.export, outcome.point)
    elif outcome.status == Status.UNBOUNDED:
        x = list(map(field.export, _nearest_in_box(problem.arithmetic, problem.bounds)))
    point = None if x is None else tuple(x)
    return MinimaxResult(outcome.status, point, value, discarded, method, problem, outcome)


def _nearest_in_box(arithmetic: Arithmetic, bounds: Bounds) -> list[Any]:
    point = [arithmetic.zero] * len(bounds)
    for j, pair in enumerate(bounds):
        for side, end in zip((1, -1), pair, strict=True):
            if end is not None and arithmetic.signs(arithmetic.array(end))[0] == side:
                [point[j]] = arithmetic.array(end)
    return point


@dataclass(frozen=True, repr=False)
class MinimaxResult(Result):
    """The answer to a min-max problem. A field that the status has no use for is None.

    Attributes
    ----------
    status : Status
        Optimal or unbounded; infeasible if a low bound is above its high bound.
    x : tuple
        The optimum, with ties broken as in ``solve_lp``. If unbounded, a point within the bounds.
    value
        The least maximum.
    active : Indices
        All the rows that reach the value at x.
    ray : tuple
        If unbounded: a direction within the bounds along which every row falls.
    discarded : int
        How many planes were dropped as dominated before solving. That is done for two or more
        variables in a box. With ``absolute``, each row is two planes.
    method : str
        The method that found the answer.
    """

    x: tuple[Any, ...] | None
    value: Any
    discarded: int = field(compare=False)
    method: str = field(compare=False)
    _problem: MinimaxProblem = field(compare=False)
    _outcome: Outcome = field(compare=False)

    _layout = Layout(
        fields="x value ray active discarded method",
        shown="x value ray",
        measures="value x ray",
        headline="value",
        digits=15,
    )

    @cached_property
    def active(self) -> Indices | None:
        if self.status != Status.OPTIMAL:
            return None
        count, tight = len(self._problem.given), self._solution.tight
        reached = np.zeros(count, np.bool_)
        reached[tight[tight < count * (1 + self._problem.absolute)] % count] = True
        return Indices(np.flatnonzero(reached))

    @property
    def ray(self) -> tuple[Any, ...] | None:
        if self.status != Status.UNBOUNDED:
            return None
        return tuple(map(self._problem.arithmetic.field.export, self._solution.ray[:-1]))

    @cached_property
    def _solution(self) -> Solution:
        problem = self._problem
        rows, arithmetic = problem.rows(problem.planes()), problem.arithmetic
        return Solution(arithmetic, rows, problem.cost, self._outcome)

    def _certify(self) -> Certificate | None:
        problem = self._problem
        field, given = problem.arithmetic.field, problem.given
        ends = [end for pair in problem.bounds for end in pair if end is not None]
        if not problem.arithmetic.certifies(given, *ends):
            return None
        stated = {
            "A": given[:, :-1],
            "b": given[:, -1],
            "absolute": problem.absolute,
            "bounds": [
                [None if e is None else e.rationals()[0] for e in p] for p in problem.bounds
            ],
        }
        claim: dict[str, Any] = {"status": self.status}
        proof: dict[str, Any] = {}
        if self.status == Status.INFEASIBLE:
            proof["variable"] = problem.crossed_bound()
        elif self.status == Status.UNBOUNDED:
            start = _nearest_in_box(self._solution.arithmetic, problem.bounds)
            claim["x"] = list(map(field.to_rational, start))
            claim["ray"] = list(map(field.to_rational, self._solution.ray[:-1]))
        else:
            *claim["x"], claim["value"] = map(field.to_rational, self._solution.point)
            claim["active"] = np.array(self.active)
            count = len(given)
            used = {
                r: y for r, y in self._solution.dual.items() if r < count * (1 + problem.absolute)
            }
            proof["rows"] = np.array(list(used), np.int64) % count
            proof["weights"] = [field.to_rational(y if r < count else -y) for r, y in used.items()]
        return Certificate("minimax", stated, claim, proof)

    def _lines(self) -> Lines:
        lines = optimum_lines(self.status, self.value, self.x, self.ray)
        if self.active is not None:
            lines.append(("active", f"rows {self.active!r}, counted from 0"))
        if self.discarded:
            lines.append(("discarded", f"{self.discarded:,} dominated planes"))
        return lines

    def _draw(self, scene: Scene) -> None:
        scene.title = titled("Min-max", self.status, self.value)
        if self.active is not None:
            draw_minimax(scene, self, self._problem.given, self._problem.absolute)
