"""Judge a solution of a linear program, which is given as arrays or as a model."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from gmpy2 import mpq

from exactgeo.certify.answers import part
from exactgeo.certify.trial import Limits, Trial
from exactgeo.certify.verdict import Malformed, Standard, Verdict, judging
from exactgeo.io.lp_models import open_model, read_lp
from exactgeo.io.lp_solutions import StatedSolution, completed, read_solution
from exactgeo.linear.arguments import read_box, read_vector
from exactgeo.linear.lp import read_program, solve_lp
from exactgeo.linear.model import LinearProgram
from exactgeo.linear.sparse.program import Program
from exactgeo.numeric.rounding import RATIONALS
from exactgeo.numeric.sparse_lu import transposed
from predicates.coercion import entries
from predicates.columns import row_names
from predicates.errors import InputError

_STATUSES = ("optimal", "infeasible", "unbounded")


@dataclass(frozen=True, repr=False)
class LPVerdict(Verdict):
    """A Verdict with exact figures in the program's own units. Without a point they are None.

    Its ``kind`` is ``"undecided"`` if the solver's file says that it gave up, as at an iteration
    limit. Such a verdict is neither ``ok`` nor ``wrong``.

    Attributes
    ----------
    infeasibility
        The most by which the point breaks a row or a bound.
    objective, optimum
        The objective at the point, and its best value if it has one.
    gap
        By how much ``objective`` is worse. It can be negative for a point that is not feasible.
    """

    infeasibility: mpq | None = None
    objective: mpq | None = None
    optimum: mpq | None = None
    gap: mpq | None = None

    @property
    def wrong(self) -> bool:
        """Whether the answer claims something that ``tol`` and rounding fail to explain."""
        return self.kind != "undecided" and super().wrong


@judging
def lp(
    c: Any,
    A: Any = None,
    b: Any = None,
    x: Any = None,
    tol: Any = 0,
    *,
    A_eq: Any = None,
    b_eq: Any = None,
    maximize: bool = False,
    bounds: Any = None,
    precision: str = "float64",
) -> Verdict:
    """Judge a point, SciPy's result, or the word ``"infeasible"`` or ``"unbounded"``.

    **The variables are free.** If SciPy ran with its default x ≥ 0, pass ``bounds=(0, None)``.

    ``lp(model, solution)`` takes a model from ``read_lp``, or the path of its file. The solution
    may then also be a dict by name, or the path of a file from a solver. The verdict also has
    the exact ``infeasibility``, ``objective``, ``optimum`` and ``gap``.

    Examples
    --------
    >>> lp([-1], [[3]], [1], [1 / 3]).kind, lp([-1], [[3]], [1], [0.3]).kind
    ('rounding', 'suboptimal')
    >>> lp([-1], [[3]], [1], ["0.3"], bounds=(0, None)).gap
    mpq(1,30)
    """
    standard = Standard(tol, precision)
    if isinstance(c, LinearProgram | str | os.PathLike):
        if maximize or any(
            v is not None for v in (b, A_eq, b_eq, bounds, None if x is None else A)
        ):
            raise InputError("a model holds the whole program: give only the solution with it")
        model = c if isinstance(c, LinearProgram) else read_lp(c)
        x, program, best = _by_position(model, A if x is None else x), model.program, model.solve()
    else:
        best = solve_lp(c, A, b, A_eq, b_eq, maximize, bounds=bounds)
        cost, given = (
            read_vector(RATIONALS, c, "c"),
            [(A, b, ("A", "b")), (A_eq, b_eq, ("A_eq", "b_eq"))],
        )
        program = read_program(
            RATIONALS, cost, given, read_box(RATIONALS, bounds, len(cost)), maximize
        )
    claims, written = [], (mpq(0), mpq(0))
    if isinstance(x, StatedSolution):
        claims, written = x.status.split(" or "), (x.relative, x.absolute)
        status = best.status if best.status in claims else claims[0]
        x = x._replace(status=status if x.x is None else "optimal")
    trial = Trial(standard, best, x, len(program.columns), list(_limits(program)), written=written)
    if trial.x is None:
        return LPVerdict(**vars(trial.status_verdict()), optimum=best.value)
    objective = sum((cost * trial.x[j] for j, cost in program.cost.items()), program.constant)
    gap = None
    if (verdict := trial.status_verdict()) is None:
        gap = best.value - objective if program.maximize else objective - best.value
        verdict = trial.judge(*trial.as_move(gap, program.cost))
    if claims in (["undecided"], ["feasible"]):
        verdict = _without_optimum(verdict, trial, claims == ["feasible"])
    figures = {"infeasibility": trial.infeasibility, "objective": objective, "gap": gap}
    return LPVerdict(**vars(verdict), **figures, optimum=best.value)


def _without_optimum(verdict: Verdict, trial: Trial, is_said_feasible: bool) -> Verdict:
    """The verdict on a solver that gave up, from the one that a claim of an optimum would get."""
    if is_said_feasible and (broken := trial.judge(mpq(0))).wrong:
        return broken
    return replace(verdict, kind="undecided", witness=None, message="the solver claims no optimum")


def _by_position(model: LinearProgram, answer: Any) -> Any:
    if isinstance(answer, os.PathLike) or (isinstance(answer, str) and answer not in _STATUSES):
        return read_solution(open_model(os.fspath(answer)), model)
    if (names := row_names(answer)) and set(names) <= set(model.variables):  # A pandas Series.
        answer = dict(zip(names, entries(answer), strict=True))
    values = part(answer, "x") if isinstance(answer, Mapping) else None
    if isinstance(answer, Mapping) and answer.keys() <= set(model.variables):
        values = answer if not isinstance(values, Mapping | list | tuple) else values
    if not isinstance(values, Mapping) or "status" in values.keys() - model.variables:
        return answer
    for name in values.keys() - model.variables:
        raise Malformed(f"{name!r} is no variable of the model")
    return completed(model, {j: values[v] for j, v in enumerate(model.variables) if v in values})


def _limits(program: Program) -> Iterator[Limits]:
    size, names, lower, upper = len(program.columns), program.names, program.lower, program.upper
    rows, first = transposed(enumerate(program.columns)), program.height - program.equalities
    for i in range(program.height):
        kind, number = ("row", i) if i < first else ("equation", i - first)
        name = names[size + i] if names else number
        yield Limits(kind, name, rows[i], lower.get(size + i), upper.get(size + i))
    for j in range(size):
        yield Limits("bound", names[j] if names else j, {j: mpq(1)}, lower.get(j), upper.get(j))
