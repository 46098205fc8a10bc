"""The global optimum of a sum of ratios of linear forms on a polytope, between exact bounds.

The problem is NP-hard when the dimension varies. This module has the public calls and their result.
Both methods are a branch and bound on the problem's ``normal_form``. ``branch`` divides the space
of the variables, and ``falk_palocsay`` that of the ratios' values. Each of those modules gives its
cost and its source.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout
from exactgeo.description.scene import Scene, exact, titled
from exactgeo.fractional.branch import BoxHalving
from exactgeo.fractional.falk_palocsay import FalkPalocsay
from exactgeo.fractional.normal_form import Incumbent, NormalForm
from exactgeo.fractional.ratio import emptiness_proof, read_domain, read_ratios
from exactgeo.fractional.ratio_sums import sum_at
from exactgeo.linear.arguments import read_method
from exactgeo.linear.pictures import draw_optimum
from exactgeo.numeric import Arithmetic, arithmetic_for, float_faults
from exactgeo.numeric.ordered import exported, with_operators
from exactgeo.numeric.rounding import RATIONALS, magnitude
from exactgeo.polytope.system import System
from exactgeo.results import Result, Status
from exactgeo.running import LimitReached, checkpoint, read_count, read_eps, uninterrupted, within
from predicates.errors import InputError
from predicates.fields import Mode
from predicates.tables import Table

_Method: TypeAlias = BoxHalving | FalkPalocsay
_METHODS: dict[str, type[_Method]] = {"branch": BoxHalving, "falk-palocsay": FalkPalocsay}
# The proof for a domain of one point, which needs no search: a tree of one box.
_NO_LISTS = "parents axes empty flat_leaves flat_ratios curved tilted_rows tilts squares"
_ONE_BOX: dict[str, Any] = {
    "boxes": {**dict.fromkeys(_NO_LISTS.split(), ()), "rows": [[]], "multipliers": [[]]}
}


def maximize_ratio_sum(
    numerators: Any,
    denominators: Any,
    polytope: Any,
    eps: Any = 1e-9,
    method: str = "auto",
    *,
    mode: Mode = "filtered",
    time_limit: float | None = None,
    max_iterations: int | None = None,
) -> "RatioSum":
    """The global maximum of a sum of ratios of linear forms, between exact bounds.

    Parameters
    ----------
    numerators, denominators
        One row (a₁, …, aₙ, c) for each ratio, which stands for a₁x₁ + … + aₙxₙ + c. A denominator
        may have either sign, but must not be zero anywhere on the polytope.
    polytope
        A Polytope or a Region. It must be bounded.
    eps
        The accuracy. The result's bounds satisfy upper − lower ≤ eps · max(1, |lower|).
    method
        ``"branch"`` halves boxes of the variables, and ``"falk-palocsay"`` narrows the ranges of
        the ratios. ``"auto"`` takes the second if there is one denominator, and else the first.
    mode
        ``"float"``, ``"filtered"``, ``"exact"`` or a Field.
    time_limit, max_iterations
        Stop after so many seconds or steps of the search, with the bounds proven so far.

    Examples
    --------
    >>> from exactgeo import Polytope
    >>> best = maximize_ratio_sum([(-1, 0), (0, -2)], [(0, 1), (1, 0)], Polytope([1, -1], [2, -1]))
    >>> f"{float(best.lower):.7f}", best.algebraic()
    ('-2.8284271', -2*sqrt(2))
    """
    problem = _read(numerators, denominators, polytope, eps, mode, 1)
    return _solve(problem, method, time_limit, max_iterations)


def minimize_ratio_sum(
    numerators: Any,
    denominators: Any,
    polytope: Any,
    eps: Any = 1e-9,
    method: str = "auto",
    *,
    mode: Mode = "filtered",
    time_limit: float | None = None,
    max_iterations: int | None = None,
) -> "RatioSum":
    """The global minimum of a sum of ratios. The arguments are as for ``maximize_ratio_sum``."""
    problem = _read(numerators, denominators, polytope, eps, mode, -1)
    return _solve(problem, method, time_limit, max_iterations)


class _Problem(NamedTuple):
    """The input. ``arithmetic`` is the caller's, and that of ``system`` is exact in every mode."""

    system: System
    tops: Table
    bottoms: Table
    eps: mpq
    sense: int
    arithmetic: Arithmetic


