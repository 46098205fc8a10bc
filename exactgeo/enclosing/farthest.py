"""The greatest value of a positive definite form on a polytope, a problem that is NP-hard.

The form is written as a sum of squares along the polytope's affine hull, and then maximised by the
branch and bound of ``enclosing.boxes``.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactgeo.certificates.document import Certificate
from exactgeo.description import Layout
from exactgeo.description.scene import Scene, titled
from exactgeo.enclosing.affine_charts import ChartedPolytope, NoAnswer
from exactgeo.enclosing.boxes import BoxSearch, rescaled
from exactgeo.enclosing.cutting import searching_arithmetic
from exactgeo.enclosing.forms import frame_along, separated
from exactgeo.enclosing.frames import Frame
from exactgeo.enclosing.proofs import (
    containment_proof,
    hull_equations,
    no_answer_certificate,
    rationals,
)
from exactgeo.linear.arguments import read_array, read_vector
from exactgeo.linear.pictures import draw_rows
from exactgeo.numeric import Arithmetic, Array, float_faults
from exactgeo.numeric.rounding import magnitude, near
from exactgeo.polytope.arrays import exported
from exactgeo.polytope.model import Polytope
from exactgeo.polytope.sets.converting import system_of
from exactgeo.polytope.system import System
from exactgeo.results import Result, Status
from exactgeo.running import read_eps, uninterrupted, within
from exactgeo.search import Gap
from predicates.errors import InputError, NumericalError, Place
from predicates.fields import OUT_OF_RANGE, Mode

_SEARCH_SHARE = 0.7


def farthest_point(
    polytope: Polytope,
    center: Any,
    matrix: Any = None,
    eps: Any = "1e-9",
    *,
    mode: Mode = "filtered",
    time_limit: float | None = None,
) -> "FarthestPoint":
    """Maximise (x − center)ᵀ matrix (x − center) on a polytope, by branch and bound.

    Parameters
    ----------
    matrix
        Positive definite; by default the identity, for the squared distance.
    eps
        The result has upper − lower ≤ eps · lower, unless the time limit runs out.

    Examples
    --------
    >>> from exactgeo import Polytope
    >>> found = farthest_point(Polytope([[-1, 0], [0, -1], [1, 2]], [0, 0, 4]), (1, 1))
    >>> found.x, found.lower
    ((mpq(4,1), mpq(0,1)), mpq(10,1))
    """
    given, tolerance = system_of(polytope, mode), read_eps(eps)
    arithmetic, size = given.arithmetic, given.size
    tables = [
        read_vector(arithmetic, center, "center"),
        read_array(arithmetic, np.eye(size) if matrix is None else matrix, "matrix"),
    ]
    if [table.shape for table in tables] != [(size,), (size, size)]:
        raise InputError(
            Place("center"), f" and matrix must have the shapes ({size},) and ({size}, {size})"
        )
    middle, form = map(arithmetic.array, tables)
    with float_faults(), within(time_limit, _SEARCH_SHARE):
        form = (form + form.T) / arithmetic.vector([arithmetic.element(2)])
        if separated(arithmetic, form) is None:
            raise InputError(Place("matrix"), " is not positive definite")
        problem = _FarthestProblem(given, middle, form, tolerance, arithmetic.certifies(*tables))
        try:
            return _search(problem)
        except NoAnswer as verdict:
            return FarthestPoint(verdict.status, None, None, None, "", problem, None)


@dataclass(frozen=True)
class _FarthestProblem:
    given: System
    center: Array
    matrix: Array
    eps: mpq
    is_rational: bool

    def value(self, x: Array) -> Any:
        multiply, away = self.given.arithmetic.multiply, x - self.center
        return multiply(multiply(self.matrix, away)[None], away)[0]


class _FarthestProof(NamedTuple):
    """The form less its least value on the chart, and the tree that bounds it by ``upper``."""

    charted: ChartedPolytope
    frame: Frame
    x: Array
    upper: Any
    tree: dict[str, Any]


def _search(problem: _FarthestProblem) -> "FarthestPoint":
    arithmetic, eps = problem.given.arithmetic, problem.eps
    with uninterrupted():
        charted = ChartedPolytope.of(problem.given)
        extremes = charted.extremes() if charted.system.size else charted.inside[None]
    if (frame := frame_along(charted.chart, problem.center, problem.matrix)) is None:
        raise NumericalError(OUT_OF_RANGE)
    if not charted.system.size:
        x = charted.chart.origin
        proof = _FarthestProof(charted, frame, x, problem.value(x), {"method": "point"})
        return _result(problem, proof, Gap(arithmetic.field, mpq(0), None, eps))
    # A search in doubles that fails, or falls short, is repeated exactly.
    for rough in dict.fromkeys([searching_arithmetic(arithmetic, eps / 4), arithmetic]):
        with suppress(*[NumericalError] * (rough is not arithmetic)):
            found = _result(problem, *_branch(problem, charted, extremes, frame, rough))
            if found.status == Status.OPTIMAL or found.message:
                return found
    raise NumericalError('doubles cannot reach this eps: use mode="filtered"')


def _branch(
    problem: _FarthestProblem,
    charted: ChartedPolytope,
    extremes: Array,
    frame: Frame,
    rough: Arithmetic,
) -> tuple[_FarthestProof, Gap[Any]]:
    """The search sees the form less an offset, over a unit: its value at the best extreme."""
    arithmetic, own = frame.arithmetic, frame.arithmetic.field
    best = extremes[arithmetic.least(-frame.values(extremes))]
    offset, unit = problem.value(charted.chart.lift(frame.origin)), frame.value(best)
    start, scale = near(own, offset, 128), near(own, unit, 128)
    tolerance, scaled = min(problem.eps, mpq(1)) / 4, frame.over(unit)
    search = BoxSearch(
        charted.system, extremes, scaled, rough, tolerance, lambda value: start + scale * value
    )
    with search.gap.stopping_at_limits():
        search.climb(best[None])
        search.run()
    with uninterrupted():
        if (y := search.gap.answer) is not None:
            vertex = charted.system.minimize(arithmetic.table(-search.gradient(y))).point
            best = vertex if own.sign(frame.value(vertex) - unit) > 0 else best
        level, tree = search.prove(32 - min(0, magnitude(problem.eps)))
    squares = replace(scaled, weights=scaled.weights * arithmetic.vector([unit]))
    x, upper = charted.chart.lift(best), offset + unit * own.from_rational(level)
    tree = rescaled(tree, own.to_rational(unit))
    return _FarthestProof(charted, squares, x, upper, tree), search.gap


def _result(problem: _FarthestProblem, proof: _FarthestProof, gap: Gap[Any]) -> "FarthestPoint":
    arithmetic, lower, upper = problem.given.arithmetic, problem.value(proof.x), proof.upper
    own = arithmetic.field
    is_closed = own.sign(upper - lower - lower * own.from_rational(problem.eps)) <= 0
    return FarthestPoint(
        Status.OPTIMAL if is_closed else Status.LIMIT,
        exported(arithmetic, proof.x),
        own.export(lower),
        own.export(upper),
        "" if is_closed else gap.message,
        problem,
        proof,
        _history=gap.history.ended(gap.steps, near(own, lower, 128), near(own, upper, 128)),
    )


@dataclass(frozen=True, repr=False)
class FarthestPoint(Result):
    """A point of a polytope at which a form is nearly greatest.

    Its fields are None if the status is infeasible or unbounded.

    Attributes
    ----------
    x : tuple
        Exactly in the polytope.
    lower, upper
        The form at x, and a bound on it over the whole polytope.
    message : str
        Which limit was reached, if any.
    """

    x: Any
    lower: Any
    upper: Any
    message: str
    _problem: _FarthestProblem = field(compare=False)
    _answer: _FarthestProof | None = field(compare=False)

    _layout = Layout(shown="x lower upper")

    def _certify(self) -> Certificate | None:
        problem, answer = self._problem, self._answer
        arithmetic = problem.given.arithmetic
        if not (problem.given.certifiable and problem.is_rational):
            return None
        form = rationals(arithmetic, center=problem.center, matrix=problem.matrix)
        form["eps"] = problem.eps
        if answer is None:
            return no_answer_certificate("farthest_point", problem.given, self.status, **form)
        bounds = rationals(
            arithmetic, x=answer.x, lower=problem.value(answer.x), upper=answer.upper
        )
        proof = hull_equations(answer.charted.chart)
        proof |= containment_proof(answer.frame, answer.charted, answer.tree.copy) or {}
        stated = {**problem.given.stated(), **form}
        return Certificate("farthest_point", stated, {"status": self.status, **bounds}, proof)

    def _draw(self, scene: Scene) -> None:
        given = self._problem.given
        draw_rows(scene, given.rows, "input", "polytope")
        [centre] = scene.project(given.arithmetic.table(self._problem.center[None]))
        scene.add("dots", "input", "centre", [centre])
        if self.x is not None:
            scene.add("segments", "guide", "", [centre, *scene.project([self.x])])
            scene.add("dots", "answer", "farthest point", scene.project([self.x]))
        scene.title = titled("Farthest point", self.status, self.lower)