@dataclass(frozen=True, repr=False)
class RatioSum(Result):
    """Bounds on the optimum of a sum of ratios.

    Attributes
    ----------
    status : Status
        Optimal, limit or infeasible. If infeasible, ``x`` and the bounds are None.
    x : tuple
        A feasible point, at which the sum is exactly ``lower``, or for a minimum ``upper``.
    lower, upper
        Exact bounds on the optimum.
    method : str
        The method that ran.
    iterations : int
        The boxes that ``"branch"`` halved, or the iterations of ``"falk-palocsay"``.
    message : str
        Which limit was reached, if any.
    """

    x: tuple[Any, ...] | None
    lower: Any
    upper: Any
    method: str = field(compare=False)
    iterations: int = field(compare=False)
    message: str = field(compare=False)
    _problem: _Problem = field(compare=False)
    _claim: dict[str, Any] = field(compare=False)
    _form: NormalForm | None = field(compare=False, default=None)
    _search: _Method | None = field(compare=False, default=None)

    _layout = Layout(
        fields="x lower upper method iterations",
        shown="lower upper x",
        measures="lower upper x",
        headline="lower upper",
        digits=12,
    )

    def algebraic(self, *, time_limit: float | None = None) -> Any:
        """The optimum as an exact SymPy number: a rational, a square root or a ``CRootOf``.

        It takes up to 12 different denominators in one variable, or up to 4 in two variables on a
        polygon of up to 200 edges, and raises an InputError beyond that. It raises a TimeoutError
        after ``time_limit`` seconds.
        """
        from exactgeo.fractional.algebraic import exact_optimum

        if self._form is None:
            raise InputError("the domain is empty, so there is no optimum")
        problem = self._problem

        def bounds(eps: mpq) -> tuple[mpq, mpq]:
            narrow = problem._replace(eps=eps, arithmetic=arithmetic_for("filtered"))
            if (found := _solve(narrow, "auto", None, None)).status == Status.LIMIT:
                checkpoint()
                raise InputError("the bounds do not close enough to tell critical values apart")
            return found.lower, found.upper

        try:
            with within(time_limit):
                return exact_optimum(self._form.cube, problem.sense, bounds)
        except LimitReached as reason:
            raise TimeoutError(f"algebraic() stopped: {reason}") from None

    def _certify(self) -> Certificate | None:
        system, tops, bottoms, eps, sense, arithmetic = self._problem
        if not arithmetic.certifies():
            return None
        problem = {"numerators": tops, "denominators": bottoms, "maximize": sense > 0, "eps": eps}
        with uninterrupted():
            if self._form is None:
                proof = emptiness_proof(system)
            else:
                proof = self._form.proof | (self._search.proof() if self._search else _ONE_BOX)
        claim = {"status": self.status, **self._claim}
        return Certificate("ratio_sum", problem | system.stated(), claim, proof)

    def _draw(self, scene: Scene) -> None:
        problem = self._problem
        draw_optimum(
            scene, self, problem.system.rows, (exact(problem.tops), exact(problem.bottoms))
        )
        value = self.lower if problem.sense > 0 else self.upper
        scene.title = titled("Sum of ratios", self.status, value)


def _read(
    numerators: Any, denominators: Any, polytope: Any, eps: Any, mode: Mode, sense: int
) -> _Problem:
    """The domain is analysed exactly in every mode. Float mode then searches in plain doubles."""
    system = read_domain(polytope, mode)
    tables = read_ratios(system, numerators, denominators)
    if not all(table.is_rational for table in (system.rows, *tables)):
        raise InputError("a sum of ratios needs rational coefficients and rows")
    exact = System(
        with_operators(system.arithmetic).unrounded, system.inequalities, system.equalities
    )
    return _Problem(exact, *tables, read_eps(eps), sense, system.arithmetic)


def _solve(problem: _Problem, method: str, time_limit: Any, max_iterations: Any) -> RatioSum:
    system, _, _, eps, sense, arithmetic = problem
    name, _ = read_method(method, _METHODS, "branch")
    most = read_count(max_iterations, "max_iterations", 0)
    tops, bottoms = RATIONALS.array(problem.tops) * sense, RATIONALS.array(problem.bottoms)
    with within(time_limit), float_faults():
        with uninterrupted():
            if system.minimize().status == Status.INFEASIBLE:
                return RatioSum(Status.INFEASIBLE, None, None, None, name, 0, "", problem, {})
            form = NormalForm(system.arithmetic, system.rows, tops, bottoms)
            if (ratios := len(form.least_denominators)) == 1 and method == "auto":
                name = "falk-palocsay"
            limit = _METHODS[name].default_limit(ratios) | ({"most": most} if most else {})
            gap, search = Incumbent(arithmetic.field, form, eps, sense, **limit), None
            if form.cube.dimension:
                search = _METHODS[name](with_operators(arithmetic), gap)
        if search:
            with gap.stopping_at_limits():
                search.run()
    point = form.cube.original(gap.answer)
    value, bound = sum_at(tops, bottoms, point), -mpq(search.least_bound if search else gap.upper)
    grid = mpq(2) ** (magnitude(gap.tolerance) - 8)
    bound = value if bound <= value else -(-bound // grid) * grid
    lower, upper = (value, bound) if sense > 0 else (-bound, -value)
    claim = {"x": tuple(point[:-1]), "lower": lower, "upper": upper}
    return RatioSum(
        Status.LIMIT if gap.message else Status.OPTIMAL,
        **{key: exported(arithmetic.field, value) for key, value in claim.items()},
        method=name,
        iterations=gap.steps,
        message=gap.message,
        _problem=problem,
        _claim=claim | {"x": list(point[:-1])},
        _form=form,
        _search=search,
        _history=gap.history.ended(gap.steps, lower, upper),
    )
